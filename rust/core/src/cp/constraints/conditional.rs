//! Runs another propagator once a condition is true.
//!
//! It never makes the condition false, so it goes beside a propagator that does.

use crate::kernel::{Atom, Context, Outcome, Past, Propagator, Status, Subscriptions};

pub struct Conditional<P> {
    pub condition: Atom,
    pub inner: P,
}

impl<P: Propagator> Propagator for Conditional<P> {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        subscriptions.gate(self.condition);
        self.inner.subscribe(subscriptions);
    }

    fn propagate(&mut self, tag: u32, cx: &mut Context) -> Outcome<Status> {
        if cx.is_true(self.condition) {
            self.inner.propagate(tag, cx)
        } else if cx.is_false(self.condition) {
            Ok(Status::Entailed)
        } else {
            Ok(Status::Fixpoint)
        }
    }

    fn explain(&mut self, payload: u32, needed: Atom, past: Past, premises: &mut Vec<Atom>) {
        premises.push(self.condition);
        self.inner.explain(payload, needed, past, premises);
    }
}
