//! The state behind `arcwise.Model`.
//!
//! Arguments are read before the model is borrowed, since reading them may run any Python code.

mod aims;
pub mod anatomy;
pub mod check;
mod edit;
mod lift;
pub mod load;
mod names;
pub mod restore;
pub mod routes;
mod save;
pub mod slack;
mod state;
pub mod task;
mod task_request;

use std::sync::Arc;

use arcwise_core::model::{Objective, Preference, Scale, Sense};
use arcwise_formats::saved::MOST_DECIMALS;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyString, PyTuple};
use pyo3::{IntoPyObjectExt, PyTraverseError, PyVisit};

use crate::decimals;
use crate::domain::Domain;
use crate::errors::{model_error, warn, wrong_type};
use crate::expr::kind::KnownSymbols;
use crate::expr::{Expr, Operand, Rational, require_narrow};
use crate::lower::Lowering;
use crate::ratio::ratio;
use crate::read::{self, Scalar};
use crate::variables::{MAX_VARIABLES, fresh_origin};
use state::{Object, Statement, StatementRecord};

pub use state::Model;

/// Iterables within iterables, beyond which one must contain itself.
const NESTING_LIMIT: usize = 32;

impl Model {
    fn new(py: Python<'_>, decimals: u8) -> PyResult<Self> {
        Ok(Self {
            core: Arc::default(),
            catalog: Arc::default(),
            origin: fresh_origin(),
            unnamed: 0,
            variables: Vec::new(),
            known_symbols: Py::new(py, KnownSymbols::new(py, decimals)?)?,
            lowering: Lowering::default(),
            has_predicates: false,
            file: None,
            aliases: Arc::default(),
            projection: None,
            statements: Vec::new(),
            preferences: Vec::new(),
            penalty_scale: Scale::INT,
            objectives: Vec::new(),
        })
    }

    pub fn decimals(&self) -> u8 {
        self.known_symbols.get().decimals
    }
}

#[pymethods]
impl Model {
    #[new]
    fn with_decimals(decimals: &Object<'_>) -> PyResult<Self> {
        match u8::try_from(read::integer(decimals, "decimals must be an integer")?) {
            Ok(places @ 0..=MOST_DECIMALS) => Self::new(decimals.py(), places),
            _ => Err(PyValueError::new_err(format!(
                "decimals must be from 0 to {MOST_DECIMALS}, not {decimals}"
            ))),
        }
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        if !self.has_predicates {
            return Ok(());
        }
        self.lowering.retained().iter().try_for_each(|expr| visit.call(expr))?;
        let stated = self.statements.iter().chain(&self.preferences).map(|it| &it.constraint);
        stated.chain(&self.objectives).try_for_each(|operand| operand.traverse(&visit))
    }

    fn copy(&self, py: Python<'_>) -> Self {
        let copy_statement = |statement: &Statement| Statement {
            constraint: statement.constraint.clone_ref(py),
            name: statement.name.as_ref().map(|name| name.clone_ref(py)),
            code: statement.code.clone_ref(py),
            instruction: statement.instruction,
        };
        Self {
            core: self.core.clone(),
            catalog: self.catalog.clone(),
            origin: fresh_origin(),
            unnamed: self.unnamed,
            variables: self.variables(py, 0, MAX_VARIABLES),
            known_symbols: self.known_symbols.clone_ref(py),
            lowering: self.lowering.clone_ref(py),
            has_predicates: self.has_predicates,
            file: self.file.clone(),
            aliases: self.aliases.clone(),
            projection: self.projection.clone(),
            statements: self.statements.iter().map(copy_statement).collect(),
            preferences: self.preferences.iter().map(copy_statement).collect(),
            penalty_scale: self.penalty_scale,
            objectives: self.objectives.iter().map(|objective| objective.clone_ref(py)).collect(),
        }
    }

    /// The text of a saved file.
    fn saved<'py>(slf: &Bound<'py, Self>) -> PyResult<Bound<'py, PyBytes>> {
        save::Frozen::of(slf)?.text(slf.py())
    }

    fn __reduce__<'py>(slf: &Bound<'py, Self>) -> PyResult<Object<'py>> {
        save::Frozen::of(slf)?.reduce(slf.py())
    }

    fn integers(
        slf: &Bound<'_, Self>,
        lo: &Object<'_>,
        hi: &Object<'_>,
        name: &Object<'_>,
        layout: &Object<'_>,
    ) -> PyResult<Vec<Py<Expr>>> {
        Self::declare(slf, Domain::between(lo, hi)?, name, layout)
    }

    /// One unnamed variable, as most are, without a list around it.
    fn integer(slf: &Bound<'_, Self>, lo: &Object<'_>, hi: &Object<'_>) -> PyResult<Py<Expr>> {
        Self::declare_unnamed(slf, Domain::between(lo, hi)?)
    }

    fn boolean(slf: &Bound<'_, Self>) -> PyResult<Py<Expr>> {
        Self::declare_unnamed(slf, Domain::boolean())
    }

    fn booleans(
        slf: &Bound<'_, Self>,
        name: &Object<'_>,
        layout: &Object<'_>,
    ) -> PyResult<Vec<Py<Expr>>> {
        Self::declare(slf, Domain::boolean(), name, layout)
    }

    fn listed(
        slf: &Bound<'_, Self>,
        values: &Object<'_>,
        name: &Object<'_>,
        layout: &Object<'_>,
    ) -> PyResult<Vec<Py<Expr>>> {
        Self::declare(slf, Domain::of_values(values)?, name, layout)
    }

    pub fn variables(&self, py: Python<'_>, start: usize, stop: usize) -> Vec<Py<Expr>> {
        self.variables
            .iter()
            .take(stop)
            .skip(start)
            .map(|variable| variable.clone_ref(py))
            .collect()
    }

    /// The numbers of variables and of constraints.
    fn size(&self) -> (usize, usize) {
        (self.variables.len(), self.core.constraints().len())
    }

    fn preference_count(&self) -> usize {
        self.preferences.len()
    }

    /// The name of each constraint.
    fn names(&self, py: Python<'_>) -> Vec<Option<Py<PyString>>> {
        let unnamed = self.file.iter().flat_map(|file| &file.lines).map(|_| None);
        let name = |it: &Statement| it.name.as_ref().map(|name| name.clone_ref(py));
        unnamed.chain(self.statements.iter().map(name)).collect()
    }

    fn statements(&self, py: Python<'_>, positions: Vec<usize>) -> PyResult<Vec<StatementRecord>> {
        let record = |position: usize| match self.file.as_deref() {
            Some(file) if position < file.lines.len() => {
                let constraint = self.lift(py, self.core.constraints()[position])?.to_truth(py);
                let path = file.path.as_os_str().into_py_any(py)?;
                Ok((constraint, None, path, file.lines[position] as i64))
            }
            file => Ok(self.statements[position - file.map_or(0, |it| it.lines.len())].record(py)),
        };
        positions.into_iter().map(record).collect()
    }

    /// Soft constraints, each with its weight and its priority.
    fn preferences<'py>(
        &self,
        py: Python<'py>,
        positions: Vec<usize>,
    ) -> PyResult<Vec<(StatementRecord, Object<'py>, i64)>> {
        let record = |position: usize| {
            let Preference { weight, priority, .. } = self.core.preferences()[position];
            let weight = decimals::number(py, weight.into(), self.penalty_scale)?;
            Ok((self.preferences[position].record(py), weight, priority))
        };
        positions.into_iter().map(record).collect()
    }

    /// Each with its sense.
    fn objectives(&self, py: Python<'_>) -> PyResult<Vec<(&'static str, Py<PyAny>)>> {
        let record = |(position, &Objective { sense, expr }): (usize, &Objective)| {
            let stated = self.objectives.get(position).map(|stated| stated.clone_ref(py));
            let objective = match stated.map_or_else(|| self.lift(py, expr), Ok)? {
                Operand::Constant(value) => value.into_py_any(py)?,
                Operand::Expr(expr) => expr.into_any(),
            };
            Ok((if sense == Sense::Maximize { "maximize" } else { "minimize" }, objective))
        };
        self.core.objectives().iter().enumerate().map(record).collect()
    }

    fn add(
        slf: &Bound<'_, Self>,
        constraints: &Bound<'_, PyTuple>,
        name: &Object<'_>,
        code: &Object<'_>,
        instruction: i32,
    ) -> PyResult<()> {
        let py = slf.py();
        let name = read_name(name)?;
        let mut found = Vec::with_capacity(constraints.len());
        for argument in constraints {
            read_constraints(&argument, "add", &mut found)?;
        }
        if found.iter().any(|constraint| matches!(constraint, Operand::Constant(0))) {
            warn(
                py,
                "add was given False, which makes the model infeasible. Python decides `x in {...}` \
                 by itself; for a constraint, write x.is_in({...})",
            )?;
        }
        slf.try_borrow_mut()?.state(found, name.as_ref(), code, instruction)
    }

    fn prefer(
        slf: &Bound<'_, Self>,
        constraint: &Object<'_>,
        importance: (Object<'_>, Object<'_>),
        name: &Object<'_>,
        caller: (Object<'_>, i32),
    ) -> PyResult<()> {
        let (given, places) = (&importance.0, slf.try_borrow()?.decimals());
        let weight = ratio(given, Scalar::of(given)?, || places)?;
        let weight = weight.ok_or_else(|| wrong_type("a weight must be a number", given))?;
        let priority = read::integer(&importance.1, "a priority must be an integer")?;
        let (py, name, mut found) = (slf.py(), read_name(name)?, Vec::new());
        read_constraints(constraint, "prefer", &mut found)?;
        let mut model = slf.try_borrow_mut()?;
        model.wish_for(py, &found, weight, priority)?;
        model.preferences.extend(Statement::each(found, name.as_ref(), &caller.0, caller.1));
        Ok(())
    }

    fn set_objectives(
        slf: &Bound<'_, Self>,
        objectives: &Bound<'_, PyTuple>,
        maximize: bool,
        replace: bool,
    ) -> PyResult<()> {
        let places = slf.try_borrow()?.decimals();
        let operands = read_objectives(objectives, places)?;
        let sense = if maximize { Sense::Maximize } else { Sense::Minimize };
        let mut model = slf.try_borrow_mut()?;
        if !replace && model.core.objective().is_some() {
            return Err(model_error(
                "the model already has an objective; pass replace=True to change it, or give \
                 several in one call",
            ));
        }
        model.atomically(|model| {
            let lower = |operand| Ok(Objective { sense, expr: model.lower(slf.py(), operand)? });
            let objectives = operands.iter().map(lower).collect::<PyResult<Vec<_>>>()?;
            Arc::make_mut(&mut model.core).set_objectives(objectives).map_err(model_error)
        })?;
        model.objectives = operands;
        Ok(())
    }
}

pub fn read_objectives(objectives: &Bound<'_, PyTuple>, decimals: u8) -> PyResult<Vec<Operand>> {
    let read = |objective: Object<'_>| {
        if read::is_iterable(&objective)? {
            let expectation = "each objective must be one expression, such as aw.sum(items)";
            return Err(wrong_type(expectation, &objective));
        }
        let operand = Rational::read(&objective, || decimals)?.into_operand(objective.py())?;
        require_narrow(&operand, &objective, "the objective").and(Ok(operand))
    };
    objectives.iter().map(read).collect()
}

fn read_name(name: &Object<'_>) -> PyResult<Option<Py<PyString>>> {
    if name.is_none() {
        return Ok(None);
    }
    let text = name.cast::<PyString>().map_err(|_| wrong_type("a name must be a string", name))?;
    Ok(Some(text.clone().unbind()))
}

/// Collects a constraint, or those in an iterable. `user` names what takes them.
pub fn read_constraints(object: &Object<'_>, user: &str, found: &mut Vec<Operand>) -> PyResult<()> {
    gather(object, user, 0, found)
}

fn gather(object: &Object<'_>, user: &str, depth: usize, found: &mut Vec<Operand>) -> PyResult<()> {
    let is_single = object.is_exact_instance_of::<Expr>()
        || object.is_instance_of::<PyString>()
        || object.is_instance_of::<PyBytes>()
        || depth == NESTING_LIMIT
        || !read::is_iterable(object)?;
    if is_single {
        found.push(Operand::condition(object, user)?);
        return Ok(());
    }
    read::refuse_mapping(object, user)?;
    let elements = read::flat(object)?;
    read::for_each(elements.as_ref().unwrap_or(object), user, |item| {
        gather(&item, user, depth + 1, found)
    })
}
