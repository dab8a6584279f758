//! Sums, products and quotients of numbers at any scales.

use arcwise_core::model::{Node, Notation, Operator};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use super::rational::{Peers, Term};
use super::sums::{scaled, weighted};
use super::{Expr, Kind, Operand, Rational};
use crate::errors::{model_error, quote};
use crate::read;

/// `a + sign · b`.
pub fn combined(py: Python<'_>, [a, b]: [Rational; 2], sign: i64) -> PyResult<Py<Expr>> {
    let terms = [Term::signed(1, a), Term::signed(sign, b)];
    let (scale, [a, b]) = (Term::common(py, &terms)?, terms);
    weighted(py, [a.at(py, scale)?, b.at(py, scale)?], scale)
}

pub fn of_terms(py: Python<'_>, terms: Vec<Term>) -> PyResult<Py<Expr>> {
    let scale = Term::common(py, &terms)?;
    scaled(py, terms.into_iter().map(|term| term.at(py, scale)), scale)
}

pub fn product(py: Python<'_>, pair: [Rational; 2]) -> PyResult<Py<Expr>> {
    match pair {
        [Rational { numerator: Operand::Constant(weight), scale }, other]
        | [other, Rational { numerator: Operand::Constant(weight), scale }] => {
            let term = [Term::weighted(py, (weight, scale), other)?];
            let (scale, [term]) = (Term::common(py, &term)?, term);
            weighted(py, [term.at(py, scale)?], scale)
        }
        [a, b] => {
            let scale = a.scale.times(b.scale).ok_or_else(|| b.overflow(py))?;
            let node = Node::Arithmetic(Operator::Product, [a.numerator, b.numerator]);
            Expr::build(py, node, Kind::of(scale))
        }
    }
}

/// Exact division by a constant.
pub fn quotient(a: &Bound<'_, PyAny>, b: &Bound<'_, PyAny>) -> PyResult<Py<Expr>> {
    let (py, [dividend, divisor]) = (a.py(), Rational::pair(a, b)?);
    let mut factor = divisor.reciprocal().ok_or_else(|| match divisor.numerator {
        Operand::Constant(0) => model_error(format!("{} / {} divides by zero", quote(a), quote(b))),
        Operand::Constant(_) => divisor.overflow(py),
        Operand::Expr(_) => PyTypeError::new_err(format!(
            "/ divides only by a constant, not by {}; use // or aw.trunc_div, or multiply through",
            quote(b)
        )),
    })?;
    if dividend.scale.notation.max(factor.scale.notation) == Notation::Int {
        factor.scale.notation = Notation::Fraction;
    } else if factor.scale.notation == Notation::Int {
        factor.scale.notation = dividend.scale.notation;
    }
    product(py, [factor, dividend])
}

#[pyfunction]
pub fn total(items: &Bound<'_, PyAny>) -> PyResult<Py<Expr>> {
    let (py, items) = (items.py(), read::items(items, "sum")?);
    let peers = Peers::new(&items, &[]);
    let terms = items.iter().map(|item| Ok(Term::signed(1, Rational::among(item, &peers)?)));
    of_terms(py, terms.collect::<PyResult<_>>()?)
}

#[pyfunction]
pub fn dot(weights: &Bound<'_, PyAny>, items: &Bound<'_, PyAny>) -> PyResult<Py<Expr>> {
    let py = items.py();
    let (weights, items) = (read::items(weights, "dot")?, read::items(items, "dot")?);
    if weights.len() != items.len() {
        let (weights, items) = (weights.len(), items.len());
        return Err(model_error(format!("dot was given {weights} weights for {items} items")));
    }
    let (peers, mut terms) = (Peers::new(&items, &weights), Vec::with_capacity(items.len()));
    for (weight, item) in weights.iter().zip(&items) {
        terms.push(match [Rational::among(weight, &peers)?, Rational::among(item, &peers)?] {
            [Rational { numerator: Operand::Constant(weight), scale }, item] => {
                Term::weighted(py, (weight, scale), item)?
            }
            pair => Term::signed(1, Rational::of_expr(product(py, pair)?.bind(py))?),
        });
    }
    of_terms(py, terms)
}
