//! Branch and bound: the cut-off that the best solution sets, and objective probing ahead of it.

use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};

use crate::kernel::{Atom, Domains, View};

/// A solution found within this many failures of the last one came cheaply.
const CHEAP: u64 = 4;
const LONGEST_STRIDE: i64 = 1 << 61;

/// No solution that is still sought costs less. Its clones are one and the same.
#[derive(Clone)]
pub struct LowerBound(Arc<AtomicI64>);

impl Default for LowerBound {
    fn default() -> Self {
        Self(Arc::new(i64::MIN.into()))
    }
}

impl LowerBound {
    pub fn get(&self) -> Option<i64> {
        Some(self.0.load(Ordering::SeqCst)).filter(|&bound| bound != i64::MIN)
    }

    pub fn raise(&self, bound: i64) {
        if self.0.load(Ordering::Relaxed) < bound {
            self.0.fetch_max(bound, Ordering::SeqCst);
        }
    }
}

pub struct Minimum {
    /// The objective, negated if it is to be maximised.
    pub view: View,
    pub bound: LowerBound,
    pub best: Option<i64>,
    /// Any two solutions differ by a multiple of this.
    step: i64,
    /// How much better than the best the next solution is first asked to be. Doubling it after
    /// each cheap solution stops a wide objective from improving by one at a time.
    pub stride: i64,
    failures_at_best: u64,
}

impl Minimum {
    pub fn new(objective: View, is_maximised: bool, step: i64) -> Self {
        let view = if is_maximised { -objective } else { objective };
        let bound = LowerBound::default();
        Self { view, bound, best: None, step, stride: 1, failures_at_best: 0 }
    }

    /// What every further solution must satisfy.
    pub fn cutoff(&self) -> Atom {
        self.best.map_or(Atom::TRUE, |best| self.view.at_most(best - self.step))
    }

    pub fn improve(&mut self, value: i64, failures: u64) {
        let gain = self.best.replace(value).map_or(0, |best| best - value);
        let was_cheap = failures - std::mem::replace(&mut self.failures_at_best, failures) <= CHEAP;
        self.stride = if was_cheap {
            (2 * self.stride.max(gain)).min(LONGEST_STRIDE)
        } else {
            (self.stride / 2).max(1)
        };
    }

    pub fn stop_probing(&mut self) {
        self.stride = 1;
    }

    /// A decision for the root that asks for that stride, at most half way to the bound.
    pub fn probe(&self, domains: &Domains) -> Option<Atom> {
        let best = self.best.filter(|_| self.stride > 1)?;
        let probe = self.view.at_most(best - self.stride.min((best - domains.min(self.view)) / 2));
        domains.is_open(probe).then_some(probe)
    }

    /// Publishes the bound that the root has proved.
    pub fn report(&self, domains: &Domains) {
        self.bound.raise(domains.root_lower(self.view.signed) + self.view.offset);
    }
}
