//! `Model.routes`: the variables of routes, and the constraint that makes them such.

use arcwise_core::model::{Global, predecessor_domains};
use pyo3::prelude::*;
use pyo3::types::{PyString, PyTuple};

use super::{Model, read_name};
use crate::domain::Domain;
use crate::expr::{Expr, Form, Kind, Operand};
use crate::variables::Layout;

type Object<'py> = Bound<'py, PyAny>;
/// The name, the variables and the labels.
type Fleet = (Py<PyString>, Vec<Py<Expr>>, Py<PyTuple>);

/// Makes a variable of each of the `names`: one for each stop of `optional`, and then the vehicles'.
/// The constraint keeps the `labels`, so that they are saved with it.
#[pyfunction]
pub fn routes(
    model: &Bound<'_, Model>,
    optional: Vec<bool>,
    names: Vec<Option<Py<PyString>>>,
    name: &Object<'_>,
    labels: Option<Py<PyTuple>>,
    caller: (Object<'_>, i32),
) -> PyResult<Vec<Py<Expr>>> {
    let (py, name, vehicles) = (model.py(), read_name(name)?, names.len() - optional.len());
    model.try_borrow_mut()?.atomically(|model| {
        let first = model.variables.len();
        for (codes, name) in predecessor_domains(&optional, vehicles).zip(names) {
            model.new_block(py, Domain { codes, kind: Kind::Int }, name, Layout::Single)?;
        }
        let previous = model.variables(py, first, usize::MAX);
        let operands = previous.iter().map(|it| Operand::Expr(it.clone_ref(py))).collect();
        let form = labels.map_or(Form::Plain, Form::Values);
        let rule = Expr::build_global(py, Global::Routes { vehicles }, operands, form)?;
        model.state(vec![Operand::Expr(rule)], name.as_ref(), &caller.0, caller.1)?;
        Ok(previous)
    })
}

/// The routes that have a name and labels, as a saved file has brought them back.
#[pyfunction]
pub fn named_routes(py: Python<'_>, model: &Model) -> Vec<Fleet> {
    let variable = |operand: &Operand| match operand {
        Operand::Expr(expr) if expr.get().variable().is_some() => Some(expr.clone_ref(py)),
        _ => None,
    };
    let found = model.statements.iter().filter_map(|statement| {
        let Expr { node, form: Form::Values(labels), .. } = statement.constraint.expr()? else {
            return None;
        };
        let (previous, vehicles) = node.routes()?;
        let stops = labels.bind(py).get_item(0).ok()?.len().ok()?;
        let previous = previous.iter().map(variable).collect::<Option<Vec<_>>>()?;
        let name = statement.name.as_ref().filter(|_| stops + vehicles == previous.len())?;
        Some((name.clone_ref(py), previous, labels.clone_ref(py)))
    });
    found.collect()
}
