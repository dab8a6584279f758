//! What counts as an integer, a Boolean or a collection of items.

use pyo3::call::PyCallArgs;
use pyo3::exceptions::{PyOverflowError, PyTypeError};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBool, PyDict, PyFloat, PyInt, PyList, PyRange, PyString, PyTuple, PyType};

use crate::errors::{model_error, quote, wrong_type};
use crate::expr::Expr;
use crate::memory::{ITEM_BYTES, require_room};
use crate::shutdown;

/// How many items a loop in Rust takes between two looks for Ctrl-C.
const SIGNAL_PERIOD: usize = 1 << 12;

/// One Python object, as the solver sees it.
#[derive(Clone, Copy)]
pub enum Scalar<'a, 'py> {
    Expr(&'a Bound<'py, Expr>),
    Int(i64),
    Bool(bool),
    /// An integer beyond 64 bits.
    Huge,
    /// A number that is not whole.
    Fractional,
    Other,
}

impl<'a, 'py> Scalar<'a, 'py> {
    pub fn of(object: &'a Bound<'py, PyAny>) -> PyResult<Self> {
        if let Ok(expr) = object.cast_exact::<Expr>() {
            Ok(Self::Expr(expr))
        } else if object.is_exact_instance_of::<PyInt>() {
            Ok(object.extract().map_or(Self::Huge, Self::Int))
        } else if let Ok(flag) = object.cast_exact::<PyBool>() {
            Ok(Self::Bool(flag.is_true()))
        } else if object.is_exact_instance_of::<PyString>() {
            Ok(Self::Other)
        } else if object.cast::<PyFloat>().is_ok_and(|float| float.value().fract() != 0.0) {
            Ok(Self::Fractional)
        } else {
            Self::of_foreign(object)
        }
    }

    /// Floats, enums, and the numbers of NumPy and other libraries.
    fn of_foreign(object: &Bound<'py, PyAny>) -> PyResult<Self> {
        let py = object.py();
        if let Ok(flag) = object.extract() {
            return Ok(Self::Bool(flag));
        }
        if object.hasattr(intern!(py, "__index__"))? {
            return match object.extract() {
                Ok(value) => Ok(Self::Int(value)),
                Err(error) if error.is_instance_of::<PyOverflowError>(py) => Ok(Self::Huge),
                // NumPy's arrays have the method, and refuse.
                Err(error) if error.is_instance_of::<PyTypeError>(py) => Ok(Self::Other),
                Err(error) => Err(error),
            };
        }
        let Some(ratio) = object.getattr_opt(intern!(py, "as_integer_ratio"))? else {
            return Ok(Self::Other);
        };
        Ok(match ratio.call0().and_then(|pair| pair.extract::<(Bound<'_, PyAny>, i64)>()) {
            Ok((numerator, 1)) => numerator.extract().map_or(Self::Huge, Self::Int),
            _ => Self::Fractional,
        })
    }

    pub fn integer(self) -> Option<i64> {
        match self {
            Self::Int(value) => Some(value),
            Self::Bool(flag) => Some(flag.into()),
            _ => None,
        }
    }

    /// Why `object`, of which this is the reading, cannot serve as `expectation` asks.
    pub fn refusal(self, object: &Bound<'_, PyAny>, expectation: &str) -> PyErr {
        match self {
            Self::Huge => model_error(format!("{} does not fit in 64 bits", quote(object))),
            Self::Fractional if object.extract().is_ok_and(|it: f64| !it.is_finite()) => {
                let remedy = "; give a finite number, such as 10**9 for a bound that is out of reach, \
                    and scale any fractions to integers";
                PyTypeError::new_err(format!("{expectation}, not {}{remedy}", quote(object)))
            }
            Self::Fractional => PyTypeError::new_err(format!(
                "{expectation}, not the fraction {}; scale it to a smaller unit, or round it",
                quote(object)
            )),
            _ => wrong_type(expectation, object),
        }
    }
}

pub fn integer(object: &Bound<'_, PyAny>, expectation: &str) -> PyResult<i64> {
    let scalar = Scalar::of(object)?;
    scalar.integer().ok_or_else(|| scalar.refusal(object, expectation))
}

/// The object as a plain 64-bit integer, or `None` if it is not one.
#[pyfunction]
pub fn as_integer(value: &Bound<'_, PyAny>) -> PyResult<Option<i64>> {
    Ok(Scalar::of(value)?.integer())
}

/// Calls a function of `arcwise._foreign`, which knows NumPy and pandas.
pub fn foreign<'py>(
    py: Python<'py>,
    function: &str,
    arguments: impl PyCallArgs<'py>,
) -> PyResult<Bound<'py, PyAny>> {
    py.import(intern!(py, "arcwise._foreign"))?.call_method1(function, arguments)
}

/// Whether it is a `Series` or a `DataFrame`.
pub fn is_labelled(object: &Bound<'_, PyAny>) -> PyResult<bool> {
    let py = object.py();
    let is_common = object.is_instance_of::<PyTuple>() || object.is_instance_of::<PyList>();
    Ok(!is_common
        && object.hasattr(intern!(py, "iloc"))?
        && object.hasattr(intern!(py, "to_numpy"))?)
}

/// `aw.ANY`.
pub fn wildcard(py: Python<'_>) -> PyResult<&Bound<'_, PyAny>> {
    static ANY: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    ANY.import(py, "arcwise._markers", "ANY")
}

pub fn is_array(object: &Bound<'_, PyAny>) -> PyResult<bool> {
    static ARRAY: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    object.get_type().is_subclass(ARRAY.import(object.py(), "arcwise._array", "Array")?)
}

/// The elements of an `Array`, or of an array of NumPy or pandas, or `None` for anything else.
pub fn flat<'py>(object: &Bound<'py, PyAny>) -> PyResult<Option<Bound<'py, PyAny>>> {
    let py = object.py();
    let is_common = object.is_exact_instance_of::<Expr>()
        || object.is_exact_instance_of::<PyInt>()
        || object.is_exact_instance_of::<PyFloat>()
        || object.is_exact_instance_of::<PyString>()
        || object.is_exact_instance_of::<PyList>()
        || object.is_exact_instance_of::<PyTuple>();
    if is_common {
        return Ok(None);
    }
    // NumPy's scalars have `flat` too, but no axes.
    let shape = object.getattr_opt(intern!(py, "shape"))?;
    if !shape.is_some_and(|shape| shape.cast::<PyTuple>().is_ok_and(|axes| !axes.is_empty())) {
        Ok(None)
    } else if object.hasattr(intern!(py, "to_numpy"))? {
        foreign(py, "flat_values", (object,)).map(Some)
    } else {
        object.getattr_opt(intern!(py, "flat"))
    }
}

pub fn is_iterable(object: &Bound<'_, PyAny>) -> PyResult<bool> {
    let method = object.getattr_opt(intern!(object.py(), "__iter__"))?;
    Ok(method.is_some_and(|method| !method.is_none()))
}

pub fn refuse_mapping(object: &Bound<'_, PyAny>, function: &str) -> PyResult<()> {
    let is_sequence = object.is_instance_of::<PyList>() || object.is_instance_of::<PyTuple>();
    let is_mapping = object.is_instance_of::<PyDict>()
        || (!is_sequence && object.get_type().name()? == "mappingproxy");
    if is_mapping {
        let message = format!("{function} was given a dict, which yields its keys; pass .values()");
        return Err(PyTypeError::new_err(message));
    }
    Ok(())
}

/// Visits what an iterable yields, staying open to Ctrl-C.
pub fn for_each<'py>(
    iterable: &Bound<'py, PyAny>,
    function: &str,
    mut visit: impl FnMut(Bound<'py, PyAny>) -> PyResult<()>,
) -> PyResult<()> {
    let py = iterable.py();
    // By itself a `DataFrame` would yield the labels of its columns.
    let rows = is_labelled(iterable)?.then(|| foreign(py, "to_lists", (iterable,))).transpose()?;
    let iterator = rows.as_ref().unwrap_or(iterable).try_iter().map_err(|error| {
        if is_iterable(iterable).unwrap_or(false) {
            error
        } else {
            wrong_type(format!("{function} needs an iterable, such as a list"), iterable)
        }
    })?;
    for (count, item) in std::iter::from_fn(|| shutdown::next(&iterator)).enumerate() {
        if count % SIGNAL_PERIOD == SIGNAL_PERIOD - 1 {
            py.check_signals()?;
            require_room(count * ITEM_BYTES)?;
        }
        visit(item?)?;
    }
    Ok(())
}

/// The `items` of a function: any iterable but a dict, with arrays flattened.
pub fn items<'py>(object: &Bound<'py, PyAny>, function: &str) -> PyResult<Vec<Bound<'py, PyAny>>> {
    refuse_mapping(object, function)?;
    let as_list = object.cast_exact::<PyList>();
    if let Some(list) = as_list.ok().filter(|list| list.len() < SIGNAL_PERIOD) {
        let items: Vec<_> = list.iter().collect();
        if items.iter().all(|item| item.is_exact_instance_of::<Expr>()) {
            return Ok(items);
        }
    }
    let mut items = Vec::new();
    let mut keep = |item| {
        items.push(item);
        Ok(())
    };
    match flat(object)? {
        Some(elements) => for_each(&elements, function, keep)?,
        None => for_each(object, function, |item| match flat(&item)? {
            Some(elements) => for_each(&elements, function, &mut keep),
            None => keep(item),
        })?,
    }
    Ok(items)
}

/// The two parts of a tuple, a list or an array's row; `None` for what is no sequence.
pub fn pair<'py>(
    object: &Bound<'py, PyAny>,
    place: impl Fn() -> String,
) -> PyResult<Option<[Bound<'py, PyAny>; 2]>> {
    let is_sequence = object.is_instance_of::<PyTuple>() || object.is_instance_of::<PyList>();
    if !is_sequence && flat(object)?.is_none() {
        return Ok(None);
    }
    match object.len()? {
        2 => {
            let is_labelled = is_labelled(object)?;
            let parts = if is_labelled { &object.getattr("iloc")? } else { object };
            Ok(Some([parts.get_item(0)?, parts.get_item(1)?]))
        }
        _ => Err(model_error(format!("{} is {}, which is not a pair", place(), quote(object)))),
    }
}

/// The error for a `(lo, hi)` pair with nothing between its ends.
pub fn backwards(place: &str, lo: i64, hi: i64) -> PyErr {
    model_error(format!("{place} is ({lo}, {hi}), whose lower bound is above its upper bound"))
}

/// The most values that are ever listed from a `range` with a step.
const LISTING_LIMIT: usize = 1 << 24;

/// The ends of a `range` without gaps, saturating, so that it need not be listed.
pub fn interval(object: &Bound<'_, PyAny>) -> PyResult<Option<(i64, i64)>> {
    if !object.is_instance_of::<PyRange>() {
        return Ok(None);
    }
    if !object.is_truthy()? {
        return Ok(Some((1, 0)));
    }
    if !matches!(object.getattr("step")?.extract(), Ok(1 | -1)) {
        return match object.len() {
            Ok(..=LISTING_LIMIT) => Ok(None),
            _ => Err(model_error(format!(
                "{} has gaps and more than {LISTING_LIMIT} values, too many to list; \
                 multiply a variable by the step instead",
                quote(object)
            ))),
        };
    }
    let end = |position: isize| -> PyResult<i64> {
        let value = object.get_item(position)?;
        value.extract().or_else(|_: PyErr| Ok(if value.lt(0)? { i64::MIN } else { i64::MAX }))
    };
    let (first, last) = (end(0)?, end(-1)?);
    Ok(Some((first.min(last), first.max(last))))
}
