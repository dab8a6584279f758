//! Values for some of a model's variables, as `hint`, `check` and `changes` take them.
//!
//! `entries` says what each kind of key stands for, and `values` finds the code of a value.

mod entries;
mod names;
mod placements;
mod purpose;
mod values;

use arcwise_core::model::VarId;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::{model_error, wrong_type};
use crate::solution::Solution;
use crate::variables::Catalog;
pub use entries::Assignment;
use entries::Reader;
pub use purpose::Purpose;

type Object<'py> = Bound<'py, PyAny>;

pub fn read_assignment(
    given: &Object<'_>,
    catalog: &Catalog,
    purpose: Purpose,
) -> PyResult<Assignment> {
    let noun = purpose.noun();
    let nearest = given.getattr_opt("_nearest_solution")?;
    if let Ok(solution) = nearest.as_ref().unwrap_or(given).cast::<Solution>() {
        let Solution { catalog: source, assignment } = solution.get();
        let shared = source.variables().filter(|(block, _)| catalog.has(block));
        let pairs: Vec<_> = shared.map(|(_, var)| (var, Some(assignment[var.index()]))).collect();
        if let Some((block, var)) = source.variables().next().filter(|_| pairs.is_empty()) {
            return Err(model_error(format!(
                "the {noun} is a solution of another model, to which {} belongs; to apply it by \
                 name, pass its to_dict()",
                block.label_of(given.py(), var)
            )));
        }
        return Ok(pairs);
    }
    let entries = match given.cast::<PyDict>() {
        Ok(dict) => dict.copy()?,
        // A mapping of another class, or a `Series` by name.
        Err(_) if given.hasattr("keys")? && given.hasattr("items")? => {
            given.py().get_type::<PyDict>().call1((given.call_method0("items")?,))?.cast_into()?
        }
        Err(_) => {
            let subject = if purpose == Purpose::Hint { noun } else { "an assignment" };
            let expectation = format!("{subject} must be a Solution or a dict by variable or name");
            return Err(wrong_type(expectation, given));
        }
    };
    let mut reader = Reader::new(catalog, purpose);
    entries.iter().try_for_each(|(key, value)| reader.entry(&key, &value))?;
    Ok(reader.assignment)
}

/// The values that a search is to start from.
pub fn read_hint(hint: &Object<'_>, catalog: &Catalog) -> PyResult<Vec<(VarId, i64)>> {
    let assignment = read_assignment(hint, catalog, Purpose::Hint)?;
    Ok(assignment.into_iter().filter_map(|(var, code)| Some((var, code?))).collect())
}
