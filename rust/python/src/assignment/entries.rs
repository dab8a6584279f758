//! What each kind of key in an assignment stands for.

use arcwise_core::model::VarId;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyList, PyString, PyTuple};

use super::names::{Named, Names};
use super::placements::Placed;
use super::purpose::Purpose;
use super::values::{Reading, read_value};
use crate::errors::{EntryTypeError, model_error, quote, wrong_type};
use crate::expr::Expr;
use crate::expr::tasks::Task;
use crate::read::{self, Scalar};
use crate::variables::{Block, Catalog};

type Object<'py> = Bound<'py, PyAny>;

/// Each variable once, with its code, or `None` for a value that it cannot take. For `check`, which
/// refuses those, `None` is for a variable that plays no part, such as an absent task's start.
pub type Assignment = Vec<(VarId, Option<i64>)>;

/// As many as an `Array` can have. It also ends the reading of a list that contains itself.
const MAX_AXES: usize = 32;

pub struct Reader<'a, 'py> {
    catalog: &'a Catalog,
    purpose: Purpose,
    /// Made for the first name.
    names: Option<Names<'a, 'py>>,
    /// For each variable, one more than its place in the assignment, or 0.
    places: Vec<u32>,
    pub assignment: Assignment,
}

impl<'a, 'py> Reader<'a, 'py> {
    pub fn new(catalog: &'a Catalog, purpose: Purpose) -> Self {
        let places = vec![0; catalog.blocks.last().map_or(0, |block| block.vars.end as usize)];
        Self { catalog, purpose, names: None, places, assignment: Vec::new() }
    }

    pub fn entry(&mut self, key: &Object<'py>, value: &Object<'py>) -> PyResult<()> {
        if let Ok(name) = key.cast::<PyString>() {
            self.named(name, value)
        } else if key.is_instance_of::<PyTuple>() || read::is_array(key)? {
            let cells = read::items(key, self.purpose.noun())?;
            for (cell, value) in cells.iter().zip(self.values_for(key, cells.len(), value)?) {
                // An array may have constants among its variables, as a puzzle has its givens.
                if Scalar::of(cell)?.integer().is_none() {
                    self.cell(cell, &value)?;
                }
            }
            Ok(())
        } else {
            self.cell(key, value)
        }
    }

    fn named(&mut self, name: &Bound<'py, PyString>, value: &Object<'py>) -> PyResult<()> {
        let names = match &mut self.names {
            Some(names) => names,
            unmade => unmade.insert(Names::of(name.py(), self.catalog)?),
        };
        match names.find(name, self.purpose.noun())? {
            Named::Variable(block, var) => self.take(block, var, value, true),
            Named::Array(block) => {
                let values = self.values_for(name, block.vars.len(), value)?;
                let mut cells = block.vars.clone().map(VarId).zip(values);
                cells.try_for_each(|(var, value)| self.take(block, var, &value, true))
            }
        }
    }

    /// A new kind of key gets a branch here, which hands each of its variables back to it.
    fn cell(&mut self, key: &Object<'py>, value: &Object<'py>) -> PyResult<()> {
        if let Ok(task) = key.cast::<Task>() {
            return self.task(task, value);
        } else if !key.is_exact_instance_of::<Expr>() && key.hasattr("_assigned")? {
            return self.routes(key, value);
        }
        let variable = key.cast::<Expr>().ok().and_then(|expr| expr.get().variable());
        let Some((block, var)) = variable else {
            let noun = self.purpose.noun();
            let expectation = format!(
                "each key of the {noun} must be a variable, an array, a task, routes or a name"
            );
            return Err(wrong_type(expectation, key));
        };
        self.catalog.require(key.py(), block, var)?;
        self.take(block, var, value, false)
    }

    fn task(&mut self, task: &Bound<'py, Task>, value: &Object<'py>) -> PyResult<()> {
        let Placed { values, idle, fault } = Placed::read(task, value, self.purpose.noun())?;
        values.iter().try_for_each(|(variable, value)| self.cell(variable, value))?;
        if self.purpose != Purpose::Check {
            return Ok(());
        }
        for (block, var) in idle.iter().filter_map(|it| it.get().variable()) {
            self.catalog.require(task.py(), block, var)?;
            if self.places[var.index()] == 0 {
                self.assignment.push((var, None));
                self.places[var.index()] = self.assignment.len() as u32;
            }
        }
        fault.map_or(Ok(()), |fault| Err(model_error(fault)))
    }

    fn routes(&mut self, routes: &Object<'py>, lists: &Object<'py>) -> PyResult<()> {
        let pairs: Vec<(Bound<'py, Expr>, Object<'py>)> =
            routes.call_method1("_assigned", (lists,))?.extract()?;
        for (at, (variable, value)) in pairs.iter().enumerate() {
            if let (Purpose::Check, Some((block, _))) = (self.purpose, variable.get().variable())
                && !block.domain.contains(value.extract()?)
                && let Ok(stop) = routes.getattr("stops")?.get_item(at)
            {
                let stop = quote(&stop);
                return Err(model_error(format!(
                    "the assignment leaves out the stop {stop}, which is not optional"
                )));
            }
            self.cell(variable, value)?;
        }
        Ok(())
    }

    /// A later entry for a variable replaces an earlier one.
    fn take(
        &mut self,
        block: &Block,
        var: VarId,
        value: &Object<'py>,
        is_named: bool,
    ) -> PyResult<()> {
        let entry = || {
            let (noun, name) = (self.purpose.noun(), block.label_of(value.py(), var));
            format!("the {noun} gives {name} the value {}", quote(value))
        };
        let code = match (read_value(block, value)?, self.purpose) {
            (Reading::Code(code), _) => Some(code),
            // Beside a variable, a hint has always been allowed any value at all.
            (Reading::WrongType(_), Purpose::Hint) if !is_named => return Ok(()),
            (Reading::WrongType(expected), _) => {
                return Err(EntryTypeError::new_err(format!(
                    "{}, but it takes {expected}",
                    entry()
                )));
            }
            (Reading::Outside, Purpose::Hint) => return Ok(()),
            (Reading::Outside, Purpose::Check) => {
                return Err(model_error(format!("{}, which is outside its domain", entry())));
            }
            (Reading::Outside, Purpose::Changes) => None,
        };
        match &mut self.places[var.index()] {
            place @ 0 => {
                self.assignment.push((var, code));
                *place = self.assignment.len() as u32;
            }
            place => self.assignment[*place as usize - 1].1 = code,
        }
        Ok(())
    }

    /// The values for an array, which may come in rows. A tuple among them is one value, and so
    /// is a list once there are as many values as cells, since JSON has no tuples.
    fn values_for(
        &self,
        key: &Object<'py>,
        count: usize,
        given: &Object<'py>,
    ) -> PyResult<Vec<Object<'py>>> {
        let noun = self.purpose.noun();
        let is_text = given.is_instance_of::<PyString>() || given.is_instance_of::<PyBytes>();
        if is_text || !read::is_iterable(given)? {
            let expectation =
                format!("the {noun} for an array needs a list of values for {}", quote(key));
            return Err(wrong_type(expectation, given));
        }
        let user = format!("the {noun} for an array");
        let mut values = read::items(given, &user)?;
        for _ in 0..MAX_AXES {
            let is_nested = |row: &Bound<'_, PyList>| values.len() != count || row.len() == 1;
            if !values.iter().any(|value| value.cast::<PyList>().is_ok_and(is_nested)) {
                break;
            }
            for row in std::mem::take(&mut values) {
                match row.is_instance_of::<PyList>() {
                    true => values.extend(read::items(&row, &user)?),
                    false => values.push(row),
                }
            }
        }
        if values.len() != count {
            let (values, key) = (values.len(), quote(key));
            return Err(model_error(format!(
                "the {noun} gives {values} values for the {count} items of {key}"
            )));
        }
        Ok(values)
    }
}
