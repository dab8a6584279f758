//! Which variables took part in recent conflicts (VSIDS: Moskewicz et al., 2001).
//!
//! A quantity, such as a start time, takes part in nearly every conflict, but through many bounds
//! that each settle little. So its bounds, and not the variable, compete with the choices, such as
//! Booleans. The variable itself comes last.

use super::heap::Heap;
use super::splits::Splits;
use crate::kernel::{Atom, Domains, Var};

const DECAY: f64 = 0.92;
const RESCALE_ABOVE: f64 = 1e100;
/// No score starts out above this.
const FIRST_SCORE: f64 = 1e-12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tier {
    Choice,
    Quantity,
}

pub struct Activity {
    /// `None` for a variable that is never branched on. Its score is kept with the choices'.
    tiers: Vec<Option<Tier>>,
    heaps: [Heap; 2],
    splits: Splits,
    increment: f64,
    /// The atom through which each variable last took part.
    last_atoms: Vec<Atom>,
}

impl Activity {
    /// The candidates start out in the order given.
    pub fn new(var_count: usize, candidates: &[(Var, Tier)]) -> Self {
        let (mut tiers, mut heaps) = (vec![None; var_count], <[Heap; 2]>::default());
        heaps.iter_mut().for_each(|heap| heap.grow(var_count));
        for (rank, &(var, tier)) in candidates.iter().enumerate() {
            tiers[var.index()] = Some(tier);
            heaps[tier as usize].raise(var.index(), FIRST_SCORE / (rank + 1) as f64);
            heaps[tier as usize].insert(var.index());
        }
        let last_atoms = vec![Atom::TRUE; var_count];
        Self { tiers, heaps, splits: Splits::default(), increment: 1.0, last_atoms }
    }

    /// Makes room for new variables, which are never branched on.
    pub fn grow(&mut self, var_count: usize) {
        self.tiers.resize(var_count, None);
        self.last_atoms.resize(var_count, Atom::TRUE);
        self.heaps.iter_mut().for_each(|heap| heap.grow(var_count));
    }

    /// Makes a new variable a choice, and one that has just taken part in a conflict.
    pub fn admit(&mut self, var: Var) {
        self.tiers[var.index()] = Some(Tier::Choice);
        self.restore(var);
        self.bump(var);
    }

    #[inline]
    pub fn is_quantity(&self, var: Var) -> bool {
        self.tiers[var.index()] == Some(Tier::Quantity)
    }

    pub fn score(&self, var: Var) -> f64 {
        self.heaps[usize::from(self.is_quantity(var))].score(var.index())
    }

    pub fn last_atom(&self, var: Var) -> Atom {
        self.last_atoms[var.index()]
    }

    #[inline]
    pub fn bump_atom(&mut self, atom: Atom) {
        self.last_atoms[atom.var().index()] = atom;
        self.bump(atom.var());
        if atom.is_bound() && self.is_quantity(atom.var()) {
            self.splits.bump(atom, self.increment);
        }
    }

    #[inline]
    pub fn bump(&mut self, var: Var) {
        self.heaps[usize::from(self.is_quantity(var))].raise(var.index(), self.increment);
    }

    pub fn end_conflict(&mut self) {
        self.increment /= DECAY;
        if self.increment > RESCALE_ABOVE {
            self.heaps.iter_mut().for_each(|heap| heap.scale(1.0 / RESCALE_ABOVE));
            self.splits.scale(1.0 / RESCALE_ABOVE);
            self.increment /= RESCALE_ABOVE;
        }
        self.splits.trim();
    }

    /// Returns a variable to its heap, as backtracking reopens it.
    #[inline]
    pub fn restore(&mut self, var: Var) {
        if let Some(tier) = self.tiers[var.index()] {
            self.heaps[tier as usize].insert(var.index());
        }
    }

    /// The same for the bounds that were decided above a level.
    #[inline]
    pub fn restore_splits(&mut self, level: usize) {
        self.splits.backtrack(level);
    }

    /// The most active candidate that is not fixed, choices first.
    pub fn best(&mut self, domains: &Domains) -> Option<Var> {
        self.first_open(Tier::Choice, domains).or_else(|| self.first_open(Tier::Quantity, domains))
    }

    /// An open bound of a quantity that is more active than any open choice.
    pub fn best_split(&mut self, domains: &Domains) -> Option<Atom> {
        let least = self.first_open(Tier::Choice, domains).map_or(0.0, |var| self.score(var));
        self.splits.best(least, domains)
    }

    /// Whether some open choice has taken part in a conflict, and not too long ago.
    pub fn has_active_choice(&mut self, domains: &Domains) -> bool {
        self.first_open(Tier::Choice, domains).is_some_and(|var| self.score(var) > FIRST_SCORE)
    }

    #[inline]
    fn first_open(&mut self, tier: Tier, domains: &Domains) -> Option<Var> {
        let heap = &mut self.heaps[tier as usize];
        loop {
            let top = Var::from_index(heap.top()?);
            if !domains.is_fixed(top) {
                return Some(top);
            }
            heap.pop();
        }
    }
}
