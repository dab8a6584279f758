//! Reads what the rules on consecutive items take: collections of values, patterns and windows.

use std::sync::Arc;

use arcwise_core::model::{self as core, IntSet, Pattern};
use pyo3::prelude::*;
use pyo3::types::{PyFrozenSet, PySet, PyString};

use super::maker::Maker;
use super::rational::align;
use super::symbols::{Strangers, code_for, codes_for, is_known, require_symbol};
use super::{Expr, Form, Kind, Operand, Rational, print};
use crate::errors::{model_error, quote, wrong_type};
use crate::read::{self, Scalar};

type Object<'py> = Bound<'py, PyAny>;

/// The terms of all windows together: about 2 GB.
const MOST_TERMS: usize = 1 << 25;

/// Whether this is one of the model's symbols, although it may be iterable.
fn is_symbol(given: &Object<'_>, any_item: &Operand) -> PyResult<bool> {
    let Some(symbols) = any_item.expr().and_then(|expr| expr.kind.symbols()) else {
        return Ok(false);
    };
    Ok(require_symbol(given).is_ok()
        && (symbols.code(given)?.is_some() || is_known(any_item, given)?))
}

/// Refuses a string unless its letters are clearly meant as values.
fn require_letters(given: &Object<'_>, any_item: &Operand, expectation: &str) -> PyResult<()> {
    if !given.is_instance_of::<PyString>() {
        return Ok(());
    }
    let mut is_clear = given.len()? == 1 || !is_symbol(given, any_item)?;
    for letter in given.try_iter()? {
        is_clear = is_clear && is_symbol(&letter?, any_item)?;
    }
    if is_clear { Ok(()) } else { Err(wrong_type(expectation, given)) }
}

/// The codes under which `any_item` takes the values of a collection.
pub fn collection(given: &Object<'_>, any_item: &Operand, place: &str) -> PyResult<Arc<IntSet>> {
    require_letters(given, any_item, &format!("{place} must be a collection, such as a list"))?;
    if read::interval(given)?.is_some() {
        return codes_for(any_item, given, place).map(Arc::new);
    }
    let (wildcard, mut codes) = (read::wildcard(given.py())?, Vec::new());
    for value in read::items(given, place)? {
        if value.is(wildcard) {
            return Err(model_error(format!("{place} has aw.ANY among its values; list them")));
        }
        codes.extend(code_for(any_item, &value, Strangers::Warn)?);
    }
    Ok(Arc::new(codes.into_iter().collect()))
}

fn cell(given: &Object<'_>, any_item: &Operand, place: &str) -> PyResult<Option<Arc<IntSet>>> {
    if given.is(read::wildcard(given.py())?) {
        return Ok(None);
    }
    let is_one = given.is_instance_of::<PyString>()
        || !read::is_iterable(given)?
        || is_symbol(given, any_item)?;
    if !is_one {
        return collection(given, any_item, place).map(Some);
    }
    Ok(Some(Arc::new(code_for(any_item, given, Strangers::Warn)?.into_iter().collect())))
}

pub fn patterns(given: &Object<'_>, any_item: &Operand, place: &str) -> PyResult<Arc<[Pattern]>> {
    read::refuse_mapping(given, place)?;
    if given.is_instance_of::<PyString>() {
        return Err(wrong_type(format!("{place} must be a list of patterns"), given));
    }
    let mut patterns = Vec::new();
    read::for_each(given, place, |pattern| {
        let place = format!("{place}[{}]", patterns.len());
        let expectation = format!("{place} must be a sequence, such as a list");
        read::refuse_mapping(&pattern, &place)?;
        require_letters(&pattern, any_item, &expectation)?;
        if pattern.is_instance_of::<PySet>() || pattern.is_instance_of::<PyFrozenSet>() {
            return Err(wrong_type(expectation, &pattern));
        }
        let mut cells = Vec::new();
        read::for_each(&pattern, &place, |it| {
            cell(&it, any_item, &place).map(|it| cells.push(it))
        })?;
        if cells.is_empty() {
            return Err(model_error(format!("{place} is empty")));
        }
        patterns.push(cells.into());
        Ok(())
    })?;
    Ok(patterns.into())
}

#[pyfunction]
pub fn sliding_sum(
    items: &Object<'_>,
    width: &Object<'_>,
    least: Option<&Object<'_>>,
    most: Option<&Object<'_>>,
) -> PyResult<Py<Expr>> {
    let (py, items) = (items.py(), read::items(items, "sliding_sum")?);
    let width = match read::integer(width, "sliding_sum's width must be an integer")? {
        width @ 1.. => usize::try_from(width).unwrap_or(usize::MAX),
        width => {
            return Err(model_error(format!(
                "sliding_sum's width must be at least 1, not {width}"
            )));
        }
    };
    let windows = (items.len() + 1).saturating_sub(width);
    if windows.saturating_mul(width) > MOST_TERMS {
        return Err(model_error(format!(
            "sliding_sum would have {windows} windows of {width} items, more than {MOST_TERMS} \
             terms in all; use variables for the running totals"
        )));
    }
    // NumPy's integers print as plain ones.
    let show = |item: &Object<'_>| match Scalar::of(item).ok().and_then(Scalar::integer) {
        Some(integer) => integer.to_string(),
        None => quote(item),
    };
    let mut text = format!("sliding_sum({}, {width}", print::listing(items.iter().map(show)));
    let mut all = items;
    for (name, given) in [("least", least), ("most", most)] {
        let Some(given) = given else { continue };
        if let Scalar::Other = Scalar::of(given)? {
            let expectation = format!("sliding_sum's {name} must be a number or an expression");
            return Err(wrong_type(expectation, given));
        }
        text += &format!(", {name}={}", show(given));
        all.push(given.clone());
    }
    let (mut items, scale) = align(py, Rational::all(&all, &[])?)?;
    let most = most.and_then(|_| items.pop());
    let limits = [least.and_then(|_| items.pop()), most];
    if let [Some(Operand::Constant(lo)), Some(Operand::Constant(hi))] = limits
        && lo > hi
    {
        let [lo, hi] = [lo, hi].map(|limit| scale.text(limit.into()));
        return Err(model_error(format!("sliding_sum's least, {lo}, is above its most, {hi}")));
    }
    let node = core::sliding_sum(&items, width, limits, &Maker(py))?;
    Expr::build_as(py, node, Kind::Bool, Form::Call(PyString::new(py, &(text + ")")).unbind()))
}
