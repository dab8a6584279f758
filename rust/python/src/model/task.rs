//! `Model.task`: reads the arguments, makes the variables, and states the core's rules for them.

use arcwise_core::model::{self as core, End, IntSet};
use pyo3::prelude::*;
use pyo3::types::PyString;

use super::{Model, read_name};
use crate::domain::Domain;
use crate::errors::{model_error, quote, wrong_type};
use crate::expr::maker::Maker;
use crate::expr::tasks::Task;
use crate::expr::{Kind, Operand, require_narrow};
use crate::read::{self, Scalar};
use crate::text::extended;
use crate::variables::Layout;

type Object<'py> = Bound<'py, PyAny>;

/// One of a task's times, or its presence.
enum Part {
    Given(Operand),
    /// A variable that is yet to be made.
    New(Domain),
}

impl Part {
    fn time(given: &Object<'_>, role: &str) -> PyResult<Self> {
        let place = || format!("a task's {role}");
        let Some([lo, hi]) = read::pair(given, place)? else {
            let operand = Operand::quantity(given, place, "an integer, a pair or an expression")?;
            require_narrow(&operand, given, "a task's time")?;
            return Ok(Self::Given(operand));
        };
        let bound = |end| read::integer(end, "the bounds of a task's time must be integers");
        let (lo, hi) = (bound(&lo)?, bound(&hi)?);
        if lo > hi {
            return Err(read::backwards(&place(), lo, hi));
        }
        Ok(Self::New(Domain { codes: IntSet::interval(lo, hi), kind: Kind::Int }))
    }

    fn duration(given: &Object<'_>) -> PyResult<Self> {
        let duration = Self::time(given, "duration")?;
        let is_negative = match &duration {
            Self::Given(operand) => operand.range().hi < 0,
            Self::New(domain) => domain.codes.at_or_before(-1).is_some(),
        };
        if is_negative {
            let given = quote(given);
            return Err(model_error(format!("a task's duration cannot be negative: {given}")));
        }
        Ok(duration)
    }

    fn presence(optional: &Object<'_>, present: Option<&Object<'_>>) -> PyResult<Self> {
        let Some(is_optional @ (0 | 1)) = Scalar::of(optional)?.integer() else {
            let expectation = "optional must be True or False (a condition goes in present=)";
            return Err(wrong_type(expectation, optional));
        };
        match (is_optional == 1, present) {
            (false, None) => Ok(Self::Given(Operand::Constant(1))),
            (false, Some(present)) => Operand::condition(present, "present").map(Self::Given),
            (true, None) => Ok(Self::New(Domain::boolean())),
            (true, Some(_)) => Err(model_error("a task takes optional=True or present=, not both")),
        }
    }
}

/// The arguments of `Model.task`, read.
struct Request {
    start: Part,
    duration: Part,
    end: Option<Part>,
    present: Part,
    name: Option<Py<PyString>>,
}

impl Request {
    /// The task, and the constraints that it needs.
    fn fulfil(self, py: Python<'_>, model: &mut Model) -> PyResult<(Task, Vec<Operand>)> {
        let Self { start, duration, end, present, name } = self;
        let is_end_shared = matches!(end, Some(Part::Given(Operand::Expr(_))));
        let mut make = |part, role| match part {
            Part::Given(operand) => model.require_own(py, &operand).and(Ok(operand)),
            Part::New(domain) => {
                let name = name.as_ref().map(|name| extended(name.bind(py), &format!(".{role}")));
                let name = name.transpose()?.map(Bound::unbind);
                let made = model.new_block(py, domain, name, Layout::Single)?;
                Ok(Operand::Expr(made[0].clone_ref(py)))
            }
        };
        let (start, duration) = (make(start, "start")?, make(duration, "duration")?);
        let end = end.map(|end| make(end, "end")).transpose()?;
        let present = make(present, "present")?;

        let is_end_computed = end.is_none();
        let end = end.map_or(End::Computed, if is_end_shared { End::Shared } else { End::Own });
        let (parts, rules) = core::Task::new([start, duration, present], end, &Maker(py))?;
        if is_end_computed {
            require_narrow(&parts.end, &parts.end.to_object(py)?, "a task's end")?;
        }
        Ok((Task { parts, name }, rules))
    }
}

/// Makes a task from its start, duration and end. The caller is a code object and an instruction.
#[pyfunction]
pub fn task(
    model: &Bound<'_, Model>,
    times: (Object<'_>, Object<'_>, Option<Object<'_>>),
    optional: &Object<'_>,
    present: Option<&Object<'_>>,
    name: &Object<'_>,
    caller: (Object<'_>, i32),
) -> PyResult<Task> {
    let (py, (start, duration, end)) = (model.py(), times);
    let request = Request {
        start: Part::time(&start, "start")?,
        duration: Part::duration(&duration)?,
        end: end.map(|end| Part::time(&end, "end")).transpose()?,
        present: Part::presence(optional, present)?,
        name: read_name(name)?,
    };
    model.try_borrow_mut()?.atomically(|model| {
        let (task, rules) = request.fulfil(py, model)?;
        model.state(rules, task.name.as_ref(), &caller.0, caller.1)?;
        Ok(task)
    })
}
