//! Narrows each variable's domain by the constraints that speak of it alone.

use std::sync::Arc;

use super::rows::Rows;
use crate::base::{Budget, Stopped};
use crate::model::{Evaluator, ExprId, IntSet, Model, Node, Walker};

/// A domain up to this size is tried value by value. A larger one follows only plain bounds.
const MOST_TRIED: u64 = 256;

/// How many things of some kind an expression depends on, and which if it is one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    None,
    One(u32),
    Many,
}

impl Scope {
    pub fn with(self, other: Self) -> Self {
        match (self, other) {
            (Self::None, either) | (either, Self::None) => either,
            _ if self == other => self,
            _ => Self::Many,
        }
    }
}

/// By expression, given the scope of each variable.
pub fn scopes(model: &Model, of_variable: impl Fn(usize) -> Scope) -> Vec<Scope> {
    let mut scopes: Vec<Scope> = Vec::with_capacity(model.exprs().len());
    for expr in model.exprs() {
        let node = model.node(expr);
        let mut scope =
            if let Node::Variable(var) = node { of_variable(var.index()) } else { Scope::None };
        node.for_each_operand(|operand| scope = scope.with(scopes[operand.index()]));
        scopes.push(scope);
    }
    scopes
}

/// Marks the constraints that the domains then meet. One that would leave no value is passed over,
/// and so are the first variables, which are given.
pub fn narrow(
    model: &Model,
    rows: &Rows,
    given: usize,
    domains: &mut [Arc<IntSet>],
    is_settled: &mut [bool],
    budget: &mut Budget,
) -> Result<(), Stopped> {
    let mut restrict = |domain: &mut Arc<IntSet>, left: IntSet, constraint: ExprId| {
        if !left.is_empty() {
            (*domain, is_settled[constraint.index()]) = (left.into(), true);
        }
    };
    for row in &rows.list {
        if let Some((var, lo, hi)) = row.as_bounds(model).filter(|it| it.0.index() >= given) {
            let left = IntSet::from_intervals(domains[var.index()].within(lo, hi));
            restrict(&mut domains[var.index()], left, row.constraint);
        }
    }
    let scopes =
        scopes(model, |var| if var < given { Scope::Many } else { Scope::One(var as u32) });
    let (mut walker, mut evaluator) = (Walker::default(), Evaluator::default());
    let mut assignment = vec![0; domains.len()];
    for &constraint in &rows.required {
        let Scope::One(var) = scopes[constraint.index()] else { continue };
        let domain = &mut domains[var as usize];
        if domain.len() <= MOST_TRIED {
            let exprs = walker.exprs_under(model, constraint);
            budget.spend(4 * exprs.len() * domain.len() as usize)?;
            let holds = |&value: &i64| {
                assignment[var as usize] = value;
                evaluator.evaluate_only(model, exprs.iter().copied(), &assignment);
                evaluator.holds(constraint)
            };
            let left = domain.values().filter(holds).collect();
            restrict(domain, left, constraint);
        }
    }
    Ok(())
}
