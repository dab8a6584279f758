//! Tasks, and the expressions over them. `arcwise._scheduling` documents the functions.

use arcwise_core::model::{Global, Node, Relation};
use pyo3::prelude::*;
use pyo3::types::PyString;
use pyo3::{IntoPyObjectExt, PyTraverseError, PyVisit};

use super::globals::{build, require_as_many};
use super::{Expr, Form, Kind, Operand, print, sums};
use crate::errors::{model_error, quote, wrong_type};
use crate::read;
use crate::saved::bundle::Bundle;
use crate::saved::restorer;
use crate::text::plain;

type Object<'py> = Bound<'py, PyAny>;

/// An activity that runs from `start` up to, and not including, `end`. `Model.task` makes one.
#[pyclass(frozen, module = "arcwise")]
pub struct Task {
    pub start: Operand,
    pub duration: Operand,
    pub end: Operand,
    pub present: Operand,
    /// The name given, or `None`.
    #[pyo3(get)]
    pub name: Option<Py<PyString>>,
}

fn boolean(py: Python<'_>, node: Node<Operand>) -> PyResult<Operand> {
    Expr::build(py, node, Kind::Bool).map(Operand::Expr)
}

#[pymethods]
impl Task {
    /// When it starts: an expression, or the integer given.
    #[getter]
    fn start<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        self.start.to_object(py)
    }

    /// How long it takes: an expression, or the integer given.
    #[getter]
    fn duration<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        self.duration.to_object(py)
    }

    /// When it ends: an expression, or the integer given.
    #[getter]
    fn end<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        self.end.to_object(py)
    }

    /// The Boolean expression that it takes place.
    #[getter]
    fn present(&self, py: Python<'_>) -> PyResult<Py<Expr>> {
        match &self.present {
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
    fn before(&self, other: &Object<'_>, gap: Gap) -> PyResult<Py<Expr>> {
        let py = other.py();
        let other = other.cast::<Self>().map_err(|_| wrong_type("before needs a task", other))?;
        let ready = match gap.0 {
            Operand::Constant(0) => self.end.clone_ref(py),
            gap => Operand::Expr(sums::weighted(py, [(1, self.end.clone_ref(py)), (1, gap)])?),
        };
        let in_order = Node::Compare(Relation::Le, [ready, other.get().start.clone_ref(py)]);
        let optional = [self, other.get()].into_iter().filter(|task| !task.is_certain());
        let absent = optional.map(|task| boolean(py, Node::Not(task.present.clone_ref(py))));
        let mut cases: Vec<_> = absent.collect::<PyResult<_>>()?;
        if cases.is_empty() {
            return Expr::build(py, in_order, Kind::Bool);
        }
        cases.push(boolean(py, in_order)?);
        Expr::build(py, Node::Any(cases.into()), Kind::Bool)
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        let mut parts = Vec::from_iter(self.name.as_ref().map(|name| quote(name.bind(py))));
        parts.push(format!("start={}", quote(&self.start(py)?)));
        parts.push(format!("duration={}", quote(&self.duration(py)?)));
        if !self.is_certain() {
            parts.push(format!("present={}", quote(self.present(py)?.bind(py))));
        }
        Ok(format!("Task({})", parts.join(", ")))
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        let parts = [&self.start, &self.duration, &self.end, &self.present];
        parts.into_iter().try_for_each(|part| part.traverse(&visit))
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
    pub fn is_certain(&self) -> bool {
        matches!(self.present, Operand::Constant(1))
    }
}

/// The tasks given to one function.
struct Tasks<'py>(Vec<Bound<'py, Task>>);

impl<'py> Tasks<'py> {
    fn read(tasks: &Object<'py>, function: &str) -> PyResult<Self> {
        let task = |item: &Object<'py>| match item.cast::<Task>() {
            Ok(task) => Ok(task.clone()),
            Err(_) => Err(wrong_type(format!("{function} needs tasks, from model.task"), item)),
        };
        read::items(tasks, function)?.iter().map(task).collect::<PyResult<_>>().map(Self)
    }

    fn operands(&self) -> impl Iterator<Item = Operand> {
        self.0.iter().flat_map(|task| {
            let Task { start, duration, end, present, .. } = task.get();
            [start, duration, end, present].map(|part| part.clone_ref(task.py()))
        })
    }

    fn listing(&self) -> String {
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
    let all = || tasks.0.iter().map(Bound::get);
    let earliest = |task: &Task| task.end.range().lo as i64;
    let Some(least) = all().map(earliest).min() else {
        return Expr::build_as(py, Node::Constant(0), Kind::Int, form);
    };
    // An absent task counts as ending at a time that cannot be the latest.
    let surely_reached = all().filter(|task| task.is_certain()).map(earliest).max();
    let floor = surely_reached.unwrap_or(least.min(0));
    let counted_end = |task: &Task| {
        if task.is_certain() {
            return Ok(task.end.clone_ref(py));
        }
        let choice = [task.present.clone_ref(py), task.end.clone_ref(py), Operand::Constant(floor)];
        Expr::build(py, Node::IfThenElse(choice), Kind::Int).map(Operand::Expr)
    };
    let latest = Node::Max(all().map(counted_end).collect::<PyResult<_>>()?);
    if surely_reached.is_some() || floor == 0 {
        return Expr::build_as(py, latest, Kind::Int, form);
    }
    let any_present = boolean(py, Node::Any(all().map(|t| t.present.clone_ref(py)).collect()))?;
    let latest = Operand::Expr(Expr::build(py, latest, Kind::Int)?);
    let choice = Node::IfThenElse([any_present, latest, Operand::Constant(0)]);
    Expr::build_as(py, choice, Kind::Int, form)
}

#[pyfunction]
pub fn no_overlap(tasks: &Object<'_>, strict: bool) -> PyResult<Py<Expr>> {
    let (py, tasks) = (tasks.py(), Tasks::read(tasks, "no_overlap")?);
    let form = Form::quoting(py, &tasks.listing());
    build(py, Global::NoOverlap { strict }, Vec::from_iter(tasks.operands()), form)
}

/// Reads a demand or a capacity.
fn amount(given: &Object<'_>, place: impl Fn() -> String) -> PyResult<Operand> {
    let amount = Operand::quantity(given, &place, "an integer or an expression")?;
    if amount.range().hi < 0 {
        return Err(model_error(format!("{} is negative: {}", place(), quote(given))));
    }
    Ok(amount)
}

#[pyfunction]
pub fn cumulative(
    tasks: &Object<'_>,
    demands: &Object<'_>,
    capacity: &Object<'_>,
) -> PyResult<Py<Expr>> {
    let (py, function) = (tasks.py(), "cumulative");
    let (tasks, demands) = (Tasks::read(tasks, function)?, read::items(demands, function)?);
    require_as_many(function, (demands.len(), "demands"), (tasks.0.len(), "tasks"))?;
    let mut operands: Vec<_> = tasks.operands().collect();
    for (task, demand) in demands.iter().enumerate() {
        operands.push(amount(demand, || format!("cumulative's demands[{task}]"))?);
    }
    operands.push(amount(capacity, || "cumulative's capacity".into())?);
    build(py, Global::Cumulative, operands, Form::quoting(py, &tasks.listing()))
}

#[pyfunction]
pub fn no_overlap_2d(x_tasks: &Object<'_>, y_tasks: &Object<'_>) -> PyResult<Py<Expr>> {
    let (py, function) = (x_tasks.py(), "no_overlap_2d");
    let (xs, ys) = (Tasks::read(x_tasks, function)?, Tasks::read(y_tasks, function)?);
    require_as_many(function, (ys.0.len(), "y_tasks"), (xs.0.len(), "x_tasks"))?;
    let form = Form::quoting(py, &format!("{}, {}", xs.listing(), ys.listing()));
    build(py, Global::NoOverlap2d, Vec::from_iter(xs.operands().chain(ys.operands())), form)
}

pub fn reduce_task<'py>(py: Python<'py>, task: &Task) -> PyResult<Object<'py>> {
    let parts = Bundle::of(py, [&task.start, &task.duration, &task.end, &task.present]);
    (restorer(py, "restore_task")?, (parts, &task.name)).into_bound_py_any(py)
}

#[pyfunction]
pub fn restore_task(parts: [Object<'_>; 4], name: Option<Py<PyString>>) -> PyResult<Task> {
    let [start, duration, end, present] = parts.each_ref().map(Operand::number);
    Ok(Task { start: start?, duration: duration?, end: end?, present: present?, name })
}
