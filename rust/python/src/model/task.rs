//! `Model.task`: makes the variables, and states the core's rules for them.

use arcwise_core::model::{self as core, Activity, End};
use pyo3::prelude::*;
use pyo3::types::PyString;

use super::task_request::{Part, Request, Timing, Work};
use super::{Model, read_name};
use crate::expr::calendar::Calendar;
use crate::expr::maker::Maker;
use crate::expr::tasks::{Detail, Task};
use crate::expr::{Expr, Kind, Operand, require_narrow};
use crate::text::extended;
use crate::variables::Layout;

type Object<'py> = Bound<'py, PyAny>;

struct Builder<'a, 'py> {
    py: Python<'py>,
    model: &'a mut Model,
    name: Option<Py<PyString>>,
    pauses: bool,
    /// The task's one, or that of each mode.
    calendars: Vec<Option<Py<Calendar>>>,
    mode: Option<Py<Expr>>,
}

impl Builder<'_, '_> {
    fn part(&mut self, part: Part, role: &str) -> PyResult<Operand> {
        let py = self.py;
        match part {
            Part::Given(operand) => self.model.require_own(py, &operand).and(Ok(operand)),
            Part::New(domain) => {
                let name = self.name.as_ref().map(|it| extended(it.bind(py), &format!(".{role}")));
                let name = name.transpose()?.map(Bound::unbind);
                let made = self.model.new_block(py, domain, name, Layout::Single)?;
                Ok(Operand::Expr(made[0].clone_ref(py)))
            }
        }
    }

    fn work(&mut self, given: Work, key: Option<&str>) -> PyResult<core::Work<Operand>> {
        let role = if given.calendar.is_some() { "work" } else { "duration" };
        let amount =
            self.part(given.amount, &key.map_or(role.into(), |it| format!("{role}[{it}]")))?;
        let calendar = given.calendar.as_ref().map(|it| it.get().0.clone());
        self.calendars.push(given.calendar);
        Ok(core::Work {
            amount,
            calendar: calendar.filter(|it| !it.closed.is_empty()),
            pauses: self.pauses,
        })
    }

    fn timing(&mut self, given: Timing) -> PyResult<core::Timing<Operand>> {
        let (domain, given) = match given {
            Timing::Single(work) => return self.work(work, None).map(core::Timing::Single),
            Timing::Modes(domain, modes) => (domain, modes),
        };
        let (variable, mut modes) = (self.part(Part::New(domain), "mode")?, Vec::new());
        if let Operand::Expr(variable) = &variable {
            self.mode = Some(variable.clone_ref(self.py));
        }
        for mode in given {
            let (work, owns_amount) =
                (self.work(mode.work, mode.key.as_deref())?, mode.key.is_some());
            modes.push(core::Mode { code: mode.code, value: mode.value, work, owns_amount });
        }
        Ok(core::Timing::Modes(variable, modes))
    }

    /// The task, and the constraints that it needs.
    fn finish(
        mut self,
        [start, present]: [Operand; 2],
        timing: core::Timing<Operand>,
        end: End<Operand>,
    ) -> PyResult<(Task, Vec<Operand>)> {
        let (py, make, pauses) = (self.py, Maker(self.py), self.pauses);
        if let (core::Timing::Single(work), [None]) = (&timing, &self.calendars[..]) {
            let (times, rules) =
                core::Task::new([start, work.amount.clone(), present], end, &make)?;
            return Ok((Task::new(times, self.name, None), rules));
        }
        let Activity { times, running, work, by_mode, rules } =
            Activity::new([start, present], &timing, end, &make)?;
        let mode = || self.mode.as_ref().map(|it| it.clone_ref(py));
        let mut modes = Vec::new();
        if let core::Timing::Modes(_, given) = &timing {
            for ((given, running), calendar) in
                given.iter().zip(by_mode).zip(self.calendars.drain(..))
            {
                let times = core::Task { present: running.present.clone(), ..times.clone() };
                let (work, amount) = (work.clone(), given.work.amount.clone());
                let (mode, own) = (mode(), vec![(given.code, None)]);
                let detail = Detail { running, work, amount, calendar, pauses, mode, modes: own };
                let task =
                    Task::new(times, self.name.as_ref().map(|it| it.clone_ref(py)), Some(detail));
                modes.push((given.code, Some(Py::new(py, task)?)));
            }
        }
        let (amount, mode, calendar) = (work.clone(), mode(), self.calendars.pop().flatten());
        let detail = Detail { running, work, amount, calendar, pauses, mode, modes };
        Ok((Task::new(times, self.name, Some(detail)), rules))
    }
}

fn fulfil(py: Python<'_>, request: Request, model: &mut Model) -> PyResult<(Task, Vec<Operand>)> {
    let Request { start, timing, pauses, end, present, name } = request;
    let mut builder = Builder { py, model, name, pauses, calendars: Vec::new(), mode: None };
    let (start, timing) = (builder.part(start, "start")?, builder.timing(timing)?);
    let end = match end {
        None => End::Computed,
        Some(end @ Part::Given(Operand::Expr(_))) => End::Shared(builder.part(end, "end")?),
        Some(end) => End::Own(builder.part(end, "end")?),
    };
    let present = builder.part(present, "present")?;
    let (task, rules) = builder.finish([start, present], timing, end)?;
    require_narrow(&task.parts.end, &task.parts.end.to_object(py)?, "a task's end")?;
    Ok((task, rules))
}

/// Makes a task. `times` are its start, duration and end, `presence` the arguments `optional` and
/// `present`, and `calendar` comes with `pauses`. The caller is a code object and an instruction.
#[pyfunction]
pub fn task<'py>(
    model: &Bound<'py, Model>,
    times: (Object<'py>, Object<'py>, Option<Object<'py>>),
    presence: (Object<'py>, Option<Object<'py>>),
    calendar: (Object<'py>, Object<'py>),
    name: &Object<'py>,
    caller: (Object<'py>, i32),
) -> PyResult<Task> {
    let (py, request) = (model.py(), Request::read(times, presence, calendar, read_name(name)?)?);
    let task = model.try_borrow_mut()?.atomically(|model| {
        let (task, rules) = fulfil(py, request, model)?;
        model.state(rules, task.name.as_ref(), &caller.0, caller.1).and(Ok(task))
    })?;
    // Hashing a symbol may run the user's code, so the model is not borrowed meanwhile.
    let known_symbols = model.try_borrow()?.known_symbols.clone_ref(py);
    known_symbols.get().learn(py, task.mode().map_or(&Kind::Int, |it| &it.get().kind))?;
    Ok(task)
}
