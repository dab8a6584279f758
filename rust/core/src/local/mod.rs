//! Local search: changes one variable of a full assignment at a time.
//!
//! `build` turns a model into a `network`, which keeps the violation up to date. A `walker` finds
//! moves in it, with `blame` for the variables and `sampling` for the values, and each of the
//! `methods` chooses among them in its own way.

mod algorithm;
mod annealing;
mod blame;
mod build;
mod counters;
mod methods;
mod network;
mod reading;
mod record;
mod sampling;
#[cfg(test)]
mod tests;
mod walker;

pub use algorithm::Local;

use std::sync::Arc;

use self::methods::{Method, Next};
use self::record::Record;
use self::walker::Walker;
use crate::base::{Budget, Stopped};
use crate::model::Model;
use crate::solve::Options;

pub struct LocalSearch {
    walker: Walker,
    method: Method,
    record: Record,
    /// Until the first start.
    hint: Option<Vec<(reading::Source, i64)>>,
}

impl LocalSearch {
    /// It keeps the budget, unless that runs out first.
    pub fn new(
        algorithm: Local,
        model: &Arc<Model>,
        options: &Options,
        budget: &mut Budget,
    ) -> Result<Self, Stopped> {
        let network = build::build(model, budget)?;
        let valid = options.hint.iter().filter(|&&(var, value)| model.domain(var).contains(value));
        let hint = valid.map(|&(var, value)| (network.sources[var.index()], value));
        Ok(Self {
            hint: Some(hint.filter(|(source, _)| network.variables.contains(source)).collect()),
            method: Method::new(algorithm, &options.params, network.variables.len()),
            record: Record::new(&network),
            walker: Walker::new(network, options.seed, std::mem::take(budget)),
        })
    }

    pub fn budget(&self) -> &Budget {
        &self.walker.budget
    }

    pub fn budget_mut(&mut self) -> &mut Budget {
        &mut self.walker.budget
    }

    /// How many are searched.
    pub fn variables(&self) -> usize {
        self.walker.network.variables.len()
    }

    /// The sum of the gaps in the best assignment, once there is one. Zero means a solution.
    pub fn violation(&self) -> Option<i128> {
        (!self.record.is_empty()).then_some(self.record.violation)
    }

    /// Those of the best assignment: each priority's penalty, then each objective, negated if it
    /// is maximised.
    pub fn costs(&self) -> &[i64] {
        &self.record.costs
    }

    pub fn best_assignment(&self) -> Vec<i64> {
        self.walker.network.assignment(&self.record.values)
    }

    /// Whether nothing better can come.
    pub fn is_finished(&self) -> bool {
        !self.record.is_empty()
            && (self.variables() == 0 || self.record.is_unbeatable(&self.walker.network))
    }

    /// Makes the start or one move, and says whether that gave the best assignment so far.
    pub fn advance(&mut self) -> Result<bool, Stopped> {
        let walker = &mut self.walker;
        if let Some(hint) = self.hint.take() {
            walker.start(&hint, true)?;
            return Ok(self.record.update(&mut walker.network));
        }
        walker.network.work += 8;
        walker.pay()?;
        walker.budget.stats.nodes += 1;
        match self.method.next(walker, &self.record)? {
            Next::Move(variable, value) => drop(walker.network.assign(variable, value)),
            Next::Stay => {}
            Next::Restart => {
                walker.budget.stats.restarts += 1;
                walker.start(&[], false)?;
            }
        }
        Ok(self.record.update(&mut walker.network))
    }
}
pub struct Landscape;
