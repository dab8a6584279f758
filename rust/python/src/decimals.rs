//! Python's types for decimals, and the numbers that scaled integers read back as.

use arcwise_core::model::{Notation, Scale};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::PyType;

type Object<'py> = Bound<'py, PyAny>;

/// The places to which a model rounds floats, unless it is told otherwise.
pub const USUAL_DECIMALS: u8 = 6;

/// What to do about a scale that overflows.
pub const FEWER_PLACES: &str = "round the numbers to fewer places, as aw.Model(decimals=2) does \
                                for floats, or use smaller bounds or larger units";

pub fn decimal_type(py: Python<'_>) -> PyResult<&Bound<'_, PyType>> {
    static DECIMAL: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    DECIMAL.import(py, "decimal", "Decimal")
}

pub fn fraction_type(py: Python<'_>) -> PyResult<&Bound<'_, PyType>> {
    static FRACTION: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    FRACTION.import(py, "fractions", "Fraction")
}

/// The number that an integer stands for.
pub fn number<'py>(py: Python<'py>, numerator: i128, scale: Scale) -> PyResult<Object<'py>> {
    match scale.notation {
        Notation::Int => numerator.into_bound_py_any(py),
        // Python rounds the quotient of two integers correctly, however large they are.
        Notation::Float => numerator.into_bound_py_any(py)?.div(scale.denominator),
        Notation::Fraction => fraction_type(py)?.call1((numerator, scale.denominator)),
        Notation::Decimal => match scale.digits(numerator) {
            Some(digits) => decimal_type(py)?.call1((digits,)),
            None => decimal_type(py)?.call1((numerator,))?.div(scale.denominator),
        },
    }
}
