//! Reads Python's numbers as exact ratios.

use arcwise_core::model::{Notation, Scale};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyInt};

use crate::decimals::{FEWER_PLACES, decimal_type};
use crate::errors::{NumberError, quote};
use crate::read::Scalar;

type Object<'py> = Bound<'py, PyAny>;

/// A constant: an integer over the scale's denominator.
pub type Ratio = (i64, Scale);

/// That of a number. A whole float is an integer.
pub fn notation_of(number: &Object<'_>, scalar: Scalar<'_, '_>) -> PyResult<Notation> {
    let py = number.py();
    let inexact = if let Scalar::Fractional = scalar { Notation::Float } else { Notation::Int };
    Ok(if number.is_instance_of::<PyInt>() || number.is_instance_of::<PyFloat>() {
        inexact
    } else if number.hasattr(intern!(py, "__index__"))? {
        Notation::Int
    } else if number.hasattr(intern!(py, "denominator"))? {
        Notation::Fraction
    } else if number.is_instance(decimal_type(py)?)? {
        Notation::Decimal
    } else {
        inexact
    })
}

/// Reads a constant, or gives `None` for what is no number. A float is rounded to `decimals`.
pub fn ratio(
    number: &Object<'_>,
    scalar: Scalar<'_, '_>,
    decimals: impl FnOnce() -> u8,
) -> PyResult<Option<Ratio>> {
    let notation = match scalar {
        Scalar::Expr(_) | Scalar::Other => return Ok(None),
        Scalar::Huge => return Err(scalar.refusal(number, "")),
        _ => notation_of(number, scalar)?,
    };
    if let Some(whole) = scalar.integer() {
        return Ok(Some((whole, Scale { denominator: 1, notation })));
    }
    let not_finite = || {
        NumberError::new_err(format!(
            "{} cannot be part of a model; give a finite number, such as 10**9 for a bound that \
             is out of reach",
            quote(number)
        ))
    };
    let pair = if notation == Notation::Float {
        let (value, decimals): (f64, _) = (number.extract()?, decimals());
        let pair = value.is_finite().then(|| rounded(value, decimals)).ok_or_else(not_finite)?;
        if pair.is_some_and(|(numerator, _)| numerator == 0) {
            return Err(NumberError::new_err(format!(
                "{} would round to zero at {decimals} places; give aw.Model(decimals=...) more, \
                 or write it as a Decimal or a Fraction",
                quote(number)
            )));
        }
        pair
    } else {
        let pair = number.call_method0(intern!(number.py(), "as_integer_ratio"));
        pair.map_err(|_| not_finite())?
            .extract::<(i64, i64)>()
            .ok()
            .map(|(a, b)| (a.into(), b.into()))
    };
    let pair = pair.filter(|&(_, denominator)| denominator > 0);
    let found = pair.and_then(|(above, below)| Scale::reduce(above, below, notation));
    found.map(Some).ok_or_else(|| {
        NumberError::new_err(format!(
            "{} has too many digits for 64 bits; {FEWER_PLACES}",
            quote(number)
        ))
    })
}

/// A finite float to that many places, as a numerator and a denominator. `None` if it is huge.
pub fn rounded(value: f64, decimals: u8) -> Option<(i128, i128)> {
    const EXACT: f64 = (1u64 << 53) as f64;
    if value.abs() >= EXACT {
        return None;
    }
    // What was written with no more places is taken as written, whatever its binary error.
    for power in (0..=decimals).map(|places| 10i64.pow(places.into())) {
        let numerator = (value * power as f64).round();
        if numerator.abs() < EXACT && numerator / power as f64 == value {
            return Some((numerator as i128, power.into()));
        }
    }
    // As `round` does: from the exact binary value, with ties to even.
    let (bits, power) = (value.abs().to_bits(), 10i128.pow(decimals.into()));
    let mantissa = i128::from((bits & ((1 << 52) - 1)) | (1 << 52));
    let (product, shift) = (mantissa * power, (1075 - (bits >> 52)).min(126));
    let (down, rest) = (product >> shift, 2 * (product & ((1 << shift) - 1)));
    let size = down + i128::from(rest + down % 2 > 1 << shift);
    Some((if value < 0.0 { -size } else { size }, power))
}
