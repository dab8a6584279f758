//! A call that is spread over processes: the caller checks solutions, and workers run orders.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use arcwise_core::model::Sense;
use arcwise_core::solve::spread::{self as core, Allowance, Finding, Judge, Order, Reply};
use arcwise_core::solve::{Deadline, Score, SolveError};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use pyo3::{PyTraverseError, PyVisit};

use crate::choices::named;
use crate::errors::{bad_option, solve_error};
use crate::expr::Operand;
use crate::model::Model;
use crate::options::search_items;
use crate::request::{Held, read_request};
use crate::scoreboard::{ExtractRecord, Scoreboard, extract_record};
use crate::solution::Solution;
use crate::variables::Catalog;
use crate::watch::{Counters, Watch, caught, counters, run_detached};

/// An `Order` of `arcwise._spread.messages`.
#[derive(FromPyObject)]
struct OrderRecord {
    held: Vec<i64>,
    pieces: Option<(usize, usize)>,
    region: Vec<u8>,
    best: Option<(i64, Vec<i64>)>,
    work: u64,
    seconds: f64,
    solutions: u64,
    patience: u64,
    ways: usize,
    time_limit: Option<f64>,
    node_limit: Option<u64>,
}

/// These have the fields of their namesakes there.
type SurveyRecord = (usize, i128, Vec<u64>);
type LeftoverRecord = (Vec<u8>, Option<i64>, Option<usize>);
type FindingRecord =
    (u64, Vec<i64>, Option<Vec<u32>>, i64, &'static str, Option<i64>, Vec<LeftoverRecord>);
type ReplyRecord = (
    Option<SurveyRecord>,
    Vec<FindingRecord>,
    bool,
    Counters,
    u64,
    u64,
    f64,
    Option<ExtractRecord>,
);

/// A solution, its penalties, its objectives, and its broken soft constraints.
type Verdict = (Solution, Vec<i64>, Vec<i64>, Vec<usize>);

impl From<OrderRecord> for Order {
    fn from(record: OrderRecord) -> Self {
        let OrderRecord { held, region, best, work, solutions, patience, ways, node_limit, .. } =
            record;
        let duration = |seconds| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX);
        let (time, time_limit) = (duration(record.seconds), record.time_limit.map(duration));
        let allowance = Allowance { work, time, solutions, patience, ways, time_limit, node_limit };
        Self { held, pieces: record.pieces.map(|(from, to)| from..to), region, best, allowance }
    }
}

fn record(reply: Reply) -> ReplyRecord {
    let Reply { survey, findings, is_stopped, stats, work, setup, log } = reply;
    let finding = |Finding { count, values, variables, cost, source, bound, left }| {
        let variables = variables.map(|vars| vars.into_iter().map(|var| var.0).collect());
        let left = left.into_iter().map(|it| (it.region, it.bound, it.group)).collect();
        (count, values, variables, cost, source, bound, left)
    };
    let survey = survey.map(|it| (it.pieces, it.constant, it.free_sizes));
    let findings = findings.into_iter().map(finding).collect();
    let (seconds, log) = (setup.1.as_secs_f64(), log.map(extract_record));
    (survey, findings, is_stopped, counters(&stats), work, setup.0, seconds, log)
}

#[pyclass(frozen, module = "arcwise._core")]
pub struct Job {
    job: core::Job,
    /// Only the caller's thread uses it.
    judge: Mutex<Judge>,
    catalog: Arc<Catalog>,
    /// The caller may have given the assumptions and these as iterators.
    held: Held,
    on: Option<Vec<Operand>>,
    deadline: Deadline,
    #[pyo3(get)]
    node_limit: Option<u64>,
}

#[pymethods]
impl Job {
    #[new]
    fn new(
        model: &Bound<'_, Model>,
        call: &Bound<'_, PyAny>,
        options: &Bound<'_, PyDict>,
        on: Option<&Bound<'_, PyAny>>,
    ) -> PyResult<Self> {
        let on = on.map(|items| search_items(items, "on")).transpose()?;
        let (request, held) = read_request(model, named("call", call)?, options, on.as_deref())?;
        let (deadline, node_limit) = (request.deadline, request.options().node_limit);
        let job = core::Job::new(request).map_err(bad_option)?;
        let (judge, catalog) = (Mutex::new(job.judge()), model.try_borrow()?.catalog.clone());
        Ok(Self { job, judge, catalog, held, on, deadline, node_limit })
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        self.held.traverse(&visit)?;
        self.on.iter().flatten().try_for_each(|operand| operand.traverse(&visit))
    }

    fn scoreboard(&self) -> Scoreboard {
        let board = &self.job.scoreboard;
        Scoreboard::new(board.clone(), self.held.scales.clone(), board.log().cloned())
    }

    fn is_overdue(&self) -> bool {
        self.deadline.has_passed()
    }

    fn seconds_left(&self) -> Option<f64> {
        self.deadline.left().map(|left| left.as_secs_f64())
    }

    fn assumed(&self, py: Python<'_>) -> Vec<Py<PyAny>> {
        self.held.assumed.iter().map(|constraint| constraint.to_truth(py)).collect()
    }

    fn on<'py>(&self, py: Python<'py>) -> PyResult<Option<Vec<Bound<'py, PyAny>>>> {
        self.on.as_ref().map(|items| items.iter().map(|it| it.to_object(py)).collect()).transpose()
    }

    /// The number of priorities, and for each objective its sign as a cost and its ideal value.
    fn levels(&self) -> (usize, Vec<(i64, i64)>) {
        let (priorities, objectives) = self.judge().levels();
        let signed = |(sense, ideal)| (if sense == Sense::Maximize { -1 } else { 1 }, ideal);
        (priorities, objectives.into_iter().map(signed).collect())
    }

    /// The hint's values, if they are a solution.
    fn take_hint(&self) -> PyResult<Option<Vec<i64>>> {
        caught(|| self.judge().take_hint())
    }

    /// Makes a solution of a worker's values, once the evaluator has accepted them.
    fn accept(&self, values: Vec<i64>) -> PyResult<Verdict> {
        let Score { violated, penalties, objectives } = caught(|| self.judge().score(&values))?
            .ok_or_else(|| {
                let cause = "a worker's solution breaks a constraint here; a predicate must give \
                             the same answers on every machine";
                solve_error(SolveError::Refused(cause.into()))
            })?;
        let solution = Solution { catalog: self.catalog.clone(), assignment: values.into() };
        Ok((solution, penalties, objectives, violated))
    }

    fn run(
        &self,
        py: Python<'_>,
        order: OrderRecord,
        watcher: Option<Py<PyAny>>,
    ) -> PyResult<ReplyRecord> {
        let (order, watch) = (Order::from(order), Watch::default());
        let monitor = watch.monitor(watcher);
        let reply = run_detached(py, || self.job.run(&order, Some(monitor)));
        watch.check().and(reply).map(record)
    }
}

impl Job {
    fn judge(&self) -> MutexGuard<'_, Judge> {
        self.judge.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
