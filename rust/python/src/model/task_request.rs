//! Reads the arguments of `Model.task`.

use arcwise_core::model::IntSet;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyInt, PyString, PyTuple};

use crate::domain::Domain;
use crate::errors::{model_error, quote, wrong_type};
use crate::expr::calendar::Calendar;
use crate::expr::symbols::{code_in, symbol_constant};
use crate::expr::{Kind, Operand, require_narrow};
use crate::read::{self, Scalar};
use crate::text::{plain, str_of};

type Object<'py> = Bound<'py, PyAny>;

/// One of a task's times, or its presence.
pub enum Part {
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

    fn duration(given: &Object<'_>, role: &str) -> PyResult<Self> {
        let duration = Self::time(given, role)?;
        let is_negative = match &duration {
            Self::Given(operand) => operand.range().hi < 0,
            Self::New(domain) => domain.codes.at_or_before(-1).is_some(),
        };
        if is_negative {
            let given = quote(given);
            return Err(model_error(format!("a task's {role} cannot be negative: {given}")));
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

pub struct Work {
    pub amount: Part,
    pub calendar: Option<Py<Calendar>>,
}

pub struct Mode {
    pub code: i64,
    pub value: Operand,
    /// For the name of its variable, if it gets one.
    pub key: Option<String>,
    pub work: Work,
}

pub enum Timing {
    Single(Work),
    Modes(Domain, Vec<Mode>),
}

/// The entries of a dict or another mapping. A `Series` is none, since one of two items is a pair.
fn entries<'py>(given: &Object<'py>) -> PyResult<Option<Vec<(Object<'py>, Object<'py>)>>> {
    if let Ok(dict) = given.cast::<PyDict>() {
        return Ok(Some(dict.iter().collect()));
    }
    let is_common = given.is_instance_of::<PyInt>() || given.is_instance_of::<PyTuple>();
    if is_common || !read::is_iterable(given)? || !given.hasattr("items")? {
        return Ok(None);
    } else if read::is_labelled(given)? {
        let expectation = "a Series as a task's duration is a pair; for modes, give its to_dict()";
        return if given.len()? == 2 { Ok(None) } else { Err(model_error(expectation)) };
    }
    given
        .call_method0("items")?
        .try_iter()?
        .map(|it| it?.extract())
        .collect::<PyResult<_>>()
        .map(Some)
}

fn calendar(given: &Object<'_>) -> PyResult<Option<Py<Calendar>>> {
    let expectation = "calendar must be an aw.Calendar, or for a task with modes a dict of them";
    given.extract().map_err(|_| wrong_type(expectation, given))
}

impl Timing {
    fn read(duration: &Object<'_>, calendars: &Object<'_>) -> PyResult<Self> {
        let Some(modes) = entries(duration)? else {
            let amount = Part::duration(duration, "duration")?;
            return Ok(Self::Single(Work { amount, calendar: calendar(calendars)? }));
        };
        if modes.is_empty() {
            return Err(model_error("a task needs at least one mode"));
        }
        let keys = PyTuple::new(duration.py(), modes.iter().map(|mode| &mode.0))?;
        let domain = Domain::of_values(&keys)?;
        if domain.codes.len() != modes.len() as u64 {
            return Err(model_error(format!("a task was given a mode twice: {}", quote(&keys))));
        }
        // A dict for the whole shop will do, so it may have other modes too.
        let is_by_mode = !calendars.is_none() && calendars.hasattr("get")?;
        let mode = |(key, amount): &(Object<'_>, Object<'_>)| {
            let too_large = || model_error(format!("the mode {} passes ±2**60", quote(key)));
            let code = code_in(&domain.kind, None, key)?.ok_or_else(too_large)?;
            let value = match domain.kind {
                Kind::Int => Operand::Constant(code),
                _ => symbol_constant(code, key, Kind::Int)?,
            };
            let amount = Part::duration(amount, &format!("duration in mode {}", quote(key)))?;
            let own = if is_by_mode { &calendars.call_method1("get", (key,))? } else { calendars };
            let key = matches!(amount, Part::New(_)).then(|| plain(&str_of(key)));
            Ok(Mode { code, value, key, work: Work { amount, calendar: calendar(own)? } })
        };
        let modes = modes.iter().map(mode).collect::<PyResult<_>>()?;
        Ok(Self::Modes(domain, modes))
    }
}

pub struct Request {
    pub start: Part,
    pub timing: Timing,
    pub pauses: bool,
    pub end: Option<Part>,
    pub present: Part,
    pub name: Option<Py<PyString>>,
}

impl Request {
    pub fn read(
        (start, duration, end): (Object<'_>, Object<'_>, Option<Object<'_>>),
        (optional, present): (Object<'_>, Option<Object<'_>>),
        (calendar, pauses): (Object<'_>, Object<'_>),
        name: Option<Py<PyString>>,
    ) -> PyResult<Self> {
        let Some(flag @ (0 | 1)) = Scalar::of(&pauses)?.integer() else {
            return Err(wrong_type("pauses must be True or False", &pauses));
        };
        Ok(Self {
            start: Part::time(&start, "start")?,
            timing: Timing::read(&duration, &calendar)?,
            pauses: flag == 1,
            end: end.map(|end| Part::time(&end, "end")).transpose()?,
            present: Part::presence(&optional, present.as_ref())?,
            name,
        })
    }
}
