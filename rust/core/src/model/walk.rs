//! Finds the expressions and variables under an expression, visiting shared ones once.

use super::{ExprId, Model, Node, VarId};

/// Reusable buffers, so that a walk costs only what it visits.
#[derive(Debug, Default)]
pub struct Walker {
    seen: Vec<bool>,
    found: Vec<ExprId>,
}

impl Walker {
    /// `root` and everything under it, operands first.
    pub fn exprs_under(&mut self, model: &Model, root: ExprId) -> &[ExprId] {
        self.seen.resize(model.exprs().len(), false);
        self.found.clear();
        self.found.push(root);
        let mut next = 0;
        while let Some(&expr) = self.found.get(next) {
            next += 1;
            model.node(expr).for_each_operand(|&operand| {
                if !std::mem::replace(&mut self.seen[operand.index()], true) {
                    self.found.push(operand);
                }
            });
        }
        self.found.iter().for_each(|expr| self.seen[expr.index()] = false);
        self.found.sort_unstable();
        &self.found
    }

    /// The variables under `root`, in the model's order.
    pub fn scope(&mut self, model: &Model, root: ExprId) -> Vec<VarId> {
        let variable = |&expr: &ExprId| match model.node(expr) {
            Node::Variable(var) => Some(*var),
            _ => None,
        };
        self.exprs_under(model, root).iter().filter_map(variable).collect()
    }
}
