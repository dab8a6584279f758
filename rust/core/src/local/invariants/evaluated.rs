//! Any expression that has no invariant of its own: the model's evaluator works it out from its operands.

use super::estimate::estimate_violation;
use super::rule::counted;
use crate::model::{Evaluator, ExprId, Global, Model, Node};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Output {
    /// Where it is undefined, the least of its range stands in.
    Value,
    IsUndefined,
    /// Zero if it holds.
    Violation,
}

/// It has two inputs for each operand: its value, and a number that is zero if it is defined.
pub struct Evaluated {
    /// Any lists under it, and sums that are too wide to be inputs; last the expression itself.
    pub exprs: Box<[ExprId]>,
    pub operands: Box<[ExprId]>,
    pub output: Output,
}

impl Evaluated {
    fn expr(&self) -> ExprId {
        self.exprs[self.exprs.len() - 1]
    }

    pub fn work(&self, model: &Model) -> usize {
        match model.node(self.expr()) {
            Node::Global(global, operands) => match &**global {
                Global::Regular(automaton) => operands.len() * (8 + automaton.transitions().len()),
                _ => 16 * operands.len(),
            },
            // A large table is out of the cache.
            Node::Table { rows, .. } => 16 + 8 * self.operands.len() + rows.len().isqrt() / 8,
            _ => 8 + 2 * self.operands.len() + 2 * self.exprs.len(),
        }
    }

    pub fn compute(&self, model: &Model, evaluator: &mut Evaluator) -> i64 {
        evaluator.evaluate_only(model, self.exprs.iter().copied(), &[]);
        let value = evaluator.value(self.expr());
        match (self.output, model.node(self.expr())) {
            (Output::Value, _) => value.unwrap_or(model.range(self.expr()).lo) as i64,
            (Output::IsUndefined, _) => value.is_none().into(),
            (Output::Violation, _) if value == Some(1) => 0,
            (Output::Violation, Node::Global(global, operands)) => {
                let values = operands.iter().map(|&it| evaluator.value(it).map(|it| it as i64));
                let values: Option<Vec<i64>> = values.collect();
                counted(
                    values
                        .map_or(operands.len() as i128, |it| estimate_violation(global, &it))
                        .max(1),
                )
            }
            (Output::Violation, _) => 1,
        }
    }
}
