//! The side rules: what a search for schedules or routes has no fast path for, as a model of its
//! own. Its first variables are given by that search, and the rest are still to be decided.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::decisions::{Reach, Structure};
use crate::base::{Budget, Stopped};
use crate::model::{
    ExprId, IntSet, Model, ModelError, Node, Objective, Operator, Relation, Sense, VarId,
};

pub struct Residue {
    pub structure: Structure,
    /// The expressions of the whole model that its first variables stand for. One that may be
    /// undefined is never negative, and then its variable is -1.
    pub inputs: Vec<ExprId>,
    /// The whole model's variables that the rest stand for.
    pub others: Vec<VarId>,
}

/// Constraints, and terms to minimise.
#[derive(Default)]
pub struct Leftovers {
    pub constraints: Vec<ExprId>,
    pub costs: Vec<(i64, ExprId)>,
}

impl Residue {
    /// `Err` inside if a sum is too wide, and `None` if nothing is left over.
    pub fn new(
        model: &Model,
        leftovers: &Leftovers,
        is_given: impl Fn(ExprId) -> bool,
        budget: &mut Budget,
    ) -> Result<Result<Option<Self>, ModelError>, Stopped> {
        if leftovers.constraints.is_empty() && leftovers.costs.is_empty() {
            return Ok(Ok(None));
        }
        let mut is_under = vec![false; model.exprs().len()];
        let roots = leftovers.constraints.iter().chain(leftovers.costs.iter().map(|term| &term.1));
        roots.for_each(|root| is_under[root.index()] = true);
        for expr in model.exprs().rev() {
            budget.spend(2)?;
            if is_under[expr.index()] && !is_given(expr) {
                model.node(expr).for_each_operand(|operand| is_under[operand.index()] = true);
            }
        }
        let (inputs, rest): (Vec<_>, Vec<_>) =
            model.exprs().filter(|expr| is_under[expr.index()]).partition(|&expr| is_given(expr));
        budget.spend(32 * rest.len())?;
        let (part, others) = match copy(model, &inputs, &rest, leftovers) {
            Ok(copied) => copied,
            Err(error) => return Ok(Err(error)),
        };
        let structure = Structure::with_given(Arc::new(part), Reach::All, inputs.len(), budget)?;
        Ok(Ok(Some(Self { structure, inputs, others })))
    }
}

fn copy(
    model: &Model,
    inputs: &[ExprId],
    rest: &[ExprId],
    leftovers: &Leftovers,
) -> Result<(Model, Vec<VarId>), ModelError> {
    let (mut part, mut others, mut copies) = (Model::default(), Vec::new(), FxHashMap::default());
    for &input in inputs {
        let range = model.range(input);
        let lo = if range.partial { -1 } else { range.lo as i64 };
        let var = part.new_variable(IntSet::interval(lo, range.hi as i64))?;
        let mut value = part.expr_of(var);
        if range.partial {
            let zero = part.push(Node::Constant(0))?;
            let is_defined = part.push(Node::Compare(Relation::Ge, [value, zero]))?;
            let undefined = part.push(Node::Arithmetic(Operator::FloorDiv, [zero, zero]))?;
            value = part.push(Node::IfThenElse([is_defined, value, undefined]))?;
        }
        copies.insert(input, value);
    }
    for &expr in rest {
        let copy = match *model.node(expr) {
            Node::Variable(var) => {
                others.push(var);
                let copy = part.new_variable(model.domain(var).clone())?;
                part.expr_of(copy)
            }
            ref node => part.push(node.map(|operand| copies[operand]))?,
        };
        copies.insert(expr, copy);
    }
    leftovers.constraints.iter().try_for_each(|constraint| part.add(copies[constraint]))?;
    let terms = leftovers.costs.iter().map(|(weight, term)| (*weight, copies[term])).collect();
    let expr = part.push(Node::Linear { terms, constant: 0 })?;
    part.set_objectives([Objective { sense: Sense::Minimize, expr }])?;
    Ok((part, others))
}

/// The first objective as terms to minimise and a constant, unless a number is too large.
pub fn cost_terms(model: &Model) -> Option<(Vec<(i64, ExprId)>, i64)> {
    let objective = model.objective().map(|it| (it.sense.orient(1).into(), it.expr));
    let (opened, mut constant) = model.open_sums(objective.as_slice())?;
    let mut terms = Vec::new();
    for (weight, term) in opened.into_iter().rev().filter(|term| term.0 != 0) {
        match model.constant(term) {
            Some(value) => constant = constant.checked_add(weight.checked_mul(value.into())?)?,
            None => terms.push((weight.try_into().ok()?, term)),
        }
    }
    Some((terms, constant.try_into().ok()?))
}
