//! A model's real decisions with their invariants and moves, for `auto`'s local searches.

use std::sync::Arc;

use super::build::build;
use super::moves::Mover;
use super::record::Record;
use super::walker::Walker;
use crate::base::{Budget, Stopped};
use crate::model::{Evaluator, VarId};
use crate::structure::{Shapes, Structure};

pub struct Landscape {
    pub structure: Arc<Structure>,
    pub(super) mover: Mover,
    /// The best assignment since it was last given one.
    pub(super) record: Record,
    evaluator: Evaluator,
}

impl Landscape {
    /// It has no assignment until it is given one, or [starts](Self::start).
    pub fn new(structure: Arc<Structure>, seed: u64, budget: &mut Budget) -> Result<Self, Stopped> {
        let (network, shapes) = (build(&structure, budget)?, Shapes::new(&structure, budget)?);
        let record = Record::new(&network);
        let mover = Mover::new(Walker::new(network, seed, Budget::default()), shapes);
        Ok(Self { structure, mover, record, evaluator: Evaluator::default() })
    }

    /// Lends it the budget for some work.
    pub(super) fn on<T>(&mut self, budget: &mut Budget, work: impl FnOnce(&mut Self) -> T) -> T {
        std::mem::swap(&mut self.mover.walker.budget, budget);
        let outcome = work(self);
        std::mem::swap(&mut self.mover.walker.budget, budget);
        outcome
    }

    /// Completes the hint greedily.
    pub fn start(&mut self, hint: &[(VarId, i64)], budget: &mut Budget) -> Result<(), Stopped> {
        let hint = self.structure.decide(hint.iter().copied());
        self.on(budget, |this| this.mover.walker.start(&hint, true))?;
        self.record.begin_again(&mut self.mover.walker.network);
        Ok(())
    }

    /// Goes to a solution of the model.
    pub fn load(&mut self, solution: &[i64], budget: &mut Budget) -> Result<(), Stopped> {
        let decided = self.structure.decide((0..).map(VarId).zip(solution.iter().copied()));
        let network = &mut self.mover.walker.network;
        for (own, value) in network.values[1..].iter_mut().zip(decided) {
            *own = value.unwrap_or(*own);
        }
        network.reset(true, budget)?;
        self.record.begin_again(network);
        Ok(())
    }

    pub fn can_move(&self) -> bool {
        !self.mover.movable.is_empty()
    }

    /// Whether most of its decisions lie in rows with rules on neighbours.
    pub fn is_mostly_rows(&mut self, budget: &mut Budget) -> Result<bool, Stopped> {
        self.on(budget, |this| this.mover.compile_rows())?;
        Ok(2 * self.mover.rows.members() > self.structure.decisions.len())
    }

    /// The inputs of all its invariants, and the arcs of its rows twice over.
    pub fn size(&self) -> usize {
        self.mover.walker.network.inputs.items().len() + 2 * self.mover.rows.arcs()
    }

    /// That of the best assignment. Zero means a solution.
    pub fn violation(&self) -> i128 {
        self.record.violation
    }

    /// Those of the best assignment, if it is a solution.
    pub fn costs(&self) -> Option<&[i64]> {
        (self.record.violation == 0).then_some(&self.record.costs)
    }

    pub fn best_assignment(&mut self, budget: &mut Budget) -> Vec<i64> {
        budget.charge(2 * self.structure.model.exprs().len());
        self.structure.complete(&self.record.values, &mut self.evaluator)
    }
}
