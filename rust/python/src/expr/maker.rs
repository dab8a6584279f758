//! Lets the core build Python's expressions, for what it defines by plainer ones.

use arcwise_core::model::{Expressions, Node, Range};
use pyo3::prelude::*;

use super::functions::implication;
use super::{Expr, Kind, Operand, sums};

pub struct Maker<'py>(pub Python<'py>);

impl Expressions for Maker<'_> {
    type Item = Operand;
    type Error = PyErr;

    fn constant(&self, value: i64) -> Operand {
        Operand::Constant(value)
    }

    fn as_constant(&self, item: &Operand) -> Option<i64> {
        if let Operand::Constant(value) = item { Some(*value) } else { None }
    }

    fn range(&self, item: &Operand) -> Range {
        item.range()
    }

    fn sum(&self, items: &[Operand]) -> PyResult<Operand> {
        self.0.check_signals()?;
        sums::of(self.0, items).map(Operand::Expr)
    }

    fn number(&self, node: Node<Operand>) -> PyResult<Operand> {
        Expr::build(self.0, node, Kind::Int).map(Operand::Expr)
    }

    fn condition(&self, node: Node<Operand>) -> PyResult<Operand> {
        Expr::build(self.0, node, Kind::Bool).map(Operand::Expr)
    }

    fn implication(&self, premise: Operand, conclusion: Operand) -> PyResult<Operand> {
        implication(self.0, premise, conclusion).map(Operand::Expr)
    }
}
