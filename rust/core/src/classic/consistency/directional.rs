//! Directional arc consistency (Barták, Foundations of Constraint Programming), in variable order.
//!
//! Each constraint supports the values of its earliest variable. Going from the last variable to
//! the first, one revision of each constraint is enough: O(ed²) checks if they are binary.

use super::outcome::Outcome;
use super::{Cost, Sieve};
use crate::classic::support::Supports;

pub fn enforce(sieve: &mut Sieve) -> Outcome {
    Cost { steps: sieve.pair_count(), ..Cost::default() }.require_affordable()?;
    let mut supports = Supports::default();
    for var in sieve.vars().rev() {
        for constraint in sieve.network.constraints_on(var).to_vec() {
            if sieve.network.scope(constraint)[0] != var {
                continue;
            }
            sieve.count_propagation()?;
            sieve.retain(var, |sieve, slot| {
                sieve.slots[var] = slot;
                sieve.limited(|Sieve { network, live, budget, slots, .. }| {
                    Ok(supports.find(constraint, |it| it == var, slots, (network, live), budget)?)
                })
            })?;
        }
    }
    Ok(())
}
