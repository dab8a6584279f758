//! A solve by local search: its limits, and the check and score of what it finds.

use super::Score;
use super::limits::Limits;
use super::options::Options;
use super::options::Params;
use super::outcome::{SolveError, Step};
use super::progress::Progress;
use crate::base::{Budget, Named, lock};
use crate::local::{Local, LocalParams, LocalSearch};
use crate::model::{Evaluator, Model};
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

/// With no limit given, it ends after this many moves for each variable that bring nothing better,
/// or after this much such work; and in any case after this many times that work.
const PATIENT_MOVES: u64 = 10_000;
const PATIENT_WORK: u64 = 1 << 28;
const PATIENT_WORK_PER_EXPRESSION: u64 = 256;
const MOST_PATIENCES: u64 = 16;
/// A report costs a pass over the model, so between two there is this much work for each expression.
const WORK_BETWEEN_REPORTS: u64 = 64;

/// The best assignment of a local search that found no solution.
pub struct Nearest {
    pub assignment: Vec<i64>,
    /// The positions of the constraints that it breaks, and of the objectives left undefined.
    pub broken: Vec<usize>,
    pub undefined: Vec<usize>,
}

pub struct LocalRun {
    algorithm: Local,
    model: Arc<Model>,
    options: Options,
    /// The first holds the budget, once there is one.
    search: Option<LocalSearch>,
    budget: Budget,
    ending: Option<Step>,
    /// The moves and the work at the last improvement.
    improved_at: (u64, u64),
    has_news: bool,
    /// The objective, for the monitor.
    shown: Arc<Mutex<Progress>>,
    next_report: u64,
    pub assignment: Vec<i64>,
    pub score: Score,
    evaluator: Evaluator,
}

impl LocalRun {
    pub fn new(algorithm: Local, model: Arc<Model>, options: Options, limits: Limits) -> Self {
        let shown = Arc::<Mutex<Progress>>::default();
        let seen = shown.clone();
        Self {
            shown,
            algorithm,
            model,
            search: None,
            budget: limits.budget_reporting(move |stats| Progress { stats, ..*lock(&seen) }),
            options,
            ending: None,
            improved_at: (0, 0),
            has_news: false,
            next_report: 0,
            assignment: Vec::new(),
            score: Score::default(),
            evaluator: Evaluator::default(),
        }
    }

    fn budget(&self) -> &Budget {
        self.search.as_ref().map_or(&self.budget, LocalSearch::budget)
    }

    fn budget_mut(&mut self) -> &mut Budget {
        self.search.as_mut().map_or(&mut self.budget, LocalSearch::budget_mut)
    }

    pub fn progress(&self) -> Progress {
        Progress { stats: self.budget().stats, ..*lock(&self.shown) }
    }

    pub fn work(&self) -> u64 {
        self.budget().work()
    }

    pub fn nearest(&self) -> Option<Nearest> {
        let search = self.search.as_ref().filter(|it| it.violation().is_some_and(|it| it > 0))?;
        let (assignment, mut evaluator) = (search.best_assignment(), Evaluator::default());
        evaluator.evaluate(&self.model, &assignment);
        let (constraints, objectives) = (self.model.constraints(), self.model.objectives());
        let is_undefined = |&at: &usize| evaluator.value(objectives[at].expr).is_none();
        Some(Nearest {
            broken: (0..constraints.len())
                .filter(|&at| !evaluator.holds(constraints[at]))
                .collect(),
            undefined: (0..objectives.len()).filter(is_undefined).collect(),
            assignment,
        })
    }

    /// It is exhausted only at a solution that nothing can beat.
    pub fn step(&mut self) -> Result<Step, SolveError> {
        if self.search.is_none() && self.ending.is_none() {
            if self.assignment.is_empty() && self.takes_hint() {
                return Ok(Step::Solution);
            }
            let Self { algorithm, model, options, budget, .. } = self;
            let Params { max_flips, walk, tenure, temperature, cooling, .. } = options.params;
            let params = LocalParams { max_flips, walk, tenure, temperature, cooling };
            self.search =
                LocalSearch::new((*algorithm, &params), model, &options.hint, options.seed, budget)
                    .ok();
        }
        loop {
            let is_due = self.ending.is_some() || self.work() >= self.next_report;
            if is_due && std::mem::take(&mut self.has_news) && self.report()? {
                return Ok(Step::Solution);
            } else if let Some(ending) = self.ending {
                return Ok(ending);
            }
            self.ending = self.advance();
        }
    }

    /// Says how the search has ended, if it has.
    fn advance(&mut self) -> Option<Step> {
        let is_out_of_moves = self.is_out_of_moves();
        let Some(search) = &mut self.search else { return Some(Step::Stopped) };
        if search.is_finished() {
            return Some(if search.violation() == Some(0) {
                Step::Exhausted
            } else {
                Step::Stopped
            });
        } else if is_out_of_moves {
            return Some(Step::Stopped);
        }
        let Ok(has_improved) = search.advance() else { return Some(Step::Stopped) };
        if has_improved {
            self.improved_at = (search.budget().stats.nodes, search.budget().work());
            self.has_news = search.violation() == Some(0);
        }
        None
    }

    fn is_out_of_moves(&self) -> bool {
        let Some(search) = self.search.as_ref().filter(|it| it.violation().is_some()) else {
            return false;
        };
        let (moves, work) = (search.budget().stats.nodes, search.budget().work());
        if self.options.time_limit.is_some() || self.options.node_limit.is_some() {
            return self.options.node_limit.is_some_and(|limit| moves >= limit);
        }
        let patience = PATIENT_WORK + PATIENT_WORK_PER_EXPRESSION * self.model.exprs().len() as u64;
        moves - self.improved_at.0 >= PATIENT_MOVES * search.variables() as u64
            || work - self.improved_at.1 >= patience
            || work >= MOST_PATIENCES * patience
    }

    /// A hint that is a solution is the first, whatever the limits.
    fn takes_hint(&mut self) -> bool {
        let is_given = !self.options.hint.is_empty();
        let hinted = is_given.then(|| self.options.hinted_assignment(&self.model)).flatten();
        let scored = hinted.and_then(|it| Some((self.score_of(&it)?, it)));
        scored.map(|(score, assignment)| self.accept(assignment, score)).is_some()
    }

    /// Says whether the search's best is news to the caller, as a hinted one is not.
    fn report(&mut self) -> Result<bool, SolveError> {
        let search = self.search.as_ref().expect("it has found something");
        let (assignment, claimed) = (search.best_assignment(), search.costs().to_vec());
        self.next_report = self.work() + WORK_BETWEEN_REPORTS * self.model.exprs().len() as u64;
        let score = self.score_of(&assignment).filter(|score| self.costs(score) == claimed);
        let score = score.ok_or_else(|| {
            SolveError::Internal("the local search miscalculated a violation or a cost".into())
        })?;
        let is_news = self.progress().stats.solutions == 0 || claimed < self.costs(&self.score);
        if is_news {
            self.accept(assignment, score);
        }
        Ok(is_news)
    }

    fn accept(&mut self, assignment: Vec<i64>, score: Score) {
        self.budget_mut().stats.solutions += 1;
        let objective = score.penalties.iter().chain(&score.objectives).next().copied();
        *lock(&self.shown) =
            Progress { objective, source: self.options.algorithm.name(), ..Progress::default() };
        (self.assignment, self.score) = (assignment, score);
    }

    fn costs(&self, score: &Score) -> Vec<i64> {
        let objectives = self.model.objectives().iter().zip(&score.objectives);
        let oriented = objectives.map(|(objective, &value)| objective.sense.orient(value));
        score.penalties.iter().copied().chain(oriented).collect()
    }

    /// `None` unless it is a solution.
    fn score_of(&mut self, assignment: &[i64]) -> Option<Score> {
        let Self { model, evaluator, .. } = self;
        if !evaluator.is_solution(model, assignment) {
            return None;
        }
        let (mut penalties, mut violated) = (BTreeMap::new(), Vec::new());
        for (at, preference) in model.preferences().iter().enumerate() {
            let penalty = penalties.entry(Reverse(preference.priority)).or_insert(0);
            if !evaluator.holds(preference.constraint) {
                *penalty += preference.weight;
                violated.push(at);
            }
        }
        let values = model.objectives().iter().map(|it| Some(evaluator.value(it.expr)? as i64));
        let objectives = values.collect::<Option<_>>()?;
        Some(Score { violated, penalties: penalties.into_values().collect(), objectives })
    }
}
