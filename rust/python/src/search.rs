//! One search, which Python advances a solution at a time.

use std::num::NonZeroUsize;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, TryLockError};

use arcwise_core::model::{Objective, Relation, Sense};
use arcwise_core::solve::{
    Algorithm, Fate, Goal, Nearest, Progress, Score, SharedTrace, Step, TraceNode,
};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyInt};
use pyo3::{PyTraverseError, PyVisit};

use crate::errors::model_error;
use crate::expr::Operand;
use crate::fork::Home;
use crate::model::{Model, read_objectives};
use crate::options::search_items;
use crate::request::{Assumed, Members, Request};
use crate::runner::{Runner, Standing, Work};
use crate::solution::Solution;
use crate::variables::Catalog;
use crate::watch::{Counters, Watch, counters};
use crate::worker::{LARGE, VERY_LARGE, reaches};

/// The last solution, its objectives, the bounds, its broken soft constraints, and the counters.
type Report = (Option<Py<Solution>>, Vec<i64>, Vec<i64>, Vec<usize>, Counters);

/// The parent, the variable, the relation, the value, the fate, the wipe-out, and the jump.
type NodeRecord =
    (Option<usize>, Option<u32>, &'static str, i64, &'static str, Option<u32>, Option<i64>);

fn record(
    &TraceNode { parent, var, relation, value, fate, wiped, jump }: &TraceNode,
) -> NodeRecord {
    let relation = match relation {
        Relation::Eq => "=",
        Relation::Ne => "!=",
        Relation::Le => "<=",
        Relation::Ge => ">=",
        Relation::Lt => "<",
        Relation::Gt => ">",
    };
    let fate = match fate {
        Fate::Inner => "inner",
        Fate::Failure => "failure",
        Fate::Solution => "solution",
    };
    let jump = jump.map(|target| target.map_or(-1, |node| node as i64));
    (parent, var.map(|var| var.0), relation, value, fate, wiped.map(|var| var.0), jump)
}

/// What is known after the last step. It can be read while the next one runs.
#[derive(Default)]
struct Outcome {
    progress: Progress,
    best: Option<Py<Solution>>,
    score: Score,
    bounds: Vec<i64>,
    /// Once the search is over, the number of solutions as bytes, the lowest first.
    total: Vec<u8>,
    exhausted: bool,
    nearest: Option<Nearest>,
}

#[pyclass(frozen, module = "arcwise._core")]
pub struct Search {
    /// `None` once the search is over.
    runner: Mutex<Option<Runner>>,
    home: Home,
    outcome: Mutex<Outcome>,
    catalog: Arc<Catalog>,
    watch: Watch,
    trace: Option<SharedTrace>,
    /// The expressions that own the predicates which the solver calls.
    predicates: Vec<Operand>,
    assumed: Assumed,
    /// Whether the model had an objective or a soft constraint when the search began.
    #[pyo3(get)]
    is_optimising: bool,
}

#[pymethods]
impl Search {
    /// `items` are those to project on, or for `"pareto"` the objectives.
    #[new]
    fn new(
        model: &Bound<'_, Model>,
        call: &str,
        options: &Bound<'_, PyDict>,
        items: Option<&Bound<'_, PyAny>>,
        watcher: Option<Py<PyAny>>,
    ) -> PyResult<Self> {
        let enumerates = !matches!(call, "solve" | "pareto");
        let read = |items| {
            if enumerates { search_items(items, "on") } else { read_objectives(items.cast()?) }
        };
        let given = items.map(read).transpose()?;
        let Request { model: mut snapshot, options, items, predicates, assumed } =
            Request::read(model, options, call, given.as_deref().unwrap_or_default())?;
        let state = model.try_borrow()?;
        let is_optimising = call == "solve" && snapshot.is_optimised();
        let trace = options.trace.clone();
        let is_ranked = call == "pareto" || (call == "solve" && snapshot.is_ranked());
        if trace.is_some()
            && (options.algorithm == Algorithm::Auto || options.threads > 1 || is_ranked)
        {
            return Err(PyValueError::new_err(
                "a trace needs one search tree: name an algorithm other than 'auto', on one \
                 thread, with no soft constraint and at most one objective",
            ));
        }
        let watch = Watch::default();
        let monitor = watch.monitor(watcher);
        let least = if call == "solutions" { VERY_LARGE } else { LARGE };
        let is_native = predicates.is_empty() && options.functions.is_empty();
        let leaves = is_native && reaches(&snapshot, least);
        let home = Home::new(leaves, is_native && options.threads > 1);
        let goal = if call == "pareto" {
            let minimised =
                items.into_iter().map(|expr| Objective { sense: Sense::Minimize, expr });
            Arc::make_mut(&mut snapshot).set_objectives(minimised).map_err(model_error)?;
            None
        } else if enumerates {
            Some(Goal::Enumerate {
                on: given.and(Some(items)).or_else(|| state.default_projection()),
            })
        } else {
            Some(Goal::Solve)
        };
        let runner = Runner::new(snapshot, goal, options, monitor, leaves);
        Ok(Self {
            runner: Mutex::new(Some(runner)),
            home,
            outcome: Mutex::default(),
            catalog: state.catalog.clone(),
            watch,
            predicates,
            assumed,
            trace,
            is_optimising,
        })
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        let mut held = self.predicates.iter().chain(&self.assumed.constraints);
        held.try_for_each(|it| it.traverse(&visit))
    }

    /// The next solution, or `None` once the search is exhausted or stopped.
    fn step(&self, py: Python<'_>) -> PyResult<Option<Py<Solution>>> {
        let is_found = self.advance(py, Work::Step)?.0;
        Ok(self.outcome().best.as_ref().filter(|_| is_found).map(|best| best.clone_ref(py)))
    }

    /// The next `most` solutions or all that are left, as rows of `i64` in native byte order.
    fn take<'py>(&self, py: Python<'py>, most: NonZeroUsize) -> PyResult<Bound<'py, PyBytes>> {
        let values = self.advance(py, Work::Rows(most.get()))?.1;
        PyBytes::new_with(py, 8 * values.len(), |bytes| {
            let cells = bytes.as_chunks_mut().0.iter_mut().zip(values);
            cells.for_each(|(cell, value)| *cell = value.to_ne_bytes());
            Ok(())
        })
    }

    /// Runs to the end or to a limit, and gives the number of solutions.
    fn count<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.advance(py, Work::Count)?;
        let total = self.outcome().total.clone();
        py.get_type::<PyInt>().call_method1("from_bytes", (total, "little"))
    }

    /// Frees the solver. What it found stays.
    fn close(&self, py: Python<'_>) -> PyResult<()> {
        if !self.home.is_elsewhere() {
            self.runner()?.take().into_iter().for_each(|runner| runner.close(py));
        }
        Ok(())
    }

    #[getter]
    fn exhausted(&self) -> bool {
        self.outcome().exhausted
    }

    /// The nodes that were recorded, and whether those are all.
    fn trace(&self) -> (Vec<NodeRecord>, bool) {
        let read = |trace: &SharedTrace| {
            trace.with(|it| (it.nodes.iter().map(record).collect(), it.is_whole))
        };
        self.trace.as_ref().map_or((Vec::new(), false), read)
    }

    /// The best assignment of a local search that found no solution, and what that breaks.
    fn take_nearest(&self, py: Python<'_>) -> Option<(Solution, Members)> {
        let Nearest { assignment, broken, undefined } = self.outcome().nearest.take()?;
        let solution = Solution { catalog: self.catalog.clone(), assignment: assignment.into() };
        Some((solution, self.assumed.members(py, broken, undefined)))
    }

    fn report(&self, py: Python<'_>) -> Report {
        let Outcome { progress, best, score, bounds, .. } = &*self.outcome();
        let best = best.as_ref().map(|solution| solution.clone_ref(py));
        let Score { objectives, violated, .. } = score.clone();
        (best, objectives, bounds.clone(), violated, counters(&progress.stats))
    }
}

impl Drop for Search {
    fn drop(&mut self) {
        if self.home.is_elsewhere() {
            std::mem::forget(std::mem::take(&mut self.runner));
        }
    }
}

impl Search {
    fn outcome(&self) -> MutexGuard<'_, Outcome> {
        self.outcome.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn runner(&self) -> PyResult<MutexGuard<'_, Option<Runner>>> {
        match self.runner.try_lock() {
            Ok(runner) => Ok(runner),
            Err(TryLockError::Poisoned(poisoned)) => Ok(poisoned.into_inner()),
            Err(TryLockError::WouldBlock) => Err(PyValueError::new_err(
                "this search is already running; give each thread its own iterator",
            )),
        }
    }

    /// Says whether the search can go on, and gives the rows if those were asked for.
    fn advance(&self, py: Python<'_>, work: Work) -> PyResult<(bool, Vec<i64>)> {
        let mut slot = self.runner()?;
        let Some(runner) = slot.as_mut() else { return Ok((false, Vec::new())) };
        self.home.require()?;
        let Standing { step, progress, score, bounds, mut values, total, nearest } =
            py.detach(|| runner.run(work));
        let goes_on = matches!(step, Ok(Step::Solution));
        let found = if goes_on && matches!(work, Work::Step) {
            let assignment = std::mem::take(&mut values).into();
            Some(Py::new(py, Solution { catalog: self.catalog.clone(), assignment })?)
        } else {
            None
        };
        slot.take_if(|_| !goes_on).into_iter().for_each(|runner| runner.close(py));
        let mut outcome = self.outcome();
        (outcome.progress, outcome.total, outcome.nearest) = (progress, total, nearest);
        outcome.exhausted = matches!(step, Ok(Step::Exhausted));
        if let Some(bounds) = bounds {
            outcome.bounds = bounds;
        }
        if found.is_some() {
            (outcome.best, outcome.score) = (found, score);
        }
        drop(outcome);
        self.watch.check()?;
        step.and(Ok((goes_on, values)))
    }
}
