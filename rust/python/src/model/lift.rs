//! Copies an expression out of a model's arena, so that a file's constraints can be printed and
//! saved.

use arcwise_core::model::{ExprId, Node, Walker};
use pyo3::prelude::*;

use super::Model;
use crate::expr::symbols::symbol_constant;
use crate::expr::{Expr, Form, Kind, Operand};
use crate::saved::heed_signals;

impl Model {
    pub(super) fn lift(&self, py: Python<'_>, root: ExprId) -> PyResult<Operand> {
        let mut copies = self.copy_out(py, Walker::default().exprs_under(&self.core, root))?;
        Ok(copies.pop().expect("the root is among its own expressions"))
    }

    /// Copies many, and what they share only once.
    pub(super) fn lift_all(&self, py: Python<'_>, roots: &[ExprId]) -> PyResult<Vec<Operand>> {
        let mut is_used = vec![false; self.core.exprs().len()];
        roots.iter().for_each(|root| is_used[root.index()] = true);
        for expr in self.core.exprs().rev() {
            if is_used[expr.index()] {
                self.core.node(expr).for_each_operand(|operand| is_used[operand.index()] = true);
            }
        }
        let originals = Vec::from_iter(self.core.exprs().filter(|expr| is_used[expr.index()]));
        let copies = self.copy_out(py, &originals)?;
        let copy = |root| copies[originals.partition_point(|at| at < root)].clone_ref(py);
        Ok(roots.iter().map(copy).collect())
    }

    /// `originals` are sorted, and include their operands.
    fn copy_out(&self, py: Python<'_>, originals: &[ExprId]) -> PyResult<Vec<Operand>> {
        let mut copies: Vec<Operand> = Vec::with_capacity(originals.len());
        for &original in originals {
            heed_signals(py, copies.len())?;
            copies.push(match self.core.node(original) {
                Node::Constant(value) => Operand::Constant(*value),
                Node::Variable(var) => Operand::Expr(self.variables[var.index()].clone_ref(py)),
                node => {
                    let place = |operand: &ExprId| originals.partition_point(|at| at < operand);
                    let node = with_symbol(py, node.map(|at| copies[place(at)].clone_ref(py)))?;
                    let (range, form) = (self.core.range(original), Form::Plain);
                    let is_boolean = range.require_boolean().is_ok();
                    let kind = if is_boolean { Kind::Bool } else { Kind::Int };
                    Operand::Expr(Expr { node, range, kind, form }.allocate(py)?)
                }
            });
        }
        Ok(copies)
    }
}

/// Shows a code that is compared with a symbolic variable as its symbol.
fn with_symbol(py: Python<'_>, mut node: Node<Operand>) -> PyResult<Node<Operand>> {
    if let Node::Compare(_, [Operand::Expr(subject), other]) = &mut node
        && let (Operand::Constant(code), Kind::Symbolic(_)) = (&*other, &subject.get().kind)
        && let Ok(symbol) = subject.get().kind.decode(py, *code)
    {
        *other = symbol_constant(*code, &symbol, Kind::Int)?;
    }
    Ok(node)
}
