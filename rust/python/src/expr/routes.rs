//! What `arcwise.Routes` is made of, apart from its labels.

use std::sync::Arc;

use arcwise_core::model::{self as core, Function, Node};
use pyo3::prelude::*;
use pyo3::types::PyString;

use super::{Expr, Form, Operand};

/// One entry of what is measured along routes. It prints as `text`.
#[pyfunction]
pub fn entry(measure: &Bound<'_, Expr>, position: usize, text: Py<PyString>) -> PyResult<Py<Expr>> {
    let node = Node::Function(Arc::new(Function::Entry(position)), [Operand::of(measure)].into());
    Expr::build_as(measure.py(), node, measure.get().kind.clone(), Form::Call(text))
}

/// The same formula, which prints as `text`. It must be no variable.
#[pyfunction]
pub fn shown(expr: &Bound<'_, Expr>, text: Py<PyString>) -> PyResult<Py<Expr>> {
    let Expr { node, kind, .. } = expr.get();
    Expr::build_as(expr.py(), node.clone(), kind.clone(), Form::Call(text))
}

#[pyfunction]
pub fn route_lists(previous: Vec<i64>, vehicles: usize) -> Option<Vec<Vec<usize>>> {
    core::route_lists(&previous, vehicles)
}

#[pyfunction]
pub fn predecessors(stops: usize, lists: Vec<Vec<usize>>) -> Vec<i64> {
    core::predecessors(stops, &lists)
}
