//! Calendars as Python objects.

use std::hash::BuildHasher;
use std::sync::Arc;

use arcwise_core::model::{self as core, IntSet, VALUE_LIMIT};
use pyo3::prelude::*;
use pyo3::types::PyType;
use rustc_hash::FxBuildHasher;

use super::print;
use crate::errors::{model_error, quote, wrong_type};
use crate::read;

/// The periods `(start, end)` in which no work is done. Each excludes its end.
///
/// They may come in any order, and overlap.
#[pyclass(frozen, module = "arcwise")]
pub struct Calendar(pub core::Calendar);

#[pymethods]
impl Calendar {
    #[new]
    fn new(closed: &Bound<'_, PyAny>) -> PyResult<Self> {
        let mut periods = Vec::new();
        read::refuse_mapping(closed, "Calendar")?;
        read::for_each(closed, "Calendar", |period| {
            let place = || format!("the calendar's closed[{}]", periods.len());
            let Some(ends) = read::pair(&period, place)? else {
                return Err(wrong_type(
                    format!("{} must be a pair (start, end)", place()),
                    &period,
                ));
            };
            let expectation = "a calendar's times must be integers, such as Clock.ticks gives";
            let [start, end] = ends.each_ref().map(|it| read::integer(it, expectation));
            let (start, end) = (start?, end?);
            if start > end || start < -VALUE_LIMIT || end > VALUE_LIMIT {
                let fault = if start > end { "ends before it starts" } else { "passes ±2**60" };
                return Err(model_error(format!("{}, {}, {fault}", place(), quote(&period))));
            }
            periods.push((start, end - 1));
            Ok(())
        })?;
        Ok(Self(core::Calendar { closed: Arc::new(IntSet::from_intervals(periods)) }))
    }

    /// The closed periods in order, with those that touch or overlap joined.
    #[getter]
    fn closed(&self) -> Vec<(i64, i64)> {
        self.0.closed.intervals().iter().map(|&(first, last)| (first, last + 1)).collect()
    }

    fn __repr__(&self) -> String {
        print::calendar(&self.0.closed)
    }

    fn __eq__(&self, other: &Self) -> bool {
        self.0 == other.0
    }

    fn __hash__(&self) -> u64 {
        FxBuildHasher.hash_one(&self.0.closed)
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> (Bound<'py, PyType>, (Vec<(i64, i64)>,)) {
        (py.get_type::<Self>(), (self.closed(),))
    }
}
