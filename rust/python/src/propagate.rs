//! Propagation without search.

use std::collections::BTreeMap;
use std::sync::Arc;

use arcwise_core::base::Named;
use arcwise_core::model::IntSet;
use arcwise_core::solve::supervisor::{LARGE, reaches};
use arcwise_core::solve::{self as core, Level, Propagated};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::choices::{choose, named};
use crate::errors::{quote, solve_error, wrong_type};
use crate::expr::Expr;
use crate::model::Model;
use crate::read::Scalar;
use crate::variables::Catalog;
use crate::watch::{Counters, counters, interruptibly, stopped_unasked};

/// The domains that propagation left.
#[pyclass(frozen, module = "arcwise._core")]
pub struct Fixpoint {
    catalog: Arc<Catalog>,
    /// `None` after a wipe-out.
    domains: Option<Vec<IntSet>>,
    removed_pairs: BTreeMap<[usize; 2], Vec<(i64, i64)>>,
    #[pyo3(get)]
    counters: Counters,
}

#[pymethods]
impl Fixpoint {
    #[getter]
    fn consistent(&self) -> bool {
        self.domains.is_some()
    }

    /// The codes left to a variable, as intervals with both ends included.
    fn intervals(&self, variable: &Bound<'_, PyAny>) -> PyResult<Vec<(i64, i64)>> {
        let position = self.position(variable)?;
        Ok(self.domains.as_ref().map_or(vec![], |all| all[position].intervals().to_vec()))
    }

    /// A variable's place in the model.
    fn position(&self, variable: &Bound<'_, PyAny>) -> PyResult<usize> {
        let found = variable.cast::<Expr>().ok().and_then(|expr| expr.get().variable());
        let (block, var) =
            found.ok_or_else(|| wrong_type("domains are looked up by variable", variable))?;
        self.catalog.require(variable.py(), block, var)?;
        Ok(var.index())
    }

    /// The places of each two variables that have lost pairs of values, the earlier first.
    fn tightened(&self) -> Vec<(usize, usize)> {
        self.removed_pairs.keys().map(|&scope| scope.into()).collect()
    }

    /// The pairs of codes that two variables have lost, the earlier variable first.
    fn removed_pairs(&self, first: usize, second: usize) -> Vec<(i64, i64)> {
        self.removed_pairs.get(&[first, second]).cloned().unwrap_or_default()
    }
}

/// A number of variables in a level. No model has as many as a huge one saturates to.
fn read_count(count: &Bound<'_, PyAny>, level: &Bound<'_, PyAny>) -> PyResult<usize> {
    match Scalar::of(count)? {
        Scalar::Int(count @ 1..) => Ok(count.try_into().unwrap_or(usize::MAX)),
        Scalar::Huge if count.gt(0)? => Ok(usize::MAX),
        _ => Err(PyValueError::new_err(format!(
            "level must be a name such as 'arc', an integer k or a pair of integers (i, j), each \
             at least 1, not {}",
            quote(level)
        ))),
    }
}

fn read_level(level: &Bound<'_, PyAny>) -> PyResult<Level> {
    if level.extract::<&str>().is_ok() {
        return named("level", level);
    }
    match level.cast::<PyTuple>() {
        Ok(pair) if pair.len() == 2 => {
            let [given, further] = [0, 1].map(|at| read_count(&pair.get_item(at)?, level));
            Ok(Level::strong(given?, further?))
        }
        _ => Ok(Level::strong(read_count(level, level)? - 1, 1)),
    }
}

fn with_algorithm(level: &Bound<'_, PyAny>, algorithm: &Bound<'_, PyAny>) -> PyResult<Level> {
    let (choices, name) = (read_level(level)?.algorithms(), algorithm.extract::<&str>().ok());
    let refusal = if choices.is_empty() {
        format!("the level {} takes no algorithm", quote(level))
    } else {
        match choose("algorithm", algorithm, &choices) {
            Ok(chosen) => return Ok(chosen),
            Err(error) => format!("at the level {}, {}", quote(level), error.value(level.py())),
        }
    };
    let takes_it = |level: &Level| level.algorithms().iter().any(|&(known, _)| Some(known) == name);
    let others = Level::NAMES.iter().filter(|(_, level)| takes_it(level));
    let others = Vec::from_iter(others.map(|(name, _)| format!("'{name}'"))).join(", ");
    Err(PyValueError::new_err(if others.is_empty() {
        refusal
    } else {
        format!("{refusal}; {} applies only to the levels: {others}", quote(algorithm))
    }))
}

#[pyfunction]
pub fn propagate(
    model: &Bound<'_, Model>,
    level: &Bound<'_, PyAny>,
    algorithm: Option<&Bound<'_, PyAny>>,
) -> PyResult<Fixpoint> {
    let level = algorithm.map_or_else(|| read_level(level), |name| with_algorithm(level, name))?;
    let (py, own) = (model.py(), model.try_borrow()?);
    let (snapshot, catalog) = (own.core.clone(), own.catalog.clone());
    let leaves = own.predicates(py).is_empty() && reaches(&snapshot, LARGE);
    drop(own);
    let work = move |monitor| core::propagate(&snapshot, level, Some(monitor));
    let outcome = interruptibly(py, leaves, work)?.map_err(solve_error)?;
    let Propagated { domains, removed_pairs, stats } = outcome.ok_or_else(stopped_unasked)?;
    Ok(Fixpoint { catalog, domains, removed_pairs, counters: counters(&stats) })
}
