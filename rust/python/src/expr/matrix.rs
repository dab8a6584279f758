//! A table of pairs, read a row at a time. `arcwise._pairs` finds the rows.

use std::hash::BuildHasher;
use std::sync::Arc;

use arcwise_core::model::{self as core, VALUE_LIMIT};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyFloat, PyList};
use rustc_hash::FxBuildHasher;

use crate::errors::{model_error, quote};
use crate::memory::require_room;
use crate::read::Scalar;

type Object<'py> = Bound<'py, PyAny>;

/// Equal tables are equal objects, so that a dict can keep one of each.
#[pyclass(frozen, module = "arcwise._core")]
pub struct Matrix {
    pub cells: Arc<core::Matrix>,
    hash: u64,
}

/// How to read a row: a list of numbers with `None` for one that is missing, or native integers.
struct Row<'a, 'py> {
    position: usize,
    /// Names an entry, from its row and its column.
    describe: &'a Object<'py>,
    is_time: bool,
}

impl Row<'_, '_> {
    fn entry(&self, column: usize) -> PyResult<String> {
        self.describe.call1((self.position, column))?.extract()
    }

    fn read(&self, row: &Object<'_>) -> PyResult<Vec<i64>> {
        let cells: Vec<i64> = match row.cast::<PyBytes>() {
            Ok(bytes) => {
                bytes.as_bytes().as_chunks().0.iter().map(|&it| i64::from_ne_bytes(it)).collect()
            }
            Err(_) => {
                let cells = row.cast::<PyList>()?.iter().enumerate();
                cells.map(|(column, cell)| self.cell(column, &cell)).collect::<PyResult<_>>()?
            }
        };
        let least = if self.is_time { 0 } else { -VALUE_LIMIT };
        let Some(column) = cells.iter().position(|&cell| cell < least || cell > VALUE_LIMIT) else {
            return Ok(cells);
        };
        let fault =
            if self.is_time && cells[column] < 0 { "is negative" } else { "passes ±2**60" };
        Err(model_error(format!("{} {fault}: {}", self.entry(column)?, cells[column])))
    }

    fn cell(&self, column: usize, cell: &Object<'_>) -> PyResult<i64> {
        let scalar = Scalar::of(cell)?;
        if let Some(integer) = scalar.integer() {
            return Ok(integer);
        }
        let entry = self.entry(column)?;
        // A NaN is how NumPy and pandas leave a gap.
        if cell.is_none() || cell.cast::<PyFloat>().is_ok_and(|it| it.value().is_nan()) {
            return Err(model_error(format!("{entry} is missing")));
        } else if let Scalar::Huge = scalar {
            return Err(model_error(format!("{entry} passes ±2**60: {}", quote(cell))));
        }
        Err(scalar.refusal(cell, &format!("{entry} must be an integer")))
    }
}

#[pymethods]
impl Matrix {
    #[new]
    fn new(side: usize, rows: &Object<'_>, describe: &Object<'_>, is_time: bool) -> PyResult<Self> {
        require_room(side.saturating_mul(side).saturating_mul(size_of::<i32>()))?;
        let read = |(position, row): (usize, PyResult<Object<'_>>)| {
            rows.py().check_signals()?;
            Row { position, describe, is_time }.read(&row?)
        };
        let mut fault = None;
        let all = rows.try_iter()?.enumerate().map(read);
        let sound = all.map_while(|row| row.map_err(|it| fault = Some(it)).ok());
        let cells = core::Matrix::new(side, sound.flatten());
        fault.map_or(Ok(()), Err)?;
        let cells = Arc::new(cells.map_err(model_error)?);
        Ok(Self { hash: FxBuildHasher.hash_one(&cells), cells })
    }

    fn __repr__(&self) -> String {
        super::print::matrix(&self.cells)
    }

    fn __eq__(&self, other: &Self) -> bool {
        self.cells == other.cells
    }

    fn __hash__(&self) -> u64 {
        self.hash
    }
}
