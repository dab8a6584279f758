//! Why values have failed, and so how far back a dead end leads.
//!
//! A reason is the sorted levels whose assignments rule a value out. Conflict-directed backjumping
//! (Prosser, 1993) unites those of a variable. The value-specific kind filters them by the
//! constraints first, and keeps each value out for as long as its reason holds.

use super::reasons::Reasons;
use super::state::{OPEN, State};
use crate::base::Stopped;

/// Each of these needs the reasons to be kept. The `draft_` ones add to the draft.
impl State {
    fn reasons(&mut self) -> &mut Reasons {
        self.reasons.as_mut().expect("this look-back keeps reasons")
    }

    pub fn clear_draft(&mut self) {
        self.reasons().draft.clear();
    }

    pub fn draft_levels(&mut self, levels: impl Iterator<Item = usize>) {
        self.reasons().draft.extend(levels);
    }

    pub fn draft_scope(&mut self, constraint: usize) {
        let levels = self.network.scope(constraint).iter().map(|&var| self.levels[var]);
        let draft = &mut self.reasons.as_mut().expect("this look-back keeps reasons").draft;
        draft.extend(levels.filter(|&level| level != OPEN));
    }

    pub fn draft_objective(&mut self) {
        let levels = self.bound.iter().flat_map(|bound| &bound.scope).map(|&var| self.levels[var]);
        let draft = &mut self.reasons.as_mut().expect("this look-back keeps reasons").draft;
        draft.extend(levels.filter(|&level| level != OPEN));
    }

    pub fn draft_neighbours(&mut self, var: usize) {
        for place in 0..self.network.constraints_on(var).len() {
            self.draft_scope(self.network.constraints_on(var)[place]);
        }
    }

    /// The reasons of all values of an open variable that has none left.
    pub fn draft_dead_end(&mut self, var: usize) {
        let Reasons { by_value, draft, .. } = self.reasons();
        draft.extend(by_value[var].iter().flatten());
    }

    /// The latest level of the draft.
    pub fn culprit(&mut self) -> Option<usize> {
        self.reasons().draft.iter().copied().max()
    }

    /// Drafts a dead end anew for `culprit`, the latest variable in it. A value that is at odds with
    /// the culprit's own needs no other reason, and what comes after the culprit is passed over.
    pub fn filter_dead_end(&mut self, dead: usize, culprit: usize) -> Result<(), Stopped> {
        let (network, level) = (&self.network, self.levels[culprit]);
        let is_between = |&constraint: &usize| {
            let scope = network.scope(constraint);
            scope.contains(&culprit)
                && scope.iter().all(|&it| it == dead || self.levels[it] <= level)
        };
        let between: Vec<usize> =
            network.constraints_on(dead).iter().copied().filter(is_between).collect();
        self.clear_draft();
        for slot in 0..self.network.size(dead) {
            let mut filter = None;
            self.slots[dead] = slot;
            // One that the culprit's value already accounts for alone cannot get a better reason.
            if self.reasons().of(dead, slot).iter().any(|&other| other != level) {
                for &constraint in &between {
                    if !self.network.allows(constraint, &self.slots, &mut self.budget)? {
                        filter = Some(constraint);
                        break;
                    }
                }
            }
            match filter {
                Some(constraint) => self.draft_scope(constraint),
                None => {
                    let Reasons { by_value, draft, .. } = self.reasons();
                    draft.extend(&by_value[dead][slot]);
                }
            }
        }
        Ok(())
    }

    /// Makes the draft, less the variable's own level, the reason against its value.
    pub fn blame_value(&mut self, var: usize) {
        let (slot, level) = (self.slots[var], self.levels[var]);
        let work = self.reasons().settle_draft();
        let Reasons { by_value, draft, .. } = self.reasons();
        by_value[var][slot].clear();
        by_value[var][slot].extend(draft.iter().filter(|&&other| other != level));
        self.budget.charge(work);
    }

    /// Values without support owe that to the assignments and to what the others have lost.
    pub fn explain_removals(
        &mut self,
        constraint: usize,
        var: usize,
        lost: impl Iterator<Item = usize>,
    ) {
        self.clear_draft();
        self.draft_scope(constraint);
        let reasons = self.reasons.as_mut().expect("this look-back keeps reasons");
        for &other in self.network.scope(constraint) {
            if other != var && self.levels[other] == OPEN {
                let values = reasons.by_value[other].iter().enumerate();
                let out = values.filter(|&(slot, _)| !self.live.contains(other, slot));
                reasons.draft.extend(out.flat_map(|(_, reason)| reason));
            }
        }
        self.budget.charge(8 + reasons.settle_draft());
        lost.for_each(|slot| reasons.by_value[var][slot].clone_from(&reasons.draft));
    }

    /// Keeps out the value that has just failed at this level.
    pub fn ban(&mut self, var: usize, level: usize) {
        let slot = self.slots[var];
        self.live.remove(var, slot);
        self.reasons().banned.push((level, var, slot));
    }

    /// After the trail has gone back to this level: takes out again the values whose reasons stand.
    pub fn renew_bans(&mut self, level: usize) {
        let Reasons { banned, by_value, .. } = self.reasons.as_mut().expect("bans have reasons");
        let undone = banned.partition_point(|&(since, ..)| since <= level);
        self.budget.charge(2 * (banned.len() - undone));
        let mut kept = undone;
        for at in undone..banned.len() {
            let (_, var, slot) = banned[at];
            if by_value[var][slot].last().is_none_or(|&latest| latest < level) {
                self.live.remove(var, slot);
                banned[kept] = (level, var, slot);
                kept += 1;
            }
        }
        banned.truncate(kept);
    }
}
