//! Asks a user's function about one tuple.

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::errors::quote;
use crate::expr::Expr;
use crate::shutdown;
use crate::text::{plain, str_of};

pub type Object<'py> = Bound<'py, PyAny>;

pub fn name_of(function: &Object<'_>) -> PyResult<String> {
    let name = function.getattr_opt(pyo3::intern!(function.py(), "__name__"))?;
    Ok(name.map_or_else(|| quote(function), |name| plain(&str_of(&name))))
}

pub fn ask<'py>(function: &Object<'py>, values: &[Object<'py>]) -> PyResult<bool> {
    let answer = shutdown::call(function, PyTuple::new(function.py(), values)?)?;
    if answer.is_exact_instance_of::<Expr>() {
        return Err(PyTypeError::new_err(format!(
            "the predicate {} returned the expression {}. It must compute with its arguments, \
             which are plain values, and not with the model's variables",
            name_of(function)?,
            quote(&answer)
        )));
    }
    answer.is_truthy()
}
