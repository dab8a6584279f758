//! How far a constraint is from holding: for a comparison its distance, and 1 for anything else.

use arcwise_core::model::{Node, Relation, Scale};
use pyo3::prelude::*;

use super::{Expr, Form, Kind, Operand, Rational, sums};

/// The relation and the sides of a comparison of numbers, and their scale. Symbols have no distance.
pub fn comparison(constraint: &Operand) -> Option<(Relation, &[Operand; 2], Scale)> {
    let Expr { node: Node::Compare(relation, sides), form: Form::Plain, .. } = constraint.expr()?
    else {
        return None;
    };
    let is_symbol = |it: &Expr| it.kind.symbols().is_some() || matches!(it.form, Form::Symbol(_));
    let scale = sides[0].scale().common(sides[1].scale())?;
    (!sides.iter().filter_map(Operand::expr).any(is_symbol)).then_some((*relation, sides, scale))
}

/// For an order, `sign · (a - b) + step` is the distance wherever it is broken.
fn slope(relation: Relation) -> Option<(i64, i64)> {
    match relation {
        Relation::Le => Some((1, 0)),
        Relation::Lt => Some((1, 1)),
        Relation::Ge => Some((-1, 0)),
        Relation::Gt => Some((-1, 1)),
        Relation::Eq | Relation::Ne => None,
    }
}

/// That of a broken comparison whose sides differ by this much, in steps of its scale.
pub fn distance(relation: Relation, difference: i128) -> i128 {
    match slope(relation) {
        Some((sign, step)) => i128::from(sign) * difference + i128::from(step),
        None => difference.abs().max(1),
    }
}

/// A constraint's shortfall, as an expression or as what a new variable must make up for.
pub enum Shortfall {
    Exactly(Rational),
    /// The greatest of these and zero. They are always defined.
    AtLeast(Vec<Operand>, Scale),
}

/// `is_total` says that no side of a comparison is ever undefined.
pub fn shortfall(py: Python<'_>, constraint: &Operand, is_total: bool) -> PyResult<Shortfall> {
    let build = |node, kind| Expr::build(py, node, kind).map(Operand::Expr);
    let is_broken = || build(Node::Not(constraint.clone_ref(py)), Kind::Bool);
    let Some((relation, [a, b], scale)) = comparison(constraint) else {
        return Ok(Shortfall::Exactly(Rational { numerator: is_broken()?, scale: Scale::INT }));
    };
    let excess = |(sign, step): (i64, i64)| {
        let parts =
            [(sign, a.clone_ref(py)), (-sign, b.clone_ref(py)), (step, Operand::Constant(1))];
        sums::weighted(py, parts, scale).map(Operand::Expr)
    };
    let mut excesses = match (relation, slope(relation)) {
        (_, Some(slope)) => vec![excess(slope)?],
        (Relation::Eq, _) => vec![excess((1, 0))?, excess((-1, 0))?],
        _ => Vec::new(),
    };
    let mut numerator = match (excesses.is_empty(), is_total) {
        (true, _) => is_broken()?,
        (false, true) => return Ok(Shortfall::AtLeast(excesses, scale)),
        (false, false) => {
            excesses.push(Operand::Constant(0));
            build(Node::Max(excesses.into()), Kind::of(scale))?
        }
    };
    if !is_total {
        let difference = excess((1, 0))?;
        let is_defined = Node::Compare(Relation::Eq, [difference.clone_ref(py), difference]);
        let branches =
            [build(is_defined, Kind::Bool)?, numerator, Operand::Constant(scale.denominator)];
        numerator = build(Node::IfThenElse(branches), Kind::of(scale))?;
    }
    Ok(Shortfall::Exactly(Rational { numerator, scale }))
}
