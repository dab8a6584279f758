//! A table of pairs, read a row at a time. `arcwise._pairs` finds the rows.

use std::hash::BuildHasher;
use std::sync::Arc;

use arcwise_core::model::{self as core, Notation, Scale, VALUE_LIMIT};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyFloat, PyList};
use rustc_hash::FxBuildHasher;

use super::Expr;
use super::rational::overflow;
use crate::decimals::USUAL_DECIMALS;
use crate::errors::{ModelError, model_error, quote};
use crate::memory::require_room;
use crate::ratio::{Ratio, ratio, rounded};
use crate::read::Scalar;

type Object<'py> = Bound<'py, PyAny>;

/// Equal tables are equal objects, so that a dict can keep one of each.
#[pyclass(frozen, module = "arcwise._core")]
pub struct Matrix {
    pub cells: Arc<core::Matrix>,
    pub scale: Scale,
    hash: u64,
}

/// How to read a row: a list of numbers with `None` for one that is missing, or native integers.
struct Row<'a, 'py> {
    position: usize,
    /// Names an entry, from its row and its column.
    describe: &'a Object<'py>,
    /// `None` for times, which are whole and not negative.
    decimals: Option<u8>,
}

impl Row<'_, '_> {
    fn entry(&self, column: usize) -> PyResult<String> {
        self.describe.call1((self.position, column))?.extract()
    }

    /// Its integers, at a scale of its own.
    fn read(&self, row: &Object<'_>) -> PyResult<(Vec<i64>, Scale)> {
        let (cells, scale) = match row.cast::<PyBytes>() {
            Ok(bytes) => {
                let cells = bytes.as_bytes().as_chunks().0.iter();
                (Vec::from_iter(cells.map(|&it| i64::from_ne_bytes(it))), Scale::INT)
            }
            Err(_) => self.numbers(row.cast()?)?,
        };
        let least = if self.decimals.is_none() { 0 } else { -VALUE_LIMIT };
        let Some(column) = cells.iter().position(|&cell| cell < least || cell > VALUE_LIMIT) else {
            return Ok((cells, scale));
        };
        let (entry, cell) = (self.entry(column)?, cells[column]);
        Err(match scale.denominator {
            1 if cell < 0 && least == 0 => model_error(format!("{entry} is negative: {cell}")),
            1 => model_error(format!("{entry} passes ±2**60: {cell}")),
            _ => overflow(&entry),
        })
    }

    fn numbers(&self, row: &Bound<'_, PyList>) -> PyResult<(Vec<i64>, Scale)> {
        let (mut cells, mut scale) = (Vec::with_capacity(row.len()), Scale::INT);
        for (column, cell) in row.iter().enumerate() {
            let (numerator, own) = self.cell(column, &cell)?;
            if own != scale
                && (own.notation > scale.notation || scale.denominator % own.denominator != 0)
            {
                let Some(common) = scale.common(own) else {
                    return Err(overflow(&self.entry(column)?));
                };
                cells.iter_mut().for_each(|it| *it = rescaled(*it, scale, common));
                scale = common;
            }
            cells.push(rescaled(numerator, own, scale));
        }
        Ok((cells, scale))
    }

    fn cell(&self, column: usize, cell: &Object<'_>) -> PyResult<Ratio> {
        let float = cell.cast::<PyFloat>().ok().map(|it| it.value());
        // A NaN is how NumPy and pandas leave a gap.
        if cell.is_none() || float.is_some_and(f64::is_nan) {
            return Err(model_error(format!("{} is missing", self.entry(column)?)));
        }
        // There may be millions of floats, so the usual ones are not brought to lowest terms.
        if let (Some(value), Some(decimals)) = (float, self.decimals)
            && let Some((above, below)) = rounded(value, decimals)
            && let Ok(numerator @ (..=-1 | 1..)) = i64::try_from(above)
        {
            let notation = if value.fract() == 0.0 { Notation::Int } else { Notation::Float };
            return Ok((numerator, Scale { denominator: below as i64, notation }));
        }
        let (py, scalar) = (cell.py(), Scalar::of(cell)?);
        let found = match (scalar, self.decimals) {
            (Scalar::Huge, _) => Err(model_error(format!("{} passes ±2**60", quote(cell)))),
            (_, Some(decimals)) => ratio(cell, scalar, || decimals),
            (_, None) => Ok(scalar.integer().map(|it| (it, Scale::INT))),
        };
        match found {
            Ok(Some(number)) => Ok(number),
            Ok(None) => {
                let expected = if self.decimals.is_some() { "a number" } else { "an integer" };
                Err(scalar.refusal(cell, &format!("{} must be {expected}", self.entry(column)?)))
            }
            Err(error) if error.is_instance_of::<ModelError>(py) => {
                Err(model_error(format!("in {}: {}", self.entry(column)?, error.value(py))))
            }
            Err(error) => Err(error),
        }
    }
}

/// What saturates is too large for a table, and is refused as such.
fn rescaled(numerator: i64, from: Scale, to: Scale) -> i64 {
    if from.denominator == to.denominator {
        return numerator;
    }
    numerator.saturating_mul(to.denominator / from.denominator)
}

/// Brings rows that have scales of their own to one.
fn aligned(cells: core::Matrix, scales: &[Scale]) -> Option<(core::Matrix, Scale)> {
    let scale = scales.iter().try_fold(Scale::INT, |all, &it| all.common(it))?;
    if scales.iter().all(|it| it.denominator == scale.denominator) {
        return Some((cells, scale));
    }
    let rows = scales.iter().enumerate();
    let rows = rows.flat_map(|(at, &own)| cells.row(at).map(move |it| rescaled(it, own, scale)));
    Some((core::Matrix::new(cells.side(), rows).ok()?, scale))
}

#[pymethods]
impl Matrix {
    #[new]
    fn new(
        side: usize,
        rows: &Object<'_>,
        describe: &Object<'_>,
        decimals: Option<u8>,
    ) -> PyResult<Self> {
        require_room(side.saturating_mul(side).saturating_mul(size_of::<i32>()))?;
        let (mut fault, mut scales) = (None, Vec::new());
        let read = |(position, row): (usize, PyResult<Object<'_>>)| {
            rows.py().check_signals()?;
            let (cells, scale) = Row { position, describe, decimals }.read(&row?)?;
            scales.push(scale);
            PyResult::Ok(cells)
        };
        let all = rows.try_iter()?.enumerate().map(read);
        let sound = all.map_while(|row| row.map_err(|it| fault = Some(it)).ok());
        let cells = core::Matrix::new(side, sound.flatten());
        fault.map_or(Ok(()), Err)?;
        let (cells, scale) = aligned(cells.map_err(model_error)?, &scales)
            .ok_or_else(|| overflow("the entries of the table"))?;
        Ok(Self { hash: FxBuildHasher.hash_one(&cells), cells: Arc::new(cells), scale })
    }

    fn __repr__(&self) -> String {
        super::print::matrix(&self.cells)
    }

    fn __eq__(&self, other: &Self) -> bool {
        self.scale == other.scale && self.cells == other.cells
    }

    fn __hash__(&self) -> u64 {
        self.hash
    }
}

/// The places to which the model of these expressions rounds floats.
#[pyfunction]
pub fn decimals_of(items: &Object<'_>) -> PyResult<u8> {
    for item in items.try_iter()? {
        if let Some(decimals) = item?.cast::<Expr>().ok().and_then(|it| it.get().decimals()) {
            return Ok(decimals);
        }
    }
    Ok(USUAL_DECIMALS)
}
