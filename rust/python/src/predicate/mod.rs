//! The user's own rules. A small one becomes a table at once; the solver calls back for the rest.

mod ask;
mod callback;
mod functions;
mod tabulate;

use std::sync::Arc;

use arcwise_core::model::{Effort, Global, Node};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyInt, PyTuple};

use self::callback::Callback;
pub use self::callback::kinds_of;
use crate::errors::{quote, wrong_type};
use crate::expr::symbols::{any_operand, require_symbol};
use crate::expr::{Expr, Form, Kind, Operand, require_narrow};
use crate::read::{self, Scalar};
use ask::{Object, name_of};
pub use functions::Functions;

fn read_effort(level: &Object<'_>) -> PyResult<Effort> {
    match (level.extract::<&str>().ok(), Scalar::of(level)?) {
        (Some("auto"), _) => Ok(Effort::Auto),
        (Some("value"), _) => Ok(Effort::Open(1)),
        (Some("domain"), _) => Ok(Effort::Open(usize::MAX)),
        (_, Scalar::Int(count @ 1..)) => Ok(Effort::Open(count.try_into().unwrap_or(usize::MAX))),
        _ => Err(PyValueError::new_err(format!(
            "level must be 'auto', 'value', 'domain' or an integer of at least 1, not {}",
            quote(level)
        ))),
    }
}

/// The items, with any collection among them spread out. What can be a symbol is no collection.
fn spread<'py>(arguments: &Bound<'py, PyTuple>) -> PyResult<Vec<Object<'py>>> {
    let mut items = Vec::with_capacity(arguments.len());
    for item in read::items(arguments, "predicate")? {
        let is_collection = matches!(Scalar::of(&item)?, Scalar::Other)
            && read::is_iterable(&item)?
            && (require_symbol(&item).is_err() || item.get_type().name()? == "dict_values");
        if is_collection {
            items.append(&mut read::items(&item, "predicate")?);
        } else {
            items.push(item);
        }
    }
    Ok(items)
}

/// An item, and how its values read back. A constant reaches the function as it was given.
fn read_item(item: &Object<'_>) -> PyResult<(Operand, Kind)> {
    let operand = any_operand(item)?;
    require_narrow(&operand, item, "an item of a predicate")?;
    let kind = match &operand {
        Operand::Expr(expr) => expr.get().kind.clone(),
        Operand::Constant(_) if item.is_exact_instance_of::<PyInt>() => Kind::Int,
        Operand::Constant(code) => {
            let original = PyDict::new(item.py());
            original.set_item(code, item)?;
            Kind::Aliased(Arc::new(original.unbind()))
        }
    };
    Ok((operand, kind))
}

#[pyfunction]
pub fn predicate(
    function: &Object<'_>,
    items: &Bound<'_, PyTuple>,
    level: &Object<'_>,
    prune: Option<&Object<'_>>,
) -> PyResult<Py<Expr>> {
    let py = function.py();
    if !function.is_callable() {
        return Err(wrong_type("predicate needs a function first", function));
    }
    if let Some(prune) = prune.filter(|prune| !prune.is_callable()) {
        return Err(wrong_type("prune must be a function", prune));
    }
    let (effort, name) = (read_effort(level)?, name_of(function)?);
    let (items, kinds): (Vec<_>, Vec<_>) =
        spread(items)?.iter().map(read_item).collect::<PyResult<_>>()?;
    if let Some((rows, forbidden)) = tabulate::tabulate(function, &items, &kinds)? {
        let node = Node::Table { items: items.into(), rows, forbidden };
        return Expr::build_as(py, node, Kind::Bool, Form::quoting(py, &name));
    }
    let snapshots = py.import("arcwise._snapshot")?;
    let holds = snapshots.call_method1("snapshot", (function,))?.unbind();
    let prune = prune.map(|prune| snapshots.call_method1("pruner", (prune, items.len())));
    let prune = prune.transpose()?.map(Bound::unbind);
    calling(py, Functions { name, holds, prune }, items, kinds, effort)
}

/// The predicate for which the solver calls these functions. `kinds` decode the items for them.
pub fn calling(
    py: Python<'_>,
    functions: Functions,
    items: Vec<Operand>,
    kinds: Vec<Kind>,
    effort: Effort,
) -> PyResult<Py<Expr>> {
    let functions = Bound::new(py, functions)?;
    let function = Arc::new(Callback::new(&functions, kinds)?);
    let form = Form::Calling(functions.unbind());
    Expr::build_global(py, Global::Predicate { function, effort }, items, form)
}
