//! A new variable's values: the integers that the solver sees, and how they read back.

use std::sync::Arc;

use arcwise_core::model::IntSet;
use pyo3::exceptions::PyTypeError;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyInt};

use crate::errors::{model_error, quote, wrong_type};
use crate::expr::Kind;
use crate::expr::kind::Symbols;
use crate::expr::symbols::require_symbol;
use crate::read::{self, Scalar};

pub struct Domain {
    pub codes: IntSet,
    pub kind: Kind,
}

impl Domain {
    pub fn boolean() -> Self {
        Self { codes: IntSet::interval(0, 1), kind: Kind::Bool }
    }

    pub fn between(lo: &Bound<'_, PyAny>, hi: &Bound<'_, PyAny>) -> PyResult<Self> {
        let expectation = "a variable's lower bound must be an integer";
        if matches!(Scalar::of(lo)?, Scalar::Other) {
            return Err(PyTypeError::new_err(format!(
                "{expectation}, not {}; write model.int_var(0, 9, name='x'), or model.var(values)",
                quote(lo)
            )));
        }
        let lo = read::integer(lo, expectation)?;
        let hi = read::integer(hi, "a variable's upper bound must be an integer")?;
        if lo > hi {
            return Err(model_error(format!(
                "a variable needs at least one value, but its lower bound {lo} is above \
                 its upper bound {hi}"
            )));
        }
        Ok(Self { codes: IntSet::interval(lo, hi), kind: Kind::Int })
    }

    pub fn of_values(values: &Bound<'_, PyAny>) -> PyResult<Self> {
        let py = values.py();
        if let Some((lo, hi)) = read::interval(values)? {
            return Ok(Self { codes: IntSet::interval(lo, hi), kind: Kind::Int });
        }
        let mut listed = Vec::new();
        read::for_each(&read::flat(values)?.unwrap_or_else(|| values.clone()), "var", |value| {
            if value.is_exact_instance_of::<crate::expr::Expr>() {
                return Err(wrong_type("a variable's values must be constants", &value));
            }
            listed.push(value);
            Ok(())
        })?;
        let mut integers = Vec::with_capacity(listed.len());
        let (mut all_boolean, mut huge) = (true, None);
        for value in &listed {
            match Scalar::of(value)? {
                Scalar::Bool(flag) => integers.push(flag.into()),
                // Whole floats stay symbols, lest a variable's kind depend on its data.
                Scalar::Int(integer) if value.hasattr(intern!(py, "__index__"))? => {
                    integers.push(integer);
                    all_boolean = false;
                }
                Scalar::Huge if value.is_instance_of::<PyInt>() => huge = Some(value),
                _ => return Self::symbolic(py, &listed),
            }
        }
        if let Some(value) = huge {
            return Err(Scalar::Huge.refusal(value, ""));
        }
        let kind = if listed.iter().all(|value| value.is_exact_instance_of::<PyInt>()) {
            Kind::Int
        } else if all_boolean {
            Kind::Bool
        } else {
            let originals = PyDict::new(py);
            for (integer, value) in integers.iter().zip(&listed).rev() {
                originals.set_item(integer, value)?;
            }
            Kind::Aliased(Arc::new(originals.unbind()))
        };
        Ok(Self { codes: integers.into_iter().collect(), kind })
    }

    fn symbolic(py: Python<'_>, values: &[Bound<'_, PyAny>]) -> PyResult<Self> {
        let mut symbols = Symbols::new(py);
        for value in values {
            require_symbol(value)?;
            symbols.intern(value)?;
        }
        let codes = IntSet::interval(0, symbols.values().len() as i64 - 1);
        Ok(Self { codes, kind: Kind::Symbolic(Arc::new(symbols)) })
    }
}
