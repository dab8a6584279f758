//! The functions that a predicate calls.

use pyo3::prelude::*;
use pyo3::{PyTraverseError, PyVisit};

/// The user's functions. The expression owns them, where the cycle collector can see it.
#[pyclass(frozen, weakref, module = "arcwise._core")]
pub struct Functions {
    pub name: String,
    pub holds: Py<PyAny>,
    pub prune: Option<Py<PyAny>>,
}

#[pymethods]
impl Functions {
    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.holds)?;
        visit.call(&self.prune)
    }
}
