//! What a task's placement says of its variables.

use arcwise_core::model::{Node, Relation, VALUE_LIMIT};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyTuple};

use super::values::{Reading, read_value};
use crate::errors::{EntryTypeError, quote};
use crate::expr::tasks::{Task, label};
use crate::expr::{Expr, Operand};
use crate::read::Scalar;

type Object<'py> = Bound<'py, PyAny>;

/// Of a presence. It bounds the walk, whatever is shared.
const MOST_PARTS: usize = 64;

#[derive(Default)]
pub struct Placed<'py> {
    /// Variables, with their values.
    pub values: Vec<(Object<'py>, Object<'py>)>,
    /// The variables among these play no part, unless something else gives them a value.
    pub idle: Vec<Py<Expr>>,
    /// Why no values could place it so, in words for `check`.
    pub fault: Option<String>,
}

/// The start, the end and the mode. JSON makes a list of a placement.
fn fields<'py>(given: &Object<'py>) -> PyResult<Option<(i64, i64, Object<'py>)>> {
    let is_row = given.is_instance_of::<PyTuple>() || given.is_instance_of::<PyList>();
    if !is_row || !matches!(given.len()?, 2 | 3) {
        return Ok(None);
    }
    let time = |at: usize| {
        let time = Scalar::of(&given.get_item(at)?)?.integer();
        PyResult::Ok(time.filter(|it| it.unsigned_abs() <= VALUE_LIMIT as u64))
    };
    let mode = given.get_item(2).unwrap_or_else(|_| given.py().None().into_bound(given.py()));
    Ok(time(0)?.zip(time(1)?).map(|(start, end)| (start, end, mode)))
}

impl<'py> Placed<'py> {
    pub fn read(object: &Bound<'py, Task>, given: &Object<'py>, noun: &str) -> PyResult<Self> {
        let (py, task, mut placed) = (object.py(), object.get(), Self::default());
        let entry =
            || format!("the {noun} gives the task {} the value {}", label(object), quote(given));
        let modes = task.by_mode().iter().filter_map(|it| it.1.as_ref());
        let own = [&task.parts.start, &task.parts.end, task.amount()];
        for operand in own.into_iter().chain(modes.map(|it| it.get().amount())) {
            if let Operand::Expr(expr) = operand {
                placed.idle.push(expr.clone_ref(py));
            }
        }
        placed.idle.extend(task.mode().map(|it| it.clone_ref(py)));
        placed.presence(py, &task.parts.present, !given.is_none())?;
        if !given.is_none() {
            let (start, end, mode) = fields(given)?.ok_or_else(|| {
                let expected = "a Placement(start, end, mode) with integer times, or None";
                EntryTypeError::new_err(format!("{}, but it takes {expected}", entry()))
            })?;
            placed.place(object, start, end, mode)?;
        }
        placed.fault = placed.fault.map(|fault| format!("{}, but {fault}", entry()));
        Ok(placed)
    }

    fn refuse(&mut self, fault: impl Into<String>) {
        self.fault.get_or_insert(fault.into());
    }

    /// An expression that is no variable gets no value.
    fn give(&mut self, py: Python<'py>, operand: &Operand, code: i64) -> PyResult<()> {
        if let Some(variable) = operand.expr().filter(|it| it.variable().is_some()) {
            let value = match variable.kind.symbols() {
                Some(_) => {
                    variable.kind.decode(py, code).unwrap_or(py.NotImplemented().into_bound(py))
                }
                None => code.into_bound_py_any(py)?,
            };
            self.values.push((operand.to_object(py)?, value));
        }
        Ok(())
    }

    /// Gives the values that plainly follow from a condition's truth.
    fn presence(&mut self, py: Python<'py>, present: &Operand, truth: bool) -> PyResult<()> {
        if constant(present).is_some_and(|it| (it != 0) != truth) {
            self.refuse(if truth { "it is never present" } else { "it is not optional" });
        }
        let mut pending = vec![(present, truth)];
        for _ in 0..MOST_PARTS {
            let Some((condition, truth)) = pending.pop() else { break };
            match (condition.expr().map(|it| &it.node), truth) {
                (Some(Node::Not(operand)), _) => pending.push((operand, !truth)),
                (Some(Node::All(all)), true) | (Some(Node::Any(all)), false) => {
                    pending.extend(all.iter().map(|it| (it, truth)));
                }
                (Some(Node::Compare(Relation::Eq, [subject, value])), true) => {
                    constant(value).map_or(Ok(()), |code| self.give(py, subject, code))?;
                }
                _ => self.give(py, condition, truth.into())?,
            }
        }
        Ok(())
    }

    fn place(
        &mut self,
        object: &Bound<'py, Task>,
        start: i64,
        end: i64,
        mode: Object<'py>,
    ) -> PyResult<()> {
        let (py, whole) = (object.py(), object.get());
        for (operand, time, verb) in
            [(&whole.parts.start, start, "starts"), (&whole.parts.end, end, "ends")]
        {
            self.give(py, operand, time)?;
            if let Some(fixed) = constant(operand).filter(|&fixed| fixed != time) {
                self.refuse(format!("it {verb} at {fixed}"));
            }
        }
        let Some(variable) = whole.mode() else {
            if !mode.is_none() {
                self.refuse("it has no modes");
            }
            return self.work(py, whole, start, end);
        };
        let code = read_value(variable.get().variable().expect("a mode is one").0, &mode)?;
        self.values.push((variable.bind(py).clone().into_any(), mode));
        let is_taken = |it: &&(i64, _)| matches!(code, Reading::Code(code) if code == it.0);
        match whole.by_mode().iter().find(is_taken) {
            Some((_, task)) => self.work(py, task.as_ref().map_or(whole, Py::get), start, end),
            None => {
                self.refuse("that is not one of its modes");
                Ok(())
            }
        }
    }

    /// For a task with no choice of mode left.
    fn work(&mut self, py: Python<'py>, task: &Task, start: i64, end: i64) -> PyResult<()> {
        let pausing =
            task.detail.as_ref().filter(|it| it.pauses).and_then(|it| it.calendar.as_ref());
        let calendar = pausing.map(|it| &it.get().0);
        let done = calendar.map_or(end - start, |it| it.work_between(start, end));
        self.give(py, task.amount(), done)?;
        let is_variable = |it: &Operand| it.expr().is_some_and(|it| it.variable().is_some());
        let work = constant(task.amount()).or(is_variable(task.amount()).then_some(done));
        // A constraint says what is wrong with an end of its own, or with a closed start.
        let is_open =
            |&work: &i64| calendar.is_none_or(|it| it.next_start(start, work, true) == start);
        let Some(work) = work.filter(is_open).filter(|_| !is_variable(&task.parts.end)) else {
            return Ok(());
        };
        let finish = calendar.map_or(start + work, |it| it.finish(start, work));
        if finish != end {
            self.refuse(format!("from that start it ends at {finish}"));
        }
        Ok(())
    }
}

fn constant(operand: &Operand) -> Option<i64> {
    match operand {
        Operand::Constant(value) => Some(*value),
        Operand::Expr(expr) => match expr.get().node {
            Node::Constant(value) => Some(value),
            _ => None,
        },
    }
}
