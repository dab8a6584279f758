//! Finds the variables that an equation defines.

use super::definition::{Definition, Need};
use crate::model::{ExprId, Model, Node, Relation, VarId};

/// Among equally wide variables, one is taken as defined only in an equation this short.
const MOST_TERMS_IF_TIED: usize = 3;

/// Takes a variable that is alone on its side, or else the one that can make up for the others.
pub fn solve(
    model: &Model,
    equation: ExprId,
    is_free: impl Fn(VarId) -> bool,
) -> Option<(VarId, Definition)> {
    let Node::Compare(Relation::Eq, sides) = model.node(equation) else { return None };
    let (mut terms, mut constant) = (Vec::new(), 0);
    for (&side, sign) in sides.iter().zip([1i64, -1]) {
        match model.node(side) {
            Node::Constant(value) => constant += i128::from(sign) * i128::from(*value),
            Node::Linear { terms: inner, constant: offset } => {
                constant += i128::from(sign) * i128::from(*offset);
                for &(weight, term) in inner {
                    terms.push((weight.checked_abs().map(|_| sign * weight)?, term));
                }
            }
            _ => terms.push((sign, side)),
        }
    }
    if terms.iter().any(|term| !model.range(term.1).is_narrow()) {
        return None;
    }
    let reach = |&(weight, term): &(i64, ExprId)| {
        i128::from(weight).abs() * (model.range(term).hi - model.range(term).lo)
    };
    let candidate = |(at, term): (usize, &(i64, ExprId))| match model.node(term.1) {
        Node::Variable(var) if term.0.abs() == 1 && reach(term) > 0 && is_free(*var) => {
            Some((sides.contains(&term.1), reach(term), *var, at))
        }
        _ => None,
    };
    let (is_alone, own, var, at) = terms.iter().enumerate().filter_map(candidate).max()?;
    let is_short = terms.len() <= MOST_TERMS_IF_TIED && (own > 1 || terms.len() == 2);
    let sign = -terms.remove(at).0;
    let widest = terms.iter().map(reach).max().unwrap_or(0);
    terms.iter_mut().for_each(|term| term.0 *= sign);
    let need =
        Need { constraint: equation, terms, constant: constant * i128::from(sign), divisor: 1 };
    need.bounds(model)?;
    (is_alone || own > widest || (own == widest && is_short))
        .then_some((var, Definition::Equal(need)))
}
