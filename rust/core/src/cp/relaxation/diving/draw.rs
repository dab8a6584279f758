//! Which columns of a solution to set free.

use fastrand::Rng;

use super::search::Vertex;
use super::whole::Whole;
use crate::cp::relaxation::program::Row;

/// A walk takes all of a row that is this short, and starts afresh after so many steps in vain.
const SHORT: usize = 4;
const MOST_MISSES: u32 = 40;
const MOST_TIES: usize = 4;

/// How the columns are drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Walk {
    /// Along the short rows first, such as those that carry a stock from day to day.
    Chains,
    /// One whole row after another.
    Rows,
    /// Those that differ from the relaxation (Danna, Rothberg and Le Pape, 2005), and those of
    /// low reduced cost.
    Priced,
}

/// What is free besides those drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Beyond {
    Nothing,
    /// The columns with more than two values (fix and optimise: Helber and Sahling, 2010).
    Amounts,
    /// The columns that are at their least.
    Unused,
}

struct Draw<'a> {
    whole: &'a Whole,
    /// By column: whether it is free in any case, and whether it has been drawn.
    is_given: &'a [bool],
    is_drawn: Vec<bool>,
    drawn: Vec<usize>,
    /// How many more are wanted, of those that are not free in any case.
    wanted: usize,
    work: usize,
}

impl Draw<'_> {
    /// With the few that rows of two terms tie it to, such as an amount and its switch.
    fn add(&mut self, column: usize) {
        let whole = self.whole;
        self.work += 2;
        if self.wanted == 0 || self.is_drawn[column] {
            return;
        }
        self.wanted -= usize::from(whole.siblings(column).any(|at| !self.is_given[at]));
        let rows =
            whole.siblings(column).flat_map(|at| whole.rows_of(at)).inspect(|_| self.work += 1);
        let pairs = Vec::from_iter(rows.filter(|row| row.terms.len() == 2).take(MOST_TIES + 1));
        let tied = pairs.iter().filter(|_| pairs.len() <= MOST_TIES).flat_map(|row| &row.terms);
        for other in tied.map(|term| term.0).chain([column]) {
            self.drawn.extend((!self.is_drawn[other]).then_some(other));
            whole.siblings(other).for_each(|at| self.is_drawn[at] = true);
        }
    }

    fn add_row(&mut self, row: &Row, rng: &mut Rng) {
        let (before, after) = row.terms.split_at(rng.usize(..=row.terms.len()));
        after.iter().chain(before).for_each(|term| self.add(term.0));
    }

    fn walk(&mut self, walk: Walk, rng: &mut Rng) {
        let whole = self.whole;
        let (mut followed, mut misses) = (0, MOST_MISSES);
        while self.wanted > 0 && self.drawn.len() < whole.columns.len() && misses < 2 * MOST_MISSES
        {
            let known = self.drawn.len();
            if walk == Walk::Chains && followed < known {
                let short =
                    whole.rows_of(self.drawn[followed]).filter(|row| row.terms.len() <= SHORT);
                short.for_each(|row| self.add_row(row, rng));
                followed += 1;
                continue;
            }
            let from = rng.choice(&self.drawn).filter(|_| misses < MOST_MISSES);
            match from.and_then(|&column| rng.choice(whole.rows_of(column))) {
                Some(row) if walk == Walk::Rows => self.add_row(row, rng),
                Some(row) => self.add(row.terms[rng.usize(..row.terms.len())].0),
                None => self.add(rng.usize(..whole.columns.len())),
            }
            misses = if self.drawn.len() > known { 0 } else { misses + 1 };
        }
    }

    fn price(&mut self, values: &[Option<i64>], root: &Vertex, rng: &mut Rng) {
        let mut ranked = Vec::new();
        for (at, &(relaxed, price)) in
            root.columns.iter().enumerate().filter(|it| !self.is_given[it.0])
        {
            let differs = values[at].is_some_and(|value| (value as f64 - relaxed).abs() > 0.01);
            ranked.push((if differs { -rng.f64() } else { (price + 1e-9) * rng.f64() }, at));
        }
        ranked.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        self.work += 12 * ranked.len();
        // Those that differ leave room for some that could take their place.
        let (differing, alike) = ranked.split_at(ranked.partition_point(|it| it.0 < 0.0));
        let (first, last) = differing.split_at(differing.len().min(self.wanted * 3 / 4));
        first.iter().chain(alike).chain(last).for_each(|it| self.add(it.1));
    }
}

impl Whole {
    /// Bounds that keep a solution's values, but for about so many columns. Also gives the work.
    pub fn around(
        &self,
        values: &[Option<i64>],
        (walk, beyond, count): (Walk, Beyond, usize),
        root: Option<&Vertex>,
        rng: &mut Rng,
    ) -> (Vec<(i64, i64)>, usize) {
        let is_given = |at: usize| match (values[at], beyond) {
            (None, _) => true,
            (_, Beyond::Nothing) => false,
            (_, Beyond::Amounts) => !self.is_binary(at),
            (Some(value), Beyond::Unused) => value == self.bounds[at].0,
        };
        let is_given = Vec::from_iter((0..values.len()).map(is_given));
        let is_drawn = vec![false; values.len()];
        let mut draw = Draw {
            whole: self,
            is_given: &is_given,
            is_drawn,
            drawn: Vec::new(),
            wanted: count,
            work: 0,
        };
        match root.filter(|_| walk == Walk::Priced) {
            Some(root) => draw.price(values, root, rng),
            None => draw.walk(walk, rng),
        }
        let bounds = |at: usize| match values[at] {
            Some(value) if !(is_given[at] || draw.is_drawn[at]) => (value, value),
            _ => self.bounds[at],
        };
        ((0..values.len()).map(bounds).collect(), draw.work + 2 * values.len())
    }
}
