//! Evaluates what a partial assignment decides.

use super::{Argument, Evaluator, Event, ExprId, Global, Model, Node, Shape, Task};

/// What is known of a variable or an expression. The worst among its operands is an expression's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Knowledge {
    Known,
    /// It has no value because it plays no part, like the start of an absent task. What does not
    /// depend on it is known all the same.
    Idle,
    Missing,
}

impl Evaluator {
    /// Says what is known of each expression, and evaluates the known ones.
    pub fn evaluate_known(
        &mut self,
        model: &Model,
        variables: &[Knowledge],
        assignment: &[i64],
    ) -> Vec<Knowledge> {
        self.evaluate_only(model, [], assignment);
        let mut all: Vec<Knowledge> = Vec::with_capacity(model.exprs().len());
        for expr in model.exprs() {
            let (node, mut knowledge) = (model.node(expr), Knowledge::Known);
            node.for_each_operand(|operand| knowledge = knowledge.max(all[operand.index()]));
            let known =
                |it: &ExprId| (all[it.index()] == Knowledge::Known).then(|| self.value(*it));
            if let Node::Variable(var) = node {
                knowledge = variables[var.index()];
            } else if knowledge == Knowledge::Idle && is_decided(node, known) {
                knowledge = Knowledge::Known;
            }
            match knowledge {
                Knowledge::Known => self.evaluate_only(model, [expr], assignment),
                Knowledge::Idle => self.set_sum(expr, model.range(expr).lo),
                Knowledge::Missing => {}
            }
            all.push(knowledge);
        }
        all
    }
}

/// Whether the node's value follows from the operands that `known` gives, defined or not.
fn is_decided(node: &Node, known: impl Fn(&ExprId) -> Option<Option<i128>>) -> bool {
    let is_known = |operand: &ExprId| known(operand).is_some();
    let is_zero = |operand: &ExprId| known(operand) == Some(Some(0));
    match node {
        Node::All(items) => items.iter().any(is_zero),
        Node::Any(items) => items.iter().any(|item| known(item) == Some(Some(1))),
        Node::IfThenElse([condition, a, b]) => {
            is_known(condition) && is_known(if is_zero(condition) { b } else { a })
        }
        Node::Element(element) => {
            let indices = element.indices.iter().map(|it| Some(known(it)?? as i64));
            let found = indices.collect::<Option<Vec<_>>>().and_then(|it| element.keys.find(&it));
            found.is_some_and(|at| is_known(&element.entries[at]))
        }
        Node::Global(global, operands) if matches!(**global, Global::Stock) => {
            let (events, initial) = Event::with_initial(operands);
            let is_placed =
                |it: &Event<ExprId>| [it.time, it.change, it.present].iter().all(is_known);
            is_known(&initial) && events.iter().all(|it| is_zero(&it.present) || is_placed(it))
        }
        _ => node.call().is_some_and(|(signature, arguments)| {
            let is_placed = |it: &Task<ExprId>| it.fields().into_iter().all(is_known);
            signature.parameters.iter().zip(arguments).all(|(parameter, given)| match given {
                Argument::Operands(all) if parameter.shape == Shape::Tasks => {
                    Task::list(all).iter().all(|it| is_zero(&it.present) || is_placed(it))
                }
                Argument::Operands(all) => all.iter().all(is_known),
                Argument::Constant(_) => true,
            })
        }),
    }
}
