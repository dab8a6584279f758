//! The tuples of a table, or the keys of a dictionary.

use std::hash::BuildHasher;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, Ordering};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::ModelError;

/// An index pays only once a table has been searched about this often.
const SCANS_BEFORE_INDEXING: u32 = 16;
const GRID_SIDE: usize = 16;

/// Rows of equal length, in one allocation.
#[derive(Debug)]
pub struct Rows {
    arity: usize,
    len: usize,
    cells: Vec<i64>,
    scans: AtomicU32,
    index: OnceLock<Index>,
}

#[derive(Debug)]
enum Index {
    /// For pairs of values below `GRID_SIDE`, each one's position plus one, or else zero.
    Grid(Box<[[u16; GRID_SIDE]; GRID_SIDE]>),
    /// `plain` has the positions of the rows without wildcards.
    Hashed { plain: HashTable<u32>, with_wildcards: Vec<u32> },
}

impl Rows {
    /// The cell that matches every value.
    pub const ANY: i64 = i64::MIN;

    /// `len` rows of `arity` cells each, row after row.
    pub fn new(arity: usize, len: usize, cells: Vec<i64>) -> Result<Self, ModelError> {
        if cells.len() != arity * len {
            let (expected, found) = (arity * len, cells.len());
            return Err(ModelError::Mismatch { what: "cells in the table", expected, found });
        }
        Ok(Self { arity, len, cells, scans: AtomicU32::new(0), index: OnceLock::new() })
    }

    pub fn arity(&self) -> usize {
        self.arity
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    pub fn row(&self, position: usize) -> &[i64] {
        &self.cells[position * self.arity..][..self.arity]
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[i64]> + Clone {
        (0..self.len).map(|position| self.row(position))
    }

    /// The position of a row that matches `values`.
    pub fn find(&self, values: &[i64]) -> Option<usize> {
        let matches = |&position: &usize| {
            let mut pairs = self.row(position).iter().zip(values);
            pairs.all(|(&cell, &value)| cell == value || cell == Self::ANY)
        };
        if self.index.get().is_none()
            && self.scans.fetch_add(1, Ordering::Relaxed) < SCANS_BEFORE_INDEXING
        {
            return (0..self.len).find(matches);
        }
        match self.index.get_or_init(|| self.build_index()) {
            Index::Grid(grid) => {
                let [first, second] = [0, 1].map(|at| usize::try_from(values[at]).ok());
                usize::from(*grid.get(first?)?.get(second?)?).checked_sub(1)
            }
            Index::Hashed { plain, with_wildcards } => {
                let plain =
                    plain.find(hash(values), |&row| self.row(row as usize).iter().eq(values));
                let with_wildcards =
                    || with_wildcards.iter().map(|&row| row as usize).find(matches);
                plain.map(|&row| row as usize).or_else(with_wildcards)
            }
        }
    }

    fn build_index(&self) -> Index {
        let is_on_grid = |cell: &i64| (0..GRID_SIDE as i64).contains(cell);
        if self.arity == 2 && self.len <= u16::MAX.into() && self.cells.iter().all(is_on_grid) {
            let mut grid = Box::new([[0; GRID_SIDE]; GRID_SIDE]);
            for position in (0..self.len).rev() {
                let row = self.row(position);
                grid[row[0] as usize][row[1] as usize] = position as u16 + 1;
            }
            return Index::Grid(grid);
        }
        let (mut plain, mut with_wildcards) = (HashTable::with_capacity(self.len), Vec::new());
        let row_at = |&position: &u32| self.row(position as usize);
        for (row, position) in self.iter().zip(0..) {
            if row.contains(&Self::ANY) {
                with_wildcards.push(position);
            } else {
                let entry = plain.entry(
                    hash(row),
                    |other| row_at(other) == row,
                    |other| hash(row_at(other)),
                );
                entry.or_insert(position);
            }
        }
        Index::Hashed { plain, with_wildcards }
    }
}

fn hash(row: &[i64]) -> u64 {
    FxBuildHasher.hash_one(row)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_index_finds_the_same_row_as_a_scan() {
        for odd_one in [15, 16, -1] {
            let rows = Rows::new(2, 4, vec![0, 0, 3, odd_one, 15, 2, 0, 0]).unwrap();
            let values = || (-2..19).chain([-1 << 60, 1 << 32]);
            for pair in values().flat_map(|first| values().map(move |second| [first, second])) {
                assert_eq!(rows.find(&pair), rows.iter().position(|row| row == pair), "{pair:?}");
            }
        }
    }
}
