//! Neighbourhood inverse consistency (Freuder and Elfe, 1996).
//!
//! A value extends to all the variables that share a constraint with its own, under every
//! constraint among them. Each value takes a search by forward checking, smallest domain first,
//! which is exponential in the size of the neighbourhood at worst.

use super::outcome::Outcome;
use super::{Cost, Sieve};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Outside,
    Open,
    Assigned,
}

struct Neighbourhood {
    members: Vec<usize>,
    /// By variable.
    roles: Vec<Role>,
}

pub fn enforce(sieve: &mut Sieve) -> Outcome {
    Cost { steps: 2.0 * sieve.pair_count(), ..Cost::default() }.require_affordable()?;
    let roles = vec![Role::Outside; sieve.vars().len()];
    let mut neighbourhood = Neighbourhood { members: Vec::new(), roles };
    sieve.revise_variables(|sieve, var| {
        neighbourhood.centre_on(var, sieve)?;
        let extends = |sieve: &mut Sieve, slot| {
            let outcome = sieve.limited(|sieve| neighbourhood.extends(var, slot, sieve));
            sieve.live.backtrack(0);
            outcome
        };
        sieve.retain(var, extends).map(drop)
    })
}

impl Neighbourhood {
    fn centre_on(&mut self, centre: usize, sieve: &mut Sieve) -> Outcome {
        self.members.drain(..).for_each(|var| self.roles[var] = Role::Outside);
        for &constraint in sieve.network.constraints_on(centre) {
            sieve.budget.spend(sieve.network.scope(constraint).len())?;
            for &var in sieve.network.scope(constraint) {
                if std::mem::replace(&mut self.roles[var], Role::Open) == Role::Outside {
                    self.members.push(var);
                }
            }
        }
        Ok(())
    }

    /// Leaves its levels on the trail.
    fn extends(&mut self, centre: usize, slot: usize, sieve: &mut Sieve) -> Outcome<bool> {
        self.members.iter().for_each(|&var| self.roles[var] = Role::Open);
        if !self.assign(centre, slot, sieve)? {
            return Ok(false);
        }
        // The variables after the centre, each with the first slot that it has not tried.
        let mut path = Vec::new();
        while let Some(var) = self.most_constrained(sieve)? {
            path.push((var, 0));
            loop {
                sieve.live.backtrack(path.len());
                let Some((var, from)) = path.pop() else { return Ok(false) };
                self.roles[var] = Role::Open;
                if let Some(slot) = sieve.live.next(var, from) {
                    path.push((var, slot + 1));
                    if self.assign(var, slot, sieve)? {
                        break;
                    }
                }
            }
        }
        Ok(true)
    }

    fn most_constrained(&self, sieve: &mut Sieve) -> Outcome<Option<usize>> {
        sieve.budget.spend(self.members.iter().map(|&var| sieve.network.word_count(var)).sum())?;
        let open = self.members.iter().copied().filter(|&var| self.roles[var] == Role::Open);
        Ok(open.min_by_key(|&var| sieve.live.size(var)))
    }

    /// Starts a level and checks forward. False if some member is left without a value.
    fn assign(&mut self, var: usize, slot: usize, sieve: &mut Sieve) -> Outcome<bool> {
        sieve.live.push_level();
        sieve.budget.stats.nodes += 1;
        (self.roles[var], sieve.slots[var]) = (Role::Assigned, slot);
        for at in 0..sieve.network.constraints_on(var).len() {
            let constraint = sieve.network.constraints_on(var)[at];
            let scope = sieve.network.scope(constraint);
            sieve.budget.spend(scope.len())?;
            if scope.iter().any(|&it| self.roles[it] == Role::Outside) {
                continue;
            }
            let open: Vec<_> =
                scope.iter().copied().filter(|&it| self.roles[it] == Role::Open).collect();
            for &future in &open {
                self.filter(future, constraint, open.len() == 1, sieve)?;
                if sieve.live.is_empty(future) {
                    sieve.budget.stats.failures += 1;
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// Until only one variable of a constraint is open, it can rule out only hopeless values.
    fn filter(
        &self,
        future: usize,
        constraint: usize,
        is_last: bool,
        sieve: &mut Sieve,
    ) -> Outcome {
        sieve.for_each(future, |sieve, slot| {
            sieve.slots[future] = slot;
            let stays = if is_last {
                sieve.allows(constraint)?
            } else {
                let is_given = |var| var == future || self.roles[var] == Role::Assigned;
                let slot_of = |var| is_given(var).then_some(sieve.slots[var]);
                sieve.network.may_allow(constraint, slot_of, &mut sieve.budget)?
            };
            if !stays {
                sieve.live.remove(future, slot);
            }
            Ok(())
        })
    }
}
