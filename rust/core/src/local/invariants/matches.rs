//! A table of allowed rows: how many items must change to reach the nearest row.
//!
//! A change costs the rows that have the item's old or new value in its column.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::base::Grouped;
use crate::model::Rows;

/// The rows that have each value in each column. Constraints on the same rows share it.
pub struct RowIndex {
    pub rows: Arc<Rows>,
    keys: FxHashMap<(usize, i64), usize>,
    rows_by_key: Grouped<u32>,
}

impl RowIndex {
    pub fn new(rows: Arc<Rows>) -> Self {
        let (mut keys, mut pairs) = (FxHashMap::default(), Vec::new());
        for (row, position) in rows.iter().zip(0..) {
            for cell in row.iter().copied().enumerate().filter(|cell| cell.1 != Rows::ANY) {
                let next = keys.len();
                pairs.push((*keys.entry(cell).or_insert(next), position));
            }
        }
        Self { rows, rows_by_key: Grouped::new(keys.len(), pairs.into_iter()), keys }
    }

    fn rows_with(&self, column: usize, value: i64) -> &[u32] {
        self.keys.get(&(column, value)).map_or(&[], |&key| self.rows_by_key.get(key))
    }
}

pub struct Matches {
    pub index: Arc<RowIndex>,
    /// By row, the cells that differ from the items; and the number of rows at each such distance.
    distances: Vec<u32>,
    rows_at: Vec<u32>,
}

impl Matches {
    pub fn new(index: Arc<RowIndex>) -> Self {
        Self { index, distances: Vec::new(), rows_at: Vec::new() }
    }

    /// Takes out every item, and gives the work done.
    pub fn clear(&mut self) -> usize {
        let rows = &self.index.rows;
        let cells = |row: &[i64]| row.iter().filter(|&&cell| cell != Rows::ANY).count() as u32;
        self.distances = rows.iter().map(cells).collect();
        self.rows_at = vec![0; rows.arity() + 1];
        self.distances.iter().for_each(|&distance| self.rows_at[distance as usize] += 1);
        rows.len() * rows.arity()
    }

    /// Gives the work done.
    pub fn change(&mut self, column: usize, old: Option<i64>, new: i64) -> usize {
        let left = old.map_or(&[][..], |old| self.index.rows_with(column, old));
        let joined = self.index.rows_with(column, new);
        for (rows, step) in [(left, 1), (joined, -1)] {
            for &row in rows {
                let distance = &mut self.distances[row as usize];
                self.rows_at[*distance as usize] -= 1;
                *distance = distance.wrapping_add_signed(step);
                self.rows_at[*distance as usize] += 1;
            }
        }
        left.len() + joined.len()
    }

    pub fn violation(&self) -> i64 {
        self.rows_at.iter().position(|&rows| rows > 0).unwrap_or(1) as i64
    }
}
