//! A table of pairs: distances, travel times, set-up times.

use super::{ModelError, VALUE_LIMIT};

/// Square, in one allocation, with four bytes a cell where they are enough.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Matrix {
    side: usize,
    cells: Cells,
    bounds: (i64, i64),
}

#[derive(Debug, PartialEq, Eq, Hash)]
enum Cells {
    Narrow(Box<[i32]>),
    Wide(Box<[i64]>),
}

impl Matrix {
    /// From the cells, row after row.
    pub fn new(side: usize, cells: impl IntoIterator<Item = i64>) -> Result<Self, ModelError> {
        let cells = cells.into_iter();
        let (mut narrow, mut wide) = (Vec::with_capacity(cells.size_hint().0), Vec::new());
        let mut bounds = (i64::MAX, i64::MIN);
        for cell in cells {
            bounds = (bounds.0.min(cell), bounds.1.max(cell));
            match i32::try_from(cell) {
                Ok(cell) if wide.is_empty() => narrow.push(cell),
                _ => {
                    wide.extend(std::mem::take(&mut narrow).into_iter().map(i64::from));
                    wide.push(cell);
                }
            }
        }
        let (expected, found) = (side.saturating_mul(side), narrow.len() + wide.len());
        if expected != found {
            return Err(ModelError::Mismatch { what: "cells in the table", expected, found });
        } else if bounds.0 < -VALUE_LIMIT || bounds.1 > VALUE_LIMIT {
            return Err(ModelError::TooLarge("an entry of the table"));
        }
        let cells =
            if wide.is_empty() { Cells::Narrow(narrow.into()) } else { Cells::Wide(wide.into()) };
        Ok(Self { side, cells, bounds: if side == 0 { (0, 0) } else { bounds } })
    }

    pub fn side(&self) -> usize {
        self.side
    }

    /// The least and the greatest cell.
    pub fn bounds(&self) -> (i64, i64) {
        self.bounds
    }

    #[inline(always)]
    pub fn get(&self, from: usize, to: usize) -> i64 {
        match &self.cells {
            Cells::Narrow(cells) => cells[from * self.side + to].into(),
            Cells::Wide(cells) => cells[from * self.side + to],
        }
    }

    pub fn row(&self, from: usize) -> impl ExactSizeIterator<Item = i64> + Clone {
        (0..self.side).map(move |to| self.get(from, to))
    }

    pub(super) fn require_rows(&self, rows: &[i64]) -> Result<(), ModelError> {
        let is_inside = rows.iter().all(|row| (0..self.side as i64).contains(row));
        if is_inside { Ok(()) } else { Err(ModelError::Malformed("the table lacks a row")) }
    }
}
