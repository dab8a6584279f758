//! Turns expressions into a saved document and back, for files and for pickles.
//!
//! A pickle holds the same text as a file would. What a file cannot hold travels beside it: the
//! user's objects, the functions of predicates, and who the variables are.

pub mod bundle;
pub mod group;
pub mod record;
pub mod restore;
pub mod values;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::memory::{ITEM_BYTES, require_room};

type Object<'py> = Bound<'py, PyAny>;

/// Objects handled between two looks for Ctrl-C, and at the memory that is left.
const SIGNAL_PERIOD: usize = 1 << 12;

pub fn heed_signals(py: Python<'_>, step: usize) -> PyResult<()> {
    if step % SIGNAL_PERIOD != SIGNAL_PERIOD - 1 {
        return Ok(());
    }
    require_room(step * ITEM_BYTES)?;
    // Other threads get their turn too.
    py.detach(|| ());
    py.check_signals()
}

pub fn damaged() -> PyErr {
    PyValueError::new_err("the pickle is damaged")
}

/// One of the module's functions, for a pickle to call.
pub fn restorer<'py>(py: Python<'py>, name: &str) -> PyResult<Object<'py>> {
    py.import(pyo3::intern!(py, "arcwise._core"))?.getattr(name)
}
