//! One named local search, a move at a time.

use std::sync::Arc;

use super::algorithm::{Local, LocalParams};
use super::methods::{Method, Next};
use crate::base::{Budget, Stopped};
use crate::local::build::build;
use crate::local::invariants::network::Change;
use crate::local::record::Record;
use crate::local::walker::Walker;
use crate::model::{Evaluator, Model, VarId};
use crate::structure::{Reach, Structure};

pub struct LocalSearch {
    structure: Structure,
    walker: Walker,
    method: Method,
    record: Record,
    /// Until the first start.
    hint: Option<Vec<Option<i64>>>,
}

impl LocalSearch {
    /// It keeps the budget, unless that runs out first.
    pub fn new(
        (algorithm, params): (Local, &LocalParams),
        model: &Arc<Model>,
        hint: &[(VarId, i64)],
        seed: u64,
        budget: &mut Budget,
    ) -> Result<Self, Stopped> {
        let structure = Structure::new(model.clone(), Reach::Equations, budget)?;
        let network = build(&structure, budget)?;
        Ok(Self {
            hint: Some(structure.decide(hint.iter().copied())),
            structure,
            method: Method::new(algorithm, params, network.variables.len()),
            record: Record::new(&network),
            walker: Walker::new(network, seed, std::mem::take(budget)),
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

    /// The sum of the violations in the best assignment, once there is one. Zero means a solution.
    pub fn violation(&self) -> Option<i128> {
        (!self.record.is_empty()).then_some(self.record.violation)
    }

    /// Those of the best assignment: each priority's penalty, then each objective, negated if it
    /// is maximised.
    pub fn costs(&self) -> &[i64] {
        &self.record.costs
    }

    pub fn best_assignment(&self) -> Vec<i64> {
        self.structure.complete(&self.record.values, &mut Evaluator::default())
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
            Next::Move(variable, value) => {
                self.method.last_change = walker.network.assign(variable, value)
            }
            Next::Stay => self.method.last_change = Change::default(),
            Next::Restart => {
                walker.budget.stats.restarts += 1;
                walker.start(&[], false)?;
            }
        }
        Ok(self.record.update(&mut walker.network))
    }
}
