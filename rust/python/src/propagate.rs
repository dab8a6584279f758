//! Propagation without search.

use std::sync::Arc;

use arcwise_core::model::IntSet;
use arcwise_core::search::{self as core, Level, Propagated};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::errors::{solve_error, wrong_type};
use crate::expr::Expr;
use crate::model::Model;
use crate::options::named;
use crate::variables::Catalog;
use crate::watch::{Counters, Watch, counters, run_detached};

/// The domains that propagation left.
#[pyclass(frozen, module = "arcwise._core")]
pub struct Fixpoint {
    catalog: Arc<Catalog>,
    /// `None` after a wipe-out.
    domains: Option<Vec<IntSet>>,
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
        let found = variable.cast::<Expr>().ok().and_then(|expr| expr.get().variable());
        let (block, var) =
            found.ok_or_else(|| wrong_type("domains are looked up by variable", variable))?;
        self.catalog.require(variable.py(), block, var)?;
        Ok(self.domains.as_ref().map_or(vec![], |all| all[var.index()].intervals().to_vec()))
    }
}

#[pyfunction]
pub fn propagate(
    model: &Bound<'_, Model>,
    level: &Bound<'_, PyAny>,
    algorithm: Option<&Bound<'_, PyAny>>,
) -> PyResult<Fixpoint> {
    let level = named("level", level)?;
    let algorithm = algorithm.map(|name| named("algorithm", name)).transpose()?;
    if algorithm.is_some() && matches!(level, Level::Node | Level::Bounds) {
        return Err(PyValueError::new_err("algorithm applies only to the levels 'arc', 'search'"));
    }
    let (snapshot, catalog) =
        model.try_borrow().map(|own| (own.core.clone(), own.catalog.clone()))?;
    let watch = Watch::default();
    let monitor = Some(watch.monitor(None));
    let outcome =
        run_detached(model.py(), || core::propagate(&snapshot, level, algorithm, monitor));
    watch.check()?;
    let stopped = || solve_error(core::SolveError::Internal("propagation stopped unasked".into()));
    let Propagated { domains, stats } = outcome?.ok_or_else(stopped)?;
    Ok(Fixpoint { catalog, domains, counters: counters(&stats) })
}
