//! Symbolic values. The solver knows only their codes: positions in a list of symbols.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use arcwise_core::model::{Element, IntSet, Keys, Node, Rows, VALUE_LIMIT};
use pyo3::prelude::*;
use pyo3::types::{PyIterator, PyString, PyTuple};
use rustc_hash::{FxHashMap, FxHashSet};

use super::kind::Symbols;
use super::{Expr, Form, Kind, Operand};
use crate::errors::{model_error, quote, warn, wrong_type};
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
pub fn code_in(kind: &Kind, value: &Bound<'_, PyAny>) -> PyResult<Option<i64>> {
    match kind {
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
    if let Some(code) = code_in(kind, value)? {
        return Ok(Some(code));
    }
    let scalar = Scalar::of(value)?;
    let is_expected = match kind {
        Kind::Symbolic(_) => strangers == Strangers::Ignore,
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
    let mut pending: Vec<&Expr> = subject.expr().into_iter().collect();
    let mut seen = FxHashSet::default();
    while let Some(expr) = pending.pop() {
        if let Some((block, _)) = expr.variable() {
            return block.known_symbols.get().contains(symbol);
        }
        if seen.insert(std::ptr::from_ref(expr)) {
            expr.node.for_each_operand(|operand| pending.extend(operand.expr()));
        }
    }
    // With no variable in sight there is no model to ask.
    Ok(true)
}

/// The codes under which `subject` takes any of `values`.
pub fn codes_for(subject: &Operand, values: &Bound<'_, PyAny>, user: &str) -> PyResult<IntSet> {
    if values.cast_exact::<PyTuple>().is_ok_and(|values| values.is_empty()) {
        return Ok(IntSet::default());
    }
    let symbols = subject.expr().and_then(|expr| expr.kind.symbols());
    if symbols.is_none()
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
    if common.symbols().is_none() {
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

fn integers_as_symbols(expr: &Bound<'_, Expr>, common: &mut Arc<Symbols>) -> PyResult<Operand> {
    let Expr { range, kind, .. } = expr.get();
    let values = match expr.get().variable() {
        Some((block, _)) => IntSet::clone(&block.domain),
        None => IntSet::interval(range.lo as i64, range.hi as i64),
    };
    if !range.is_narrow() || values.len() > MIXING_LIMIT {
        return Err(model_error(format!(
            "{} has more than {MIXING_LIMIT} values, too many to mix with values that are not \
             integers",
            quote(expr)
        )));
    }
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
    code_in(&expr.get().kind, value)
}

/// The value that one of the solver's integers stands for.
#[pyfunction]
pub fn decode<'py>(expr: &Bound<'py, Expr>, code: i64) -> PyResult<Bound<'py, PyAny>> {
    expr.get().kind.decode(expr.py(), code)
}
