//! What becomes of a panic.

use pyo3::panic::PanicException;
use pyo3::prelude::*;

/// PyO3 raises a panic as a `BaseException`, which `except Exception` would miss. That class is
/// this module's own, so it can be made one of ours.
pub fn adopt_panics(py: Python<'_>) -> PyResult<()> {
    let base = py.import("arcwise._errors")?.getattr("InternalError")?;
    // An interpreter that refuses this is no reason to fail the import.
    py.get_type::<PanicException>().setattr("__bases__", (base,)).or(Ok(()))
}

/// For the test of what becomes of a panic, in a search or outside one.
#[pyfunction]
pub fn panic(py: Python<'_>, in_search: bool) -> PyResult<()> {
    if in_search {
        crate::watch::run_detached(py, || panic!("on purpose"))
    } else {
        panic!("on purpose")
    }
}
