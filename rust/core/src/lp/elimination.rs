//! Gaussian elimination of a sparse square matrix, with pivots that keep it sparse (Markowitz,
//! 1957): singletons first, and then the shortest row of the shortest column.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

pub const ZERO: f64 = 1e-11;

pub type Entries = Vec<(u32, f64)>;

/// A pivot is at least this part of its column's largest entry.
const THRESHOLD: f64 = 0.1;
const SMALLEST_PIVOT: f64 = 1e-9;
const ABSENT: u32 = u32::MAX;

/// One step. Its buffers are reused for the next.
#[derive(Clone, Default)]
pub struct Pivot {
    pub row: u32,
    pub column: u32,
    pub value: f64,
    /// By row, the multiples of the pivot's row that were subtracted.
    pub multipliers: Entries,
    /// By column, the rest of the pivot's row.
    pub rest: Entries,
}

#[derive(Clone, Default)]
pub struct Elimination {
    /// What is left of the matrix, and the columns in each row.
    columns: Vec<Entries>,
    rows: Vec<Vec<u32>>,
    /// Both may hold entries that are out of date.
    lone_rows: Vec<u32>,
    by_length: BinaryHeap<Reverse<(u32, u32)>>,
    /// By row, its place among the multipliers.
    places: Vec<u32>,
    pub work: usize,
}

impl Elimination {
    pub fn begin(
        &mut self,
        rows: usize,
        columns: impl ExactSizeIterator<Item = impl Iterator<Item = (u32, f64)>>,
    ) {
        self.rows.resize_with(rows, Vec::new);
        self.rows.iter_mut().for_each(Vec::clear);
        self.places.resize(rows, ABSENT);
        self.columns.resize_with(columns.len(), Vec::new);
        self.work = rows;
        for ((entries, own), column) in columns.zip(&mut self.columns).zip(0..) {
            own.clear();
            own.extend(entries);
            own.iter().for_each(|&(row, _)| self.rows[row as usize].push(column));
            self.work += 8 + 2 * own.len();
        }
        let lengths = self.columns.iter().zip(0..);
        self.by_length = lengths.map(|(it, column)| Reverse((it.len() as u32, column))).collect();
        self.lone_rows =
            (0..rows as u32).filter(|&row| self.rows[row as usize].len() == 1).collect();
    }

    /// False once no column is left. One that depends on the others is passed over.
    pub fn step(&mut self, pivot: &mut Pivot) -> bool {
        let Some((row, column)) = self.choose() else { return false };
        let (multipliers, rest) = (&mut pivot.multipliers, &mut pivot.rest);
        self.take_column(column, multipliers);
        let value = take(multipliers, row);
        for (place, (other, multiplier)) in multipliers.iter_mut().enumerate() {
            *multiplier /= value;
            self.places[*other as usize] = place as u32;
        }
        rest.clear();
        while let Some(other) = self.rows[row as usize].pop() {
            let entry = take(&mut self.columns[other as usize], row);
            rest.push((other, entry));
            self.subtract(other, entry, multipliers);
            self.by_length.push(Reverse((self.columns[other as usize].len() as u32, other)));
        }
        for &(other, _) in multipliers.iter() {
            self.places[other as usize] = ABSENT;
            self.lone_rows.extend((self.rows[other as usize].len() == 1).then_some(other));
        }
        multipliers.retain(|it| it.1.abs() > ZERO);
        rest.retain(|it| it.1.abs() > ZERO);
        (pivot.row, pivot.column, pivot.value) = (row, column, value);
        true
    }

    fn choose(&mut self) -> Option<(u32, u32)> {
        loop {
            let has_lone_column = self.by_length.peek()?.0.0 <= 1;
            let (lone_row, column) = match self.lone_rows.pop_if(|_| !has_lone_column) {
                Some(row) if self.rows[row as usize].len() != 1 => continue,
                Some(row) => (Some(row), self.rows[row as usize][0]),
                None => match self.by_length.pop()? {
                    Reverse((length, it)) if length as usize == self.columns[it as usize].len() => {
                        (None, it)
                    }
                    _ => continue,
                },
            };
            let entries = &self.columns[column as usize];
            self.work += 8 + entries.len();
            let largest = entries.iter().map(|it| it.1.abs()).fold(0.0, f64::max);
            let least = SMALLEST_PIVOT.max(THRESHOLD * largest);
            let stable = entries.iter().filter(|it| it.1.abs() >= least).map(|it| it.0);
            match stable.min_by_key(|&row| self.rows[row as usize].len()) {
                Some(row) if lone_row.is_none() || self.rows[row as usize].len() == 1 => {
                    return Some((row, column));
                }
                Some(_) => {}
                None => self.take_column(column, &mut Vec::new()),
            }
        }
    }

    fn take_column(&mut self, column: u32, entries: &mut Entries) {
        entries.clear();
        entries.append(&mut self.columns[column as usize]);
        for &(row, _) in entries.iter() {
            let others = &mut self.rows[row as usize];
            self.work += 2 + others.len() / 4;
            others.swap_remove(others.iter().position(|&it| it == column).expect("it is listed"));
        }
    }

    /// Subtracts a multiple of the multipliers from a column.
    fn subtract(&mut self, column: u32, times: f64, multipliers: &Entries) {
        let entries = &mut self.columns[column as usize];
        self.work += 8 + entries.len() + multipliers.len();
        let mut met = 0;
        for (row, entry) in entries.iter_mut() {
            let place = &mut self.places[*row as usize];
            if *place != ABSENT {
                *entry -= times * multipliers[std::mem::replace(place, ABSENT) as usize].1;
                met += 1;
            }
        }
        entries.reserve(multipliers.len() - met);
        for (&(row, multiplier), place) in multipliers.iter().zip(0..) {
            if std::mem::replace(&mut self.places[row as usize], place) != ABSENT {
                entries.push((row, -times * multiplier));
                self.rows[row as usize].push(column);
            }
        }
    }
}

/// Removes the entry with this index, and gives its value.
pub fn take(entries: &mut Entries, index: u32) -> f64 {
    entries.swap_remove(entries.iter().position(|it| it.0 == index).expect("it is listed")).1
}
