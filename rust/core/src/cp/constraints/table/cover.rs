//! Explains why rows of a table were dead, by lost values that cover them.

use super::supports::{Bitsets, Column, SparseWord, Supports, WILDCARD};
use crate::kernel::{Atom, Past, bits};

/// Reading a cell takes about as long as this many operations on a word.
const WORDS_PER_CELL: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Removal {
    Cited,
    Since(usize),
    Present,
    Unexamined,
}

#[derive(Default)]
pub struct Cover {
    /// The rows to explain.
    pub rows: Vec<SparseWord>,
    /// Those that turned out to have lost no value.
    pub uncovered: Vec<usize>,
    /// By value: when it was removed, and whether that has been cited.
    removals: Vec<Removal>,
    examined: Vec<usize>,
    cited: Vec<usize>,
}

impl Cover {
    /// Cites for each row a value that it had lost: one cited already, or else the first to go.
    pub fn cite(
        &mut self,
        columns: &[Column],
        supports: &Supports,
        past: Past,
        premises: &mut Vec<Atom>,
    ) {
        self.removals.resize(supports.value_count(), Removal::Unexamined);
        self.uncovered.clear();
        let mut work = 0;
        for at in 0..self.rows.len() {
            let SparseWord { index, mut word } = self.rows[at];
            let (index, mut applied) = (index as usize, 0);
            while word != 0 {
                let reading = WORDS_PER_CELL * columns.len() * word.count_ones() as usize;
                if let Bitsets::Dense(words) = &supports.bitsets
                    && (1..reading).contains(&(self.cited.len() - applied))
                {
                    let covered = self.cited[applied..].iter().map(|first| words[first + index]);
                    word &= !covered.fold(0, |all, rows| all | rows);
                    // Each word lies in another line of the cache.
                    work += self.cited.len() - applied;
                    applied = self.cited.len();
                    continue;
                }
                let row = 64 * index + bits::ones(word).next().expect("it is not zero");
                premises.extend(self.cite_for_row(row, columns, supports, past));
                word &= word - 1;
                work += 4 * columns.len();
            }
        }
        past.charge(work + self.rows.len() + 2 * self.examined.len());
        self.examined.drain(..).for_each(|value| self.removals[value] = Removal::Unexamined);
        self.cited.clear();
        self.rows.clear();
    }

    #[inline]
    fn cite_for_row(
        &mut self,
        row: usize,
        columns: &[Column],
        supports: &Supports,
        past: Past,
    ) -> Option<Atom> {
        let cells = || {
            let cells = supports.row(row).iter().enumerate().filter(|it| *it.1 != WILDCARD);
            cells.map(|(position, &slot)| (position, slot as usize))
        };
        if cells().any(|(at, slot)| self.removals[supports.value(at, slot)] == Removal::Cited) {
            return None;
        }
        let absence = |position: usize, slot: usize| {
            let var = columns[position].var;
            var.not_equal(past.value_in_slot(var, slot))
        };
        let removals = cells().map(|(position, slot)| {
            let value = supports.value(position, slot);
            if self.removals[value] == Removal::Unexamined {
                let since = past.true_since(absence(position, slot));
                self.removals[value] = since.map_or(Removal::Present, Removal::Since);
                self.examined.push(value);
            }
            (self.removals[value], position, slot)
        });
        let Some((Removal::Since(_), position, slot)) = removals.min() else {
            self.uncovered.push(row);
            return None;
        };
        let value = supports.value(position, slot);
        self.removals[value] = Removal::Cited;
        self.cited.push(value * supports.words);
        Some(absence(position, slot))
    }
}
