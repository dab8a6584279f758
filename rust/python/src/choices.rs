//! Puts the value of an option before the core's checks.

use std::fmt;

use arcwise_core::base::Named;
use arcwise_core::solve::{BadOption, Given};
use pyo3::prelude::*;

use crate::errors::{bad_option, quote, wrong_type};
use crate::read::Scalar;

type Object<'py> = Bound<'py, PyAny>;

/// An object as the core's checks see it.
pub struct Value<'a, 'py>(pub &'a Object<'py>);

/// What they give, which `?` turns into the exception.
pub struct Raised(PyErr);

impl From<BadOption> for Raised {
    fn from(error: BadOption) -> Self {
        Self(bad_option(error))
    }
}

impl From<Raised> for PyErr {
    fn from(raised: Raised) -> Self {
        raised.0
    }
}

impl fmt::Display for Value<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl Given for Value<'_, '_> {
    type Error = Raised;

    fn text(&self) -> Option<&str> {
        self.0.extract().ok()
    }

    fn integer(&self, option: &str) -> Result<i128, Raised> {
        match Scalar::of(self.0).map_err(Raised)? {
            Scalar::Int(value) => Ok(value.into()),
            Scalar::Huge => Ok(if self.0.gt(0).map_err(Raised)? { i128::MAX } else { i128::MIN }),
            _ => Err(Raised(wrong_type(format!("{option} must be an integer"), self.0))),
        }
    }

    fn real(&self, option: &str, kind: &str) -> Result<f64, Raised> {
        self.0.extract().map_err(|_| Raised(wrong_type(format!("{option} must be {kind}"), self.0)))
    }

    fn quoted(&self) -> String {
        quote(self.0)
    }
}

pub fn choose<T: Copy>(option: &str, value: &Object<'_>, choices: &[(&str, T)]) -> PyResult<T> {
    Ok(Value(value).choose(option, choices)?)
}

pub fn named<T: Named>(option: &str, value: &Object<'_>) -> PyResult<T> {
    choose(option, value, T::NAMES)
}
