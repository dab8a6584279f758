//! The best solution that a caller has had, against what has been proved.
//!
//! A solve optimises its levels in turn: the penalty of each priority, the highest first, and then
//! each objective. Costs are their values, negated where they are maximised.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::outcome::{Score, Step};
use super::progress::{Progress, gap};
use crate::cp::search::guidance::Goal;
use crate::kernel::gcd;
use crate::model::{Model, Objective, Sense};

#[derive(Clone, Copy, Default)]
struct Priority {
    total: i64,
    /// It divides every weight.
    unit: i64,
}

/// How one level stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stage {
    pub level: usize,
    pub value: Option<i64>,
    pub bound: Option<i64>,
}

impl Stage {
    pub fn gap(self) -> Option<f64> {
        Some(gap(self.value?, self.bound?))
    }
}

/// The default has no levels, as an enumeration has none.
#[derive(Clone, Default)]
pub struct Standing {
    priorities: Vec<Priority>,
    /// Each with its least conceivable cost.
    objectives: Vec<(Sense, i64)>,
    /// Those of the best solution.
    costs: Option<Vec<i64>>,
    /// How many levels are known to be at their least, and a bound on the cost of the next.
    proven: usize,
    least: Option<i64>,
    is_refuted: bool,
    /// The worker that last improved anything.
    source: &'static str,
}

impl Standing {
    /// The algorithm is the source until a worker has improved something.
    pub fn new(model: &Model, goal: &Goal, algorithm: &'static str) -> Self {
        if let Goal::Enumerate { .. } = goal {
            return Self::default();
        }
        let mut priorities = BTreeMap::<_, Priority>::new();
        for soft in model.preferences() {
            let Priority { total, unit } = priorities.entry(Reverse(soft.priority)).or_default();
            (*total, *unit) =
                (*total + soft.weight, gcd((*unit).into(), soft.weight.into()) as i64);
        }
        let ideal = |&Objective { sense, expr }: &Objective| {
            let range = model.range(expr);
            (sense, sense.orient(if sense == Sense::Maximize { range.hi } else { range.lo } as i64))
        };
        Self {
            priorities: priorities.into_values().collect(),
            objectives: model.objectives().iter().map(ideal).collect(),
            source: algorithm,
            ..Self::default()
        }
    }

    /// Takes what a step has brought. The score counts only with a solution.
    pub fn note_step(&mut self, step: Step, score: &Score, progress: &Progress) {
        if step == Step::Exhausted {
            return self.note_proof(progress.bound_source);
        }
        self.note_bound(progress);
        if step == Step::Solution {
            self.note_solution(score, progress.source);
        }
    }

    pub fn note_solution(&mut self, score: &Score, source: &'static str) {
        let objectives = self.objectives.iter().zip(&score.objectives);
        let costs = objectives.map(|((sense, _), &value)| sense.orient(value));
        self.costs = Some(score.penalties.iter().copied().chain(costs).collect());
        self.credit(source);
    }

    /// The caller must have had the best solution of each level before the one in hand.
    pub fn note_bound(&mut self, &Progress { level, bound, bound_source, .. }: &Progress) {
        let least = bound.map(|bound| self.orient(level, bound));
        let is_newer = (level, least) > (self.proven, self.least);
        if is_newer && level < self.levels() && (level == 0 || self.costs.is_some()) {
            (self.proven, self.least) = (level, least);
            self.credit(bound_source);
        }
    }

    /// There is no better solution, or none at all.
    pub fn note_proof(&mut self, source: &'static str) {
        if self.stage().is_some_and(|it| it.gap() != Some(0.0)) {
            self.credit(source);
        }
        self.is_refuted = self.costs.is_none();
        (self.proven, self.least) = (if self.is_refuted { 0 } else { self.levels() }, None);
    }

    fn credit(&mut self, source: &'static str) {
        if !source.is_empty() {
            self.source = source;
        }
    }

    pub fn source(&self) -> &'static str {
        self.source
    }

    /// The number of levels that are penalties.
    pub fn priorities(&self) -> usize {
        self.priorities.len()
    }

    pub fn levels(&self) -> usize {
        self.priorities.len() + self.objectives.len()
    }

    /// Turns a level's value into its cost, or back.
    fn orient(&self, level: usize, value: i64) -> i64 {
        let objective = level.checked_sub(self.priorities()).and_then(|at| self.objectives.get(at));
        objective.map_or(value, |(sense, _)| sense.orient(value))
    }

    fn cost(&self, level: usize) -> Option<i64> {
        Some(self.costs.as_ref()?[level])
    }

    /// A cost that no solution is below, unless it is above that of an earlier level.
    fn least_cost(&self, level: usize) -> Option<i64> {
        let found = self.least.filter(|_| level == self.proven);
        match level.checked_sub(self.priorities()) {
            _ if self.is_refuted => None,
            _ if level < self.proven => self.cost(level),
            None => found.max(Some(0)),
            // What is conceivable is worth saying only after a real bound on the first objective.
            Some(0) => found,
            Some(at) => {
                found.or(self.least_cost(self.priorities()).and(Some(self.objectives[at].1)))
            }
        }
    }

    /// The best solution's objectives.
    pub fn objectives(&self) -> Vec<i64> {
        let value = |level| Some(self.orient(level, self.cost(level)?));
        (self.priorities()..self.levels()).map_while(value).collect()
    }

    /// Values of the objectives that no solution of least penalty comes before. Empty if unknown.
    pub fn bounds(&self) -> Vec<i64> {
        let bound = |level| Some(self.orient(level, self.least_cost(level)?));
        (self.priorities()..self.levels()).map_while(bound).collect()
    }

    /// The best solution's, over all priorities.
    pub fn penalty(&self) -> Option<i64> {
        Some(self.costs.as_ref()?[..self.priorities()].iter().sum())
    }

    /// A penalty over all priorities that no solution is below.
    ///
    /// That is less than the best solution's if one that is worse at a high priority might make up
    /// for it at a lower.
    pub fn penalty_bound(&self) -> Option<i64> {
        if self.priorities.is_empty() {
            return self.penalty();
        }
        let mut bound = 0;
        for (level, priority) in self.priorities.iter().enumerate().take(self.proven + 1).rev() {
            let least = self.least_cost(level)?;
            bound = least + if least < priority.total { bound.min(priority.unit) } else { bound };
        }
        Some(bound)
    }

    /// The first level that is not proven, or else the last.
    pub fn stage(&self) -> Option<Stage> {
        let is_open = |&it: &usize| self.costs.is_none() || self.cost(it) != self.least_cost(it);
        let level = (0..self.levels()).find(is_open).or(self.levels().checked_sub(1))?;
        let [value, bound] =
            [self.cost(level), self.least_cost(level)].map(|it| Some(self.orient(level, it?)));
        Some(Stage { level, value, bound })
    }

    pub fn gap(&self) -> Option<f64> {
        self.stage()?.gap()
    }

    /// Whether the gap is narrow enough to stop at. One that has closed ends its search anyway,
    /// and with a proof.
    pub fn is_within(&self, wanted: f64) -> bool {
        self.gap().is_some_and(|gap| 0.0 < gap && gap <= wanted)
    }
}
