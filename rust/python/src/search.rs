//! One search, which Python advances a solution at a time.

use std::num::NonZeroUsize;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, TryLockError};

use arcwise_core::model::Relation;
use arcwise_core::solve::{
    self as core, Call, Deadline, Fate, Harvest, Log, Nearest, Options, Progress, Runner, Score,
    SharedTrace, Step, TraceNode, Work,
};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyInt};
use pyo3::{PyTraverseError, PyVisit};

use crate::choices::named;
use crate::fork::Home;
use crate::model::{Model, read_objectives};
use crate::options::search_items;
use crate::request::{Held, Members, read_request};
use crate::scoreboard::{Scoreboard, objectives};
use crate::solution::Solution;
use crate::variables::Catalog;
use crate::watch::{Counters, Watch, close, counters, step_of};

/// The last solution, its objectives, its broken soft constraints, and the counters.
type Report<'py> = (Option<Py<Solution>>, Vec<Bound<'py, PyAny>>, Vec<usize>, Counters);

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
    scoreboard: core::Scoreboard,
    log: Option<Log>,
    deadline: Deadline,
    held: Held,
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
        call: &Bound<'_, PyAny>,
        options: &Bound<'_, PyDict>,
        items: Option<&Bound<'_, PyAny>>,
        watcher: Option<Py<PyAny>>,
    ) -> PyResult<Self> {
        let call: Call = named("call", call)?;
        let read = |items| {
            if call.enumerates() {
                search_items(items, "on")
            } else {
                let decimals = model.try_borrow()?.decimals();
                read_objectives(items.cast()?, decimals)
            }
        };
        let items = items.map(read).transpose()?;
        let (request, held) = read_request(model, call, options, items.as_deref())?;
        let Options { trace, log, .. } = request.options();
        let (trace, log, deadline) = (trace.clone(), log.clone(), request.deadline);
        let (watch, is_optimising) = (Watch::default(), request.is_optimising());
        let catalog = model.try_borrow()?.catalog.clone();
        let runner = Runner::new(request, watch.monitor(watcher));
        Ok(Self {
            home: Home::new(runner.supervisor.is_away(), runner.is_threaded),
            scoreboard: runner.scoreboard.clone(),
            runner: Mutex::new(Some(runner)),
            outcome: Mutex::default(),
            catalog,
            watch,
            trace,
            log,
            deadline,
            held,
            is_optimising,
        })
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        self.held.traverse(&visit)
    }

    fn scoreboard(&self) -> Scoreboard {
        Scoreboard::new(self.scoreboard.clone(), self.held.scales.clone(), self.log.clone())
    }

    fn is_overdue(&self) -> bool {
        self.deadline.has_passed()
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
            self.runner()?.take().into_iter().for_each(|runner| close(py, runner.supervisor));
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
        Some((solution, self.held.members(py, broken, undefined)))
    }

    fn report<'py>(&self, py: Python<'py>) -> PyResult<Report<'py>> {
        let outcome = self.outcome();
        let best = outcome.best.as_ref().map(|solution| solution.clone_ref(py));
        let (score, counters) = (outcome.score.clone(), counters(&outcome.progress.stats));
        drop(outcome);
        Ok((best, objectives(py, score.objectives, &self.held.scales)?, score.violated, counters))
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
        let Harvest { ending, progress, score, mut values, total, nearest } =
            py.detach(|| runner.run(work));
        let step = step_of(ending);
        let goes_on = matches!(step, Ok(Step::Solution));
        let found = if goes_on && matches!(work, Work::Step) {
            let assignment = std::mem::take(&mut values).into();
            Some(Py::new(py, Solution { catalog: self.catalog.clone(), assignment })?)
        } else {
            None
        };
        slot.take_if(|_| !goes_on).into_iter().for_each(|runner| close(py, runner.supervisor));
        let mut outcome = self.outcome();
        (outcome.progress, outcome.total, outcome.nearest) = (progress, total, nearest);
        outcome.exhausted = matches!(step, Ok(Step::Exhausted));
        if found.is_some() {
            (outcome.best, outcome.score) = (found, score);
        }
        drop(outcome);
        self.watch.check()?;
        step.and(Ok((goes_on, values)))
    }
}
