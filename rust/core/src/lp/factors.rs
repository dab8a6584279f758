//! The simplex method's basis as a product of sparse triangular matrices, which follows each
//! change of a column (Forrest and Tomlin, 1972).
//!
//! A column is known by the row of its pivot, so every vector is indexed by row.

use super::elimination::{Elimination, Entries, Pivot, ZERO, take};

/// Sparse vectors in one allocation, each with the row that it belongs to.
#[derive(Clone, Default)]
struct Etas {
    /// The row, and the end of its entries.
    heads: Vec<(u32, u32)>,
    entries: Entries,
}

#[derive(Clone, Default)]
pub struct Factors {
    /// The lower factor by column, and by row.
    lower: Etas,
    lower_rows: Etas,
    /// What each change of a column has added to one row.
    changes: Etas,
    /// The upper factor: its rows in triangular order, its diagonal, and the rest both ways.
    order: Vec<u32>,
    diagonal: Vec<f64>,
    columns: Vec<Entries>,
    rows: Vec<Entries>,
    /// Halfway results of the last row and the last column, which a change needs.
    partial_row: Entries,
    spike: Entries,
    elimination: Elimination,
    /// The entries that changes have brought, against the work of starting again.
    growth: usize,
    cost: usize,
    /// Since it was last taken.
    pub work: usize,
}

impl Etas {
    fn clear(&mut self) {
        self.heads.clear();
        self.entries.clear();
    }

    fn push(&mut self, row: u32, entries: impl Iterator<Item = (u32, f64)>) {
        let before = self.entries.len();
        self.entries.extend(entries);
        if self.entries.len() > before {
            self.heads.push((row, self.entries.len() as u32));
        }
    }

    #[inline]
    fn entries(&self, number: usize) -> &[(u32, f64)] {
        let start = number.checked_sub(1).map_or(0, |last| self.heads[last].1);
        &self.entries[start as usize..self.heads[number].1 as usize]
    }

    /// Subtracts from a vector each of these, times its own row's value. Returns the work.
    fn scatter(&self, numbers: impl Iterator<Item = usize>, vector: &mut [f64]) -> usize {
        let mut work = self.heads.len() / 2;
        for number in numbers {
            let value = vector[self.heads[number].0 as usize];
            if value.abs() > ZERO {
                work += subtract(value, self.entries(number), vector);
            }
        }
        work
    }
}

#[inline]
fn subtract(times: f64, entries: &[(u32, f64)], vector: &mut [f64]) -> usize {
    entries.iter().for_each(|&(row, entry)| vector[row as usize] -= times * entry);
    4 + entries.len()
}

/// Lists the entries that are not zero.
fn gather(vector: &[f64], entries: &mut Entries) {
    entries.clear();
    entries.extend((0..).zip(vector.iter().copied()).filter(|it| it.1.abs() > ZERO));
}

/// Substitutes through a triangular matrix, and lists the solution's entries.
fn substitute(
    order: impl ExactSizeIterator<Item = u32>,
    (diagonal, others): (&[f64], &[Entries]),
    vector: &mut [f64],
    solution: &mut Entries,
) -> usize {
    let mut work = order.len() / 2;
    solution.clear();
    for row in order {
        let at = row as usize;
        if vector[at] != 0.0 {
            let value = std::mem::take(&mut vector[at]) / diagonal[at];
            if value.abs() > ZERO {
                work += subtract(value, &others[at], vector);
                solution.push((row, value));
            }
        }
    }
    work
}

impl Factors {
    /// The basis has a slack, whose entry is −1, for each row that `has_slack`, and the given
    /// columns. Gives the row of each. One that depends on the others gets none, and rows that
    /// are left over get their slacks.
    pub fn renew(&mut self, has_slack: &[bool], columns: &[&Entries]) -> Vec<Option<u32>> {
        let size = has_slack.len();
        let is_open = |entry: &(u32, f64)| !has_slack[entry.0 as usize];
        self.elimination.begin(size, columns.iter().map(|it| it.iter().copied().filter(is_open)));
        self.lower.clear();
        self.changes.clear();
        self.diagonal.clear();
        self.diagonal.resize(size, -1.0);
        self.order.clear();
        self.order.extend((0..size as u32).filter(|&row| has_slack[row as usize]));
        for lists in [&mut self.rows, &mut self.columns] {
            lists.resize_with(size, Vec::new);
            lists.iter_mut().for_each(Vec::clear);
        }

        let (mut places, mut pivot) = (vec![None; columns.len()], Pivot::default());
        let mut is_placed = has_slack.to_vec();
        while self.elimination.step(&mut pivot) {
            let row = pivot.row as usize;
            (places[pivot.column as usize], is_placed[row]) = (Some(pivot.row), true);
            self.order.push(pivot.row);
            self.diagonal[row] = pivot.value;
            self.lower.push(pivot.row, pivot.multipliers.iter().copied());
            self.rows[row].extend(&pivot.rest);
        }
        self.order.extend((0..size as u32).filter(|&row| !is_placed[row as usize]));
        for (entries, column) in columns.iter().zip(0..) {
            for &(row, entry) in entries.iter().filter(|entry| !is_open(entry)) {
                self.rows[row as usize].push((column, entry));
            }
        }
        for (entries, row) in self.rows.iter_mut().zip(0..) {
            entries.retain_mut(|it| places[it.0 as usize].map(|place| it.0 = place).is_some());
            entries.iter().for_each(|&(at, entry)| self.columns[at as usize].push((row, entry)));
        }
        self.transpose_lower();
        let entries: usize = self.rows.iter().map(Vec::len).sum();
        (self.growth, self.cost) = (0, self.elimination.work + 4 * (size + entries));
        self.work += self.cost;
        places
    }

    fn transpose_lower(&mut self) {
        let mut ranks = vec![0; self.order.len()];
        self.order.iter().enumerate().for_each(|(rank, &row)| ranks[row as usize] = rank);
        let mut cells = Vec::with_capacity(self.lower.entries.len());
        for (number, &(column, _)) in self.lower.heads.iter().enumerate() {
            cells.extend(self.lower.entries(number).iter().map(|&(row, it)| (row, (column, it))));
        }
        cells.sort_unstable_by_key(|&(row, (column, _))| (!ranks[row as usize], column));
        self.lower_rows.clear();
        for cells in cells.chunk_by(|a, b| a.0 == b.0) {
            self.lower_rows.push(cells[0].0, cells.iter().map(|cell| cell.1));
        }
    }

    /// Whether the changes have slowed it by as much as renewing it would cost.
    pub fn is_worn(&self) -> bool {
        self.growth * self.changes.heads.len() > self.cost
    }

    /// The inverse times a vector, which is left cleared. `is_entering` if that is a new column.
    pub fn solve(&mut self, vector: &mut [f64], is_entering: bool, solution: &mut Entries) {
        self.work += self.lower.scatter(0..self.lower.heads.len(), vector);
        for (number, &(row, _)) in self.changes.heads.iter().enumerate() {
            let terms = self.changes.entries(number).iter();
            vector[row as usize] -= terms.map(|&(at, it)| it * vector[at as usize]).sum::<f64>();
        }
        if is_entering {
            gather(vector, &mut self.spike);
        }
        let (order, upper) = (self.order.iter().rev().copied(), (&*self.diagonal, &*self.columns));
        self.work += self.changes.entries.len() + substitute(order, upper, vector, solution);
    }

    /// A vector, which is left cleared, times the inverse.
    pub fn solve_transposed(&mut self, vector: &mut [f64], solution: &mut Entries) {
        let first = self.order.iter().position(|&row| vector[row as usize] != 0.0).unwrap_or(0);
        let (order, upper) = (self.order[first..].iter().copied(), (&*self.diagonal, &*self.rows));
        self.work += substitute(order, upper, vector, &mut self.partial_row) + vector.len() / 2;
        self.partial_row.iter().for_each(|&(row, value)| vector[row as usize] = value);
        self.work += self.changes.scatter((0..self.changes.heads.len()).rev(), vector);
        self.work += self.lower_rows.scatter(0..self.lower_rows.heads.len(), vector);
        gather(vector, solution);
        vector.fill(0.0);
    }

    /// Puts the last entering column at this row. The last transposed solve must have been for
    /// that row alone, and `pivot` is the column's entry there after solving.
    pub fn replace(&mut self, row: u32, pivot: f64) {
        let (at, old) = (row as usize, self.diagonal[row as usize]);
        let others = self.partial_row.iter().filter(|it| it.0 != row);
        self.changes.push(row, others.map(|&(other, value)| (other, -value * old)));
        for (other, _) in self.rows[at].drain(..) {
            self.work += 2 + self.columns[other as usize].len() / 2;
            take(&mut self.columns[other as usize], row);
        }
        for (other, _) in self.columns[at].drain(..) {
            self.work += 2 + self.rows[other as usize].len() / 2;
            take(&mut self.rows[other as usize], row);
        }
        for &(other, entry) in self.spike.iter().filter(|it| it.0 != row) {
            self.columns[at].push((other, entry));
            self.rows[other as usize].push((row, entry));
        }
        self.diagonal[at] = old * pivot;
        let rank = self.order.iter().rposition(|&it| it == row).expect("every row has a rank");
        self.order[rank..].rotate_left(1);
        self.growth += self.partial_row.len() + self.spike.len();
        self.work += self.order.len() / 4 + 2 * self.spike.len();
    }
}
