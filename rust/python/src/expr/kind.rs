//! What an expression's integers stand for.

use std::sync::Arc;

use arcwise_core::model::Scale;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PySet, PyType};

use crate::decimals::{self, USUAL_DECIMALS};
use crate::errors::{model_error, quote};

pub struct Symbols {
    pub(super) values: Vec<Py<PyAny>>,
    codes: Py<PyDict>,
}

impl Symbols {
    pub fn new(py: Python<'_>) -> Self {
        Self { values: Vec::new(), codes: PyDict::new(py).unbind() }
    }

    /// Gives each value its position as its code.
    pub fn of_distinct(py: Python<'_>, values: &[Bound<'_, PyAny>]) -> PyResult<Self> {
        let mut symbols = Self::new(py);
        for (value, position) in values.iter().zip(0..) {
            if symbols.intern(value)? != position {
                let value = quote(value);
                return Err(model_error(format!(
                    "{value} now equals another of its variable's values"
                )));
            }
        }
        Ok(symbols)
    }

    pub fn values(&self) -> &[Py<PyAny>] {
        &self.values
    }

    pub fn code(&self, value: &Bound<'_, PyAny>) -> PyResult<Option<i64>> {
        self.codes.bind(value.py()).get_item(value)?.map(|code| code.extract()).transpose()
    }

    pub fn intern(&mut self, value: &Bound<'_, PyAny>) -> PyResult<i64> {
        if let Some(code) = self.code(value)? {
            return Ok(code);
        }
        let code = self.values.len() as i64;
        self.codes.bind(value.py()).set_item(value, code)?;
        self.values.push(value.clone().unbind());
        Ok(code)
    }

    /// Interns a value, first copying the list if it is shared and must grow.
    pub(super) fn intern_shared(
        symbols: &mut Arc<Self>,
        value: &Bound<'_, PyAny>,
    ) -> PyResult<i64> {
        let py = value.py();
        if let Some(own) = Arc::get_mut(symbols) {
            return own.intern(value);
        }
        if let Some(code) = symbols.code(value)? {
            return Ok(code);
        }
        let values = symbols.values.iter().map(|value| value.clone_ref(py)).collect();
        let mut own = Self { values, codes: symbols.codes.bind(py).copy()?.unbind() };
        let code = own.intern(value)?;
        *symbols = Arc::new(own);
        Ok(code)
    }
}

/// What an expression needs of its model: every symbol of the variables, to tell typos by, and
/// the places to which floats are rounded.
#[pyclass(frozen, module = "arcwise._core")]
pub struct KnownSymbols {
    symbols: Py<PySet>,
    pub decimals: u8,
}

#[pymethods]
impl KnownSymbols {
    #[new]
    #[pyo3(signature = (decimals=USUAL_DECIMALS))]
    pub fn new(py: Python<'_>, decimals: u8) -> PyResult<Self> {
        Ok(Self { symbols: PySet::empty(py)?.unbind(), decimals })
    }

    /// It is pickled empty, and the variables in the pickle fill it again.
    fn __reduce__<'py>(&self, py: Python<'py>) -> (Bound<'py, PyType>, (u8,)) {
        (py.get_type::<Self>(), (self.decimals,))
    }
}

impl KnownSymbols {
    pub fn contains(&self, symbol: &Bound<'_, PyAny>) -> PyResult<bool> {
        self.symbols.bind(symbol.py()).contains(symbol)
    }

    pub fn learn(&self, py: Python<'_>, kind: &Kind) -> PyResult<()> {
        let mut values = kind.symbols().into_iter().flat_map(|symbols| symbols.values());
        values.try_for_each(|value| self.symbols.bind(py).add(value))
    }
}

/// What an expression's integers stand for.
#[derive(Clone)]
pub enum Kind {
    Int,
    Bool,
    /// Integers that read back as the objects given, such as the members of an `IntEnum`.
    Aliased(Arc<Py<PyDict>>),
    /// Positions in a list of symbols.
    Symbolic(Arc<Symbols>),
    /// Numerators. A variable is never of this kind, and the scale is never that of integers.
    Scaled(Scale),
}

impl Kind {
    pub fn of(scale: Scale) -> Self {
        if scale == Scale::INT { Self::Int } else { Self::Scaled(scale) }
    }

    pub fn scale(&self) -> Scale {
        if let Self::Scaled(scale) = self { *scale } else { Scale::INT }
    }

    pub fn symbols(&self) -> Option<&Arc<Symbols>> {
        match self {
            Self::Symbolic(symbols) => Some(symbols),
            _ => None,
        }
    }

    pub fn decode<'py>(&self, py: Python<'py>, code: i64) -> PyResult<Bound<'py, PyAny>> {
        match self {
            Self::Int => code.into_bound_py_any(py),
            Self::Scaled(scale) => decimals::number(py, code.into(), *scale),
            Self::Bool => (code != 0).into_bound_py_any(py),
            Self::Aliased(originals) => match originals.bind(py).get_item(code)? {
                Some(original) => Ok(original),
                None => code.into_bound_py_any(py),
            },
            Self::Symbolic(symbols) => match symbols.values().get(code as usize) {
                Some(symbol) => Ok(symbol.bind(py).clone()),
                None => Err(model_error(format!("no symbol has the code {code}"))),
            },
        }
    }
}
