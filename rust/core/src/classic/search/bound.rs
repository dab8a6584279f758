//! Branch and bound: a partial assignment is given up once the objective cannot be good enough.

use crate::base::{Budget, Stopped};
use crate::classic::estimate::Estimator;
use crate::cp::search::objective::LowerBound;
use crate::model::{Evaluator, ExprId, Model, Objective, Sense, VarId, Walker};

pub struct Bound {
    /// The objective's variables, in order.
    pub scope: Vec<usize>,
    exprs: Vec<ExprId>,
    /// A cost is the objective times this.
    sign: i64,
    /// No solution costs less than `least`, and one is sought that costs at most `limit`.
    least: i64,
    limit: Option<i64>,
    best: Option<i64>,
    estimator: Estimator,
    evaluator: Evaluator,
    assignment: Vec<i64>,
}

impl Bound {
    /// `best` is the cost of a solution that is already known.
    pub fn new(model: &Model, Objective { sense, expr }: Objective, best: Option<i64>) -> Self {
        let (mut walker, range) = (Walker::default(), model.range(expr));
        let (sign, least) = if sense == Sense::Maximize { (-1, -range.hi) } else { (1, range.lo) };
        Self {
            scope: walker.scope(model, expr).into_iter().map(VarId::index).collect(),
            exprs: walker.exprs_under(model, expr).to_vec(),
            sign,
            least: least as i64,
            limit: best.map(|best| best - 1),
            best,
            estimator: Estimator::default(),
            evaluator: Evaluator::default(),
            assignment: vec![0; model.variables().len()],
        }
    }

    pub fn admits(
        &mut self,
        model: &Model,
        value_of: impl Fn(VarId) -> Option<i64>,
        budget: &mut Budget,
    ) -> Result<bool, Stopped> {
        let mut values = self.scope.iter().map(|&var| (var, value_of(VarId(var as u32))));
        let is_whole =
            values.all(|(var, value)| value.map(|it| self.assignment[var] = it).is_some());
        let least = match self.limit {
            _ if is_whole => {
                budget.spend(4 * self.exprs.len())?;
                let assignment = std::mem::take(&mut self.assignment);
                let cost = self.cost(model, &assignment);
                self.assignment = assignment;
                cost
            }
            None => return Ok(true),
            Some(_) => {
                let (lo, hi) = self.estimator.bounds(model, &self.exprs, value_of, budget)?;
                Some(if self.sign > 0 { lo } else { -hi } as i64)
            }
        };
        Ok(least.is_some_and(|least| self.limit.is_none_or(|limit| least <= limit)))
    }

    fn cost(&mut self, model: &Model, assignment: &[i64]) -> Option<i64> {
        self.evaluator.evaluate_only(model, self.exprs.iter().copied(), assignment);
        Some(self.sign * self.evaluator.value(self.exprs[self.exprs.len() - 1])? as i64)
    }

    pub fn improve(&mut self, model: &Model, assignment: &[i64]) {
        self.best = self.cost(model, assignment);
        self.limit = self.best.map(|best| best - 1);
    }

    pub fn ask_for_half(&mut self) {
        self.limit = self.best.map(|best| (self.least + best - 1) >> 1);
    }

    /// After a search that found nothing within the limit. Says whether a gap is left.
    pub fn raise(&mut self) -> bool {
        let Some((limit, best)) = self.limit.zip(self.best) else { return false };
        self.least = self.least.max(limit + 1);
        self.ask_for_half();
        self.least < best
    }

    pub fn report(&self, bound: &LowerBound) {
        bound.raise(self.least);
    }
}
