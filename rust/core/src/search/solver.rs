//! One solve, from a model to solutions that the evaluator has checked.

use std::sync::Arc;

use super::plan::plan;
use super::tree::{Search, Step};
use super::{Goal, Options};
use crate::compile::{CompileError, kernel_var};
use crate::kernel::{Budget, Engine, Monitor, Progress};
use crate::model::{Evaluator, Model};

/// Counting checks this many solutions, and after that one in this many.
const SAMPLE_PERIOD: u64 = 64;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SolveError {
    /// What was asked for is too large or too costly.
    #[error("{0}")]
    Refused(String),
    /// A bug in the solver.
    #[error("{0}")]
    Internal(String),
}

enum State {
    /// Not compiled yet, or over with this outcome. The engine holds the budget.
    Idle(Box<Engine>, Option<Step>),
    Searching(Box<Search>),
}

pub struct Solver {
    model: Arc<Model>,
    goal: Goal,
    options: Options,
    state: State,
    evaluator: Evaluator,
    assignment: Vec<i64>,
}

impl Solver {
    /// Starts the clock. The model is compiled in the first step.
    pub fn new(model: Arc<Model>, goal: Goal, options: Options, monitor: Option<Monitor>) -> Self {
        let mut engine = Box::<Engine>::default();
        engine.cx.budget = Budget::new(options.time_limit, monitor);
        let state = State::Idle(engine, None);
        Self {
            model,
            goal,
            options,
            state,
            evaluator: Evaluator::default(),
            assignment: Vec::new(),
        }
    }

    /// The last solution, in variable order.
    pub fn assignment(&self) -> &[i64] {
        &self.assignment
    }

    pub fn progress(&self) -> Progress {
        match &self.state {
            State::Idle(engine, _) => engine.cx.budget.progress,
            State::Searching(search) => search.engine.cx.budget.progress,
        }
    }

    fn budget(&mut self) -> &mut Budget {
        match &mut self.state {
            State::Idle(engine, _) => &mut engine.cx.budget,
            State::Searching(search) => &mut search.engine.cx.budget,
        }
    }

    /// Finds the next solution: with an objective to solve for, a better one.
    pub fn step(&mut self) -> Result<Step, SolveError> {
        if self.take_hint() {
            return Ok(Step::Solution);
        }
        let step = self.advance()?;
        if step == Step::Solution {
            self.check()?;
        }
        Ok(step)
    }

    /// Runs through the remaining solutions, which the statistics count.
    pub fn count(&mut self) -> Result<Step, SolveError> {
        loop {
            let step = self.advance()?;
            let count = self.budget().progress.stats.solutions;
            if step != Step::Solution {
                return Ok(step);
            } else if count < SAMPLE_PERIOD || count.is_multiple_of(SAMPLE_PERIOD) {
                self.check()?;
            }
        }
    }

    /// A hint that is a solution is the first, whatever the limits.
    fn take_hint(&mut self) -> bool {
        let is_first =
            matches!(self.state, State::Idle(_, None)) && self.progress().stats.solutions == 0;
        if !is_first || !matches!(self.goal, Goal::Solve) || self.options.hint.is_empty() {
            return false;
        }
        let mut values = vec![None; self.model.variables().len()];
        self.options.hint.iter().for_each(|&(var, value)| values[var.index()] = Some(value));
        let Some(values) = values.into_iter().collect::<Option<Vec<i64>>>() else { return false };
        if !self.evaluator.is_solution(&self.model, &values) {
            return false;
        }
        let objective =
            self.model.objective().map(|objective| self.evaluator.value(objective.expr));
        if objective == Some(None) {
            return false;
        }
        self.assignment = values;
        let progress = &mut self.budget().progress;
        progress.objective = objective.flatten().map(|value| value as i64);
        progress.stats.solutions = 1;
        true
    }

    fn advance(&mut self) -> Result<Step, SolveError> {
        if let State::Idle(engine, outcome @ None) = &mut self.state {
            match plan(&self.model, &self.goal, &self.options, engine) {
                Ok(mut search) => {
                    if search.engine.cx.budget.progress.stats.solutions > 0 {
                        search.start_from_hint();
                    }
                    self.state = State::Searching(Box::new(search));
                }
                Err(CompileError::Stopped) => *outcome = Some(Step::Stopped),
                Err(CompileError::Refuted) => *outcome = Some(Step::Exhausted),
                Err(CompileError::TooLarge(message)) => return Err(SolveError::Refused(message)),
            }
        }
        let step = match &mut self.state {
            State::Searching(search) => search.next(),
            State::Idle(_, outcome) => outcome.unwrap_or(Step::Stopped),
        };
        if step == Step::Solution {
            self.budget().progress.stats.solutions += 1;
            return Ok(step);
        }
        let mut engine = Box::<Engine>::default();
        engine.cx.budget = std::mem::take(self.budget());
        if step == Step::Exhausted {
            engine.cx.budget.progress.bound = engine.cx.budget.progress.objective;
        }
        self.state = State::Idle(engine, Some(step));
        Ok(step)
    }

    fn check(&mut self) -> Result<(), SolveError> {
        let State::Searching(search) = &mut self.state else {
            unreachable!("only a search finds solutions")
        };
        let cx = &mut search.engine.cx;
        self.assignment.clear();
        self.assignment
            .extend(self.model.variables().map(|var| cx.bounds(kernel_var(var.index())).0));
        cx.budget.charge(self.model.exprs().len());
        if !self.evaluator.is_solution(&self.model, &self.assignment) {
            let broken = self
                .model
                .constraints()
                .iter()
                .position(|&constraint| !self.evaluator.holds(constraint));
            let what =
                broken.map_or("a domain".into(), |position| format!("constraint {position}"));
            return Err(SolveError::Internal(format!(
                "the search returned an assignment that breaks {what}"
            )));
        }
        if let (Some(objective), Some(minimum)) = (self.model.objective(), &search.settings.minimum)
        {
            let claimed = minimum.orient(cx.min(minimum.view));
            if self.evaluator.value(objective.expr) != Some(claimed.into()) {
                return Err(SolveError::Internal("the search miscalculated the objective".into()));
            }
            cx.budget.progress.objective = Some(claimed);
        }
        Ok(())
    }
}
