//! Steps a solver, and says how things stand even if it had to be left behind.

use std::sync::Arc;

use arcwise_core::model::Model;
use arcwise_core::solve::{
    Algorithm, Goal, Monitor, Nearest, Options, Progress, Score, Solver, Step,
};
use pyo3::{PyResult, Python};

use crate::errors::solve_error;
use crate::watch::caught;
use crate::worker::Worker;

#[derive(Clone, Copy)]
pub enum Work {
    Step,
    /// Up to this many solutions.
    Rows(usize),
    Count,
}

/// How things stand after some work.
pub struct Standing {
    pub step: PyResult<Step>,
    pub progress: Progress,
    pub score: Score,
    /// `None` if there is no news of them.
    pub bounds: Option<Vec<i64>>,
    /// The solutions found, one after another.
    pub values: Vec<i64>,
    /// Once the search is over, the number of solutions as bytes, the lowest first.
    pub total: Vec<u8>,
    pub nearest: Option<Nearest>,
}

pub struct Runner {
    worker: Worker<Work, Standing>,
    /// These two have an answer even at a limit, which is worth waiting for.
    is_hinted: bool,
    is_local: bool,
}

impl Runner {
    /// With no goal it gives the Pareto front.
    pub fn new(
        model: Arc<Model>,
        goal: Option<Goal>,
        options: Options,
        monitor: Monitor,
        leaves: bool,
    ) -> Self {
        let is_hinted = options.hint.len() >= model.variables().len();
        let is_local = matches!(options.algorithm, Algorithm::Local(_));
        let worker = Worker::new(leaves, options.time_limit, monitor, |monitor| {
            let mut solver = match goal {
                Some(goal) => Solver::new(model, goal, options, Some(monitor)),
                None => Solver::pareto(model, options, Some(monitor)),
            };
            Box::new(move |work| run(&mut solver, work))
        });
        Self { worker, is_hinted, is_local }
    }

    /// Call it without the GIL.
    pub fn run(&mut self, work: Work) -> Standing {
        let (is_hinted, is_local) = (std::mem::take(&mut self.is_hinted), self.is_local);
        let is_patient = |heard: &Progress| is_hinted || (is_local && heard.stats.nodes > 0);
        let reply = self.worker.ask(work, is_patient);
        reply.inspect(|it| self.worker.note(it.progress)).unwrap_or_else(|progress| Standing {
            step: Ok(Step::Stopped),
            progress,
            score: Score::default(),
            bounds: None,
            values: Vec::new(),
            total: progress.stats.solutions.to_le_bytes().into(),
            nearest: None,
        })
    }

    pub fn close(self, py: Python<'_>) {
        self.worker.close(py);
    }
}

fn run(solver: &mut Solver, work: Work) -> Standing {
    let (mut values, mut nearest) = (Vec::new(), None);
    let step = caught(|| {
        let most = match work {
            Work::Step => 1,
            Work::Rows(most) => most,
            Work::Count => return solver.count(),
        };
        for _ in 0..most {
            match solver.step()? {
                Step::Solution => values.extend_from_slice(solver.assignment()),
                ending => {
                    nearest = solver.nearest();
                    return Ok(ending);
                }
            }
        }
        Ok(Step::Solution)
    });
    let step = step.and_then(|step| step.map_err(solve_error));
    let is_over = !matches!(step, Ok(Step::Solution));
    Standing {
        step,
        progress: solver.progress(),
        score: solver.score(),
        bounds: Some(solver.bounds()),
        values,
        total: if is_over { solver.total().to_bytes_le() } else { Vec::new() },
        nearest,
    }
}
