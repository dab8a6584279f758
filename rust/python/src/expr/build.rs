//! Makes a node, and checks it.

use std::sync::Arc;

use arcwise_core::model::{Global, ModelError, Node, Range, Relation, Scale};
use pyo3::prelude::*;

use super::{Expr, Form, Kind, Operand, print};
use crate::decimals::FEWER_PLACES;
use crate::errors::model_error;

/// Why `term` cannot be built. Its limits are those of its integers, so its scale may be the cause.
pub(super) fn refusal(term: &str, cause: &ModelError, scale: Scale) -> PyErr {
    let is_overflow = matches!(cause, ModelError::TooLarge(_) | ModelError::SumTooLarge);
    model_error(match scale.denominator {
        denominator @ 2.. if is_overflow => format!(
            "in {term}: {cause}. That counts in steps of 1/{denominator}, so {FEWER_PLACES}"
        ),
        _ => format!("in {term}: {cause}"),
    })
}

impl Expr {
    pub fn build(py: Python<'_>, node: Node<Operand>, kind: Kind) -> PyResult<Py<Self>> {
        Self::build_as(py, node, kind, Form::Plain)
    }

    pub fn build_as(
        py: Python<'_>,
        node: Node<Operand>,
        kind: Kind,
        form: Form,
    ) -> PyResult<Py<Self>> {
        let refuse = |cause| refusal(&print::brief(py, &node, &kind, &form), &cause, kind.scale());
        let range = Range::of(&node, Operand::range).map_err(refuse)?;
        Self { node, range, kind, form }.allocate(py)
    }

    pub fn build_global(
        py: Python<'_>,
        global: Global,
        operands: Vec<Operand>,
        form: Form,
    ) -> PyResult<Py<Self>> {
        Self::build_as(py, Node::Global(Arc::new(global), operands.into()), Kind::Bool, form)
    }

    /// Builds a choice among values. A Boolean one is false where it would be undefined.
    pub fn build_choice(py: Python<'_>, node: Node<Operand>, kind: Kind) -> PyResult<Py<Self>> {
        let choice = Self::build(py, node, kind)?;
        if !(choice.get().is_boolean() && choice.get().range.partial) {
            return Ok(choice);
        }
        let is_true = Node::Compare(Relation::Eq, [Operand::Expr(choice), Operand::Constant(1)]);
        Self::build_as(py, is_true, Kind::Bool, Form::Hidden)
    }
}
