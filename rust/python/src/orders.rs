//! A variable or value order that is named, or is a function of the user's.

use std::panic::resume_unwind;
use std::sync::Arc;

use arcwise_core::base::Named;
use arcwise_core::model::{ExprId, IntSet};
use arcwise_core::solve::OrderFunction;
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::{IntoPyObjectExt, PyTraverseError, PyVisit};
use rustc_hash::FxHashMap;

use crate::choices::named;
use crate::expr::Expr;
use crate::shutdown;

/// The expressions that a function may be asked about.
pub type Items = FxHashMap<ExprId, Py<Expr>>;

pub enum Order<T> {
    Named(T),
    Function(Py<PyAny>),
}

impl<T: Named + PartialEq> Order<T> {
    pub fn read(option: &str, value: &Bound<'_, PyAny>) -> PyResult<Self> {
        if value.is_callable() {
            return Ok(Self::Function(value.clone().unbind()));
        }
        named(option, value).map(Self::Named).map_err(|error| {
            let cause = error.value(value.py());
            PyValueError::new_err(format!("{cause}; or give a function of (variable, values)"))
        })
    }

    /// As the user gave it.
    pub fn given<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        match self {
            Self::Named(choice) => choice.name().into_bound_py_any(py),
            Self::Function(function) => Ok(function.bind(py).clone()),
        }
    }

    pub fn traverse(&self, visit: &PyVisit<'_>) -> Result<(), PyTraverseError> {
        if let Self::Function(function) = self { visit.call(function) } else { Ok(()) }
    }

    /// A function is appended to `functions`, and `called` makes the order of its position.
    pub fn resolve(
        &self,
        py: Python<'_>,
        called: fn(usize) -> T,
        functions: &mut Vec<Py<PyAny>>,
    ) -> T {
        match self {
            Self::Named(choice) => *choice,
            Self::Function(function) => {
                functions.push(function.clone_ref(py));
                called(functions.len() - 1)
            }
        }
    }
}

#[derive(Debug)]
pub struct PythonOrder {
    pub function: Py<PyAny>,
    pub items: Arc<Items>,
}

/// An exception unwinds through the solver, as a predicate's does.
fn call<T>(work: impl FnOnce(&Bound<'_, PyModule>) -> PyResult<T>) -> T {
    let outcome = Python::try_attach(|py| work(&py.import("arcwise._orders")?));
    let outcome =
        outcome.unwrap_or_else(|| Err(PyRuntimeError::new_err("Python is shutting down")));
    outcome.unwrap_or_else(|error| resume_unwind(Box::new(error)))
}

impl OrderFunction for PythonOrder {
    fn pick_item(&self, candidates: &[(ExprId, IntSet)]) -> usize {
        let known = candidates.iter().enumerate().filter_map(|(position, (item, values))| {
            Some((position, self.items.get(item)?, values.intervals()))
        });
        let known: Vec<_> = known.collect();
        if known.is_empty() {
            return 0;
        }
        call(|orders| {
            shutdown::call(&orders.getattr("pick_item")?, (&self.function, known))?.extract()
        })
    }

    fn pick_value(&self, item: ExprId, values: &IntSet) -> i64 {
        let Some(item) = self.items.get(&item) else { return values.intervals()[0].0 };
        call(|it| {
            shutdown::call(&it.getattr("pick_value")?, (&self.function, item, values.intervals()))?
                .extract()
        })
    }
}
