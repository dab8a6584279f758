//! One solve, from a model to solutions that the evaluator has checked.

use std::sync::Arc;

use num_bigint::BigUint;

use super::local::{LocalRun, Nearest};
use super::options::{Algorithm, Options};
use super::outcome::{SolveError, Step};
use super::parts::Parts;
use super::problem::Problem;
use super::ranking::Ranking;
use super::run::Run;
use super::series::Series;
use super::split;
use crate::base::{Budget, Monitor, Progress};
use crate::cp::search::guidance::Goal;
use crate::model::Model;

/// How good a solution is.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Score {
    /// The positions of the soft constraints that it breaks.
    pub violated: Vec<usize>,
    /// Their weight for each priority, the highest first.
    pub penalties: Vec<i64>,
    pub objectives: Vec<i64>,
}

enum Driver {
    Single(Box<Run>),
    Ranked(Box<Ranking>),
    Front(Box<Ranking>),
    Apart(Box<Parts>),
    Local(Box<LocalRun>),
}

pub struct Solver(Driver);

impl Solver {
    /// Starts the clock. The model is compiled in the first step.
    pub fn new(model: Arc<Model>, goal: Goal, options: Options, monitor: Option<Monitor>) -> Self {
        if let (Algorithm::Local(algorithm), Goal::Solve) = (options.algorithm, &goal) {
            return Self(Driver::Local(Box::new(LocalRun::new(
                algorithm, model, options, monitor,
            ))));
        } else if model.is_ranked() && matches!(goal, Goal::Solve) {
            return Self(Driver::Ranked(Box::new(Ranking::new(model, options, monitor))));
        }
        let budget = Budget::new(options.time_limit, monitor);
        Self(Driver::Single(Box::new(Run::new(model, goal, options, budget))))
    }

    /// Steps through the Pareto front of the model's objectives, with one solution for each point.
    pub fn pareto(model: Arc<Model>, options: Options, monitor: Option<Monitor>) -> Self {
        Self(Driver::Front(Box::new(Ranking::new(model, options, monitor))))
    }

    /// The last solution, in variable order.
    pub fn assignment(&self) -> &[i64] {
        match &self.0 {
            Driver::Single(run) => run.assignment(),
            Driver::Apart(parts) => parts.assignment(),
            Driver::Local(run) => &run.assignment,
            Driver::Ranked(ranking) | Driver::Front(ranking) => ranking.assignment(),
        }
    }

    /// That of the last solution. Enumeration keeps none.
    pub fn score(&self) -> Score {
        match &self.0 {
            Driver::Single(_) | Driver::Apart(_) => {
                Score { objectives: Vec::from_iter(self.progress().objective), ..Score::default() }
            }
            Driver::Ranked(ranking) | Driver::Front(ranking) => ranking.score(),
            Driver::Local(run) => run.score.clone(),
        }
    }

    /// After a local search that found no solution, its best assignment.
    pub fn nearest(&self) -> Option<Nearest> {
        if let Driver::Local(run) = &self.0 { run.nearest() } else { None }
    }

    /// Values of the objectives that no solution of least penalty comes before. Empty if unknown.
    pub fn bounds(&self) -> Vec<i64> {
        match &self.0 {
            Driver::Single(_) | Driver::Apart(_) => Vec::from_iter(self.progress().bound),
            Driver::Ranked(ranking) => ranking.bounds(),
            Driver::Front(_) | Driver::Local(_) => Vec::new(),
        }
    }

    /// With several things to optimise, its objective and bound are those of the one in hand.
    pub fn progress(&self) -> Progress {
        match &self.0 {
            Driver::Single(run) => run.progress(),
            Driver::Apart(parts) => parts.progress(),
            Driver::Local(run) => run.progress(),
            Driver::Ranked(ranking) | Driver::Front(ranking) => ranking.progress(),
        }
    }

    /// The work done on this thread. It is the same on every machine.
    pub fn work(&self) -> u64 {
        match &self.0 {
            Driver::Single(run) => run.work(),
            Driver::Apart(parts) => parts.work(),
            Driver::Local(run) => run.work(),
            Driver::Ranked(ranking) | Driver::Front(ranking) => ranking.work(),
        }
    }

    /// Finds the next solution: with something to optimise, a better one.
    pub fn step(&mut self) -> Result<Step, SolveError> {
        self.split(false);
        match &mut self.0 {
            Driver::Single(run) => run.step(),
            Driver::Apart(parts) => parts.step(),
            Driver::Local(run) => run.step(),
            Driver::Ranked(ranking) => ranking.next_improvement(),
            Driver::Front(ranking) => ranking.next_point(),
        }
    }

    /// Runs through the remaining solutions, for [`Solver::total`].
    pub fn count(&mut self) -> Result<Step, SolveError> {
        self.split(true);
        loop {
            let step = match &mut self.0 {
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
        match &self.0 {
            Driver::Apart(parts) if parts.is_counting => parts.total(),
            _ => self.progress().stats.solutions.into(),
        }
    }

    /// Before the first step, turns to independent parts if there are any.
    fn split(&mut self, is_counting: bool) {
        let Driver::Single(run) = &mut self.0 else { return };
        let Some((Problem { model, goal, options, .. }, budget)) = run.unstarted() else { return };
        let split = match (goal, is_counting) {
            (Goal::Solve, false) => split::for_solving(model, options),
            (Goal::Enumerate { on }, true) => split::for_counting(model, on.as_deref(), options),
            _ => None,
        };
        if let Some(split) = split {
            let series = Series::under(std::mem::take(budget), options);
            let parts = Parts::new(model.clone(), split, options.clone(), series, is_counting);
            self.0 = Driver::Apart(Box::new(parts));
        }
    }
}
