//! Finds the Booleans that only give a name to a condition, and are better replaced by it.
//!
//! Flattening makes many. One that names `x = 3` is an atom of the kernel already. One that is
//! only ever required to be true, or only false, needs half of its equivalence (Feydy, Somogyi and
//! Stuckey, 2011).

use super::aliases::Aliases;
use crate::base::{Budget, Stopped};
use crate::model::{ExprId, Model, Node, Relation, VarId};

/// The truths that an expression may be required to have.
const TRUE: u8 = 1;
const FALSE: u8 = 2;
const BOTH: u8 = TRUE | FALSE;

#[derive(Clone, Copy)]
struct Definition {
    body: ExprId,
    constraint: usize,
}

#[derive(Default)]
pub struct Definitions {
    /// By variable; empty if there are none.
    definitions: Vec<Option<Definition>>,
    /// Every expression after its operands, where a body counts as its variable's operand.
    order: Vec<ExprId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Visit {
    Never,
    Open,
    Done,
}

fn is_atom(model: &Model, expr: ExprId) -> bool {
    let Node::Compare(_, [a, b]) = *model.node(expr) else { return false };
    matches!(
        (model.node(a), model.node(b)),
        (Node::Variable(_), Node::Constant(_)) | (Node::Constant(_), Node::Variable(_))
    )
}

impl Definitions {
    pub fn body(&self, var: VarId) -> Option<ExprId> {
        Some((*self.definitions.get(var.index())?)?.body)
    }

    /// Marks the constraints that the definitions take the place of.
    pub fn find(
        &mut self,
        model: &Model,
        aliases: &Aliases,
        wanted: &[ExprId],
        is_absorbed: &mut [bool],
        budget: &mut Budget,
    ) -> Result<(), Stopped> {
        self.collect(model, aliases);
        if self.definitions.is_empty() {
            return Ok(());
        }
        self.break_cycles(model, budget)?;
        self.mark(is_absorbed, true);
        let mut required = vec![0; model.exprs().len()];
        for (constraint, _) in model.constraints().iter().zip(&*is_absorbed).filter(|it| !it.1) {
            required[constraint.index()] |= TRUE;
        }
        let objective = model.objective().map(|objective| objective.expr);
        wanted.iter().chain(&objective).for_each(|expr| required[expr.index()] = BOTH);
        self.mark(is_absorbed, false);
        self.keep_those_needed_both_ways(model, &mut required, budget)?;
        self.mark(is_absorbed, true);
        Ok(())
    }

    fn mark(&self, is_absorbed: &mut [bool], value: bool) {
        self.definitions.iter().flatten().for_each(|it| is_absorbed[it.constraint] = value);
    }

    fn collect(&mut self, model: &Model, aliases: &Aliases) {
        for (constraint, &expr) in model.constraints().iter().enumerate() {
            let &Node::Compare(Relation::Eq, [a, b]) = model.node(expr) else { continue };
            for (name, body) in [(a, b), (b, a)] {
                if let Node::Variable(var) = *model.node(name)
                    && matches!(
                        model.node(body),
                        Node::Compare(..) | Node::In(..) | Node::All(_) | Node::Any(_)
                    )
                    && model.domain(var).intervals() == [(0, 1)]
                {
                    self.definitions.resize(model.variables().len(), None);
                    self.definitions[var.index()].get_or_insert(Definition { body, constraint });
                }
            }
        }
        for var in model.variables().take(self.definitions.len()) {
            if aliases.of(var).of != var {
                self.definitions[var.index()] = None;
                self.definitions[aliases.of(var).of.index()] = None;
            }
        }
    }

    /// Finds the order. Where a definition leads back to itself, its variable stays.
    fn break_cycles(&mut self, model: &Model, budget: &mut Budget) -> Result<(), Stopped> {
        let mut visits = vec![Visit::Never; model.exprs().len()];
        // Each expression with whether it has been entered.
        let mut stack: Vec<(ExprId, bool)> = Vec::new();
        for root in model.exprs() {
            stack.push((root, false));
            while let Some((expr, is_entered)) = stack.pop() {
                budget.spend(2)?;
                match (visits[expr.index()], model.node(expr)) {
                    _ if is_entered => {
                        visits[expr.index()] = Visit::Done;
                        self.order.push(expr);
                    }
                    (Visit::Done, _) => {}
                    (Visit::Open, _) => self.abandon_innermost(model, &mut stack, &mut visits),
                    (Visit::Never, node) => {
                        visits[expr.index()] = Visit::Open;
                        stack.push((expr, true));
                        node.for_each_operand(|&operand| stack.push((operand, false)));
                        if let Node::Variable(var) = *node {
                            stack.extend(self.body(var).map(|body| (body, false)));
                        }
                    }
                }
            }
        }
        Ok(())
    }

    fn abandon_innermost(
        &mut self,
        model: &Model,
        stack: &mut Vec<(ExprId, bool)>,
        visits: &mut [Visit],
    ) {
        while let Some(&(expr, is_entered)) = stack.last() {
            match model.node(expr) {
                Node::Variable(var) if is_entered => return self.definitions[var.index()] = None,
                _ if is_entered => visits[expr.index()] = Visit::Never,
                _ => {}
            }
            stack.pop();
        }
    }

    fn keep_those_needed_both_ways(
        &mut self,
        model: &Model,
        required: &mut [u8],
        budget: &mut Budget,
    ) -> Result<(), Stopped> {
        for &expr in self.order.iter().rev() {
            budget.spend(2)?;
            let (node, truths) = (model.node(expr), required[expr.index()]);
            let passed = match node {
                Node::Variable(var) => {
                    let Some(Definition { body, .. }) = self.definitions[var.index()] else {
                        continue;
                    };
                    required[body.index()] |= truths;
                    if truths == BOTH && !is_atom(model, body) {
                        self.definitions[var.index()] = None;
                    }
                    continue;
                }
                Node::Not(_) => (truths & TRUE) << 1 | (truths & FALSE) >> 1,
                Node::All(_) | Node::Any(_) => truths,
                _ if truths == 0 => continue,
                _ => BOTH,
            };
            node.for_each_operand(|operand| required[operand.index()] |= passed);
        }
        Ok(())
    }
}
