//! One search for one objective or none: presolve, then a portfolio or a team, then the check.

use std::sync::Arc;

use super::options::{Algorithm, Options};
use super::outcome::{SolveError, Step};
use super::plan::plan;
use super::portfolio::Portfolio;
use super::problem::{Checker, Problem};
use super::scout::Scout;
use super::team::Team;
use crate::base::{Budget, CompileError, Progress};
use crate::classic::Textbook;
use crate::cp::search::engine::Event;
use crate::cp::search::guidance::Goal;
use crate::kernel::Kernel;
use crate::model::Model;

enum Searcher {
    Alone(Box<Portfolio>),
    Team(Team),
    Textbook(Box<Textbook>),
}

pub struct Run {
    problem: Problem,
    /// `None` until the first step.
    searcher: Option<Searcher>,
    ending: Option<Step>,
    /// Holds the budget, unless a search on this thread does.
    kernel: Box<Kernel>,
    checker: Checker,
    /// From the first step to the first solution.
    scout: Option<Scout>,
}

impl Run {
    /// The model is compiled in the first step.
    pub fn new(model: Arc<Model>, goal: Goal, options: Options, budget: Budget) -> Self {
        let mut kernel = Box::<Kernel>::default();
        kernel.cx.budget = budget;
        let problem = Problem::new(model, goal, options);
        Self {
            problem,
            searcher: None,
            ending: None,
            kernel,
            checker: Checker::default(),
            scout: None,
        }
    }

    pub fn assignment(&self) -> &[i64] {
        &self.checker.last.assignment
    }

    pub fn progress(&self) -> Progress {
        self.budget().progress
    }

    pub fn work(&self) -> u64 {
        self.budget().work()
    }

    fn budget(&self) -> &Budget {
        match &self.searcher {
            Some(Searcher::Alone(portfolio)) => &portfolio.search.kernel.cx.budget,
            Some(Searcher::Textbook(textbook)) => textbook.budget(),
            _ => &self.kernel.cx.budget,
        }
    }

    pub fn step(&mut self) -> Result<Step, SolveError> {
        Ok(self.step_within(u64::MAX)?.expect("it never pauses"))
    }

    /// `None` if it has paused after about this much work. Other threads go on meanwhile.
    pub fn step_within(&mut self, work: u64) -> Result<Option<Step>, SolveError> {
        if self.take_hint() {
            return Ok(Some(Step::Solution));
        } else if self.unstarted().is_some() {
            self.scout = Scout::for_problem(&self.problem);
        }
        let pause_at = self.work().saturating_add(work);
        while let Some(due_at) = self.scout.as_ref().map(|scout| scout.due_at) {
            if self.work() >= due_at {
                if self.send_scout()? {
                    return Ok(Some(Step::Solution));
                }
                continue;
            }
            let step = self.advance(false, due_at.min(pause_at).saturating_sub(self.work()))?;
            // With several threads, this one only waits.
            if step.is_some() || matches!(self.searcher, Some(Searcher::Team(_))) {
                self.scout = None;
            }
            if step.is_some() || self.work() >= pause_at {
                return Ok(step);
            }
        }
        self.advance(false, work)
    }

    /// Says whether it found a solution.
    fn send_scout(&mut self) -> Result<bool, SolveError> {
        let Self { problem, searcher, kernel, checker, scout, .. } = self;
        let mut search = match searcher {
            Some(Searcher::Alone(portfolio)) => Some(&mut portfolio.search),
            _ => None,
        };
        let budget = search.as_mut().map_or(&mut kernel.cx.budget, |it| &mut it.kernel.cx.budget);
        let Some(found) = scout.as_mut().and_then(|it| it.take_turn(problem, budget)) else {
            return Ok(false);
        };
        (checker.last.assignment, *scout) = (found, None);
        checker.check_last(problem.original(), true, budget)?;
        budget.progress.stats.solutions += 1;
        match search {
            Some(search) => {
                let cost = problem.original().objective().zip(checker.last.objective);
                cost.inspect(|(it, value)| search.take_over(it.sense.orient(*value), None));
            }
            // The engine starts from it, as from a hint.
            None if checker.last.objective.is_some() => {
                let values = checker.last.assignment.iter().copied();
                problem.options.hint = problem.model.variables().zip(values).collect();
            }
            None => {}
        }
        Ok(true)
    }

    /// Replaces the limit of a paused search on this thread.
    pub fn allow_nodes(&mut self, more: u64) {
        if let Some(Searcher::Alone(portfolio)) = &mut self.searcher {
            portfolio.search.settings.node_limit =
                portfolio.search.stats().nodes.saturating_add(more);
        }
    }

    /// Moves on by one solution or more, which the statistics count.
    pub fn count_within(&mut self, work: u64) -> Result<Option<Step>, SolveError> {
        self.advance(true, work)
    }

    /// What it was made of, if it has yet to take its first step.
    pub fn unstarted(&mut self) -> Option<(&Problem, &mut Budget)> {
        let is_new = self.searcher.is_none()
            && self.ending.is_none()
            && self.progress().stats.solutions == 0;
        is_new.then_some((&self.problem, &mut self.kernel.cx.budget))
    }

    /// A hint that is a solution is the first, whatever the limits.
    fn take_hint(&mut self) -> bool {
        let is_taken = self.unstarted().is_some()
            && matches!(self.problem.goal, Goal::Solve)
            && !self.problem.options.hint.is_empty()
            && self.checker.accepts_hint(&self.problem);
        if is_taken {
            let progress = &mut self.kernel.cx.budget.progress;
            (progress.objective, progress.stats.solutions) = (self.checker.last.objective, 1);
        }
        is_taken
    }

    fn start(&mut self) -> Result<Searcher, CompileError> {
        let budget = &mut self.kernel.cx.budget;
        let Problem { model, goal, options, .. } = &self.problem;
        if let Algorithm::Textbook(algorithm) = options.algorithm {
            let textbook = Textbook::new(algorithm, model, goal, options, budget)?;
            return Ok(Searcher::Textbook(Box::new(textbook)));
        }
        if let Algorithm::Local(_) = options.algorithm {
            return Err(CompileError::TooLarge(
                "a local search proves nothing, so it cannot list, count or explain".into(),
            ));
        }
        self.problem.presolve(budget)?;
        if let Some(team) = Team::start(&self.problem, budget)? {
            return Ok(Searcher::Team(team));
        }
        let mut portfolio = plan(&self.problem, None, &mut self.kernel)?;
        portfolio.search.start_from_hint();
        Ok(Searcher::Alone(Box::new(portfolio)))
    }

    fn advance(&mut self, is_counting: bool, work: u64) -> Result<Option<Step>, SolveError> {
        if let Some(ending) = self.ending {
            return Ok(Some(ending));
        }
        let step = match &mut self.searcher {
            None => match self.start() {
                Ok(searcher) => {
                    self.searcher = Some(searcher);
                    return self.advance(is_counting, work);
                }
                Err(error) => error.into_ending()?,
            },
            Some(Searcher::Team(team)) => {
                let (last, budget) = (&mut self.checker.last, &mut self.kernel.cx.budget);
                let may_pause = work != u64::MAX;
                let Some(step) = team.next(is_counting, may_pause, last, budget)? else {
                    return Ok(None);
                };
                step
            }
            Some(Searcher::Textbook(textbook)) => match textbook.next() {
                Ok(true) => {
                    let stats = &mut textbook.budget_mut().progress.stats;
                    stats.solutions += 1;
                    if !is_counting || Checker::samples(stats.solutions) {
                        let Problem { model, goal, .. } = &self.problem;
                        self.checker.last.assignment.clone_from(&textbook.assignment);
                        self.checker.check_last(
                            model,
                            matches!(goal, Goal::Solve),
                            textbook.budget_mut(),
                        )?;
                    }
                    Step::Solution
                }
                Ok(false) => Step::Exhausted,
                Err(_) => Step::Stopped,
            },
            Some(Searcher::Alone(portfolio)) => match portfolio.next_within(work) {
                Event::Paused => return Ok(None),
                Event::Solution => {
                    let search = &mut portfolio.search;
                    search.stats().solutions += 1;
                    if !is_counting || Checker::samples(search.stats().solutions) {
                        self.checker.check(&self.problem, search)?;
                    }
                    Step::Solution
                }
                Event::Exhausted => Step::Exhausted,
                _ => Step::Stopped,
            },
        };
        if step != Step::Solution {
            self.end(step);
        }
        Ok(Some(step))
    }

    /// Leaves the search to be freed with the solver, so that the answer need not wait for that.
    fn end(&mut self, step: Step) {
        self.ending = Some(step);
        let progress = match &mut self.searcher {
            Some(Searcher::Alone(portfolio)) => &mut portfolio.search.kernel.cx.budget.progress,
            Some(Searcher::Textbook(textbook)) => &mut textbook.budget_mut().progress,
            _ => &mut self.kernel.cx.budget.progress,
        };
        if step == Step::Exhausted {
            progress.bound = progress.objective;
        }
    }
}
