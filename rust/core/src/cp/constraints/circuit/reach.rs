//! A node that a required node cannot reach, or that cannot reach it, is off the tour.
//!
//! A run costs a few word operations for each node and 64 successors.

use super::required;
use crate::kernel::{
    Atom, Context, Outcome, Past, Priority, Propagator, Status, Subscriptions, View, bits,
};

pub struct Reach {
    successors: Vec<View>,
    /// Scratch: each node's successors, a set of nodes, and those of it still to expand.
    arcs: Vec<u64>,
    found: Vec<u64>,
    pending: Vec<usize>,
}

impl Reach {
    pub fn new(successors: Vec<View>) -> Self {
        let found = vec![0; successors.len().div_ceil(64)];
        Self { successors, arcs: Vec::new(), found, pending: Vec::new() }
    }

    fn find_descendants(&mut self, root: usize) {
        self.pending.push(root);
        while let Some(node) = self.pending.pop() {
            let arcs = &self.arcs[node * self.found.len()..];
            for (index, (found, &arcs)) in self.found.iter_mut().zip(arcs).enumerate() {
                self.pending.extend(bits::ones(arcs & !*found).map(|bit| 64 * index + bit));
                *found |= arcs;
            }
        }
    }

    /// Sweeps both ways in turn until nothing is added, which seldom takes long.
    fn find_ancestors(&mut self, cx: &mut Context) {
        self.pending.extend(0..self.successors.len());
        loop {
            let (before, found) = (self.pending.len(), &mut self.found);
            cx.budget.charge(before * found.len());
            self.pending.retain(|&node| {
                let arcs = &self.arcs[node * found.len()..];
                let leads_in = found.iter().zip(arcs).any(|(found, arcs)| found & arcs != 0);
                if leads_in {
                    bits::set(found, node);
                }
                !leads_in
            });
            if self.pending.len() == before {
                return self.pending.clear();
            }
            self.pending.reverse();
        }
    }
}

impl Propagator for Reach {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        subscriptions.demon(0, Priority::Costly).on_changes(&self.successors);
    }

    /// A note is the required node, whether the arcs lead away from it, and the set found.
    fn propagate(&mut self, _: u32, cx: &mut Context) -> Outcome<Status> {
        let (count, words) = (self.successors.len(), self.found.len());
        let Some(root) = (0..count).find(|&node| cx.is_true(required(&self.successors, node)))
        else {
            return Ok(Status::Fixpoint);
        };
        cx.budget.charge(3 * count * words);
        self.arcs.clear();
        for &successor in &self.successors {
            self.arcs.extend((0..words as i64).map(|index| cx.window(successor, 64 * index)));
        }
        for is_forward in [true, false] {
            self.found.fill(0);
            bits::set(&mut self.found, root);
            if is_forward {
                self.find_descendants(root)
            } else {
                self.find_ancestors(cx)
            }
            let mut reason = None;
            for node in (0..count).filter(|&node| !bits::test(&self.found, node)) {
                let off_the_tour = !required(&self.successors, node);
                if !cx.is_true(off_the_tour) {
                    let set = self.found.iter().map(|&word| word as i64);
                    let note = [root as i64, is_forward.into()].into_iter().chain(set);
                    let reason = *reason.get_or_insert_with(|| cx.noted(note));
                    cx.post(off_the_tour, reason)?;
                }
            }
        }
        Ok(Status::Unsettled)
    }

    fn explain(&mut self, payload: u32, _: Atom, past: Past, premises: &mut Vec<Atom>) {
        let [root, is_forward, set @ ..] = past.note(payload) else { unreachable!("it was noted") };
        premises.push(required(&self.successors, *root as usize));
        let is_source = |node: &usize| set[node / 64] >> (node % 64) & 1 == *is_forward;
        let (sources, targets): (Vec<_>, Vec<_>) = (0..self.successors.len()).partition(is_source);
        for successor in sources.into_iter().map(|node| self.successors[node]) {
            match past.value(successor) {
                Some(next) => premises.push(successor.equal(next)),
                None => premises.extend(targets.iter().map(|&to| successor.not_equal(to as i64))),
            }
        }
    }
}
