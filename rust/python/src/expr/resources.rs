//! What is stated over tasks, besides the globals that their signatures describe.

use std::sync::Arc;

use arcwise_core::model::{self as core, Event, Function, Global, Node, Transitions};
use pyo3::prelude::*;
use pyo3::types::{PyList, PyString, PyTuple};

use super::globals::{amount, amounts};
use super::maker::Maker;
use super::matrix::Matrix;
use super::tasks::{Task, Tasks};
use super::{Expr, Form, Kind, Operand, print};
use crate::errors::{model_error, quote, wrong_type};
use crate::read::{self, Scalar};

type Object<'py> = Bound<'py, PyAny>;

const NUMBER: &str = "an integer or an expression";

fn call(py: Python<'_>, node: Node<Operand>, kind: Kind, text: &str) -> PyResult<Py<Expr>> {
    Expr::build_as(py, node, kind, Form::Call(PyString::new(py, text).unbind()))
}

fn show(py: Python<'_>, operand: &Operand) -> String {
    operand.to_object(py).map_or("?".into(), |it| quote(&it))
}

#[pyfunction]
pub fn makespan(tasks: &Object<'_>) -> PyResult<Py<Expr>> {
    let (py, tasks) = (tasks.py(), Tasks::read(tasks, "makespan")?);
    let form = Form::quoting(py, &tasks.listing());
    Expr::build_as(py, core::Task::makespan(&tasks.running(), &Maker(py))?, Kind::Int, form)
}

#[pyfunction]
pub fn span(tasks: &Object<'_>) -> PyResult<Task> {
    let (py, tasks) = (tasks.py(), Tasks::read(tasks, "span")?);
    let (all, make, listing) = (tasks.running(), Maker(py), tasks.listing());
    let part = |node, kind, name: &str| {
        call(py, node, kind, &format!("span({listing}).{name}")).map(Operand::Expr)
    };
    let start = part(core::Task::first_start(&all, &make)?, Kind::Int, "start")?;
    let end = part(core::Task::makespan(&all, &make)?, Kind::Int, "end")?;
    let present = match all.iter().any(|task| task.is_certain(&make)) {
        true => Operand::Constant(1),
        false => part(core::Task::any_present(&all), Kind::Bool, "present")?,
    };
    let mut times = core::Task::between([start, end, present], &Operand::Constant(0), &make)?;
    if let Some(duration) = times.duration.expr() {
        times.duration = part(duration.node.clone(), Kind::Int, "duration")?;
    }
    Ok(Task::new(times, None, None))
}

/// The tasks as a list, since what follows from their number is read before they are.
#[pyfunction]
pub fn task_list<'py>(tasks: &Object<'py>, function: &str) -> PyResult<Vec<Bound<'py, Task>>> {
    Ok(Tasks::read(tasks, function)?.0)
}

/// `kinds` are rows of the table, and `rest` is how the arguments after it print.
#[pyfunction]
pub fn setups(
    tasks: &Object<'_>,
    table: &Matrix,
    kinds: Vec<i64>,
    rest: &str,
) -> PyResult<Py<Expr>> {
    let (py, tasks) = (tasks.py(), Tasks::read(tasks, "no_overlap")?);
    let text =
        format!("no_overlap({}, setups={}{rest})", tasks.listing(), print::matrix(&table.cells));
    let global = Global::Setups(Transitions { table: table.cells.clone(), kinds: kinds.into() });
    let rule =
        call(py, Node::Global(Arc::new(global), tasks.operands().into()), Kind::Bool, &text)?;
    for (position, task) in tasks.0.iter().enumerate() {
        task.get().note_setups(rule.clone_ref(py), position);
    }
    Ok(rule)
}

#[pyfunction]
pub fn changeovers(
    tasks: &Object<'_>,
    table: &Matrix,
    kinds: Vec<i64>,
    rest: &str,
) -> PyResult<Py<Expr>> {
    let (py, tasks) = (tasks.py(), Tasks::read(tasks, "changeovers")?);
    let text = format!("changeovers({}, {}{rest})", tasks.listing(), print::matrix(&table.cells));
    let costs = Transitions { table: table.cells.clone(), kinds: kinds.into() };
    let node = Node::Function(Arc::new(Function::Changeovers(costs)), tasks.operands().into());
    call(py, node, Kind::of(table.scale), &text)
}

/// The set-up time ahead of each task of a `no_overlap`, in a solution. `None` if it is broken.
#[pyfunction]
pub fn setup_times(rule: &Bound<'_, Expr>, solution: &Object<'_>) -> PyResult<Option<Vec<i64>>> {
    let Node::Global(global, operands) = &rule.get().node else { return Ok(None) };
    let (Global::Setups(setups), true) = (&**global, solution.get_item(rule)?.is_truthy()?) else {
        return Ok(None);
    };
    let operands = operands.iter().map(|it| it.to_object(rule.py()));
    let values = solution.get_item(operands.collect::<PyResult<Vec<_>>>()?)?;
    let tasks = core::Task::list(&values.extract::<Vec<i64>>()?);
    let mut times = vec![0; tasks.len()];
    for pair in core::Task::in_order(&tasks).windows(2) {
        times[pair[1]] = setups.get(pair[0], pair[1]);
    }
    Ok(Some(times))
}

#[pyfunction]
pub fn cumulative_over_time<'py>(
    tasks: &Object<'py>,
    demands: &Object<'py>,
    capacities: Vec<(Object<'py>, Object<'py>)>,
) -> PyResult<Py<Expr>> {
    let (py, tasks) = (tasks.py(), Tasks::read(tasks, "cumulative")?);
    let demands = amounts(demands, "cumulative", || "cumulative's demands".into())?;
    if demands.len() != tasks.0.len() {
        let (demands, tasks) = (demands.len(), tasks.0.len());
        return Err(model_error(format!(
            "cumulative was given {demands} demands for {tasks} tasks"
        )));
    }
    let step = |(time, capacity): &(Object<'_>, Object<'_>)| {
        let time = read::integer(time, "the times of cumulative's capacities must be integers")?;
        Ok((time, amount(capacity, || format!("cumulative's capacity at {time}"))?))
    };
    let mut steps = capacities.iter().map(step).collect::<PyResult<Vec<_>>>()?;
    steps.sort_by_key(|step| step.0);
    if let Some(pair) = steps.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        return Err(model_error(format!("cumulative was given two capacities at {}", pair[0].0)));
    }
    let listed = print::listing(steps.iter().map(|(time, it)| format!("{time}: {}", show(py, it))));
    let text = format!(
        "cumulative({}, {}, {{{}}})",
        tasks.listing(),
        print::listing(demands.iter().map(|it| show(py, it))),
        &listed[1..listed.len() - 1]
    );
    let node = core::cumulative_over_time(&tasks.running(), demands, &steps, &Maker(py))?;
    call(py, node, Kind::Bool, &text)
}

fn event(given: &Object<'_>, position: usize) -> PyResult<Event<Operand>> {
    let place = format!("reservoir's events[{position}]");
    let expectation = || format!("{place} must be (time, change) or (time, change, present)");
    let is_row = given.is_instance_of::<PyTuple>() || given.is_instance_of::<PyList>();
    if !is_row && read::flat(given)?.is_none() {
        return Err(wrong_type(expectation(), given));
    }
    let parts = read::items(given, "reservoir")?;
    let present = match &parts[..] {
        [_, _] => Operand::Constant(1),
        // A table of integers has no bools.
        [_, _, flag] if matches!(Scalar::of(flag)?, Scalar::Int(0 | 1)) => Operand::number(flag)?,
        [_, _, present] => Operand::condition(present, &format!("the presence of {place}"))?,
        _ => return Err(model_error(format!("{}, not {}", expectation(), quote(given)))),
    };
    let number = |at: usize, name| {
        Operand::quantity(&parts[at], || format!("the {name} of {place}"), NUMBER)
    };
    Ok(Event { time: number(0, "time")?, change: number(1, "change")?, present })
}

#[pyfunction]
pub fn reservoir(
    events: &Object<'_>,
    low: Option<&Object<'_>>,
    high: Option<&Object<'_>>,
    initial: &Object<'_>,
) -> PyResult<Py<Expr>> {
    let (py, mut all) = (events.py(), Vec::new());
    read::refuse_mapping(events, "reservoir")?;
    read::for_each(events, "reservoir", |it| event(&it, all.len()).map(|it| all.push(it)))?;
    let level = |name, given| Operand::quantity(given, || format!("reservoir's {name}"), NUMBER);
    let low = low.map(|it| level("low", it)).transpose()?;
    let high = high.map(|it| level("high", it)).transpose()?;
    let initial = level("initial", initial)?;
    if low.is_none() && high.is_none() {
        return Err(model_error("reservoir needs a low or a high limit"));
    }
    let written = all.iter().map(|Event { time, change, present }| match present {
        Operand::Constant(1) => format!("({}, {})", show(py, time), show(py, change)),
        _ => format!(
            "({}, {}, {})",
            show(py, time),
            show(py, change),
            quote(present.to_truth(py).bind(py))
        ),
    });
    let mut text = format!("reservoir({}", print::listing(written));
    let options = [
        ("low", low.as_ref(), "0"),
        ("high", high.as_ref(), "None"),
        ("initial", Some(&initial), "0"),
    ];
    for (name, given, default) in options {
        let given = given.map_or("None".into(), |it| show(py, it));
        if given != default {
            text += &format!(", {name}={given}");
        }
    }
    call(py, core::reservoir(&all, [low, high], &initial, &Maker(py))?, Kind::Bool, &(text + ")"))
}
