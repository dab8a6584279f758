//! Reads the values that a search is to start from.

use arcwise_core::model::VarId;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyList, PyString, PyTuple};

use crate::errors::{model_error, quote, wrong_type};
use crate::expr::Expr;
use crate::expr::symbols::encode;
use crate::read::{self, Scalar};
use crate::solution::Solution;
use crate::variables::Catalog;

type Object<'py> = Bound<'py, PyAny>;

/// As many as an `Array` can have. It also ends the reading of a list that contains itself.
const MAX_AXES: usize = 32;

/// A hint may be wrong, so values that a variable cannot take are passed over.
pub fn read_hint(hint: &Object<'_>, catalog: &Catalog) -> PyResult<Vec<(VarId, i64)>> {
    let nearest = hint.getattr_opt("_nearest_solution")?;
    if let Ok(solution) = nearest.as_ref().unwrap_or(hint).cast::<Solution>() {
        let Solution { catalog: source, assignment } = solution.get();
        let shared = source.variables().filter(|(block, _)| catalog.has(block));
        let pairs: Vec<_> = shared.map(|(_, var)| (var, assignment[var.index()])).collect();
        if pairs.is_empty() && !assignment.is_empty() {
            return Err(model_error("the hint is a solution of another model"));
        }
        return Ok(pairs);
    }
    let expectation = "hint must be a Solution or a {variable: value} dict";
    let mut pairs = Vec::new();
    let mut take = |key: &Object<'_>, value: &Object<'_>| {
        let not_variable =
            || wrong_type("each key of a hint must be a variable, or an array of them", key);
        let expr = key.cast::<Expr>().map_err(|_| not_variable())?;
        let (block, var) = expr.get().variable().ok_or_else(not_variable)?;
        catalog.require(hint.py(), block, var)?;
        let code = encode(expr, value)?.filter(|&code| block.domain.contains(code));
        pairs.extend(code.map(|code| (var, code)));
        PyResult::Ok(())
    };
    for (key, value) in hint.cast::<PyDict>().map_err(|_| wrong_type(expectation, hint))?.copy()? {
        if !key.is_instance_of::<PyTuple>() && !read::is_array(&key)? {
            take(&key, &value)?;
            continue;
        }
        let (cells, values) = (read::items(&key, "hint")?, values_of(&value)?);
        if cells.len() != values.len() {
            let (cells, values, key) = (cells.len(), values.len(), quote(&key));
            return Err(model_error(format!(
                "the hint gives {values} values for the {cells} items of {key}"
            )));
        }
        for (cell, value) in cells.iter().zip(&values) {
            // An array may have constants among its variables, as a puzzle has its givens.
            if cell.is_exact_instance_of::<Expr>() || Scalar::of(cell)?.integer().is_none() {
                take(cell, value)?;
            }
        }
    }
    Ok(pairs)
}

/// The values for an array, which may come in rows. A tuple among them is one value.
fn values_of<'py>(given: &Object<'py>) -> PyResult<Vec<Object<'py>>> {
    let user = "the hint for an array";
    if given.is_instance_of::<PyString>() || given.is_instance_of::<PyBytes>() {
        return Err(wrong_type(format!("{user} needs a list of values"), given));
    }
    let mut values = read::items(given, user)?;
    for _ in 0..MAX_AXES {
        if !values.iter().any(|value| value.is_instance_of::<PyList>()) {
            break;
        }
        for row in std::mem::take(&mut values) {
            match row.is_instance_of::<PyList>() {
                true => values.extend(read::items(&row, user)?),
                false => values.push(row),
            }
        }
    }
    Ok(values)
}
