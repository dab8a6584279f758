//! Probing at the root: removes each value that fails by propagation alone (singleton arc
//! consistency: Debruyne and Bessiere, 1997). Of a wide domain it tries only the ends.

use super::driver::Driver;
use crate::cp::search::engine::{Engine, Event};
use crate::kernel::{Atom, Domains, Origin, Var};
use crate::solve::worker::Readiness;

const MOST_VALUES_TRIED: u64 = 64;
/// The part of a wide range that is tried at each end.
const END_SHARE: i64 = 16;
/// It is at its best when a removal takes no more tries than this.
const TRIES_PER_REMOVAL: u64 = 4;

#[derive(Default)]
pub struct Shaving {
    next_var: usize,
    untried: Vec<Atom>,
    tries: u64,
    removals: u64,
    has_removed_in_pass: bool,
    /// Whether a whole pass has removed nothing.
    is_spent: bool,
}

impl Shaving {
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
}

impl Driver for Shaving {
    fn readiness(&self, _: &Engine) -> Readiness {
        if self.is_spent { Readiness::Spent } else { Readiness::Ready }
    }

    fn run(&mut self, engine: &mut Engine, until: u64) -> Result<Event, Event> {
        engine.return_to_root()?;
        while engine.work() < until && !self.is_spent {
            engine.kernel.cx.budget.spend(4)?;
            let Some(atom) = self.untried.pop() else {
                self.move_on(&engine.kernel.cx);
                continue;
            };
            if !engine.kernel.cx.is_open(atom) {
                continue;
            }
            self.tries += 1;
            if engine.attempt(&[atom])? {
                engine.backtrack(0);
            } else {
                (self.removals, self.has_removed_in_pass) = (self.removals + 1, true);
                engine.kernel.add_nogood([atom], Origin::NONE);
                engine.return_to_root()?;
            }
        }
        Ok(Event::Paused)
    }

    fn end_slice(&mut self, _: &mut Engine) -> Result<Option<f64>, Event> {
        let (removals, tries) =
            (std::mem::take(&mut self.removals), std::mem::take(&mut self.tries));
        Ok(Some((TRIES_PER_REMOVAL * removals) as f64 / tries.max(1) as f64))
    }
}
