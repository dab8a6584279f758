//! What every algorithm here does: test tuples, and remove values.

use std::collections::VecDeque;
use std::ops::Range;

use super::lists::Agenda;
use super::outcome::Outcome;
use crate::base::{Budget, CompileError};
use crate::classic::{Live, Network};
use crate::model::{IntSet, Model};

/// For one variable, and for all together.
const MOST_VALUES: u64 = 1 << 20;
const MOST_LABELS: u64 = 1 << 23;
/// For one search whose length cannot be foreseen: some seconds.
const MOST_SEARCH_WORK: u64 = 1 << 30;

/// A variable, and the slot of one of its values.
pub type Label = (usize, usize);

pub struct Sieve {
    pub network: Network,
    pub live: Live,
    pub budget: Budget,
    /// The tuple under test, by variable.
    pub slots: Vec<usize>,
    /// Removals, oldest first, for the algorithms that propagate them one by one.
    pub removed: VecDeque<Label>,
    /// By variable, how many values [`Sieve::remove`] has left it.
    sizes: Vec<usize>,
}

impl Sieve {
    pub fn new(model: Model, budget: &mut Budget) -> Outcome<Self> {
        let sizes = || model.variables().map(|var| model.domain(var).len());
        let (widest, total) = (sizes().max().unwrap_or(0), sizes().fold(0, u64::saturating_add));
        if widest > MOST_VALUES || total > MOST_LABELS {
            return Err(CompileError::TooLarge(format!(
                "this propagation lists every value, up to {MOST_VALUES} for a variable and \
                 {MOST_LABELS} in all, and the model has {widest} and {total}; use the level \
                 \"arc\" or \"bounds\" with no algorithm"
            )));
        }
        let sizes: Vec<_> = sizes().map(|size| size as usize).collect();
        let network = Network::new(model.into(), budget)?;
        Ok(Self {
            live: Live::new(&network),
            network,
            budget: Budget::default(),
            slots: vec![0; sizes.len()],
            removed: VecDeque::new(),
            sizes,
        })
    }

    /// Borrows the caller's budget for some work.
    pub fn with_budget<T>(&mut self, budget: &mut Budget, work: impl FnOnce(&mut Self) -> T) -> T {
        std::mem::swap(&mut self.budget, budget);
        let outcome = work(self);
        std::mem::swap(&mut self.budget, budget);
        outcome
    }

    /// Runs a search that may take exponential time, and refuses the model if it does.
    pub fn limited<T>(&mut self, search: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        self.budget.most_work = self.budget.work() + MOST_SEARCH_WORK;
        let outcome = search(self);
        let most_work = std::mem::replace(&mut self.budget.most_work, u64::MAX);
        if outcome.is_err() && self.budget.work() > most_work {
            let cause = "this propagation is too costly for the model: finding a support for one \
                         value takes too long a search; use the level \"arc\" or \"search\"";
            return Err(CompileError::TooLarge(cause.into()));
        }
        outcome
    }

    pub fn vars(&self) -> Range<usize> {
        0..self.sizes.len()
    }

    pub fn size(&self, var: usize) -> usize {
        self.sizes[var]
    }

    pub fn has(&self, (var, slot): Label) -> bool {
        self.live.contains(var, slot)
    }

    /// The pairs of values under all binary constraints, as they were at first.
    pub fn pair_count(&self) -> f64 {
        let pairs = |constraint| match *self.network.scope(constraint) {
            [x, y] => self.network.size(x) as f64 * self.network.size(y) as f64,
            _ => 0.0,
        };
        (0..self.network.constraint_count()).map(pairs).sum()
    }

    pub fn domain(&mut self, var: usize) -> Outcome<IntSet> {
        self.budget.spend(self.network.size(var))?;
        Ok(self.live.slots(var).map(|slot| self.network.values(var)[slot]).collect())
    }

    /// One check, of the tuple in `slots`.
    pub fn allows(&mut self, constraint: usize) -> Outcome<bool> {
        Ok(self.network.allows(constraint, &self.slots, &mut self.budget)?)
    }

    /// Whether these constraints on two variables all allow a pair: a check for each one asked.
    pub fn allow_pair(&mut self, constraints: &[usize], pair: [Label; 2]) -> Outcome<bool> {
        pair.into_iter().for_each(|(var, slot)| self.slots[var] = slot);
        for &constraint in constraints {
            if !self.allows(constraint)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Counts a check that an algorithm answers from its own copy of a constraint.
    pub fn count_check(&mut self) -> Outcome {
        self.budget.stats.checks += 1;
        Ok(self.budget.spend(2)?)
    }

    /// Counts one revision, or the propagation of one removal.
    pub fn count_propagation(&mut self) -> Outcome {
        self.budget.stats.propagations += 1;
        Ok(self.budget.spend(4)?)
    }

    /// Does nothing to a value that has gone.
    pub fn remove(&mut self, (var, slot): Label) -> Outcome {
        if self.has((var, slot)) {
            self.live.remove(var, slot);
            self.removed.push_back((var, slot));
            self.sizes[var] -= 1;
        }
        if self.sizes[var] == 0 { Err(CompileError::Refuted) } else { Ok(()) }
    }

    /// The first remaining slot, from this one on, that passes the test.
    pub fn find(
        &mut self,
        (var, mut from): Label,
        mut test: impl FnMut(&mut Self, usize) -> Outcome<bool>,
    ) -> Outcome<Option<usize>> {
        loop {
            let next = self.live.next(var, from);
            let skipped = next.unwrap_or(self.network.size(var)).saturating_sub(from);
            self.budget.spend(1 + skipped / 64)?;
            match next {
                Some(slot) if !test(self, slot)? => from = slot + 1,
                _ => return Ok(next),
            }
        }
    }

    /// Visits the remaining slots in order.
    pub fn for_each(
        &mut self,
        var: usize,
        mut visit: impl FnMut(&mut Self, usize) -> Outcome,
    ) -> Outcome {
        self.find((var, 0), |sieve, slot| visit(sieve, slot).and(Ok(false))).map(drop)
    }

    /// Removes the values that fail the test, and says whether any did.
    pub fn retain(
        &mut self,
        var: usize,
        mut test: impl FnMut(&mut Self, usize) -> Outcome<bool>,
    ) -> Outcome<bool> {
        let before = self.sizes[var];
        self.for_each(
            var,
            |sieve, slot| {
                if test(sieve, slot)? { Ok(()) } else { sieve.remove((var, slot)) }
            },
        )?;
        Ok(self.sizes[var] < before)
    }

    /// Revises every variable, and again whenever one that shares a constraint with it shrinks.
    pub fn revise_variables(
        &mut self,
        mut revise: impl FnMut(&mut Self, usize) -> Outcome,
    ) -> Outcome {
        let mut agenda = Agenda::full(self.sizes.len());
        while let Some(var) = agenda.pop() {
            self.count_propagation()?;
            let before = self.sizes[var];
            revise(self, var)?;
            if self.sizes[var] < before {
                for &constraint in self.network.constraints_on(var) {
                    let scope = self.network.scope(constraint);
                    self.budget.spend(scope.len())?;
                    agenda.extend(scope.iter().copied().filter(|&other| other != var));
                }
            }
        }
        Ok(())
    }
}
