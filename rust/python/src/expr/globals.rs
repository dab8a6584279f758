//! Builds any global constraint or function, reading each argument by the shape of its parameter.

use std::sync::Arc;

use arcwise_core::model::{Argument, Constant, Head, Parameter, Shape, Signature, Unequal};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PySet, PyTuple};

use super::calendar::Calendar;
use super::functions::numbers;
use super::matrix::Matrix;
use super::rational::{align, overflow};
use super::regular::automaton;
use super::sequences::{collection, patterns};
use super::symbols::{distinct_codes, require_symbol, stand_in, unify};
use super::tasks::Tasks;
use super::{Expr, Form, Kind, Operand, Rational};
use crate::decimals::USUAL_DECIMALS;
use crate::errors::{model_error, quote, wrong_type};
use crate::read;

type Object<'py> = Bound<'py, PyAny>;

/// The global of that name, from an argument for each parameter of its signature.
#[pyfunction]
#[pyo3(signature = (name, /, *arguments))]
pub fn constraint(name: &str, arguments: &Bound<'_, PyTuple>) -> PyResult<Py<Expr>> {
    let py = arguments.py();
    let is_complete = |it: &&Signature| it.parameters.len() == arguments.len();
    let Some(signature) = Signature::named(name).filter(is_complete) else {
        let count = arguments.len();
        return Err(PyTypeError::new_err(format!("no constraint {name} has {count} parameters")));
    };
    let mut call = Call {
        function: signature.name,
        kind: Kind::Int,
        arguments: Vec::with_capacity(arguments.len()),
        form: Form::Plain,
        quoted: Vec::new(),
    };
    for (parameter, given) in signature.parameters.iter().zip(arguments) {
        let argument = call.read(parameter, &given)?;
        call.arguments.push(argument);
    }
    let (head, operands) = signature.build(call.arguments).map_err(|it| unequal(name, *it))?;
    let form =
        if call.quoted.is_empty() { call.form } else { Form::quoting(py, &call.quoted.join(", ")) };
    let kind = if let Head::Global(_) = head { Kind::Bool } else { call.kind };
    Expr::build_as(py, head.over(operands), kind, form)
}

fn unequal(function: &str, Unequal([(first, a), (second, b)]): Unequal) -> PyErr {
    let (subject, what) = (first.name, second.name);
    model_error(match (first.shape, second.shape) {
        (Shape::Numbers, Shape::Numbers) => {
            format!("{function} needs two sequences of equal length, not of {a} and {b} items")
        }
        (Shape::Numbers, _) => format!("{function} was given {b} {what} for {a} items"),
        _ => format!("{function} was given {b} {what} for {a} {subject}"),
    })
}

/// A call, as far as it has been read.
struct Call {
    function: &'static str,
    /// What the items have in common, or what a function's numbers stand for.
    kind: Kind,
    arguments: Vec<Argument<Vec<Operand>>>,
    form: Form,
    /// The text of each argument that the node does not keep.
    quoted: Vec<String>,
}

impl Call {
    fn read(
        &mut self,
        parameter: &Parameter,
        given: &Object<'_>,
    ) -> PyResult<Argument<Vec<Operand>>> {
        let (py, function, name) = (given.py(), self.function, parameter.name);
        let place = || format!("{function}'s {name}");
        let constant = |constant| Ok(Argument::Constant(constant));
        let mut operands = Vec::new();
        match parameter.shape {
            Shape::Items => (operands, self.kind) = unify(&read::items(given, function)?)?,
            Shape::Numbers => operands = numbers(given, function)?.into(),
            Shape::Amounts => operands = amounts(given, function, place)?,
            Shape::Amount => operands.push(amount(given, place)?),
            Shape::Limits => {
                // Not flattened, since the rows of an array may be pairs.
                read::refuse_mapping(given, function)?;
                read::for_each(given, function, |each| {
                    let at = operands.len() / 2;
                    limits(&each, || format!("{}[{at}]", place())).map(|it| operands.extend(it))
                })?;
            }
            Shape::Counts => {
                for (value, count) in entries(given, function)? {
                    let place = || format!("{function}'s count of {}", quote(&value));
                    operands.extend(limits(&count, place)?);
                }
            }
            Shape::Tasks => {
                let tasks = Tasks::read(given, function)?;
                self.quoted.push(tasks.listing());
                operands = tasks.operands();
            }
            Shape::Values => return constant(self.values(py, &read::items(given, function)?)?),
            Shape::Keys => {
                let keys = Vec::from_iter(entries(given, function)?.into_iter().map(|it| it.0));
                return constant(self.values(py, &keys)?);
            }
            Shape::Set => {
                return constant(Constant::Set(collection(given, &self.any_item(py)?, &place())?));
            }
            Shape::Patterns => {
                return constant(Constant::Patterns(patterns(
                    given,
                    &self.any_item(py)?,
                    &place(),
                )?));
            }
            Shape::Automaton => {
                let (automaton, text) = automaton(given, &self.any_item(py)?)?;
                self.quoted.push(text);
                return constant(Constant::Automaton(automaton));
            }
            Shape::Sizes => return constant(Constant::Integers(sizes(given, function, &place())?)),
            Shape::Integers => return constant(Constant::Integers(self.numerators(given)?)),
            Shape::Calendar => {
                return constant(Constant::Set(given.cast::<Calendar>()?.get().0.closed.clone()));
            }
            Shape::Matrix => {
                self.kind = Kind::of(given.cast::<Matrix>()?.get().scale);
                return constant(Constant::Matrix(given.cast::<Matrix>()?.get().cells.clone()));
            }
            Shape::Flag { .. } => return constant(Constant::Flag(given.is_truthy()?)),
            Shape::Length { default: None } if given.is_none() => {
                return constant(Constant::Length(None));
            }
            Shape::Length { .. } => {
                return match read::integer(given, &format!("{} must be an integer", place()))? {
                    length @ 0.. => constant(Constant::Length(Some(length))),
                    length => Err(model_error(format!("{} is negative: {length}", place()))),
                };
            }
        }
        Ok(Argument::Operands(operands))
    }

    /// Constants over one denominator, which the function's value then has too.
    fn numerators(&mut self, given: &Object<'_>) -> PyResult<Arc<[i64]>> {
        let decimals = self.items().iter().find_map(|it| it.expr()?.decimals());
        let read = |it| Rational::read(it, || decimals.unwrap_or(USUAL_DECIMALS));
        let all = read::items(given, self.function)?;
        let (numerators, scale) =
            align(given.py(), all.iter().map(read).collect::<PyResult<_>>()?)?;
        self.kind = Kind::of(scale);
        let constant = |(numerator, given): (Operand, &Object<'_>)| match numerator {
            Operand::Constant(value) => Ok(value),
            Operand::Expr(_) => Err(overflow(&quote(given))),
        };
        numerators.into_iter().zip(&all).map(constant).collect()
    }

    /// Values speak of the items, which come first.
    fn items(&self) -> &[Operand] {
        if let Some(Argument::Operands(items)) = self.arguments.first() { items } else { &[] }
    }

    /// What gives the codes of values. They will print as the items' do.
    fn any_item(&mut self, py: Python<'_>) -> PyResult<Operand> {
        self.form = self.kind.symbols().map_or(Form::Plain, |symbols| Form::Among(symbols.clone()));
        stand_in(py, self.items(), &self.kind)
    }

    /// The codes of different values. They will print as they were given.
    fn values(&mut self, py: Python<'_>, values: &[Object<'_>]) -> PyResult<Constant> {
        let seen = PySet::empty(py)?;
        for (position, value) in values.iter().enumerate() {
            require_symbol(value)?;
            seen.add(value)?;
            if seen.len() == position {
                let (function, value) = (self.function, quote(value));
                return Err(model_error(format!("{function} was given the value {value} twice")));
            }
        }
        self.form = Form::Values(PyTuple::new(py, values)?.unbind());
        Ok(Constant::Integers(distinct_codes(py, self.items(), &self.kind, values)?.into()))
    }
}

fn entries<'py>(counts: &Object<'py>, function: &str) -> PyResult<Vec<(Object<'py>, Object<'py>)>> {
    let Some(pairs) = counts.getattr_opt("items")? else {
        return Err(wrong_type(format!("{function} needs a {{value: count}} dict"), counts));
    };
    let mut entries = Vec::new();
    read::for_each(&pairs.call0()?, function, |pair| pair.extract().map(|it| entries.push(it)))?;
    Ok(entries)
}

fn sizes(given: &Object<'_>, function: &str, place: &str) -> PyResult<Arc<[i64]>> {
    let expectation = format!("{place} must be integers");
    let size = |(at, size): (usize, &Object<'_>)| match read::integer(size, &expectation)? {
        size @ 0.. => Ok(size),
        size => Err(model_error(format!("{place}[{at}] is negative: {size}"))),
    };
    read::items(given, function)?.iter().enumerate().map(size).collect()
}

pub fn amounts(
    given: &Object<'_>,
    function: &str,
    place: impl Fn() -> String,
) -> PyResult<Vec<Operand>> {
    let each = |(at, each)| amount(each, || format!("{}[{at}]", place()));
    read::items(given, function)?.iter().enumerate().map(each).collect()
}

/// Reads a demand or a capacity.
pub fn amount(given: &Object<'_>, place: impl Fn() -> String) -> PyResult<Operand> {
    let amount = Operand::quantity(given, &place, "an integer or an expression")?;
    if amount.range().hi < 0 {
        return Err(model_error(format!("{} is negative: {}", place(), quote(given))));
    }
    Ok(amount)
}

/// The least and the greatest value allowed to a count or a load. `place` names which it is.
fn limits(given: &Object<'_>, place: impl Fn() -> String) -> PyResult<[Operand; 2]> {
    let limit = |object: &Object<'_>| {
        Operand::quantity(object, &place, "an integer, a pair or an expression")
    };
    let Some([lo, hi]) = &read::pair(given, &place)? else {
        let exact = limit(given)?;
        return Ok([exact.clone_ref(given.py()), exact]);
    };
    match [limit(lo)?, limit(hi)?] {
        [Operand::Constant(lo), Operand::Constant(hi)] if lo > hi => {
            Err(read::backwards(&place(), lo, hi))
        }
        pair => Ok(pair),
    }
}
