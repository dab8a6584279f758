//! The arcs of a binary network.
//!
//! Each constraint has two arcs of its own, even if another is on the same variables.

use super::Sieve;
use super::outcome::Outcome;
use crate::base::Grouped;
use crate::classic::Network;

/// It is consistent if each value of `var` has a support in `other`.
#[derive(Clone, Copy)]
pub struct Arc {
    pub id: usize,
    pub var: usize,
    pub other: usize,
    /// Where the entries for the values of `var` begin, in a table over all arcs.
    first_entry: usize,
}

impl Arc {
    pub fn constraint(self) -> usize {
        self.id / 2
    }

    pub fn entry(self, slot: usize) -> usize {
        self.first_entry + slot
    }

    /// One check.
    pub fn allows(self, slot: usize, support: usize, sieve: &mut Sieve) -> Outcome<bool> {
        sieve.allow_pair(&[self.constraint()], [(self.var, slot), (self.other, support)])
    }

    /// The value's first support among the slots from this one on.
    pub fn seek(self, slot: usize, from: usize, sieve: &mut Sieve) -> Outcome<Option<usize>> {
        sieve.find((self.other, from), |sieve, support| self.allows(slot, support, sieve))
    }
}

pub struct Arcs {
    pub all: Vec<Arc>,
    /// The length of a table with an entry for each arc and value.
    pub entry_count: usize,
    toward: Grouped<Arc>,
}

impl Arcs {
    pub(super) fn new(network: &Network) -> Self {
        let (mut all, mut entry_count) = (Vec::new(), 0);
        for id in 0..2 * network.constraint_count() {
            let scope = network.scope(id / 2);
            let (var, other) = (scope[id % 2], scope[1 - id % 2]);
            all.push(Arc { id, var, other, first_entry: entry_count });
            entry_count += network.size(var);
        }
        let toward = Grouped::new(network.var_count(), all.iter().map(|&arc| (arc.other, arc)));
        Self { all, entry_count, toward }
    }

    pub fn reverse(&self, arc: Arc) -> Arc {
        self.all[arc.id ^ 1]
    }

    /// The arcs that find their supports in this variable.
    pub fn toward(&self, var: usize) -> &[Arc] {
        self.toward.get(var)
    }

    /// Hands on each removed value with each arc where it may have been a support, until no
    /// removal is left.
    pub fn propagate_removals(
        &self,
        sieve: &mut Sieve,
        mut lose: impl FnMut(Arc, usize, &mut Sieve) -> Outcome,
    ) -> Outcome {
        while let Some((var, lost)) = sieve.removed.pop_front() {
            for &arc in self.toward(var) {
                sieve.count_propagation()?;
                lose(arc, lost, sieve)?;
            }
        }
        Ok(())
    }
}

pub trait Settle {
    /// Makes every arc consistent. Values removed since the last call are in `sieve.removed`.
    fn settle(&mut self, arcs: &Arcs, sieve: &mut Sieve) -> Outcome;
}
