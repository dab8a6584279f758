//! Restates the variable totals of `bin_packing` and `cardinality` as sums.
//!
//! A load or a count is then computed. As a decision of its own it would have to change in the same
//! move as an item.

use crate::base::{Budget, Stopped};
use crate::model::{ExprId, Global, Model, ModelError, Node, Relation, items_and_limits};

/// Of an item and a total, in all the constraints together.
const MOST_PAIRS: usize = 1 << 16;

struct Totals<'a> {
    items: &'a [ExprId],
    limits: &'a [[ExprId; 2]],
}

/// Those of a constraint, if any of its limits is not constant.
fn totals(model: &Model, constraint: ExprId) -> Option<Totals<'_>> {
    let Node::Global(global, operands) = model.node(constraint) else { return None };
    let count = match &**global {
        Global::Cardinality { values } => values.len(),
        Global::BinPacking { sizes } => (operands.len() - sizes.len()) / 2,
        _ => return None,
    };
    let (items, limits) = items_and_limits(operands, count);
    let varies = limits.as_flattened().iter().any(|&it| model.constant(it).is_none());
    varies.then_some(Totals { items, limits })
}

/// Requires the sums, and the constraint itself with its limits at their widest.
fn require(model: &Model, constraint: ExprId, restated: &mut Model) -> Result<(), ModelError> {
    let (Some(Totals { items, limits }), Node::Global(global, _)) =
        (totals(model, constraint), model.node(constraint))
    else {
        return restated.add(constraint);
    };
    let mut operands = items.to_vec();
    for (at, &[least, most]) in limits.iter().enumerate() {
        for end in [model.range(least).lo, model.range(most).hi] {
            operands.push(restated.push(Node::Constant(end as i64))?);
        }
        if model.constant(least).and(model.constant(most)).is_some() {
            continue;
        }
        let value =
            if let Global::Cardinality { values } = &**global { values[at] } else { at as i64 };
        let value = restated.push(Node::Constant(value))?;
        let total = match &**global {
            Global::BinPacking { sizes } => {
                let term = |(&size, &item): (&i64, &ExprId)| {
                    Ok((size, restated.push(Node::Compare(Relation::Eq, [item, value]))?))
                };
                let terms = sizes.iter().zip(items).map(term).collect::<Result<_, ModelError>>()?;
                Node::Linear { terms, constant: 0 }
            }
            _ => Node::Count(items.iter().copied().chain([value]).collect()),
        };
        let total = restated.push(total)?;
        let rules = match least == most {
            true => vec![(Relation::Eq, [least, total])],
            false => vec![(Relation::Le, [least, total]), (Relation::Le, [total, most])],
        };
        for (relation, sides) in rules {
            let rule = restated.push(Node::Compare(relation, sides))?;
            restated.add(rule)?;
        }
    }
    let widened = restated.push(Node::Global(global.clone(), operands.into()))?;
    restated.add(widened)
}

/// The model with the same variables and solutions, if it has such totals and they are few.
pub fn restate(model: &Model, budget: &mut Budget) -> Result<Option<Model>, Stopped> {
    let all = model.constraints().iter().filter_map(|&it| totals(model, it));
    let pairs: usize = all.map(|it| it.items.len() * it.limits.len()).sum();
    if !(1..=MOST_PAIRS).contains(&pairs) {
        return Ok(None);
    }
    budget.reserve(model.bytes())?;
    budget.spend(8 * pairs + model.exprs().len())?;
    let mut restated = model.clone();
    let mut constraints = restated.take_constraints().into_iter();
    Ok(constraints.try_for_each(|it| require(model, it, &mut restated)).ok().map(|()| restated))
}
