//! Probing at the root: removes each value that fails by propagation alone (singleton arc
//! consistency: Debruyne and Bessiere, 1997). Of a wide domain it tries only the ends.

use crate::cp::search::engine::{Engine, Event};
use crate::kernel::{Atom, Domains, Origin, Var};

const MOST_VALUES_TRIED: u64 = 64;
/// The part of a wide range that is tried at each end.
const END_SHARE: i64 = 16;
/// A turn is fruitful if a removal takes fewer tries than this.
const TRIES_PER_REMOVAL: u64 = 8;

#[derive(Default)]
pub struct Shaving {
    next_var: usize,
    untried: Vec<Atom>,
    tries: u64,
    removals: u64,
    has_removed_in_pass: bool,
    /// Whether a whole pass has removed nothing.
    pub is_spent: bool,
}

impl Shaving {
    pub fn play(&mut self, search: &mut Engine, until: u64) -> Result<Event, Event> {
        search.return_to_root()?;
        while search.work() < until && !self.is_spent {
            search.kernel.cx.budget.spend(4)?;
            let Some(atom) = self.untried.pop() else {
                self.move_on(&search.kernel.cx);
                continue;
            };
            if !search.kernel.cx.is_open(atom) {
                continue;
            }
            self.tries += 1;
            if search.attempt(&[atom])? {
                search.backtrack(0);
            } else {
                (self.removals, self.has_removed_in_pass) = (self.removals + 1, true);
                search.kernel.add_nogood([atom], Origin::NONE);
                search.return_to_root()?;
            }
        }
        Ok(Event::Paused)
    }

    fn move_on(&mut self, domains: &Domains) {
        self.next_var = (self.next_var + 1) % domains.var_count();
        if self.next_var == 0 {
            self.is_spent = !std::mem::take(&mut self.has_removed_in_pass);
        }
        let view = Var::from_index(self.next_var).view();
        let (lo, hi) = (domains.min(view), domains.max(view));
        if domains.size(view.var()) <= MOST_VALUES_TRIED {
            self.untried.extend(domains.values(view).map(|value| view.equal(value)));
        } else {
            let end = (hi - lo) / END_SHARE;
            self.untried.extend([view.at_most(lo + end), view.at_least(hi - end)]);
        }
    }

    /// Says whether the turn was fruitful.
    pub fn end_turn(&mut self) -> bool {
        TRIES_PER_REMOVAL * std::mem::take(&mut self.removals) > std::mem::take(&mut self.tries)
    }
}
