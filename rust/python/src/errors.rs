//! The package's exceptions and warnings, as raised from Rust.

use std::fmt::Display;

use arcwise_core::solve::{BadOption, SolveError};
use pyo3::exceptions::{PyMemoryError, PyTypeError, PyValueError};
use pyo3::prelude::*;

use crate::text::plain;

pyo3::import_exception!(arcwise._errors, EntryTypeError);
pyo3::import_exception!(arcwise._errors, InternalError);
pyo3::import_exception!(arcwise._errors, ModelError);
pyo3::import_exception!(arcwise._errors, NumberError);
pyo3::import_exception!(arcwise._errors, ParseError);

/// The most characters of a user's object that a message quotes.
const QUOTE_LIMIT: usize = 80;

pub fn model_error(cause: impl Display) -> PyErr {
    ModelError::new_err(cause.to_string())
}

pub fn bad_option(error: BadOption) -> PyErr {
    PyValueError::new_err(error.0)
}

pub fn solve_error(error: SolveError) -> PyErr {
    match error {
        SolveError::Refused(cause) => model_error(cause),
        SolveError::OutOfMemory => PyMemoryError::new_err(error.to_string()),
        SolveError::Internal(cause) => InternalError::new_err(cause),
    }
}

/// A `TypeError` of the form "`expectation`, not 3 (int)".
pub fn wrong_type(expectation: impl Display, found: &Bound<'_, PyAny>) -> PyErr {
    let class = found.get_type().name().map_or_else(|_| "?".into(), |name| plain(&name));
    PyTypeError::new_err(format!("{expectation}, not {} ({class})", quote(found)))
}

/// An object's `repr` as one printable line, cut short.
pub fn quote(object: &Bound<'_, PyAny>) -> String {
    let mut text = object.repr().map_or_else(|_| "<unprintable>".into(), |text| plain(&text));
    if let Some((end, _)) = text.char_indices().nth(QUOTE_LIMIT) {
        text.replace_range(end.., "...");
    }
    text
}

/// Warns at the user's own line.
pub fn warn(py: Python<'_>, message: &str) -> PyResult<()> {
    py.import("arcwise._errors")?.call_method1("warn", (message,)).map(drop)
}
