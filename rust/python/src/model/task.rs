//! `Model.task`: makes a task's variables, and the constraints that tie them together.

use arcwise_core::model::{IntSet, Node, Relation};
use pyo3::prelude::*;
use pyo3::types::PyString;

use super::{Model, read_name};
use crate::domain::Domain;
use crate::errors::{model_error, quote, wrong_type};
use crate::expr::functions::implication;
use crate::expr::tasks::Task;
use crate::expr::{Expr, Kind, Operand, require_narrow, sums};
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
        // Alternatives may share an end, so one that was made elsewhere binds only a present task.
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

        let compare = |relation, pair, if_present: bool| {
            let holds = Operand::Expr(Expr::build(py, Node::Compare(relation, pair), Kind::Bool)?);
            if !if_present || matches!(present, Operand::Constant(1)) {
                return Ok(holds);
            }
            implication(py, present.clone_ref(py), holds).map(Operand::Expr)
        };
        let mut rules = Vec::new();
        if duration.range().lo < 0 {
            rules.push(compare(
                Relation::Ge,
                [duration.clone_ref(py), Operand::Constant(0)],
                true,
            )?);
        }
        let sum = sums::weighted(py, [(1, start.clone_ref(py)), (1, duration.clone_ref(py))])?;
        let total = Operand::Expr(sum.clone_ref(py));
        let end = match end {
            Some(end) => {
                rules.push(compare(Relation::Eq, [total, end.clone_ref(py)], is_end_shared)?);
                end
            }
            None => require_narrow(&total, sum.bind(py), "a task's end").and(Ok(total))?,
        };
        Ok((Task { start, duration, end, present, name }, rules))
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
