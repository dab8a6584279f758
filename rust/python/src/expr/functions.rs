//! The functions that build one node from their arguments. `arcwise._functions` documents them.

use std::sync::Arc;

use arcwise_core::model::{Node, Operator, Scale, Strength};
use pyo3::prelude::*;

use super::rational::align;
use super::symbols::{codes_for, distinct_codes, stand_in, symbol_constant, unify, unify_choices};
use super::{Expr, Form, Kind, Operand, Rational};
use crate::choices::choose;
use crate::read;
use crate::read::Scalar;

type Object<'py> = Bound<'py, PyAny>;

const STRENGTHS: &[(&str, Option<Strength>)] = &[
    ("auto", None),
    ("value", Some(Strength::Value)),
    ("bounds", Some(Strength::Bounds)),
    ("domain", Some(Strength::Domain)),
];

pub fn arithmetic(op: Operator, a: &Object<'_>, b: &Object<'_>) -> PyResult<Py<Expr>> {
    let pair = [Operand::number(a)?, Operand::number(b)?];
    Expr::build(a.py(), Node::Arithmetic(op, pair), Kind::Int)
}

/// A base with decimals takes only a constant exponent, from 0.
pub fn power(base: &Object<'_>, exponent: &Object<'_>) -> PyResult<Py<Expr>> {
    let (py, [number, _]) = (base.py(), Rational::pair(base, exponent)?);
    let Some(times) = Scalar::of(exponent)?.integer().and_then(|it| u32::try_from(it).ok()) else {
        return arithmetic(Operator::Power, base, exponent);
    };
    let denominator = number.scale.denominator.checked_pow(times);
    let scale =
        Scale { denominator: denominator.ok_or_else(|| number.overflow(py))?, ..number.scale };
    let node =
        Node::Arithmetic(Operator::Power, [number.numerator, Operand::Constant(times.into())]);
    Expr::build(py, node, Kind::of(scale))
}

fn extreme(
    items: &Object<'_>,
    function: &str,
    node: fn(Box<[Operand]>) -> Node<Operand>,
) -> PyResult<Py<Expr>> {
    let py = items.py();
    let (operands, scale) = align(py, Rational::all(&read::items(items, function)?, &[])?)?;
    Expr::build(py, node(operands.into()), Kind::of(scale))
}

pub fn numbers(items: &Object<'_>, function: &str) -> PyResult<Box<[Operand]>> {
    read::items(items, function)?.iter().map(Operand::number).collect()
}

fn conditions(items: &Object<'_>, function: &str) -> PyResult<Box<[Operand]>> {
    read::items(items, function)?.iter().map(|item| Operand::condition(item, function)).collect()
}

#[pyfunction]
pub fn trunc_div(a: &Object<'_>, b: &Object<'_>) -> PyResult<Py<Expr>> {
    arithmetic(Operator::TruncDiv, a, b)
}

#[pyfunction]
pub fn trunc_mod(a: &Object<'_>, b: &Object<'_>) -> PyResult<Py<Expr>> {
    arithmetic(Operator::TruncMod, a, b)
}

#[pyfunction]
pub fn minimum(items: &Object<'_>) -> PyResult<Py<Expr>> {
    extreme(items, "min", Node::Min)
}

#[pyfunction]
pub fn maximum(items: &Object<'_>) -> PyResult<Py<Expr>> {
    extreme(items, "max", Node::Max)
}

#[pyfunction]
pub fn all_of(items: &Object<'_>) -> PyResult<Py<Expr>> {
    Expr::build(items.py(), Node::All(conditions(items, "all_of")?), Kind::Bool)
}

#[pyfunction]
pub fn any_of(items: &Object<'_>) -> PyResult<Py<Expr>> {
    Expr::build(items.py(), Node::Any(conditions(items, "any_of")?), Kind::Bool)
}

#[pyfunction]
pub fn not_(a: &Object<'_>) -> PyResult<Py<Expr>> {
    Expr::build(a.py(), Node::Not(Operand::condition(a, "not_")?), Kind::Bool)
}

#[pyfunction]
pub fn implies(a: &Object<'_>, b: &Object<'_>) -> PyResult<Py<Expr>> {
    implication(a.py(), Operand::condition(a, "implies")?, Operand::condition(b, "implies")?)
}

pub fn implication(py: Python<'_>, premise: Operand, conclusion: Operand) -> PyResult<Py<Expr>> {
    let premise = Node::Not(premise);
    let premise_fails = Operand::Expr(Expr::build_as(py, premise, Kind::Bool, Form::Hidden)?);
    let either = Node::Any([premise_fails, conclusion].into());
    Expr::build_as(py, either, Kind::Bool, Form::Implies)
}

#[pyfunction]
pub fn if_then_else<'py>(test: &Object<'py>, a: Object<'py>, b: Object<'py>) -> PyResult<Py<Expr>> {
    let py = test.py();
    let condition = Operand::condition(test, "if_then_else")?;
    let (branches, kind) = unify_choices(&[a, b], std::slice::from_ref(test))?;
    let [a, b] = [0, 1].map(|branch| branches[branch].clone_ref(py));
    Expr::build_choice(py, Node::IfThenElse([condition, a, b]), kind)
}

#[pyfunction]
pub fn all_different(
    items: &Object<'_>,
    except_values: &Object<'_>,
    level: &Object<'_>,
) -> PyResult<Py<Expr>> {
    let py = items.py();
    let strength = choose("level", level, STRENGTHS)?;
    let (items, kind) = unify(&read::items(items, "all_different")?)?;
    let except = codes_for(&stand_in(py, &items, &kind)?, except_values, "except_values")?;
    let form = kind.symbols().map_or(Form::Plain, |symbols| Form::Among(symbols.clone()));
    let except = (!except.is_empty()).then(|| Arc::new(except));
    let node = Node::AllDifferent { items: items.into(), except, strength };
    Expr::build_as(py, node, Kind::Bool, form)
}

#[pyfunction]
pub fn count(items: &Object<'_>, value: &Object<'_>) -> PyResult<Py<Expr>> {
    let py = items.py();
    let mut items = read::items(items, "count")?;
    if value.is_exact_instance_of::<Expr>() {
        items.push(value.clone());
        return Expr::build(py, Node::Count(unify(&items)?.0.into()), Kind::Int);
    }
    let (mut operands, kind) = unify(&items)?;
    let code = distinct_codes(py, &operands, &kind, std::slice::from_ref(value))?[0];
    operands.push(match Scalar::of(value)?.integer() {
        Some(integer) if integer == code => Operand::Constant(code),
        _ => symbol_constant(code, value, Kind::Int)?,
    });
    Expr::build(py, Node::Count(operands.into()), Kind::Int)
}

#[pyfunction]
pub fn n_values(items: &Object<'_>) -> PyResult<Py<Expr>> {
    let (operands, _) = unify(&read::items(items, "n_values")?)?;
    Expr::build(items.py(), Node::NValues(operands.into()), Kind::Int)
}
