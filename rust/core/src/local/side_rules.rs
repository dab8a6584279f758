//! The invariants of a [residue](Residue): what a schedule or a set of routes breaks and costs
//! beyond what its own search sees. The residue's own decisions follow greedily.

use super::build::build;
use super::invariants::reading::Source;
use super::walker::Walker;
use crate::base::{Budget, Stopped};
use crate::model::{Evaluator, VarId};
use crate::structure::Residue;

/// After the inputs have moved, this many suspects are drawn for repair at most.
const REPAIRS: usize = 4;

/// Lower is better, and a solution has no violation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Score {
    pub violation: i64,
    pub cost: i64,
}

impl Score {
    pub const WORST: Self = Self { violation: i64::MAX, cost: i64::MAX };

    #[inline]
    pub fn plus(self, other: Self) -> Self {
        Self {
            violation: self.violation.saturating_add(other.violation),
            cost: self.cost.saturating_add(other.cost),
        }
    }

    /// How much worse it is than the other, at this price for a unit of violation.
    #[inline]
    pub fn above(self, other: Self, penalty: f64) -> f64 {
        self.cost.saturating_sub(other.cost) as f64
            + penalty * (self.violation - other.violation) as f64
    }
}

pub struct SideRules {
    walker: Walker,
    /// The sources of the residue's own decisions, which follow those of the inputs.
    own: std::ops::Range<Source>,
    /// The old value of each change that has not been kept yet.
    journal: Vec<(Source, i64)>,
    /// How much of the walker's own count of work has been handed on.
    paid: u64,
}

impl SideRules {
    pub fn new(residue: &Residue, seed: u64, budget: &mut Budget) -> Result<Self, Stopped> {
        let mut network = build(&residue.structure, budget)?;
        for source in network.variables.clone().map(|source| source as usize) {
            network.values[source] = network.domains[source].nearest(0);
        }
        network.reset(true, budget)?;
        let own = network.variables.start + residue.inputs.len() as Source..network.variables.end;
        Ok(Self {
            walker: Walker::new(network, seed, Budget::default()),
            own,
            journal: Vec::new(),
            paid: 0,
        })
    }

    pub fn has_decisions(&self) -> bool {
        !self.own.is_empty()
    }

    /// A value beyond the input's range counts as the nearest within it.
    #[inline]
    pub fn set(&mut self, input: usize, value: i64) {
        let source = self.walker.network.variables.start + input as Source;
        let (lo, hi) = self.walker.network.spans[source as usize];
        self.change(source, value.clamp(lo, hi));
    }

    #[inline]
    fn change(&mut self, source: Source, value: i64) {
        let old = self.walker.network.values[source as usize];
        if old != value {
            self.journal.push((source, old));
            self.walker.network.set(source, value);
        }
    }

    pub fn score(&mut self) -> Score {
        let network = &mut self.walker.network;
        network.change();
        network.commit();
        Score {
            violation: network.violation.min(i128::from(i64::MAX >> 2)) as i64,
            cost: network.costs()[0],
        }
    }

    /// The score once some of its own decisions have made the best of the inputs.
    pub fn mended_score(&mut self) -> Score {
        let mut score = self.score();
        for _ in 0..if self.has_decisions() { REPAIRS } else { 0 } {
            let Walker { network, rng, .. } = &mut self.walker;
            let blamed = (score.violation > 0).then(|| network.draw_suspect(rng));
            let source = blamed
                .filter(|it| self.own.contains(it))
                .unwrap_or_else(|| rng.u32(self.own.clone()));
            if let Ok(value) = self.walker.best_value(source) {
                self.change(source, value);
            }
            score = self.score();
            if score.violation == 0 {
                break;
            }
        }
        score
    }

    /// Gives one of its own decisions any other value.
    pub fn kick(&mut self) {
        let source = self.walker.rng.u32(self.own.clone());
        if self.walker.network.domains[source as usize].len() > 1 {
            let value = self.walker.random_move(source).value;
            self.change(source, value);
        }
    }

    /// An input that has a part in something broken, if the draw finds one.
    pub fn suspect(&mut self) -> Option<usize> {
        let Walker { network, rng, .. } = &mut self.walker;
        let source = (network.violation > 0).then(|| network.draw_suspect(rng))?;
        (source < self.own.start).then(|| (source - network.variables.start) as usize)
    }

    /// A point to [go back](Self::undo_to) to, until the changes are kept.
    pub fn mark(&self) -> usize {
        self.journal.len()
    }

    pub fn keep(&mut self) {
        self.journal.clear();
    }

    pub fn undo_to(&mut self, mark: usize) {
        for (source, old) in self.journal.drain(mark..).rev() {
            self.walker.network.set(source, old);
        }
        self.score();
    }

    pub fn take_work(&mut self) -> usize {
        let walked = self.walker.budget.work();
        std::mem::take(&mut self.walker.network.work)
            + (walked - std::mem::replace(&mut self.paid, walked)) as usize
    }

    /// Those of the inputs, and then of its own.
    pub fn decisions(&self) -> &[i64] {
        self.walker.network.decisions()
    }

    pub fn restore(&mut self, decisions: &[i64]) {
        self.walker
            .network
            .variables
            .clone()
            .zip(decisions)
            .for_each(|(source, &it)| self.change(source, it));
        self.score();
        self.keep();
    }

    /// Takes its own decisions from values of the whole model's variables.
    pub fn adopt(&mut self, residue: &Residue, values: &[i64]) {
        let own = (residue.inputs.len() as u32..).map(VarId);
        let decided =
            residue.structure.decide(own.zip(residue.others.iter().map(|var| values[var.index()])));
        for (source, value) in self.own.clone().zip(&decided[residue.inputs.len()..]) {
            value.iter().for_each(|&value| self.change(source, value));
        }
        self.score();
        self.keep();
    }
}

/// The values of the whole model's variables that the residue has, given its decisions.
pub fn own_values(
    residue: Option<&Residue>,
    decisions: &[i64],
    evaluator: &mut Evaluator,
) -> Vec<(VarId, i64)> {
    let Some(Residue { structure, inputs, others }) = residue else { return Vec::new() };
    let values = structure.complete(decisions, evaluator);
    others.iter().copied().zip(values[inputs.len()..].iter().copied()).collect()
}
