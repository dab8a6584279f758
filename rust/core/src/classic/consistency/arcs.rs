//! The arcs of a binary network, and the choice of an algorithm to make them consistent.
//!
//! Each constraint has two arcs of its own, even if another is on the same variables.

use super::ac4::Ac4;
use super::ac5::Ac5;
use super::ac6::{Ascending, OneSupport};
use super::ac7::Bidirectional;
use super::ac2001::LastSupports;
use super::mackworth::{Ac1, Ac2, Ac3, Afresh};
use super::{Cost, Outcome, Sieve};
use crate::base::{Budget, Grouped};
use crate::classic::Network;
use crate::model::{IntSet, Model};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ArcAlgorithm {
    Ac1,
    Ac2,
    Ac3,
    Ac4,
    Ac5,
    Ac6,
    Ac7,
    Ac2001,
}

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
    fn new(network: &Network) -> Self {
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

/// An algorithm at work on binary constraints, whose variables others may narrow too.
pub struct ArcFilter {
    sieve: Sieve,
    arcs: Arcs,
    algorithm: Box<dyn Settle>,
}

impl ArcFilter {
    pub fn new(algorithm: ArcAlgorithm, model: Model, budget: &mut Budget) -> Outcome<Self> {
        let mut sieve = Sieve::new(model, budget)?;
        let arcs = Arcs::new(&sieve.network);
        let algorithm = sieve.with_budget(budget, |sieve| start(algorithm, &arcs, sieve))?;
        Ok(Self { sieve, arcs, algorithm })
    }

    pub fn settle(&mut self, budget: &mut Budget) -> Outcome {
        self.sieve.with_budget(budget, |sieve| self.algorithm.settle(&self.arcs, sieve))
    }

    pub fn size(&self, var: usize) -> u64 {
        self.sieve.size(var) as u64
    }

    pub fn domain(&mut self, var: usize, budget: &mut Budget) -> Outcome<IntSet> {
        self.sieve.with_budget(budget, |sieve| sieve.domain(var))
    }

    pub fn restrict(&mut self, var: usize, values: &IntSet, budget: &mut Budget) -> Outcome {
        let stays =
            |sieve: &mut Sieve, slot: usize| Ok(values.contains(sieve.network.values(var)[slot]));
        self.sieve.with_budget(budget, |sieve| sieve.retain(var, stays)).map(drop)
    }
}

fn start(algorithm: ArcAlgorithm, arcs: &Arcs, sieve: &mut Sieve) -> Outcome<Box<dyn Settle>> {
    let (entries, steps) = (arcs.entry_count as f64, 2.0 * sieve.pair_count());
    let bytes = match algorithm {
        ArcAlgorithm::Ac1 | ArcAlgorithm::Ac2 | ArcAlgorithm::Ac3 => 0.0,
        ArcAlgorithm::Ac4 => 8.0 * (entries + steps),
        ArcAlgorithm::Ac2001 => 4.0 * entries,
        ArcAlgorithm::Ac5 | ArcAlgorithm::Ac6 | ArcAlgorithm::Ac7 => 16.0 * entries,
    };
    // AC-5 can tell its steps only when it has seen the kinds of the constraints.
    let steps = if algorithm == ArcAlgorithm::Ac5 { 0.0 } else { steps };
    Cost { bytes, steps }.require_affordable()?;
    Ok(match algorithm {
        ArcAlgorithm::Ac1 => Box::new(Ac1),
        ArcAlgorithm::Ac2 => Box::new(Ac2),
        ArcAlgorithm::Ac3 => Box::new(Ac3::new(Afresh, arcs)),
        ArcAlgorithm::Ac4 => Box::new(Ac4::new(arcs, sieve)?),
        ArcAlgorithm::Ac5 => Box::new(Ac5::new(arcs, sieve)?),
        ArcAlgorithm::Ac6 => Box::new(OneSupport::new(Ascending, arcs, sieve)?),
        ArcAlgorithm::Ac7 => Box::new(OneSupport::new(Bidirectional::new(arcs), arcs, sieve)?),
        ArcAlgorithm::Ac2001 => Box::new(Ac3::new(LastSupports::new(arcs), arcs)),
    })
}
