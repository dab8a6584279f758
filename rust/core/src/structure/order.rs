//! An order in which to work out expressions and defined variables, operands first.

use rustc_hash::FxHashMap;

use super::definition::Definition;
use crate::base::{Budget, Grouped, Stopped};
use crate::model::{ExprId, Model, Node, VarId};

pub type Definitions = FxHashMap<VarId, Definition>;

/// Where definitions go in a circle, that of the earliest variable left is dropped.
pub fn sort(
    model: &Model,
    definitions: &mut Definitions,
    budget: &mut Budget,
) -> Result<Vec<ExprId>, Stopped> {
    let (mut edges, mut missing) = (Vec::new(), Vec::new());
    let is_constant = |expr: ExprId| matches!(model.node(expr), Node::Constant(_));
    for expr in model.exprs() {
        let (before, node) = (edges.len(), model.node(expr));
        let mut wait_for = |&operand: &ExprId| {
            edges.extend((!is_constant(operand)).then_some((operand.index(), expr)))
        };
        node.for_each_operand(&mut wait_for);
        if let Node::Variable(var) = node {
            let needs = definitions.get(var).into_iter().flat_map(Definition::needs);
            needs.flat_map(|need| &need.terms).for_each(|term| wait_for(&term.1));
        }
        missing.push(edges.len() - before);
        budget.spend(4 + 4 * (edges.len() - before))?;
    }
    let users = Grouped::new(missing.len(), edges.into_iter());
    let (mut order, others): (Vec<_>, Vec<_>) = model.exprs().partition(|&expr| is_constant(expr));
    let mut ready: Vec<ExprId> = others.into_iter().filter(|it| missing[it.index()] == 0).collect();
    let mut variables = model.variables();
    loop {
        while let Some(expr) = ready.pop() {
            budget.spend(1 + users.get(expr.index()).len())?;
            order.push(expr);
            for &user in users.get(expr.index()) {
                if missing[user.index()] == 1 {
                    ready.push(user);
                }
                missing[user.index()] = missing[user.index()].saturating_sub(1);
            }
        }
        let Some(var) = variables.find(|&var| missing[model.expr_of(var).index()] > 0) else {
            return Ok(order);
        };
        definitions.remove(&var);
        missing[model.expr_of(var).index()] = 0;
        ready.push(model.expr_of(var));
    }
}
