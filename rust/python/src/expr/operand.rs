//! Reads a Python object as an operand.

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyString;

use super::build::refusal;
use super::{Kind, Operand, Rational};
use crate::errors::{quote, wrong_type};
use crate::read::Scalar;

impl Operand {
    /// Reads an integer or an expression of integers. [`Rational`] takes decimals too.
    pub fn number(object: &Bound<'_, PyAny>) -> PyResult<Self> {
        Self::number_from(Scalar::of(object)?, object)
    }

    pub fn number_from(scalar: Scalar<'_, '_>, object: &Bound<'_, PyAny>) -> PyResult<Self> {
        match scalar {
            Scalar::Expr(expr) if matches!(expr.get().kind, Kind::Int | Kind::Bool) => {
                Ok(Self::of(expr))
            }
            Scalar::Expr(expr) => match Rational::of_expr(expr)? {
                Rational { numerator, scale } if scale.denominator == 1 => Ok(numerator),
                _ => Err(PyTypeError::new_err(format!(
                    "an integer is needed here, but {} may be a fraction; scale it to a smaller unit",
                    quote(object)
                ))),
            },
            _ => scalar.integer().map(Self::Constant).ok_or_else(|| {
                scalar.refusal(object, "an integer or an expression is needed here")
            }),
        }
    }

    /// Reads a number whose `place` in the call a refusal names.
    pub fn quantity(
        object: &Bound<'_, PyAny>,
        place: impl Fn() -> String,
        expected: &str,
    ) -> PyResult<Self> {
        match Scalar::of(object)? {
            scalar @ (Scalar::Other | Scalar::Fractional) => {
                Err(scalar.refusal(object, &format!("{} must be {expected}", place())))
            }
            scalar => Self::number_from(scalar, object),
        }
    }

    /// Reads a condition. `user` names what needs it.
    pub fn condition(object: &Bound<'_, PyAny>, user: &str) -> PyResult<Self> {
        let remedy = match Scalar::of(object)? {
            Scalar::Expr(expr) if expr.get().is_boolean() => return Ok(Self::of(expr)),
            Scalar::Bool(flag) => return Ok(Self::Constant(flag.into())),
            Scalar::Expr(_) => {
                " (compare it with something; inside & | ^ each comparison needs parentheses)"
            }
            Scalar::Int(-2 | -1) => " (~ on a plain bool gives an integer; use aw.not_)",
            Scalar::Int(_) => " (inside & | ^ each comparison needs parentheses)",
            _ if object.is_callable() => " (for a function, aw.predicate(function, x, y))",
            _ if object.is_instance_of::<PyString>() => {
                " (write it without quotes; a constraint's name is given as name=...)"
            }
            _ => "",
        };
        Err(wrong_type(format!("{user} needs a Boolean expression{remedy}"), object))
    }
}

/// Refuses an expression that no solver variable could hold.
pub fn require_narrow(
    operand: &Operand,
    source: &Bound<'_, PyAny>,
    role: &'static str,
) -> PyResult<()> {
    let checked = operand.range().require_narrow(role);
    checked.map(drop).map_err(|cause| refusal(&quote(source), &cause, operand.scale()))
}
