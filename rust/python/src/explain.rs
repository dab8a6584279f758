//! The search for a minimal conflict.

use std::sync::Mutex;

use arcwise_core::solve::{Explainer, Member, Progress, Step};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use pyo3::{PyTraverseError, PyVisit};

use crate::errors::solve_error;
use crate::expr::Operand;
use crate::model::Model;
use crate::request::{Assumed, Members, Request};
use crate::watch::{Counters, Watch, caught, counters};
use crate::worker::{LARGE, Worker, reaches};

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

/// How a step ended, the work so far, and the smallest conflict so far.
type Finding = (PyResult<Step>, Progress, Option<Vec<Member>>);

#[pyclass(module = "arcwise._core")]
pub struct Explanation {
    /// A class must be `Sync`. `None` once it has run.
    worker: Mutex<Option<Worker<(), Finding>>>,
    progress: Progress,
    smallest: Option<Vec<Member>>,
    assumed: Assumed,
    watch: Watch,
    predicates: Vec<Operand>,
}

#[pymethods]
impl Explanation {
    #[new]
    fn new(
        model: &Bound<'_, Model>,
        options: &Bound<'_, PyDict>,
        watcher: Option<Py<PyAny>>,
    ) -> PyResult<Self> {
        let Request { model, options, assumed, predicates, .. } =
            Request::read(model, options, "explain", &[])?;
        let watch = Watch::default();
        let leaves =
            predicates.is_empty() && options.functions.is_empty() && reaches(&model, LARGE);
        let worker = Worker::new(leaves, options.time_limit, watch.monitor(watcher), |monitor| {
            let mut explainer = Explainer::new(model, options, Some(monitor));
            Box::new(move |()| {
                let step = caught(|| explainer.step()).and_then(|step| step.map_err(solve_error));
                (step, explainer.progress(), explainer.conflict())
            })
        });
        let (worker, progress) = (Mutex::new(Some(worker)), Progress::default());
        Ok(Self { worker, progress, smallest: None, assumed, watch, predicates })
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        self.predicates
            .iter()
            .chain(&self.assumed.constraints)
            .try_for_each(|it| it.traverse(&visit))
    }

    /// Says whether it got to the end.
    fn run(&mut self, py: Python<'_>) -> PyResult<bool> {
        let slot = self.worker.get_mut().expect("it is never locked");
        let Some(mut worker) = slot.take() else { return Ok(false) };
        let (progress, smallest) = (&mut self.progress, &mut self.smallest);
        let ending = py.detach(|| {
            let mut step = Ok(Step::Solution);
            while matches!(step, Ok(Step::Solution)) {
                match worker.ask((), |_| false) {
                    Ok(finding) => (step, *progress, *smallest) = finding,
                    Err(heard) => (step, *progress) = (Ok(Step::Stopped), heard),
                }
                worker.note(*progress);
            }
            step
        });
        worker.close(py);
        self.watch.check()?;
        Ok(ending? == Step::Exhausted)
    }

    fn counters(&self) -> Counters {
        counters(&self.progress.stats)
    }

    /// The smallest conflict that was found.
    fn members(&self, py: Python<'_>) -> Option<Members> {
        let (constraints, objectives) = positions(self.smallest.as_ref()?);
        Some(self.assumed.members(py, constraints, objectives))
    }
}
