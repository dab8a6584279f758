//! Runs a redundant propagator less often while it removes nothing. At the root it always runs.

use crate::kernel::{Atom, Context, Outcome, Past, Propagator, Status, Subscriptions};

/// One wake-up is skipped between runs for this many idle runs, up to `MOST_SKIPPED`.
const IDLE_RUNS_PER_SKIP: u32 = 3;
const MOST_SKIPPED: u32 = 64;

pub struct Sparing<P> {
    inner: P,
    /// Goes up with each run that does nothing, and is halved by each that does something.
    idleness: u32,
    skips_left: u32,
    /// Up to this idleness nothing is skipped.
    patience: u32,
}

impl<P> Sparing<P> {
    pub fn new(inner: P, patience: u32) -> Self {
        Self { inner, idleness: 0, skips_left: 0, patience }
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
        let changes = cx.change_count();
        let outcome = self.inner.propagate(tag, cx);
        self.idleness = if outcome.is_ok() && cx.change_count() == changes {
            (self.idleness + 1).min(IDLE_RUNS_PER_SKIP * MOST_SKIPPED)
        } else {
            self.idleness / 2
        };
        self.skips_left = self.idleness.saturating_sub(self.patience) / IDLE_RUNS_PER_SKIP;
        outcome
    }

    fn explain(&mut self, payload: u32, needed: Atom, past: Past, premises: &mut Vec<Atom>) {
        self.inner.explain(payload, needed, past, premises);
    }
}
