//! Checks and scores the workers' solutions against the caller's own model.

use std::sync::Arc;

use crate::model::{Evaluator, Model, Objective, Sense};
use crate::solve::Score;
use crate::solve::options::Options;

pub struct Judge {
    model: Arc<Model>,
    /// Enumeration ignores soft constraints and objectives.
    is_scoring: bool,
    /// Those of the soft constraints, the highest first.
    priorities: Vec<i64>,
    hinted: Option<Vec<i64>>,
    evaluator: Evaluator,
}

impl Judge {
    pub(super) fn new(model: Arc<Model>, is_scoring: bool, options: &Options) -> Self {
        let mut priorities: Vec<i64> = model.preferences().iter().map(|it| it.priority).collect();
        priorities.sort_unstable_by(|a, b| b.cmp(a));
        priorities.dedup();
        let is_hinted = is_scoring && !options.hint.is_empty();
        let hinted = is_hinted.then(|| options.hinted_assignment(&model)).flatten();
        Self { model, is_scoring, priorities, hinted, evaluator: Evaluator::default() }
    }

    /// The number of levels that are penalties, and for each objective its sense and its best
    /// conceivable value.
    pub fn levels(&self) -> (usize, Vec<(Sense, i64)>) {
        let ideal = |&Objective { sense, expr }: &Objective| {
            let range = self.model.range(expr);
            (sense, if sense == Sense::Maximize { range.hi } else { range.lo } as i64)
        };
        (self.priorities.len(), self.model.objectives().iter().map(ideal).collect())
    }

    /// The hint, if it is a solution.
    pub fn take_hint(&mut self) -> Option<Vec<i64>> {
        self.hinted.take().filter(|values| self.score(values).is_some())
    }

    /// `None` if the assignment is no solution.
    pub fn score(&mut self, assignment: &[i64]) -> Option<Score> {
        let Self { model, evaluator, priorities, .. } = self;
        if assignment.len() != model.variables().len() || !evaluator.is_solution(model, assignment)
        {
            return None;
        }
        let mut score = Score::default();
        if self.is_scoring {
            score.penalties.resize(priorities.len(), 0);
            for (position, soft) in model.preferences().iter().enumerate() {
                if !evaluator.holds(soft.constraint) {
                    score.violated.push(position);
                    let level = priorities.partition_point(|&it| it > soft.priority);
                    score.penalties[level] += soft.weight;
                }
            }
            for objective in model.objectives() {
                score.objectives.push(evaluator.value(objective.expr)? as i64);
            }
        }
        Some(score)
    }
}
