//! Looks for a tuple that a constraint allows, among the values that are left.

use super::{Live, Network};
use crate::base::{Budget, Stopped};

#[derive(Default)]
pub struct Supports {
    /// The variables whose values are being tried, in turn.
    open: Vec<usize>,
    /// By variable, whether it is among those and has none yet.
    is_unset: Vec<bool>,
}

impl Supports {
    /// The variables that are `given` keep their `slots`. If there is a support, the others are
    /// left at it. Tuples are tried in order, and with three or more open, hopeless starts are cut.
    pub fn find(
        &mut self,
        constraint: usize,
        is_given: impl Fn(usize) -> bool,
        slots: &mut [usize],
        (network, live): (&mut Network, &Live),
        budget: &mut Budget,
    ) -> Result<bool, Stopped> {
        let Self { open, is_unset } = self;
        is_unset.resize(slots.len(), false);
        open.drain(..).for_each(|var| is_unset[var] = false);
        open.extend(network.scope(constraint).iter().filter(|&&var| !is_given(var)));
        open.iter().for_each(|&var| is_unset[var] = true);
        if open.is_empty() {
            return network.allows(constraint, slots, budget);
        }
        let mut depth = 0;
        loop {
            let var = open[depth];
            let from = if std::mem::take(&mut is_unset[var]) { 0 } else { slots[var] + 1 };
            let Some(slot) = live.next(var, from) else {
                is_unset[var] = true;
                let Some(above) = depth.checked_sub(1) else { return Ok(false) };
                depth = above;
                continue;
            };
            slots[var] = slot;
            let slot_of = |var: usize| (!is_unset[var]).then_some(slots[var]);
            match open.len() - depth {
                1 if network.allows(constraint, slots, budget)? => return Ok(true),
                1 => {}
                2 => depth += 1,
                _ => depth += usize::from(network.may_allow(constraint, slot_of, budget)?),
            }
        }
    }
}
