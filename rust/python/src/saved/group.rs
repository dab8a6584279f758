//! How variables keep their identity in a pickle.
//!
//! Whatever refers to a variable refers to the [`Group`] of its block. A pickler stores each
//! object once, so all of them meet the same group again, and it makes each variable once.

use std::sync::{Arc, PoisonError};

use arcwise_core::model::{IntSet, Range, VarId};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyDict, PyList, PyString, PyTuple, PyWeakrefReference};

use super::{Object, damaged, heed_signals};
use crate::errors::model_error;
use crate::expr::kind::{KnownSymbols, Symbols};
use crate::expr::{Expr, Kind};
use crate::variables::{Block, BlockId, Catalog, Layout, MAX_VARIABLES};

/// A block's id, its position, its first variable, its size, and the unnamed variables before it.
type Place = (BlockId, usize, u32, usize, usize);

#[pyclass(frozen, weakref, module = "arcwise._core")]
pub struct Group {
    pub block: Arc<Block>,
    /// Made when first asked for; a solution needs none.
    variables: PyOnceLock<Vec<Py<Expr>>>,
}

impl Group {
    /// The same group for as long as a pickler remembers it.
    pub fn of<'py>(py: Python<'py>, block: &Arc<Block>) -> PyResult<Bound<'py, Self>> {
        let slot = || block.group.lock().unwrap_or_else(PoisonError::into_inner);
        let known = slot().as_ref().map(|group| group.bind(py).clone());
        if let Some(group) = known.map(|group| group.upgrade_as::<Self>()).transpose()?.flatten() {
            return Ok(group);
        }
        let group = Bound::new(py, Self { block: block.clone(), variables: PyOnceLock::new() })?;
        let reference = PyWeakrefReference::new(&group)?.unbind();
        *slot() = Some(reference);
        Ok(group)
    }

    /// The catalog of a model, from all its groups.
    pub fn catalog(groups: &[Bound<'_, Self>]) -> PyResult<Catalog> {
        let (mut catalog, mut next) = (Catalog::default(), 0);
        for block in groups.iter().map(|group| &group.get().block) {
            if (block.position, block.vars.start) != (catalog.blocks.len(), next) {
                return Err(damaged());
            }
            next = block.vars.end;
            catalog.blocks.push(block.clone());
        }
        Ok(catalog)
    }

    pub fn variables(&self, py: Python<'_>) -> PyResult<&Vec<Py<Expr>>> {
        self.variables.get_or_try_init(py, || {
            let range = Range::of_domain(&self.block.domain).map_err(model_error)?;
            let variable = |var: u32| {
                heed_signals(py, var as usize)?;
                Expr::new_variable(py, &self.block, VarId(var), range)
            };
            self.block.vars.clone().map(variable).collect()
        })
    }
}

#[pymethods]
impl Group {
    #[new]
    fn new(
        place: Place,
        name: Option<Py<PyString>>,
        is_label: bool,
        layout: &Object<'_>,
        domain: Vec<(i64, i64)>,
        kind: &Object<'_>,
        known_symbols: Bound<'_, KnownSymbols>,
    ) -> PyResult<Self> {
        let (id, position, first, count, unnamed_before) = place;
        let layout = match layout.cast::<PyList>() {
            // Keys that refer to their own variables are not all in the list yet.
            Ok(keys) => Layout::Keyed { keys: keys.clone().unbind(), count },
            Err(_) => Layout::read(layout)?,
        };
        if layout.count() != count || count > MAX_VARIABLES.saturating_sub(first as usize) {
            return Err(damaged());
        }
        let kind = read_kind(kind)?;
        known_symbols.get().learn(known_symbols.py(), &kind)?;
        let block = Block {
            id,
            position,
            vars: first..first + count as u32,
            name,
            is_label,
            unnamed_before,
            layout,
            domain: Arc::new(IntSet::from_intervals(domain)),
            kind,
            known_symbols: known_symbols.unbind(),
            group: Default::default(),
        };
        Ok(Self { block: Arc::new(block), variables: PyOnceLock::new() })
    }

    fn __getitem__(&self, py: Python<'_>, offset: usize) -> PyResult<Py<Expr>> {
        let variable = self.variables(py)?.get(offset).map(|variable| variable.clone_ref(py));
        variable.ok_or_else(|| PyIndexError::new_err(offset))
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        let Block { id, position, vars, name, is_label, unnamed_before, .. } = &*self.block;
        let Block { layout, domain, kind, known_symbols, .. } = &*self.block;
        let place = (id, position, vars.start, vars.len(), unnamed_before);
        let (layout, kind) = (layout.write(py)?, write_kind(py, kind)?);
        let state = (place, name, is_label, layout, domain.intervals(), kind, known_symbols);
        (py.get_type::<Self>(), state).into_bound_py_any(py)
    }
}

/// Makes new containers, which are whole when they are read even if a value refers to its variable.
fn write_kind<'py>(py: Python<'py>, kind: &Kind) -> PyResult<Object<'py>> {
    match kind {
        Kind::Int | Kind::Bool => matches!(kind, Kind::Bool).into_bound_py_any(py),
        Kind::Scaled(_) => unreachable!("a variable has no scale"),
        Kind::Aliased(originals) => Ok(originals.bind(py).copy()?.into_any()),
        Kind::Symbolic(symbols) => Ok(PyTuple::new(py, symbols.values())?.into_any()),
    }
}

fn read_kind(kind: &Object<'_>) -> PyResult<Kind> {
    if let Ok(originals) = kind.cast::<PyDict>() {
        return Ok(Kind::Aliased(Arc::new(originals.clone().unbind())));
    }
    if let Ok(values) = kind.cast::<PyTuple>() {
        let symbols = Symbols::of_distinct(kind.py(), &Vec::from_iter(values))?;
        return Ok(Kind::Symbolic(Arc::new(symbols)));
    }
    Ok(if kind.extract()? { Kind::Bool } else { Kind::Int })
}
