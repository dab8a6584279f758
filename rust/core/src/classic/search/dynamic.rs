//! Dynamic backtracking (Ginsberg, 1993): a dead end takes back its latest culprit alone, and the
//! assignments since then stay.
//!
//! So a level here is the time of an assignment. A value is out until one in its reason is undone.

use super::backward::Test;
use super::chooser::Untried;
use super::state::{OPEN, State};
use crate::base::Stopped;

#[derive(Default)]
pub struct Dynamic {
    has_begun: bool,
    /// The variables that have values, the oldest first.
    path: Vec<usize>,
    time: usize,
    untried: Untried,
    tests: Vec<Test>,
}

impl Dynamic {
    /// Goes on to the next solution, and says whether there is one.
    pub fn next(&mut self, state: &mut State) -> Result<bool, Stopped> {
        let can_go_on = if std::mem::replace(&mut self.has_begun, true) {
            state.clear_draft();
            if state.bound.is_some() {
                state.draft_objective();
            } else {
                state.draft_levels(state.levels.clone().into_iter());
            }
            self.take_back_culprit(state)
        } else {
            state.make_node_consistent()? && state.is_within_bound(None)?
        };
        if !can_go_on {
            return Ok(false);
        }
        while self.path.len() < state.slots.len() {
            let var = state.choose(None, &mut self.untried)?;
            if !self.assign(var, state)? {
                state.clear_draft();
                state.draft_dead_end(var);
                if !self.take_back_culprit(state) {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// Says whether some value passes. Those that fail are out.
    fn assign(&mut self, var: usize, state: &mut State) -> Result<bool, Stopped> {
        state.list_tests(var, &mut self.tests);
        self.time += 1;
        state.levels[var] = self.time;
        while let Some(slot) = state.next_value(var, &mut self.untried)? {
            state.try_value(var, slot, self.path.len())?;
            state.clear_draft();
            if let Some(test) = state.first_failed(var, &self.tests)? {
                state.chooser.blame(test.constraint);
                state.draft_scope(test.constraint);
            } else if !state.is_within_bound(Some(var))? {
                state.draft_objective();
            } else {
                self.path.push(var);
                return Ok(true);
            }
            state.count_failure(None);
            state.blame_value(var);
            state.live.remove(var, slot);
        }
        state.levels[var] = OPEN;
        Ok(false)
    }

    /// The draft is a set of assignments that cannot stay. Says whether it has any.
    fn take_back_culprit(&mut self, state: &mut State) -> bool {
        let Some(time) = state.culprit() else { return false };
        let place = self.path.partition_point(|&var| state.levels[var] < time);
        let culprit = self.path.remove(place);
        if place < self.path.len() {
            state.budget.stats.backjumps += 1;
            state.trace(|trace| trace.note_jump(place + 1));
        }
        state.trace(|trace| trace.forget_level(place + 1));
        let reasons = state.reasons.as_ref().expect("it keeps reasons");
        for var in 0..state.slots.len() {
            state.budget.charge(state.network.size(var));
            for slot in 0..state.network.size(var) {
                if reasons.of(var, slot).binary_search(&time).is_ok() {
                    state.live.restore(var, slot);
                }
            }
        }
        state.blame_value(culprit);
        state.live.remove(culprit, state.slots[culprit]);
        state.levels[culprit] = OPEN;
        true
    }
}
