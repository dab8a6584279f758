//! The user's values, to and from those of a document.

use arcwise_formats::saved::{MOST_DIGITS, MOST_NESTING, Text, Value};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBool, PyBytes, PyFloat, PyInt, PyList, PyString, PyTuple, PyType};
use rustc_hash::FxHashMap;

use super::{Object, damaged};
use crate::decimals::{decimal_type, fraction_type};

/// The encoding in which each code point, surrogates too, is one unit.
const CODE_POINTS: (&str, &str) = ("utf-32-le", "surrogatepass");

/// The objects that travel beside a pickle's document, which has their positions for values.
pub struct Objects<'py> {
    pub list: Bound<'py, PyList>,
    positions: FxHashMap<usize, usize>,
}

impl<'py> Objects<'py> {
    pub fn new(py: Python<'py>) -> Self {
        Self { list: PyList::empty(py), positions: FxHashMap::default() }
    }

    pub fn refer_to(&mut self, object: &Object<'py>) -> PyResult<Value> {
        let position = *self.positions.entry(object.as_ptr().addr()).or_insert(self.list.len());
        if position == self.list.len() {
            self.list.append(object)?;
        }
        Ok(Value::Int(position as i64))
    }
}

pub fn referred<'py>(objects: &Bound<'py, PyList>, value: &Value) -> PyResult<Object<'py>> {
    match value {
        Value::Int(position) => objects.get_item(*position as usize),
        _ => Err(damaged()),
    }
}

fn date_type(py: Python<'_>) -> PyResult<&Bound<'_, PyType>> {
    static DATE: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    DATE.import(py, "datetime", "date")
}

pub fn text_of(string: &Bound<'_, PyString>) -> PyResult<Text> {
    if let Ok(text) = string.to_str() {
        return Ok(text.into());
    }
    let encoded = string.call_method1("encode", CODE_POINTS)?;
    let units = encoded.extract::<&[u8]>()?.as_chunks().0;
    Ok(Text::Broken(units.iter().copied().map(u32::from_le_bytes).collect()))
}

pub fn string_of<'py>(py: Python<'py>, text: &Text) -> PyResult<Bound<'py, PyString>> {
    match text {
        Text::Unicode(text) => Ok(PyString::new(py, text)),
        Text::Broken(points) => {
            let bytes: Vec<u8> = points.iter().flat_map(|point| point.to_le_bytes()).collect();
            Ok(PyBytes::new(py, &bytes).call_method1("decode", CODE_POINTS)?.cast_into()?)
        }
    }
}

/// What a file holds for an object within `depth` tuples, if it can hold it.
pub fn value_of(object: &Object<'_>, depth: usize) -> PyResult<Option<Value>> {
    let py = object.py();
    Ok(Some(if let Ok(string) = object.cast_exact::<PyString>() {
        Value::Text(text_of(string)?)
    } else if object.is_exact_instance_of::<PyInt>() {
        return Ok(integer(object));
    } else if let Ok(parts) = object.cast_exact::<PyTuple>() {
        if depth == MOST_NESTING {
            return Ok(None);
        }
        let parts = parts.iter().map(|part| value_of(&part, depth + 1));
        return Ok(parts.collect::<PyResult<Option<_>>>()?.map(Value::Tuple));
    } else if let Ok(flag) = object.cast_exact::<PyBool>() {
        Value::Bool(flag.is_true())
    } else if let Ok(number) = object.cast_exact::<PyFloat>() {
        Value::Float(number.value().to_bits())
    } else if let Ok(bytes) = object.cast_exact::<PyBytes>() {
        Value::Bytes(bytes.as_bytes().into())
    } else if object.is_none() {
        Value::None
    } else if object.is_exact_instance(date_type(py)?) {
        let (year, month) = (object.getattr("year")?, object.getattr("month")?);
        Value::Date(year.extract()?, month.extract()?, object.getattr("day")?.extract()?)
    } else if object.is_exact_instance(decimal_type(py)?) {
        return Ok(Value::decimal(&object.str()?.to_str()?.to_uppercase()));
    } else if object.is_exact_instance(fraction_type(py)?) {
        let pair = object.call_method0("as_integer_ratio")?.extract().ok();
        return Ok(pair.map(|(above, below)| Value::Fraction(above, below)));
    } else {
        let simpler = py.import("arcwise._saving")?.call_method1("built_in", (object,))?;
        return if simpler.is(object) { Ok(None) } else { value_of(&simpler, depth) };
    }))
}

fn integer(object: &Object<'_>) -> Option<Value> {
    object.extract().ok().map(Value::Int).or_else(|| {
        let text = object.str().ok()?.to_string();
        (text.trim_start_matches('-').len() <= MOST_DIGITS).then(|| Value::Huge(text.into()))
    })
}

pub fn object_of<'py>(py: Python<'py>, value: &Value) -> PyResult<Object<'py>> {
    match value {
        Value::None => Ok(py.None().into_bound(py)),
        Value::Bool(flag) => flag.into_bound_py_any(py),
        Value::Int(integer) => integer.into_bound_py_any(py),
        Value::Huge(digits) => py.get_type::<PyInt>().call1((&**digits,)),
        // A NaN is found only by identity, so it is the one that users can name.
        Value::Float(bits) if f64::from_bits(*bits).is_nan() => py.import("math")?.getattr("nan"),
        Value::Float(bits) => f64::from_bits(*bits).into_bound_py_any(py),
        Value::Decimal(text) => decimal_type(py)?.call1((&**text,)),
        Value::Fraction(above, below) => fraction_type(py)?.call1((above, below)),
        Value::Text(text) => string_of(py, text).map(Bound::into_any),
        Value::Bytes(bytes) => Ok(PyBytes::new(py, bytes).into_any()),
        Value::Date(year, month, day) => date_type(py)?.call1((year, month, day)),
        Value::Tuple(parts) => {
            let parts: PyResult<Vec<_>> = parts.iter().map(|part| object_of(py, part)).collect();
            PyTuple::new(py, parts?).map(Bound::into_any)
        }
    }
}
