//! Branch and bound: the cut-off that the best solution sets, and leaps ahead of it.

use crate::kernel::{Atom, Context, Domains, View};

/// A solution found within this many failures of the last one came cheaply.
const CHEAP: u64 = 4;
const LONGEST_LEAP: i64 = 1 << 61;

pub struct Minimum {
    /// The objective, negated if it is to be maximised.
    pub view: View,
    is_negated: bool,
    pub best: Option<i64>,
    /// Any two solutions differ by a multiple of this.
    step: i64,
    /// How much better than the best the next solution is first asked to be. Doubling it after
    /// each cheap solution stops a wide objective from improving by one at a time.
    pub leap: i64,
    failures_at_best: u64,
}

impl Minimum {
    pub fn new(objective: View, is_maximised: bool, step: i64) -> Self {
        let view = if is_maximised { -objective } else { objective };
        Self { view, is_negated: is_maximised, best: None, step, leap: 1, failures_at_best: 0 }
    }

    /// What every further solution must satisfy.
    pub fn cutoff(&self) -> Atom {
        self.best.map_or(Atom::TRUE, |best| self.view.at_most(best - self.step))
    }

    pub fn improve(&mut self, value: i64, failures: u64) {
        let gain = self.best.replace(value).map_or(0, |best| best - value);
        let was_cheap = failures - std::mem::replace(&mut self.failures_at_best, failures) <= CHEAP;
        self.leap = if was_cheap {
            (2 * self.leap.max(gain)).min(LONGEST_LEAP)
        } else {
            (self.leap / 2).max(1)
        };
    }

    pub fn stop_leaping(&mut self) {
        self.leap = 1;
    }

    /// A decision for the root that asks for a leap, at most half way to the bound.
    pub fn probe(&self, domains: &Domains) -> Option<Atom> {
        let best = self.best.filter(|_| self.leap > 1)?;
        let probe = self.view.at_most(best - self.leap.min((best - domains.min(self.view)) / 2));
        domains.is_open(probe).then_some(probe)
    }

    /// Turns a value of the view into the objective's, or the reverse.
    pub fn orient(&self, value: i64) -> i64 {
        if self.is_negated { -value } else { value }
    }

    /// Publishes the bound that the root has proved.
    pub fn report(&self, cx: &mut Context) {
        let bound = cx.min(self.view).min(self.best.unwrap_or(i64::MAX));
        cx.budget.progress.bound = Some(self.orient(bound));
    }
}
