//! Pickles expressions, and the objects that hold them, as one flat document.

use arcwise_core::model::Node;
use arcwise_formats::saved::{Alias, Type};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyIterator, PyList};

use super::group::Group;
use super::record::{Parcel, Recorder};
use super::restore::Restorer;
use super::{Object, damaged, restorer};
use crate::expr::{Expr, Form, Operand};

/// Expressions that are pickled together, and come back as a list.
#[pyclass(frozen, module = "arcwise._core")]
pub struct Bundle {
    items: Vec<Operand>,
}

impl Bundle {
    pub fn of<'a>(py: Python<'_>, items: impl IntoIterator<Item = &'a Operand>) -> Self {
        Self { items: items.into_iter().map(|item| item.clone_ref(py)).collect() }
    }
}

#[pymethods]
impl Bundle {
    #[new]
    fn new(items: Vec<Py<Expr>>) -> Self {
        Self { items: items.into_iter().map(Operand::Expr).collect() }
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        let mut recorder = Recorder::for_pickle(py);
        let cells = self.items.iter().map(|item| recorder.operand(item).map(Some));
        let (cells, shape) = (cells.collect::<PyResult<_>>()?, [self.items.len()].into());
        recorder.document.aliases.push(Alias { name: "".into(), shape, kind: Type::Int, cells });
        (restorer(py, "restore_bundle")?, (recorder.into_parcel()?,)).into_bound_py_any(py)
    }

    // `copy` takes objects apart as `pickle` does, and must get the same variables.
    fn __iter__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyIterator>> {
        let items: PyResult<Vec<_>> = self.items.iter().map(|item| item.to_object(py)).collect();
        PyList::new(py, items?)?.try_iter()
    }

    #[pyo3(signature = (_memo, /))]
    fn __deepcopy__(slf: Py<Self>, _memo: &Object<'_>) -> Py<Self> {
        slf
    }
}

#[pyfunction]
pub fn restore_bundle<'py>(py: Python<'py>, parcel: Parcel<'py>) -> PyResult<Vec<Object<'py>>> {
    let (restorer, document) = Restorer::for_pickle(parcel)?;
    let cells = &document.aliases.first().ok_or_else(damaged)?.cells;
    cells.iter().flatten().map(|&cell| restorer.operand(cell)?.to_object(py)).collect()
}

pub fn reduce_expr<'py>(expr: &Bound<'py, Expr>) -> PyResult<Object<'py>> {
    static GETITEM: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    let py = expr.py();
    let getitem = GETITEM.import(py, "operator", "getitem")?;
    if let (Form::Variable(block), Node::Variable(var)) = (&expr.get().form, &expr.get().node) {
        return (getitem, (Group::of(py, block)?, var.0 - block.vars.start)).into_bound_py_any(py);
    }
    (getitem, (Bundle { items: vec![Operand::of(expr)] }, 0)).into_bound_py_any(py)
}
