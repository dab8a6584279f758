//! The choice of an algorithm to make the arcs consistent.

use super::ac4::Ac4;
use super::ac5::Ac5;
use super::ac6::{Ascending, OneSupport};
use super::ac7::Bidirectional;
use super::ac2001::LastSupports;
use super::arcs::{Arcs, Settle};
use super::mackworth::{Ac1, Ac2, Ac3, Afresh};
use super::outcome::Outcome;
use super::{Cost, Sieve};
use crate::base::Budget;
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
