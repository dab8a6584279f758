//! What every textbook search keeps: the assignment so far, the values left, and the counts.

use super::bound::Bound;
use super::chooser::Chooser;
use super::reasons::{LookBack, Reasons};
use crate::base::{Budget, Stopped};
use crate::classic::support::Supports;
use crate::classic::warm::warm;
use crate::classic::{Live, Network};
use crate::cp::search::guidance::Guidance;
use crate::cp::search::trace::{SharedTrace, Trace};
use crate::model::{Relation, VarId};

/// The level of a variable that has no value.
pub const OPEN: usize = usize::MAX;

pub struct State {
    pub network: Network,
    pub live: Live,
    pub budget: Budget,
    pub supports: Supports,
    pub chooser: Chooser,
    pub bound: Option<Bound>,
    /// Only for a look-back that needs them.
    pub reasons: Option<Reasons>,
    /// By variable. The slot of an open one is scratch.
    pub slots: Vec<usize>,
    pub levels: Vec<usize>,

    trace: Option<SharedTrace>,
}

impl State {
    pub fn new(
        network: Network,
        chooser: Chooser,
        bound: Option<Bound>,
        back: LookBack,
        guidance: &Guidance,
        budget: Budget,
    ) -> Self {
        Self {
            live: Live::new(&network),
            reasons: back.needs_reasons().then(|| Reasons::new(&network)),
            slots: vec![0; network.var_count()],
            levels: vec![OPEN; network.var_count()],
            supports: Supports::default(),

            trace: guidance.trace.clone(),
            network,
            budget,
            chooser,
            bound,
        }
    }

    pub fn clear(&mut self) {
        self.budget.charge(4 * self.slots.len());
        self.live = Live::new(&self.network);
        self.reasons.iter_mut().for_each(|reasons| *reasons = Reasons::new(&self.network));
        self.levels.fill(OPEN);
    }

    #[inline]
    pub fn is_open(&self, var: usize) -> bool {
        self.levels[var] == OPEN
    }

    #[inline]
    pub fn warm(&self, vars: impl Iterator<Item = usize>) {
        warm(vars.map(|var| self.levels[var] ^ self.live.words(var)[0] as usize));
    }

    /// Whether a word of failed values can be counted without trying each.
    #[inline]
    pub fn may_hurry(&self) -> bool {
        self.trace.is_none()
            && !self.chooser.uses_weights
            && self.budget.most_nodes - self.budget.stats.nodes >= 64
    }

    /// Counts a node, which has `depth` others above it.
    #[inline]
    pub fn try_value(&mut self, var: usize, slot: usize, depth: usize) -> Result<(), Stopped> {
        self.budget.count_node()?;
        self.slots[var] = slot;
        self.trace(|trace| {
            let value = self.network.values(var)[slot];
            trace.note_branch(depth, Some(VarId(var as u32)), Relation::Eq, value)
        });
        self.budget.spend(4)
    }

    #[inline]
    pub fn count_failure(&mut self, wiped: Option<usize>) {
        self.budget.stats.failures += 1;
        self.trace(|trace| trace.note_failure(wiped.map(|var| VarId(var as u32))));
    }

    #[inline]
    pub fn trace(&self, note: impl FnOnce(&mut Trace)) {
        if let Some(trace) = &self.trace {
            trace.with(note);
        }
    }

    /// Whether the objective can still be good enough, now that this variable has a value.
    #[inline]
    pub fn is_within_bound(&mut self, var: Option<usize>) -> Result<bool, Stopped> {
        let Self { bound: Some(bound), network, levels, slots, budget, .. } = self else {
            return Ok(true);
        };
        let value_of = |var: VarId| {
            (levels[var.index()] != OPEN).then(|| network.values(var.index())[slots[var.index()]])
        };
        let is_affected = var.is_none_or(|var| bound.scope.binary_search(&var).is_ok());
        Ok(!is_affected || bound.admits(&network.model, value_of, budget)?)
    }

    /// Tests the constraints on fewer than two variables, and says whether values are left.
    pub fn make_node_consistent(&mut self) -> Result<bool, Stopped> {
        for constraint in 0..self.network.constraint_count() {
            let holds = match *self.network.scope(constraint) {
                [] => self.network.allows(constraint, &self.slots, &mut self.budget)?,
                [var] => !self.revise(constraint, var)? || !self.live.is_empty(var),
                _ => true,
            };
            if !holds {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
