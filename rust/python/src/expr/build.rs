//! Makes a node, and checks it.

use std::sync::Arc;

use arcwise_core::model::{Global, Node, Range, Relation};
use pyo3::prelude::*;

use super::{Expr, Form, Kind, Operand, print};
use crate::errors::model_error;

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
        let refuse = |cause| model_error(format!("in {}: {cause}", print::brief(py, &node, &form)));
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
