//! Symbolic values. The solver knows only their codes: positions in a list of symbols.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use arcwise_core::model::{Element, IntSet, Keys, Node, Notation, Rows, Scale, VALUE_LIMIT};
use arcwise_formats::saved::MOST_DECIMALS;
use pyo3::prelude::*;
use pyo3::types::{PyIterator, PyString, PyTuple};
use rustc_hash::FxHashMap;

use super::kind::Symbols;
use super::rational::{align, is_numeric};
use super::{Expr, Form, Kind, Operand, Rational};
use crate::decimals::USUAL_DECIMALS;
use crate::errors::{model_error, quote, warn, wrong_type};
use crate::ratio::{notation_of, ratio};
use crate::read::{self, Scalar};

/// The most values of an integer expression that are listed so that it can meet symbols.
const MIXING_LIMIT: u64 = 1 << 16;

/// Refuses what cannot be a symbol, and what is hashable but surely not meant as one.
pub fn require_symbol(value: &Bound<'_, PyAny>) -> PyResult<()> {
    let is_expr = |part: &Bound<'_, PyAny>| {
        part.is_exact_instance_of::<Expr>()
            || (!part.is_exact_instance_of::<PyString>() && read::is_array(part).unwrap_or(false))
    };
    let holds_expr = value.cast::<PyTuple>().is_ok_and(|parts| parts.iter().any(|p| is_expr(&p)));
    if is_expr(value) || holds_expr || value.is_instance_of::<PyIterator>() || value.hash().is_err()
    {
        return Err(wrong_type("a single value is needed here: a hashable constant", value));
    }
    Ok(())
}

/// The code of `value` among the values of an expression of this kind, if it can have one.
/// The `subject` says how a float is rounded; without one it is taken as written.
pub fn code_in(
    kind: &Kind,
    subject: Option<&Expr>,
    value: &Bound<'_, PyAny>,
) -> PyResult<Option<i64>> {
    match kind {
        Kind::Scaled(own) => {
            let decimals =
                || subject.map_or(MOST_DECIMALS, |it| it.decimals().unwrap_or(USUAL_DECIMALS));
            let found = ratio(value, Scalar::of(value)?, decimals)?;
            let held = found.filter(|(_, scale)| own.denominator % scale.denominator == 0);
            let code =
                held.and_then(|(it, scale)| it.checked_mul(own.denominator / scale.denominator));
            Ok(code.filter(|code| code.unsigned_abs() <= VALUE_LIMIT as u64))
        }
        Kind::Symbolic(symbols) => require_symbol(value).and_then(|()| symbols.code(value)),
        // The members of an `IntEnum` come back from a file as their names.
        Kind::Aliased(originals) if value.is_exact_instance_of::<PyString>() => {
            for (code, original) in originals.bind(value.py()) {
                if original.is_exact_instance_of::<PyString>() && original.eq(value)? {
                    return code.extract();
                }
            }
            Ok(None)
        }
        _ => Ok(Scalar::of(value)?.integer().filter(|v| v.unsigned_abs() <= VALUE_LIMIT as u64)),
    }
}

/// Whether a symbol that no variable has is worth a warning.
#[derive(Clone, Copy, PartialEq)]
pub enum Strangers {
    Warn,
    /// Tables and dicts often cover more symbols than one model uses.
    Ignore,
}

/// The code under which `subject` takes `value`, or `None` if it never can.
pub fn code_for(
    subject: &Operand,
    value: &Bound<'_, PyAny>,
    strangers: Strangers,
) -> PyResult<Option<i64>> {
    let kind = subject.expr().map_or(&Kind::Int, |expr| &expr.kind);
    if let Some(code) = code_in(kind, subject.expr(), value)? {
        return Ok(Some(code));
    }
    let scalar = Scalar::of(value)?;
    let is_expected = match kind {
        Kind::Symbolic(_) => strangers == Strangers::Ignore,
        Kind::Scaled(_) => !matches!(scalar, Scalar::Other),
        _ => matches!(scalar, Scalar::Int(_) | Scalar::Huge),
    };
    require_symbol(value)?;
    if is_expected || is_known(subject, value)? {
        return Ok(None);
    }
    if kind.symbols().is_none() && matches!(scalar, Scalar::Fractional) {
        return Err(scalar.refusal(value, "an integer is needed"));
    }
    let message = format!("no variable of the model has the value {}; is it a typo?", quote(value));
    warn(value.py(), &message).and(Ok(None))
}

/// Whether some variable has the symbol, in the model that `subject` is about.
pub fn is_known(subject: &Operand, symbol: &Bound<'_, PyAny>) -> PyResult<bool> {
    subject.expr().and_then(Expr::known_symbols).map_or(Ok(true), |known| known.contains(symbol))
}

/// The codes under which `subject` takes any of `values`.
pub fn codes_for(subject: &Operand, values: &Bound<'_, PyAny>, user: &str) -> PyResult<IntSet> {
    if values.cast_exact::<PyTuple>().is_ok_and(|values| values.is_empty()) {
        return Ok(IntSet::default());
    }
    let symbols = subject.expr().and_then(|expr| expr.kind.symbols());
    if symbols.is_none()
        && subject.scale().denominator == 1
        && let Some((lo, hi)) = read::interval(values)?
    {
        return Ok(IntSet::interval(lo.max(-VALUE_LIMIT), hi.min(VALUE_LIMIT)));
    }
    let mut codes = Vec::new();
    for value in read::items(values, user)? {
        codes.extend(code_for(subject, &value, Strangers::Warn)?);
    }
    Ok(codes.into_iter().collect())
}

/// An operand that stands for any one of some unified items: it has their common codes, and
/// leads to their model.
pub fn stand_in(py: Python<'_>, items: &[Operand], common: &Kind) -> PyResult<Operand> {
    if !matches!(common, Kind::Symbolic(_) | Kind::Scaled(_)) {
        let any_item = items.iter().find(|item| item.expr().is_some());
        return Ok(any_item.map_or(Operand::Constant(0), |item| item.clone_ref(py)));
    }
    let any_item = Node::Max(items.iter().map(|item| item.clone_ref(py)).collect());
    Expr::build(py, any_item, common.clone()).map(Operand::Expr)
}

/// The codes of distinct values among unified items. A value that they can never take gets a
/// code of its own that they can never take.
pub fn distinct_codes(
    py: Python<'_>,
    items: &[Operand],
    common: &Kind,
    values: &[Bound<'_, PyAny>],
) -> PyResult<Vec<i64>> {
    let any_item = stand_in(py, items, common)?;
    let codes = values.iter().map(|value| code_for(&any_item, value, Strangers::Warn));
    let codes: Vec<_> = codes.collect::<PyResult<_>>()?;
    let highest = items.iter().map(|item| item.range().hi.clamp(0, VALUE_LIMIT.into()) as i64);
    let mut spare = highest.chain(codes.iter().flatten().copied()).max().unwrap_or(0);
    let mut next_spare = || {
        spare += 1;
        spare
    };
    Ok(codes.into_iter().map(|code| code.unwrap_or_else(&mut next_spare)).collect())
}

pub fn symbol_constant(code: i64, symbol: &Bound<'_, PyAny>, kind: Kind) -> PyResult<Operand> {
    let form = Form::Symbol(symbol.clone().unbind());
    Expr::build_as(symbol.py(), Node::Constant(code), kind, form).map(Operand::Expr)
}

/// Reads an expression or a constant of any kind, in its own codes.
pub fn any_operand(object: &Bound<'_, PyAny>) -> PyResult<Operand> {
    match Scalar::of(object)? {
        Scalar::Expr(expr) => Ok(Operand::of(expr)),
        Scalar::Other | Scalar::Fractional => {
            require_symbol(object)?;
            let mut symbols = Symbols::new(object.py());
            symbol_constant(symbols.intern(object)?, object, Kind::Symbolic(Arc::new(symbols)))
        }
        scalar => Operand::number_from(scalar, object),
    }
}

/// Reads items so that equal values have equal codes, and tells the kind that they share.
pub fn unify(items: &[Bound<'_, PyAny>]) -> PyResult<(Vec<Operand>, Kind)> {
    if let Some(scaled) = items.iter().find(|item| is_scaled(item)) {
        let py = scaled.py();
        return if are_numbers(items)? {
            unify_numbers(py, items, &[])
        } else {
            unify_symbols(py, items)
        };
    }
    let mut operands = Vec::with_capacity(items.len());
    let mut all_boolean = !items.is_empty();
    for item in items {
        let scalar = Scalar::of(item)?;
        match scalar {
            Scalar::Other | Scalar::Fractional => return unify_symbols(item.py(), items),
            Scalar::Expr(expr) if expr.get().kind.symbols().is_some() => {
                return unify_symbols(item.py(), items);
            }
            Scalar::Expr(expr) => all_boolean &= expr.get().is_boolean(),
            _ => all_boolean &= matches!(scalar, Scalar::Bool(_)),
        }
        operands.push(Operand::number_from(scalar, item)?);
    }
    Ok((operands, if all_boolean { Kind::Bool } else { Kind::Int }))
}

/// The same for what an `element` or an `if_then_else` chooses among, by its `selectors`.
/// Fractions stay symbols unless a number that is an expression stands beside them.
pub fn unify_choices<'py>(
    choices: &[Bound<'py, PyAny>],
    selectors: &[Bound<'py, PyAny>],
) -> PyResult<(Vec<Operand>, Kind)> {
    let (mut has_formula, mut has_symbol, mut has_notation) = (false, false, false);
    for choice in choices {
        match Scalar::of(choice)? {
            Scalar::Other => return unify(choices),
            Scalar::Expr(expr) if expr.get().kind.symbols().is_none() => has_formula = true,
            Scalar::Expr(_) | Scalar::Fractional => has_symbol = true,
            scalar => has_notation |= notation_of(choice, scalar)? != Notation::Int,
        }
    }
    let is_by_value = if has_symbol { has_formula } else { has_notation };
    // What cannot be a number, such as an infinity, can still be a symbol.
    let numbers = is_by_value.then(|| unify_numbers(choices[0].py(), choices, selectors).ok());
    numbers.flatten().map_or_else(|| unify(choices), Ok)
}

/// Whether `==` compares these two as numbers. Otherwise it compares their codes as symbols.
pub fn is_equated_by_value(
    expr: &Bound<'_, Expr>,
    other: &Bound<'_, PyAny>,
    scalar: Scalar<'_, '_>,
) -> PyResult<bool> {
    let is_symbolic = |expr: &Bound<'_, Expr>| expr.get().kind.symbols().is_some();
    let cannot_mix =
        |expr: &Bound<'_, Expr>| is_scaled(expr) || values_to_mix(expr.get()).is_none();
    match scalar {
        Scalar::Expr(right) => match [expr, right].map(is_symbolic) {
            [false, false] => Ok(true),
            [true, true] => Ok(false),
            [is_left, _] => Ok(cannot_mix(if is_left { right } else { expr })
                && are_numbers(&[expr.clone().into_any(), other.clone()])?),
        },
        Scalar::Other => Ok(false),
        _ if is_symbolic(expr) => Ok(false),
        // Another variable's symbol is never an integer, however it would round.
        Scalar::Fractional if !is_scaled(expr) => expr
            .get()
            .known_symbols()
            .map_or(Ok(true), |it| Ok(other.hash().is_err() || !it.contains(other)?)),
        _ => Ok(true),
    }
}

fn is_scaled(item: &Bound<'_, PyAny>) -> bool {
    item.cast_exact::<Expr>().is_ok_and(|expr| expr.get().kind.scale() != Scale::INT)
}

fn are_numbers(items: &[Bound<'_, PyAny>]) -> PyResult<bool> {
    for item in items {
        let is_number = match Scalar::of(item)? {
            Scalar::Other => false,
            Scalar::Expr(it) => {
                it.get().kind.symbols().map_or(Ok(true), |it| is_numeric(item.py(), it))?
            }
            _ => true,
        };
        if !is_number {
            return Ok(false);
        }
    }
    Ok(true)
}

fn unify_numbers<'py>(
    py: Python<'py>,
    items: &[Bound<'py, PyAny>],
    others: &[Bound<'py, PyAny>],
) -> PyResult<(Vec<Operand>, Kind)> {
    align(py, Rational::all(items, others)?).map(|(operands, scale)| (operands, Kind::of(scale)))
}

fn unify_symbols(py: Python<'_>, items: &[Bound<'_, PyAny>]) -> PyResult<(Vec<Operand>, Kind)> {
    let mut exprs = items.iter().filter_map(|item| item.cast_exact::<Expr>().ok());
    let first = exprs.find_map(|expr| expr.get().kind.symbols());
    let mut common = first.cloned().unwrap_or_else(|| Arc::new(Symbols::new(py)));
    // For each list of symbols met, its codes in the common list; `None` if they are the same.
    let mut translations = FxHashMap::default();
    translations.extend(first.map(|symbols| (Arc::as_ptr(symbols), None)));
    let mut operands = Vec::with_capacity(items.len());
    for item in items {
        let Ok(expr) = item.cast_exact::<Expr>() else {
            require_symbol(item)?;
            let code = Symbols::intern_shared(&mut common, item)?;
            operands.push(symbol_constant(code, item, Kind::Int)?);
            continue;
        };
        let Some(own) = expr.get().kind.symbols() else {
            operands.push(integers_as_symbols(expr, &mut common)?);
            continue;
        };
        let codes = match translations.entry(Arc::as_ptr(own)) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(slot) => {
                let intern =
                    |value: &Py<PyAny>| Symbols::intern_shared(&mut common, value.bind(py));
                let codes: Vec<i64> = own.values.iter().map(intern).collect::<PyResult<_>>()?;
                let is_prefix = codes.iter().copied().eq(0..codes.len() as i64);
                slot.insert((!is_prefix).then_some(codes))
            }
        };
        operands.push(match codes {
            None => Operand::of(expr),
            Some(codes) => translate(expr, Keys::Grid([codes.len()].into()), codes)?,
        });
    }
    Ok((operands, Kind::Symbolic(common)))
}

/// The values of an expression that is not symbolic, if they are few enough to become symbols.
fn values_to_mix(expr: &Expr) -> Option<IntSet> {
    let values = match expr.variable() {
        Some((block, _)) => IntSet::clone(&block.domain),
        None => IntSet::interval(expr.range.lo as i64, expr.range.hi as i64),
    };
    (expr.range.is_narrow() && values.len() <= MIXING_LIMIT).then_some(values)
}

fn integers_as_symbols(expr: &Bound<'_, Expr>, common: &mut Arc<Symbols>) -> PyResult<Operand> {
    let kind = &expr.get().kind;
    let Some(values) = values_to_mix(expr.get()) else {
        return Err(model_error(format!(
            "{} has more than {MIXING_LIMIT} values, too many to mix with values that are not \
             integers",
            quote(expr)
        )));
    };
    let intern = |value| Symbols::intern_shared(common, &kind.decode(expr.py(), value)?);
    let codes: Vec<i64> = values.values().map(intern).collect::<PyResult<_>>()?;
    let keys = Rows::new(1, codes.len(), values.values().collect()).map_err(model_error)?;
    translate(expr, Keys::Listed(Arc::new(keys)), &codes)
}

fn translate(expr: &Bound<'_, Expr>, keys: Keys, codes: &[i64]) -> PyResult<Operand> {
    let entries = codes.iter().map(|&code| Operand::Constant(code)).collect();
    let element = Element { indices: [Operand::of(expr)].into(), keys, entries, default: None };
    Expr::build_as(expr.py(), Node::Element(Box::new(element)), Kind::Int, Form::Hidden)
        .map(Operand::Expr)
}

#[pyfunction]
pub fn is_symbolic(item: &Bound<'_, PyAny>) -> bool {
    item.cast_exact::<Expr>().is_ok_and(|expr| expr.get().kind.symbols().is_some())
}

/// The solver's integer for one of an expression's values, if it can have one.
#[pyfunction]
pub fn encode(expr: &Bound<'_, Expr>, value: &Bound<'_, PyAny>) -> PyResult<Option<i64>> {
    code_in(&expr.get().kind, Some(expr.get()), value)
}

/// The value that one of the solver's integers stands for.
#[pyfunction]
pub fn decode<'py>(expr: &Bound<'py, Expr>, code: i64) -> PyResult<Bound<'py, PyAny>> {
    expr.get().kind.decode(expr.py(), code)
}
