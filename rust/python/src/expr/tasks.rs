//! Tasks as Python objects. The core says what they mean.

use std::sync::{Mutex, PoisonError};

use arcwise_core::model::{self as core, Node};
use pyo3::prelude::*;
use pyo3::types::PyString;
use pyo3::{IntoPyObjectExt, PyTraverseError, PyVisit};

use super::calendar::Calendar;
use super::maker::Maker;
use super::symbols::code_in;
use super::{Expr, Form, Kind, Operand, print};
use crate::errors::{model_error, quote, wrong_type};
use crate::read;
use crate::saved::bundle::Bundle;
use crate::saved::{damaged, restorer};
use crate::text::plain;

type Object<'py> = Bound<'py, PyAny>;

/// An activity that runs from `start` up to, and not including, `end`. `Model.task` makes one.
#[pyclass(frozen, module = "arcwise")]
pub struct Task {
    pub parts: core::Task<Operand>,
    /// The name given, or `None`.
    #[pyo3(get)]
    pub name: Option<Py<PyString>>,
    /// For one with modes or a calendar.
    pub detail: Option<Box<Detail>>,
    /// The last `no_overlap` with set-up times that it was given to, and its position there. This
    /// is only for the Gantt chart, since a solution knows no constraints.
    setups: Mutex<Option<(Py<Expr>, usize)>>,
}

pub struct Detail {
    /// Its times while it is present.
    pub running: core::Task<Operand>,
    pub work: Operand,
    /// The work as it was given, and its calendar. Those of a mode are with the task for that mode.
    pub amount: Operand,
    pub calendar: Option<Py<Calendar>>,
    pub pauses: bool,
    pub mode: Option<Py<Expr>>,
    /// The variable's values, each with its task; or for such a task, only its own.
    pub modes: Vec<(i64, Option<Py<Task>>)>,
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

    /// The duration that was given. `duration` is longer by the pauses that a calendar makes.
    #[getter]
    fn work<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        self.detail.as_ref().map_or(&self.parts.duration, |it| &it.work).to_object(py)
    }

    /// The variable for the mode that it takes, or `None` if it has no modes.
    #[getter]
    pub fn mode(&self) -> Option<&Py<Expr>> {
        self.detail.as_ref()?.mode.as_ref()
    }

    /// The modes in which it can take place, in the order given.
    #[getter]
    fn modes<'py>(&self, py: Python<'py>) -> PyResult<Vec<Object<'py>>> {
        let Some(mode) = self.mode() else { return Ok(Vec::new()) };
        self.by_mode().iter().map(|&(code, _)| mode.get().kind.decode(py, code)).collect()
    }

    /// The task with the same times that is present exactly when this one is, in that mode.
    fn on(slf: &Bound<'_, Self>, mode: &Object<'_>) -> PyResult<Py<Self>> {
        let (py, task) = (slf.py(), slf.get());
        let code = task.mode().map(|it| code_in(&it.get().kind, None, mode)).transpose()?.flatten();
        let Some((_, found)) = task.by_mode().iter().find(|it| Some(it.0) == code) else {
            let modes = match task.modes(py)? {
                modes if modes.is_empty() => "it has none".into(),
                modes => format!("it has {}", print::listing(modes.iter().map(quote))),
            };
            let (task, mode) = (label(slf), quote(mode));
            return Err(model_error(format!("the task {task} has no mode {mode}; {modes}")));
        };
        Ok(found.as_ref().unwrap_or(slf.as_unbound()).clone_ref(py))
    }

    #[getter]
    fn _calendar(&self) -> Option<&Py<Calendar>> {
        self.detail.as_ref()?.calendar.as_ref()
    }

    #[getter]
    fn _setups(&self, py: Python<'_>) -> Option<(Py<Expr>, usize)> {
        let noted = self.setups.lock().unwrap_or_else(PoisonError::into_inner);
        noted.as_ref().map(|(rule, position)| (rule.clone_ref(py), *position))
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
        Ok(self.running().before(other.get().running(), gap.0, &Maker(py))?.to_truth(py))
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        let mut parts = Vec::from_iter(self.name.as_ref().map(|name| quote(name.bind(py))));
        parts.push(format!("start={}", quote(&self.start(py)?)));
        if self.mode().is_some() {
            parts.push(format!("modes={}", print::listing(self.modes(py)?.iter().map(quote))));
        } else if let Some(calendar) = self._calendar() {
            parts.push(format!("work={}", quote(&self.work(py)?)));
            parts.push(format!("calendar={}", quote(calendar.bind(py))));
        } else {
            parts.push(format!("duration={}", quote(&self.duration(py)?)));
        }
        if !self.parts.is_certain(&Maker(py)) {
            parts.push(format!("present={}", quote(self.present(py)?.bind(py))));
        }
        Ok(format!("Task({})", parts.join(", ")))
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        self.operands().try_for_each(|part| part.traverse(&visit))?;
        self.by_mode().iter().try_for_each(|(_, task)| visit.call(task))?;
        let Ok(noted) = self.setups.try_lock() else { return Ok(()) };
        visit.call(noted.as_ref().map(|it| &it.0))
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
    pub fn new(
        parts: core::Task<Operand>,
        name: Option<Py<PyString>>,
        detail: Option<Detail>,
    ) -> Self {
        Self { parts, name, detail: detail.map(Box::new), setups: Mutex::new(None) }
    }

    fn running(&self) -> &core::Task<Operand> {
        self.detail.as_ref().map_or(&self.parts, |it| &it.running)
    }

    pub fn amount(&self) -> &Operand {
        self.detail.as_ref().map_or(&self.parts.duration, |it| &it.amount)
    }

    pub fn by_mode(&self) -> &[(i64, Option<Py<Task>>)] {
        self.detail.as_ref().map_or(&[], |it| &it.modes)
    }

    fn operands(&self) -> impl Iterator<Item = &Operand> {
        let further = self
            .detail
            .iter()
            .flat_map(|it| it.running.fields().into_iter().chain([&it.work, &it.amount]));
        self.parts.fields().into_iter().chain(further)
    }

    pub fn note_setups(&self, rule: Py<Expr>, position: usize) {
        let mut noted = self.setups.lock().unwrap_or_else(PoisonError::into_inner);
        let earlier = noted.replace((rule, position));
        // Dropping it may run the user's code.
        drop((noted, earlier));
    }
}

/// How a message or a list names it.
pub fn label(task: &Bound<'_, Task>) -> String {
    let Some(name) = task.get().name.as_ref().map(|it| plain(it.bind(task.py()))) else {
        return quote(task);
    };
    match (task.get().by_mode(), task.get().modes(task.py()).as_deref()) {
        ([(_, None)], Ok([mode])) => format!("{name}.on({})", quote(mode)),
        _ => name,
    }
}

/// The tasks given to one function.
pub struct Tasks<'py>(pub Vec<Bound<'py, Task>>);

impl<'py> Tasks<'py> {
    pub fn read(tasks: &Object<'py>, function: &str) -> PyResult<Self> {
        let task = |item: &Object<'py>| match item.cast::<Task>() {
            Ok(task) => Ok(task.clone()),
            Err(_) => Err(wrong_type(format!("{function} needs tasks, from model.task"), item)),
        };
        read::items(tasks, function)?.iter().map(task).collect::<PyResult<_>>().map(Self)
    }

    pub fn running(&self) -> Vec<&core::Task<Operand>> {
        self.0.iter().map(|task| task.get().running()).collect()
    }

    pub fn operands(&self) -> Vec<Operand> {
        self.running().into_iter().flat_map(core::Task::fields).cloned().collect()
    }

    pub fn listing(&self) -> String {
        print::listing(self.0.iter().map(label))
    }
}

/// What a [`Detail`] has besides operands.
type Further = (Option<Py<Calendar>>, bool, Option<Py<Expr>>, Vec<(i64, Option<Py<Task>>)>);

fn reduce_task<'py>(py: Python<'py>, task: &Task) -> PyResult<Object<'py>> {
    let further = task.detail.as_ref().map(|it| (&it.calendar, it.pauses, &it.mode, &it.modes));
    let state = (Bundle::of(py, task.operands()), &task.name, further);
    (restorer(py, "restore_task")?, state).into_bound_py_any(py)
}

#[pyfunction]
#[pyo3(signature = (parts, name, further=None))]
pub fn restore_task(
    parts: Vec<Object<'_>>,
    name: Option<Py<PyString>>,
    further: Option<Further>,
) -> PyResult<Task> {
    let mut parts = parts.iter();
    let mut next = || Operand::number(parts.next().ok_or_else(damaged)?);
    let mut times = || {
        PyResult::Ok(core::Task {
            start: next()?,
            duration: next()?,
            end: next()?,
            present: next()?,
        })
    };
    let own = times()?;
    let Some((calendar, pauses, mode, modes)) = further else {
        return Ok(Task::new(own, name, None));
    };
    let (running, work, amount) = (times()?, next()?, next()?);
    Ok(Task::new(own, name, Some(Detail { running, work, amount, calendar, pauses, mode, modes })))
}
