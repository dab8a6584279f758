//! Linear expressions.

use arcwise_core::model::{Node, Range, Scale};
use pyo3::prelude::*;

use super::{Expr, Form, Kind, Operand};

/// A sum with at most this many terms is copied into its parent, so that a typical constraint
/// keeps one node alive and not one for each operator. Longer ones are flattened when added.
const INLINE_TERMS: usize = 4;

struct Sum {
    terms: Vec<(i64, Operand)>,
    constant: i64,
}

/// `constant + weight · value`, if that fits.
pub fn fold_constant(constant: i64, weight: i64, value: i64) -> Option<i64> {
    constant.checked_add(weight.checked_mul(value)?)
}

impl Sum {
    fn add(&mut self, py: Python<'_>, weight: i64, operand: Operand) {
        let (terms, constant) = match &operand {
            Operand::Constant(value) => (&[][..], *value),
            Operand::Expr(expr) => match &expr.get().node {
                Node::Linear { terms, constant } if is_inlined(weight, terms) => {
                    (&terms[..], *constant)
                }
                _ => return self.terms.push((weight, operand)),
            },
        };
        let Some(constant) = fold_constant(self.constant, weight, constant) else {
            return self.terms.push((weight, operand));
        };
        self.constant = constant;
        self.terms.extend(terms.iter().map(|(inner, term)| (weight * inner, term.clone_ref(py))));
    }

    fn into_node(self) -> Node<Operand> {
        Node::Linear { terms: self.terms.into(), constant: self.constant }
    }

    fn finish(self, py: Python<'_>, scale: Scale) -> PyResult<Py<Expr>> {
        Expr::build(py, self.into_node(), Kind::of(scale))
    }
}

/// A scaled sum such as `2*(x + y)` stays as written, to print that way.
fn is_inlined(weight: i64, terms: &[(i64, Operand)]) -> bool {
    match terms {
        [(inner, _)] => weight.checked_mul(*inner).is_some(),
        _ => weight == 1 && terms.len() <= INLINE_TERMS,
    }
}

/// The weights are those at the scale of the result.
pub fn weighted<const N: usize>(
    py: Python<'_>,
    parts: [(i64, Operand); N],
    scale: Scale,
) -> PyResult<Py<Expr>> {
    let size = |(weight, operand): &(i64, Operand)| match operand.expr().map(|expr| &expr.node) {
        None => 0,
        Some(Node::Linear { terms, .. }) if is_inlined(*weight, terms) => terms.len(),
        Some(_) => 1,
    };
    let mut sum = Sum { terms: Vec::with_capacity(parts.iter().map(size).sum()), constant: 0 };
    // The parts' ranges are at hand, where those of the terms copied from them are not.
    let range = Range::of_sum(parts.iter().map(|(weight, part)| (*weight, part.range())), 0);
    for (weight, operand) in parts {
        sum.add(py, weight, operand);
    }
    match range {
        Ok(range) => {
            Expr { node: sum.into_node(), range, kind: Kind::of(scale), form: Form::Plain }
                .allocate(py)
        }
        Err(_) => sum.finish(py, scale),
    }
}

pub fn of(py: Python<'_>, items: &[Operand]) -> PyResult<Py<Expr>> {
    scaled(py, items.iter().map(|item| Ok((1, item.clone_ref(py)))), Scale::INT)
}

/// The weights are those at the scale of the result.
pub fn scaled(
    py: Python<'_>,
    parts: impl ExactSizeIterator<Item = PyResult<(i64, Operand)>>,
    scale: Scale,
) -> PyResult<Py<Expr>> {
    let mut sum = Sum { terms: Vec::with_capacity(parts.len()), constant: 0 };
    for part in parts {
        let (weight, operand) = part?;
        sum.add(py, weight, operand);
    }
    sum.finish(py, scale)
}
