//! Runs a redundant propagator less often while it removes nothing. At the root it always runs.

use crate::kernel::{Atom, Context, Outcome, Past, Propagator, Status, Subscriptions};

/// One wake-up is skipped between runs for this many idle runs, up to `MOST_SKIPPED`.
const IDLE_RUNS_PER_SKIP: u32 = 3;
const MOST_SKIPPED: u32 = 64;
/// If it is paced, one more is skipped for each of this much work that the last run took.
const WORK_PER_SKIP: u64 = 1 << 14;

pub struct Sparing<P> {
    inner: P,
    /// Goes up with each run that does nothing, and is halved by each that does something.
    idleness: u32,
    skips_left: u32,
    /// Up to this idleness nothing is skipped.
    patience: u32,
    is_paced: bool,
}

impl<P> Sparing<P> {
    pub fn new(inner: P, patience: u32) -> Self {
        Self { inner, idleness: 0, skips_left: 0, patience, is_paced: false }
    }

    /// One that also runs the less often the more it costs.
    pub fn paced(inner: P) -> Self {
        Self { is_paced: true, ..Self::new(inner, 0) }
    }
}

impl<P: Propagator> Propagator for Sparing<P> {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        self.inner.subscribe(subscriptions);
    }

    fn propagate(&mut self, tag: u32, cx: &mut Context) -> Outcome<Status> {
        if self.skips_left > 0 && cx.level() > 0 {
            self.skips_left -= 1;
            return Ok(Status::Fixpoint);
        }
        let (changes, work) = (cx.change_count(), cx.budget.work());
        let outcome = self.inner.propagate(tag, cx);
        self.idleness = if outcome.is_ok() && cx.change_count() == changes {
            (self.idleness + 1).min(IDLE_RUNS_PER_SKIP * MOST_SKIPPED)
        } else {
            self.idleness / 2
        };
        self.skips_left = self.idleness.saturating_sub(self.patience) / IDLE_RUNS_PER_SKIP;
        if self.is_paced {
            self.skips_left += ((cx.budget.work() - work) / WORK_PER_SKIP) as u32;
        }
        outcome
    }

    fn explain(&mut self, payload: u32, needed: Atom, past: Past, premises: &mut Vec<Atom>) {
        self.inner.explain(payload, needed, past, premises);
    }
}
