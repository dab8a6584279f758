//! One solve, from a model to solutions that the evaluator has checked.

use std::sync::Arc;

use num_bigint::BigUint;

use std::ops::ControlFlow;

use super::limits::Limits;
use super::local::{LocalRun, Nearest};
use super::log::Log;
use super::options::{Algorithm, Options};
use super::outcome::{Score, SolveError, Step};
use super::parts::Parts;
use super::progress::{Monitor, Progress};
use super::ranking::Ranking;
use super::run::Run;
use super::series::Series;
use super::split;
use crate::base::Technique;
use crate::cp::search::guidance::Goal;
use crate::model::Model;

enum Driver {
    /// Whether it falls into parts depends on whether the first call counts.
    Unstarted(Option<Box<(Arc<Model>, Goal, Options, Limits)>>),
    Single(Box<Run>),
    Ranked(Box<Ranking>),
    Front(Box<Ranking>),
    Apart(Box<Parts>),
    Local(Box<LocalRun>),
}

pub struct Solver {
    driver: Driver,
    gap: Option<f64>,
    log: Option<Log>,
}

/// Starts the clock, with a monitor that also keeps the log and stops at the gap.
fn limits(model: &Model, options: &Options, mut monitor: Option<Monitor>) -> Limits {
    let (gap, log) = (options.gap, options.log.clone());
    log.iter().for_each(|log| log.note_model(model));
    if gap.is_none() && log.is_none() {
        return Limits::new(options, monitor);
    }
    let watch = move |progress: &Progress| {
        log.iter().for_each(|log| log.note_progress(progress));
        monitor.as_mut().map_or(ControlFlow::Continue(()), |monitor| monitor(progress))?;
        if progress.is_within(gap) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    Limits::new(options, Some(Box::new(watch)))
}

impl Solver {
    /// Starts the clock. The model is compiled in the first step.
    pub fn new(model: Arc<Model>, goal: Goal, options: Options, monitor: Option<Monitor>) -> Self {
        let (limits, gap, log) =
            (limits(&model, &options, monitor), options.gap, options.log.clone());
        let driver = match (options.algorithm, &goal) {
            (Algorithm::Local(algorithm), Goal::Solve) => {
                Driver::Local(Box::new(LocalRun::new(algorithm, model, options, limits)))
            }
            (_, Goal::Solve) if model.is_ranked() => {
                Driver::Ranked(Box::new(Ranking::new(model, options, limits)))
            }
            _ => Driver::Unstarted(Some(Box::new((model, goal, options, limits)))),
        };
        Self { driver, gap, log }
    }

    /// Steps through the Pareto front of the model's objectives, with one solution for each point.
    pub fn pareto(model: Arc<Model>, options: Options, monitor: Option<Monitor>) -> Self {
        let (limits, log) = (limits(&model, &options, monitor), options.log.clone());
        Self {
            driver: Driver::Front(Box::new(Ranking::new(model, options, limits))),
            gap: None,
            log,
        }
    }

    /// The last solution, in variable order.
    pub fn assignment(&self) -> &[i64] {
        match &self.driver {
            Driver::Unstarted(_) => &[],
            Driver::Single(run) => run.assignment(),
            Driver::Apart(parts) => parts.assignment(),
            Driver::Local(run) => &run.assignment,
            Driver::Ranked(ranking) | Driver::Front(ranking) => ranking.assignment(),
        }
    }

    /// That of the last solution. Enumeration keeps none.
    pub fn score(&self) -> Score {
        match &self.driver {
            Driver::Unstarted(_) | Driver::Single(_) | Driver::Apart(_) => {
                Score { objectives: Vec::from_iter(self.progress().objective), ..Score::default() }
            }
            Driver::Ranked(ranking) | Driver::Front(ranking) => ranking.score(),
            Driver::Local(run) => run.score.clone(),
        }
    }

    /// After a local search that found no solution, its best assignment.
    pub fn nearest(&self) -> Option<Nearest> {
        if let Driver::Local(run) = &self.driver { run.nearest() } else { None }
    }

    /// Values of the objectives that no solution of least penalty comes before. Empty if unknown.
    pub fn bounds(&self) -> Vec<i64> {
        match &self.driver {
            Driver::Unstarted(_) | Driver::Single(_) | Driver::Apart(_) => {
                Vec::from_iter(self.progress().bound)
            }
            Driver::Ranked(ranking) => ranking.bounds(),
            Driver::Front(_) | Driver::Local(_) => Vec::new(),
        }
    }

    /// A total weight of broken soft constraints that no solution is below, if that is known.
    pub fn penalty_bound(&self) -> Option<i64> {
        if let Driver::Ranked(ranking) = &self.driver { ranking.penalty_bound() } else { None }
    }

    /// With several things to optimise, its objective and bound are those of the one in hand.
    pub fn progress(&self) -> Progress {
        match &self.driver {
            Driver::Unstarted(_) => Progress::default(),
            Driver::Single(run) => run.progress(),
            Driver::Apart(parts) => parts.progress(),
            Driver::Local(run) => run.progress(),
            Driver::Ranked(ranking) | Driver::Front(ranking) => ranking.progress(),
        }
    }

    /// The work done on this thread. It is the same on every machine.
    pub fn work(&self) -> u64 {
        match &self.driver {
            Driver::Unstarted(_) => 0,
            Driver::Single(run) => run.work(),
            Driver::Apart(parts) => parts.work(),
            Driver::Local(run) => run.work(),
            Driver::Ranked(ranking) | Driver::Front(ranking) => ranking.work(),
        }
    }

    /// Finds the next solution: with something to optimise, a better one.
    pub fn step(&mut self) -> Result<Step, SolveError> {
        self.start(false);
        if self.gap.is_some() && self.progress().is_within(self.gap) {
            return Ok(Step::Stopped);
        }
        let step = match &mut self.driver {
            Driver::Unstarted(_) => unreachable!("it has been started"),
            Driver::Single(run) => run.step(),
            Driver::Apart(parts) => parts.step(),
            Driver::Local(run) => run.step(),
            Driver::Ranked(ranking) => ranking.next_improvement(),
            Driver::Front(ranking) => ranking.next_point(),
        };
        self.log.iter().for_each(|log| log.note_progress(&self.progress()));
        step
    }

    /// Runs through the remaining solutions, for [`Solver::total`].
    pub fn count(&mut self) -> Result<Step, SolveError> {
        self.start(true);
        loop {
            let step = match &mut self.driver {
                Driver::Single(run) => run.count_within(u64::MAX)?.expect("it never pauses"),
                _ => self.step()?,
            };
            if step != Step::Solution {
                return Ok(step);
            }
        }
    }

    /// The solutions so far. Independent parts can have more than the statistics can hold.
    pub fn total(&self) -> BigUint {
        match &self.driver {
            Driver::Apart(parts) if parts.is_counting => parts.total(),
            _ => self.progress().stats.solutions.into(),
        }
    }

    /// Turns to independent parts if there are any.
    fn start(&mut self, is_counting: bool) {
        let Driver::Unstarted(call) = &mut self.driver else { return };
        let (model, goal, options, limits) = *call.take().expect("it starts once");
        let split = match (&goal, is_counting) {
            (Goal::Solve, false) => split::for_solving(&model, &options),
            (Goal::Enumerate { on }, true) => split::for_counting(&model, on.as_deref(), &options),
            _ => None,
        };
        let Some(split) = split else {
            return self.driver = Driver::Single(Box::new(Run::new(model, goal, options, limits)));
        };
        if let Some(log) = &self.log {
            log.note_parts(split.parts.len());
            log.note_fired(Technique::Components);
        }
        let parts = Parts::new(model, split, options, Series::new(limits), is_counting);
        self.driver = Driver::Apart(Box::new(parts));
    }
}
