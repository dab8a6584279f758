//! Expressions with decimals: integers over one denominator. All scaling happens here.
//!
//! Whatever takes decimals reads its arguments with [`Rational::all`], brings them to one scale with
//! [`align`], builds on the integers, and gives the result the [`Kind::of`] that scale.

use std::cell::OnceCell;

use arcwise_core::model::{Element, Keys, Node, Notation, Scale};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use super::kind::Symbols;
use super::{Expr, Form, Kind, Operand, sums};
use crate::decimals::{FEWER_PLACES, USUAL_DECIMALS};
use crate::errors::{model_error, quote};
use crate::ratio::{Ratio, ratio};
use crate::read::Scalar;

type Object<'py> = Bound<'py, PyAny>;

pub struct Rational {
    pub numerator: Operand,
    pub scale: Scale,
}

/// The objects of one call. The first variable among them says how its floats are rounded.
pub struct Peers<'a, 'py> {
    lists: [&'a [Object<'py>]; 2],
    decimals: OnceCell<u8>,
}

impl<'a, 'py> Peers<'a, 'py> {
    pub fn new(first: &'a [Object<'py>], second: &'a [Object<'py>]) -> Self {
        Self { lists: [first, second], decimals: OnceCell::new() }
    }

    fn decimals(&self) -> u8 {
        let objects = self.lists.iter().copied().flatten();
        let mut exprs = objects.filter_map(|object| object.cast_exact::<Expr>().ok());
        let found = || exprs.find_map(|expr| expr.get().decimals()).unwrap_or(USUAL_DECIMALS);
        *self.decimals.get_or_init(found)
    }
}

impl From<Ratio> for Rational {
    fn from((numerator, scale): Ratio) -> Self {
        Self { numerator: Operand::Constant(numerator), scale }
    }
}

impl Rational {
    /// Reads an operand of arithmetic or of an ordering.
    pub fn read(object: &Object<'_>, decimals: impl FnOnce() -> u8) -> PyResult<Self> {
        let scalar = Scalar::of(object)?;
        if let Scalar::Expr(expr) = scalar {
            return Self::of_expr(expr);
        }
        let refusal = || {
            scalar.refusal(object, "arithmetic and order need decimals, integers or expressions")
        };
        ratio(object, scalar, decimals)?.map(Self::from).ok_or_else(refusal)
    }

    pub fn among(object: &Object<'_>, peers: &Peers<'_, '_>) -> PyResult<Self> {
        Self::read(object, || peers.decimals())
    }

    pub fn pair(a: &Object<'_>, b: &Object<'_>) -> PyResult<[Self; 2]> {
        let peers = Peers::new(std::slice::from_ref(a), std::slice::from_ref(b));
        Ok([Self::among(a, &peers)?, Self::among(b, &peers)?])
    }

    /// `others` are the call's other arguments.
    pub fn all<'py>(objects: &[Object<'py>], others: &[Object<'py>]) -> PyResult<Vec<Self>> {
        let peers = Peers::new(objects, others);
        objects.iter().map(|object| Self::among(object, &peers)).collect()
    }

    pub fn of_expr(expr: &Bound<'_, Expr>) -> PyResult<Self> {
        match expr.get().kind.symbols() {
            None => Ok(Self { numerator: Operand::of(expr), scale: expr.get().kind.scale() }),
            Some(symbols) => Self::of_symbolic(expr, symbols),
        }
    }

    /// The value of an expression whose symbols are numbers.
    fn of_symbolic(expr: &Bound<'_, Expr>, symbols: &Symbols) -> PyResult<Self> {
        let py = expr.py();
        if !is_numeric(py, symbols)? {
            return Err(PyTypeError::new_err(format!(
                "{} is symbolic, so it has no arithmetic or order; map its values to numbers \
                 with aw.element({{value: number}}, ...)",
                quote(expr)
            )));
        }
        let look_up = |values: Vec<Object<'_>>| {
            let decimals = expr.get().decimals().unwrap_or(USUAL_DECIMALS);
            let values = values.iter().map(|value| Self::read(value, || decimals));
            let values = values.collect::<PyResult<Vec<_>>>()?;
            let scale = in_whole_places(common(py, &values)?);
            let entries = values.into_iter().map(|value| value.at(py, scale));
            PyResult::Ok((entries.collect::<PyResult<Vec<_>>>()?, scale))
        };
        // A choice among constants is made again among their values, to spare a second look-up.
        let (node, scale, form) = if let Some(constants) = chosen_constants(py, &expr.get().node) {
            let (mut values, scale) = look_up(constants)?;
            let node = match expr.get().node.clone() {
                Node::IfThenElse([condition, ..]) => {
                    Node::IfThenElse([condition, values.remove(0), values.remove(0)])
                }
                Node::Element(element) => {
                    let default = element.default.as_ref().and_then(|_| values.pop());
                    Node::Element(Box::new(Element { entries: values.into(), default, ..*element }))
                }
                _ => unreachable!("nothing else chooses"),
            };
            (node, scale, Form::Plain)
        } else {
            let values = symbols.values().iter().map(|value| value.bind(py).clone());
            let (entries, scale) = look_up(values.collect())?;
            let (indices, keys) = ([Operand::of(expr)].into(), Keys::Grid([entries.len()].into()));
            let element = Element { indices, keys, entries: entries.into(), default: None };
            (Node::Element(Box::new(element)), scale, Form::Hidden)
        };
        let numerator = Operand::Expr(Expr::build_as(py, node, Kind::of(scale), form)?);
        Ok(Self { numerator, scale })
    }

    /// Its integer at a scale that holds it.
    pub fn at(self, py: Python<'_>, scale: Scale) -> PyResult<Operand> {
        match (scale.denominator / self.scale.denominator, self.numerator) {
            (1, numerator) => Ok(numerator),
            (factor, Operand::Constant(value)) if value.checked_mul(factor).is_some() => {
                Ok(Operand::Constant(value * factor))
            }
            (factor, term) => sums::weighted(py, [(factor, term)], scale).map(Operand::Expr),
        }
    }

    /// An operand that knows its own scale, as a plain constant does not.
    pub fn into_operand(self, py: Python<'_>) -> PyResult<Operand> {
        match self.numerator {
            Operand::Constant(value) if self.scale != Scale::INT => {
                Expr::build(py, Node::Constant(value), Kind::of(self.scale)).map(Operand::Expr)
            }
            numerator => Ok(numerator),
        }
    }

    /// The constant one over this, if this is a constant other than zero.
    pub fn reciprocal(&self) -> Option<Self> {
        let Operand::Constant(value @ (..=-1 | 1..)) = self.numerator else { return None };
        let above = i128::from(value.signum() * self.scale.denominator);
        Scale::reduce(above, i128::from(value).abs(), self.scale.notation).map(Self::from)
    }

    /// The error for a term that would take a denominator or a coefficient past 64 bits.
    pub fn overflow(&self, py: Python<'_>) -> PyErr {
        let term = match &self.numerator {
            Operand::Constant(value) => self.scale.text((*value).into()),
            Operand::Expr(expr) => quote(expr.bind(py)),
        };
        overflow(&term)
    }
}

pub fn overflow(term: &str) -> PyErr {
    model_error(format!(
        "with {term}, the numbers over their common denominator pass 64 bits; {FEWER_PLACES}"
    ))
}

/// Prices that all happen to be even stay in cents, as they would if they were scaled by hand.
fn in_whole_places(scale: Scale) -> Scale {
    let mut powers = (0..=USUAL_DECIMALS).map(|places| 10i64.pow(places.into()));
    let power = powers.find(|power| power % scale.denominator == 0);
    let power = power.filter(|_| scale.notation != Notation::Fraction);
    Scale { denominator: power.unwrap_or(scale.denominator), ..scale }
}

/// Whether all the symbols are numbers.
pub fn is_numeric(py: Python<'_>, symbols: &Symbols) -> PyResult<bool> {
    for value in symbols.values() {
        if let Scalar::Other = Scalar::of(value.bind(py))? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The constants that an `element` or an `if_then_else` chooses among, if it has nothing else.
fn chosen_constants<'py>(py: Python<'py>, node: &Node<Operand>) -> Option<Vec<Object<'py>>> {
    let constant = |operand: &Operand| match &operand.expr()?.form {
        Form::Symbol(symbol) => Some(symbol.bind(py).clone()),
        _ => None,
    };
    match node {
        Node::IfThenElse([_, branches @ ..]) => branches.iter().map(constant).collect(),
        Node::Element(it) => it.entries.iter().chain(&it.default).map(constant).collect(),
        _ => None,
    }
}

/// The coarsest scale that holds them all.
pub fn common(py: Python<'_>, numbers: &[Rational]) -> PyResult<Scale> {
    let join = |all: Scale, it: &Rational| all.common(it.scale).ok_or_else(|| it.overflow(py));
    numbers.iter().try_fold(Scale::INT, join)
}

/// Their integers over one denominator.
pub fn align(py: Python<'_>, numbers: Vec<Rational>) -> PyResult<(Vec<Operand>, Scale)> {
    let scale = common(py, &numbers)?;
    Ok((numbers.into_iter().map(|it| it.at(py, scale)).collect::<PyResult<_>>()?, scale))
}

pub fn align_pair(py: Python<'_>, pair: [Rational; 2]) -> PyResult<[Operand; 2]> {
    let (scale, [a, b]) = (common(py, &pair)?, pair);
    Ok([a.at(py, scale)?, b.at(py, scale)?])
}

/// A term of a sum: `weight · operand`, at a scale of its own.
pub struct Term {
    weight: i64,
    operand: Operand,
    scale: Scale,
}

impl Term {
    pub fn signed(sign: i64, Rational { numerator, scale }: Rational) -> Self {
        Self { weight: sign, operand: numerator, scale }
    }

    /// A constant times a number.
    pub fn weighted(py: Python<'_>, (weight, own): Ratio, number: Rational) -> PyResult<Self> {
        if own.notation == Notation::Int && number.scale.denominator == 1 {
            return Ok(Self::signed(weight, number));
        }
        let below = i128::from(own.denominator) * i128::from(number.scale.denominator);
        let notation = own.notation.max(number.scale.notation);
        let (weight, scale) =
            Scale::reduce(weight.into(), below, notation).ok_or_else(|| number.overflow(py))?;
        Ok(Self { weight, operand: number.numerator, scale })
    }

    /// The coarsest scale that holds them all.
    pub fn common(py: Python<'_>, terms: &[Self]) -> PyResult<Scale> {
        let join = |all: Scale, it: &Self| all.common(it.scale).ok_or_else(|| it.overflow(py));
        terms.iter().try_fold(Scale::INT, join)
    }

    /// The weight and the operand at a scale that holds it.
    pub fn at(self, py: Python<'_>, scale: Scale) -> PyResult<(i64, Operand)> {
        if scale.denominator == self.scale.denominator {
            return Ok((self.weight, self.operand));
        }
        let weight = self.weight.checked_mul(scale.denominator / self.scale.denominator);
        Ok((weight.ok_or_else(|| self.overflow(py))?, self.operand))
    }

    fn overflow(&self, py: Python<'_>) -> PyErr {
        let own = self.operand.expr().map_or(1, |expr| expr.kind.scale().denominator);
        let factor = i128::from(self.weight) * i128::from(own);
        overflow(&match &self.operand {
            Operand::Constant(value) => self.scale.text(factor * i128::from(*value)),
            Operand::Expr(it) if factor == i128::from(self.scale.denominator) => quote(it.bind(py)),
            Operand::Expr(it) => format!("{} * {}", self.scale.text(factor), quote(it.bind(py))),
        })
    }
}

/// The integer that the solver has for an expression.
#[pyfunction]
pub fn numerator(expr: &Bound<'_, Expr>) -> PyResult<Py<Expr>> {
    sums::weighted(expr.py(), [(1, Operand::of(expr))], Scale::INT)
}
