//! Finds the code of the value that an assignment gives a variable.

use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};

use crate::expr::Kind;
use crate::expr::symbols::require_symbol;
use crate::read::Scalar;
use crate::variables::Block;

type Object<'py> = Bound<'py, PyAny>;

pub enum Reading {
    Code(i64),
    Outside,
    /// With what the variable takes.
    WrongType(&'static str),
}

pub fn read_value(block: &Block, value: &Object<'_>) -> PyResult<Reading> {
    let py = value.py();
    let code = match &block.kind {
        Kind::Symbolic(symbols) => {
            let is_symbol = require_symbol(value).is_ok();
            let mut code = if is_symbol { symbols.code(value)? } else { None };
            if code.is_none() {
                let listed = PyDict::new(py);
                (0..).zip(symbols.values()).try_for_each(|(code, it)| listed.set_item(code, it))?;
                code = from_json(value, &listed)?;
            }
            if code.is_none() && !is_symbol {
                return Ok(Reading::WrongType("a single one of its values"));
            }
            code
        }
        Kind::Aliased(originals) if value.is_instance_of::<PyString>() => {
            from_json(value, originals.bind(py))?
        }
        kind => match Scalar::of(value)? {
            Scalar::Expr(_) | Scalar::Fractional | Scalar::Other => {
                let is_boolean = matches!(kind, Kind::Bool);
                return Ok(Reading::WrongType(if is_boolean {
                    "True or False"
                } else {
                    "an integer"
                }));
            }
            scalar => scalar.integer(),
        },
    };
    Ok(code.filter(|&code| block.domain.contains(code)).map_or(Reading::Outside, Reading::Code))
}

/// The code of the only one of these values that JSON would have turned into `value`.
fn from_json(value: &Object<'_>, by_code: &Bound<'_, PyDict>) -> PyResult<Option<i64>> {
    value.py().import("arcwise._json")?.call_method1("code_of", (value, by_code))?.extract()
}
