//! Tasks as Python objects. The core says what they mean.

use arcwise_core::model::{self as core, Node};
use pyo3::prelude::*;
use pyo3::types::PyString;
use pyo3::{IntoPyObjectExt, PyTraverseError, PyVisit};

use super::maker::Maker;
use super::{Expr, Form, Kind, Operand, print};
use crate::errors::{quote, wrong_type};
use crate::read;
use crate::saved::bundle::Bundle;
use crate::saved::restorer;
use crate::text::plain;

type Object<'py> = Bound<'py, PyAny>;

/// An activity that runs from `start` up to, and not including, `end`. `Model.task` makes one.
#[pyclass(frozen, module = "arcwise")]
pub struct Task {
    pub parts: core::Task<Operand>,
    /// The name given, or `None`.
    #[pyo3(get)]
    pub name: Option<Py<PyString>>,
}

#[pymethods]
impl Task {
    /// When it starts: an expression, or the integer given.
    #[getter]
    fn start<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        self.parts.start.to_object(py)
    }

    /// How long it takes: an expression, or the integer given.
    #[getter]
    fn duration<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        self.parts.duration.to_object(py)
    }

    /// When it ends: an expression, or the integer given.
    #[getter]
    fn end<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        self.parts.end.to_object(py)
    }

    /// The Boolean expression that it takes place.
    #[getter]
    fn present(&self, py: Python<'_>) -> PyResult<Py<Expr>> {
        match &self.parts.present {
            Operand::Expr(expr) => Ok(expr.clone_ref(py)),
            // A plain bool would give ~ and .implies another meaning, or none.
            Operand::Constant(flag) => {
                let form = Form::Symbol((*flag != 0).into_py_any(py)?);
                Expr::build_as(py, Node::Constant(*flag), Kind::Bool, form)
            }
        }
    }

    /// The constraint that this ends at least `gap` before `other` starts, or either is absent.
    #[pyo3(signature = (other, gap=Gap(Operand::Constant(0))))]
    #[pyo3(text_signature = "($self, other, gap=0)")]
    fn before(&self, other: &Object<'_>, gap: Gap) -> PyResult<Py<PyAny>> {
        let py = other.py();
        let other = other.cast::<Self>().map_err(|_| wrong_type("before needs a task", other))?;
        Ok(self.parts.before(&other.get().parts, gap.0, &Maker(py))?.to_truth(py))
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        let mut parts = Vec::from_iter(self.name.as_ref().map(|name| quote(name.bind(py))));
        parts.push(format!("start={}", quote(&self.start(py)?)));
        parts.push(format!("duration={}", quote(&self.duration(py)?)));
        if !self.parts.is_certain(&Maker(py)) {
            parts.push(format!("present={}", quote(self.present(py)?.bind(py))));
        }
        Ok(format!("Task({})", parts.join(", ")))
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        self.operands().into_iter().try_for_each(|part| part.traverse(&visit))
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        reduce_task(py, self)
    }

    fn __copy__(slf: Py<Self>) -> Py<Self> {
        slf
    }

    #[pyo3(signature = (_memo, /))]
    fn __deepcopy__(slf: Py<Self>, _memo: &Object<'_>) -> Py<Self> {
        slf
    }
}

struct Gap(Operand);

impl FromPyObject<'_, '_> for Gap {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        Operand::number(&object).map(Self)
    }
}

impl Task {
    fn operands(&self) -> [&Operand; 4] {
        let core::Task { start, duration, end, present } = &self.parts;
        [start, duration, end, present]
    }
}

/// The tasks given to one function.
pub struct Tasks<'py>(Vec<Bound<'py, Task>>);

impl<'py> Tasks<'py> {
    pub fn read(tasks: &Object<'py>, function: &str) -> PyResult<Self> {
        let task = |item: &Object<'py>| match item.cast::<Task>() {
            Ok(task) => Ok(task.clone()),
            Err(_) => Err(wrong_type(format!("{function} needs tasks, from model.task"), item)),
        };
        read::items(tasks, function)?.iter().map(task).collect::<PyResult<_>>().map(Self)
    }

    pub fn operands(&self) -> Vec<Operand> {
        self.0
            .iter()
            .flat_map(|task| task.get().operands().map(|it| it.clone_ref(task.py())))
            .collect()
    }

    pub fn listing(&self) -> String {
        print::listing(self.0.iter().map(|task| match &task.get().name {
            Some(name) => plain(name.bind(task.py())),
            None => quote(task),
        }))
    }
}

#[pyfunction]
pub fn makespan(tasks: &Object<'_>) -> PyResult<Py<Expr>> {
    let (py, tasks) = (tasks.py(), Tasks::read(tasks, "makespan")?);
    let form = Form::quoting(py, &tasks.listing());
    let all = Vec::from_iter(tasks.0.iter().map(|task| &task.get().parts));
    Expr::build_as(py, core::Task::makespan(&all, &Maker(py))?, Kind::Int, form)
}

fn reduce_task<'py>(py: Python<'py>, task: &Task) -> PyResult<Object<'py>> {
    let parts = Bundle::of(py, task.operands());
    (restorer(py, "restore_task")?, (parts, &task.name)).into_bound_py_any(py)
}

#[pyfunction]
pub fn restore_task(parts: [Object<'_>; 4], name: Option<Py<PyString>>) -> PyResult<Task> {
    let [start, duration, end, present] = parts.each_ref().map(Operand::number);
    let parts = core::Task { start: start?, duration: duration?, end: end?, present: present? };
    Ok(Task { parts, name })
}
