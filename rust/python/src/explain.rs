//! The search for a minimal conflict.

use std::sync::Mutex;

use arcwise_core::solve::{Call, Candidates, ConflictRunner, Diagnosis, Member, Progress, Step};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use pyo3::{PyTraverseError, PyVisit};

use crate::model::Model;
use crate::request::{Held, Members, read_request};
use crate::watch::{Counters, Watch, close, counters, step_of};

/// Those of the constraints, and those of the objectives.
pub fn positions(members: &[Member]) -> (Vec<usize>, Vec<usize>) {
    let (mut constraints, mut objectives) = (Vec::new(), Vec::new());
    for member in members {
        match *member {
            Member::Constraint(at) => constraints.push(at),
            Member::Objective(at) => objectives.push(at),
        }
    }
    (constraints, objectives)
}

#[pyclass(module = "arcwise._core")]
pub struct Explanation {
    /// A class must be `Sync`. `None` once it has run.
    runner: Mutex<Option<ConflictRunner>>,
    progress: Progress,
    smallest: Option<Vec<Member>>,
    held: Held,
    watch: Watch,
}

#[pymethods]
impl Explanation {
    /// `groups` has that of each constraint, or `None` for the background. With it comes whether
    /// each assumed constraint is a candidate too.
    #[new]
    fn new(
        model: &Bound<'_, Model>,
        options: &Bound<'_, PyDict>,
        groups: Option<(Vec<Option<usize>>, bool)>,
        watcher: Option<Py<PyAny>>,
    ) -> PyResult<Self> {
        let (request, held) = read_request(model, Call::Explain, options, None)?;
        let watch = Watch::default();
        let candidates = groups.map(|(mut groups, blames_assumed)| {
            let next = groups.iter().flatten().max().map_or(0, |last| last + 1);
            // What was added to the model while the options were read is background.
            groups.resize(request.assumptions.first, None);
            groups.extend((next..next + held.assumed.len()).map(|it| blames_assumed.then_some(it)));
            Candidates(groups)
        });
        let runner = ConflictRunner::new(request, candidates, watch.monitor(watcher));
        let runner = Mutex::new(Some(runner));
        Ok(Self { runner, progress: Progress::default(), smallest: None, held, watch })
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        self.held.traverse(&visit)
    }

    /// Says whether it got to the end.
    fn run(&mut self, py: Python<'_>) -> PyResult<bool> {
        let slot = self.runner.get_mut().expect("it is never locked");
        let Some(mut runner) = slot.take() else { return Ok(false) };
        let Diagnosis { ending, progress, smallest } = py.detach(|| runner.run());
        (self.progress, self.smallest) = (progress, smallest);
        close(py, runner.supervisor);
        self.watch.check()?;
        Ok(step_of(ending)? == Step::Exhausted)
    }

    fn counters(&self) -> Counters {
        counters(&self.progress.stats)
    }

    /// The smallest conflict that was found.
    fn members(&self, py: Python<'_>) -> Option<Members> {
        let (constraints, objectives) = positions(self.smallest.as_ref()?);
        Some(self.held.members(py, constraints, objectives))
    }
}
