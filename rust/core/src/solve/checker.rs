//! The check that every solution passes, against the model as it was stated.

use super::outcome::SolveError;
use super::problem::Reduced;
use crate::base::Budget;
use crate::cp::search::engine::Engine;
use crate::model::{Evaluator, Model, Objective};

/// Counting checks this many solutions, and after that one in this many.
const SAMPLE_PERIOD: u64 = 64;

#[derive(Default)]
pub struct Checker {
    /// The assignment to check, in the order of the model's variables.
    pub values: Vec<i64>,
    evaluator: Evaluator,
    reduced: Vec<i64>,
}

impl Checker {
    /// Whether the solution with this number is among those that counting checks.
    pub fn samples(number: u64) -> bool {
        number < SAMPLE_PERIOD || number.is_multiple_of(SAMPLE_PERIOD)
    }

    /// Takes the values of the solution that an engine is at.
    pub fn read(&mut self, Reduced { model, images, .. }: &Reduced, engine: &Engine) {
        let Self { values, evaluator, reduced } = self;
        reduced.clear();
        reduced.extend(model.variables().map(|var| engine.value(var)));
        match images {
            Some(images) => images.recover(model, reduced, evaluator, values),
            None => std::mem::swap(values, reduced),
        }
    }

    pub fn check(&mut self, model: &Model, budget: &mut Budget) -> Result<(), SolveError> {
        let Self { values, evaluator, .. } = self;
        budget.charge(2 * model.exprs().len());
        if evaluator.is_solution(model, values) {
            return Ok(());
        }
        let is_inside = model.variables().all(|it| model.domain(it).contains(values[it.index()]));
        let broken = model.constraints().iter().position(|&it| is_inside && !evaluator.holds(it));
        let what = broken.map_or("a domain".into(), |at| format!("constraint {at}"));
        Err(SolveError::Internal(format!("the search returned an assignment that breaks {what}")))
    }

    /// Checks it, and gives its objectives, each negated if it is maximised.
    pub fn score(&mut self, model: &Model, budget: &mut Budget) -> Result<Vec<i64>, SolveError> {
        self.check(model, budget)?;
        let cost = |it: &Objective| Some(it.sense.orient(self.evaluator.value(it.expr)? as i64));
        let costs: Option<_> = model.objectives().iter().map(cost).collect();
        costs.ok_or_else(|| SolveError::Internal("the search left an objective undefined".into()))
    }
}
