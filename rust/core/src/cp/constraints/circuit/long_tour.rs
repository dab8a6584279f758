//! A whole circuit, for one so long that a hole for each successor taken would not fit in memory.
//!
//! It makes no holes. A successor's bounds are moved past the nodes that it cannot take, but only
//! when it has changed itself, or is the next to extend a chain. Memory is linear in the nodes, and
//! so at worst is the time for one change.

use super::required;
use crate::kernel::{
    Atom, Context, Domains, Outcome, Past, Priority, Propagator, Status, Subscriptions, View, Word,
};

/// In a note, in place of a direction: the node's chain has closed.
const CLOSED: i64 = 0;
const NONE: u64 = u64::MAX;

pub struct LongTour {
    /// They lie in `0..n`.
    successors: Vec<View>,
    is_partial: bool,
    /// By node: the one that leads to it; and at either end of a chain, the other end.
    predecessors: Word,
    other_ends: Word,
    legs: Word,
}

impl LongTour {
    pub fn new(successors: Vec<View>, is_partial: bool, domains: &mut Domains) -> Self {
        let [predecessors, other_ends] =
            [(); 2].map(|()| domains.new_words(successors.len(), NONE));
        Self { successors, is_partial, predecessors, other_ends, legs: domains.new_words(1, 0) }
    }

    fn other_end(&self, node: usize, domains: &Domains) -> usize {
        match domains.load(self.other_ends.at(node)) {
            NONE => node,
            end => end as usize,
        }
    }

    /// For a node that ends a chain. A note is the node, the direction and the bound that was left.
    fn trim(&self, node: usize, cx: &mut Context) -> Outcome {
        let may_close = self.is_partial || cx.load(self.legs) as usize + 1 == self.successors.len();
        let first = (!may_close).then(|| self.other_end(node, cx) as i64);
        for (view, sign) in [(self.successors[node], 1), (-self.successors[node], -1)] {
            let is_free = |value: &i64| {
                let to = sign * value;
                cx.load(self.predecessors.at(to as usize)) == NONE && Some(to) != first
            };
            let (least, free) = (cx.min(view), cx.values(view).find(is_free));
            let bound = free.unwrap_or(cx.max(view) + 1);
            cx.budget.charge((bound - least) as usize);
            if bound > least {
                let reason = cx.noted([node as i64, sign, least]);
                cx.set_min(view, bound, reason)?;
            }
        }
        Ok(())
    }

    fn close(&self, last: usize, cx: &mut Context) -> Outcome {
        cx.budget.charge(2 * self.successors.len());
        let (mut is_off, mut node) = (vec![true; self.successors.len()], last);
        while std::mem::take(&mut is_off[node]) {
            node = cx.min(self.successors[node]) as usize;
        }
        let reason = cx.noted([last as i64, CLOSED, 0]);
        let mut others = (0..is_off.len()).filter(|&node| is_off[node]);
        others.try_for_each(|node| cx.post(!required(&self.successors, node), reason))
    }

    /// Cites the legs from a node on, until one reaches `last`.
    fn cite_chain(&self, mut node: i64, last: i64, past: Past, premises: &mut Vec<Atom>) {
        while node != last {
            let successor = self.successors[node as usize];
            node = past.min(successor);
            premises.push(successor.equal(node));
        }
    }
}

impl Propagator for LongTour {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        for (&successor, node) in self.successors.iter().zip(0..) {
            subscriptions.demon(node, Priority::Short).on_bounds(successor);
        }
    }

    fn propagate(&mut self, node: u32, cx: &mut Context) -> Outcome<Status> {
        let (node, successor) = (node as usize, self.successors[node as usize]);
        let is_known = |to: i64| cx.load(self.predecessors.at(to as usize)) == node as u64;
        if cx.value(successor).is_some_and(is_known) {
            return Ok(Status::Fixpoint);
        }
        self.trim(node, cx)?;
        let Some(to) = cx.value(successor).map(|to| to as usize) else {
            return Ok(Status::Unsettled);
        };
        let (first, last, legs) =
            (self.other_end(node, cx), self.other_end(to, cx), cx.load(self.legs));
        cx.store(self.predecessors.at(to), node as u64);
        cx.store(self.legs, legs + 1);
        if to != first {
            cx.store(self.other_ends.at(first), last as u64);
            cx.store(self.other_ends.at(last), first as u64);
            self.trim(last, cx)?;
        } else if to != node {
            self.close(node, cx)?;
        }
        Ok(Status::Unsettled)
    }

    fn explain(&mut self, payload: u32, needed: Atom, past: Past, premises: &mut Vec<Atom>) {
        let &[node, sign, least, ..] = past.note(payload) else { unreachable!("three were noted") };
        let successor = self.successors[node as usize];
        if sign == CLOSED {
            premises.push(successor.equal(past.min(successor)));
            return self.cite_chain(past.min(successor), node, past, premises);
        }
        let view = if sign < 0 { -successor } else { successor };
        premises.push(view.at_least(least));
        for to in (least..view.bound_in(needed)).map(|value| sign * value) {
            let other = past.load(self.predecessors.at(to as usize));
            let taken = self.successors.get(other as usize).filter(|_| other != node as u64);
            let causes = [successor.not_equal(to)].into_iter().chain(taken.map(|it| it.equal(to)));
            match causes.into_iter().find(|&atom| past.is_true(atom)) {
                Some(cause) => premises.push(cause),
                None => self.cite_chain(to, node, past, premises),
            }
        }
    }
}
