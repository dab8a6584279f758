//! How a solve stands, and its log.

use std::process;
use std::time::Duration;

use arcwise_core::base::{Named, Technique};
use arcwise_core::model::Scales;
use arcwise_core::solve::{self as core, Account, Extract, Log, Progress, Score};
use pyo3::prelude::*;

use crate::decimals::number;
use crate::watch::{Counters, stats};

type Object<'py> = Bound<'py, PyAny>;

/// The objectives and their bounds, the penalty and its bound, the gap, and the latest source.
type Figures<'py> = (
    Vec<Object<'py>>,
    Vec<Object<'py>>,
    Option<Object<'py>>,
    Option<Object<'py>>,
    Option<f64>,
    &'static str,
);

/// The presolved size, and each worker's name, slices, work, time, solutions and bounds.
pub type ExtractRecord = (Option<String>, Vec<(String, u64, u64, u64, u64, u64)>);

/// Bounds rise as subproblems are done, which is no one worker's doing.
const EXECUTOR: &str = "executor";

pub fn extract_record(Extract { size, accounts }: Extract) -> ExtractRecord {
    let record = |(worker, it): (Technique, Account)| {
        (
            worker.name().into(),
            it.slices,
            it.work,
            it.time.as_nanos() as u64,
            it.solutions,
            it.bounds,
        )
    };
    (size, accounts.into_iter().map(record).collect())
}

/// The numbers that these values of the objectives stand for.
pub fn objectives<'py>(
    py: Python<'py>,
    values: Vec<i64>,
    scales: &Scales,
) -> PyResult<Vec<Object<'py>>> {
    let each = |(at, value): (_, i64)| number(py, value.into(), scales.objective(at));
    values.into_iter().enumerate().map(each).collect()
}

#[pyclass(frozen, module = "arcwise._core")]
pub struct Scoreboard {
    board: core::Scoreboard,
    scales: Scales,
    /// With its process. In a forked child, a thread that is gone may have the log locked.
    log: Option<(Log, u32)>,
}

impl Scoreboard {
    pub fn new(board: core::Scoreboard, scales: Scales, log: Option<Log>) -> Self {
        Self { board, scales, log: log.map(|log| (log, process::id())) }
    }

    fn log(&self) -> Option<&Log> {
        self.log.as_ref().filter(|it| it.1 == process::id()).map(|it| &it.0)
    }
}

#[pymethods]
impl Scoreboard {
    fn figures<'py>(&self, py: Python<'py>) -> PyResult<Figures<'py>> {
        // Making a number may run Python's code, so the lock is not held meanwhile.
        let it = self.board.standing().clone();
        let [penalty, least] = [it.penalty(), it.penalty_bound()]
            .map(|value| value.map(|it| number(py, it.into(), self.scales.penalty)).transpose());
        let [values, bounds] =
            [it.objectives(), it.bounds()].map(|it| objectives(py, it, &self.scales));
        Ok((values?, bounds?, penalty?, least?, it.gap(), it.source()))
    }

    /// The number that the solver's integer stands for, at a level of optimisation.
    fn read<'py>(
        &self,
        py: Python<'py>,
        level: usize,
        value: Option<i64>,
    ) -> PyResult<Option<Object<'py>>> {
        let scale = self.scales.level(level, self.board.standing().priorities());
        value.map(|value| number(py, value.into(), scale)).transpose()
    }

    fn take_lines(&self) -> Vec<String> {
        self.log().map(Log::take_lines).unwrap_or_default()
    }

    fn close_log(&self, py: Python<'_>) {
        self.log().into_iter().for_each(|log| py.detach(|| log.close()));
    }

    /// This and the rest are for an executor's caller. With no source, the solution is the hint.
    fn note_solution(&self, penalties: Vec<i64>, objectives: Vec<i64>, source: Option<&str>) {
        let source = source.map_or("hint", |it| Technique::from_name(it).map_or("", Named::name));
        let score = Score { penalties, objectives, ..Score::default() };
        self.board.standing().note_solution(&score, source);
    }

    fn note_bound(&self, level: usize, bound: Option<i64>) {
        let progress = Progress { level, bound, bound_source: EXECUTOR, ..Progress::default() };
        self.board.standing().note_bound(&progress);
    }

    fn note_proof(&self) {
        self.board.standing().note_proof(EXECUTOR);
    }

    fn note_extract(&self, extract: ExtractRecord) {
        let account = |(name, slices, work, nanos, solutions, bounds): (String, _, _, _, _, _)| {
            let (time, summary) = (Duration::from_nanos(nanos), String::new());
            let account = Account { slices, work, time, solutions, bounds, summary };
            Some((Technique::from_name(&name)?, account))
        };
        let (size, accounts) = (extract.0, extract.1.into_iter().filter_map(account).collect());
        if let Some(log) = self.log() {
            log.add_extract(Extract { size, accounts });
        }
    }

    /// Logs what has been noted, and says whether the gap is narrow enough to stop at.
    fn post(&self, counters: Counters) -> bool {
        let is_elsewhere = self.log.is_some() && self.log().is_none();
        !is_elsewhere && self.board.update(stats(counters), |_| ()).is_break()
    }
}
