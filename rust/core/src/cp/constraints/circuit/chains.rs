//! A chain of fixed successors may not close while a required node lies off it, and once one has
//! closed, every other node is its own successor. A run is linear in the nodes.

use super::required;
use crate::kernel::{
    Atom, Context, Outcome, Past, Priority, Propagator, Status, Subscriptions, View,
};

/// In a note, in place of a required node off the chain: the chain has closed.
const CLOSED: i64 = -1;

pub struct Chains {
    successors: Vec<View>,
    /// Scratch, by node: its fixed successor if that is another node, whether it is such a
    /// successor, and the first node of its chain.
    next: Vec<Option<usize>>,
    is_entered: Vec<bool>,
    chain: Vec<Option<usize>>,
}

impl Chains {
    pub fn new(successors: Vec<View>) -> Self {
        let count = successors.len();
        let (next, chain) = (vec![None; count], vec![None; count]);
        Self { successors, next, is_entered: vec![false; count], chain }
    }

    /// Marks the chain that begins at a node, and returns its last node.
    fn follow(&mut self, first: usize) -> usize {
        let mut last = first;
        self.chain[first] = Some(first);
        while let Some(next) = self.next[last].filter(|&next| self.chain[next].is_none()) {
            (self.chain[next], last) = (Some(first), next);
        }
        last
    }

    fn off_chain(&self, first: usize) -> impl Iterator<Item = usize> {
        (0..self.successors.len()).filter(move |&node| self.chain[node] != Some(first))
    }
}

impl Propagator for Chains {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        let demon = subscriptions.demon(0, Priority::Long);
        for (node, successor) in self.successors.iter().enumerate() {
            demon.on_fixed(successor.var()).on_true(required(&self.successors, node));
        }
    }

    fn propagate(&mut self, _: u32, cx: &mut Context) -> Outcome<Status> {
        cx.budget.charge(3 * self.successors.len());
        self.is_entered.fill(false);
        self.chain.fill(None);
        for (node, &successor) in self.successors.iter().enumerate() {
            self.next[node] = cx.value(successor).map(|to| to as usize).filter(|&to| to != node);
            self.next[node].iter().for_each(|&to| self.is_entered[to] = true);
        }
        // Open chains first, so that all that is left are cycles.
        for is_cycle in [false, true] {
            for first in 0..self.successors.len() {
                let is_new = self.next[first].is_some() && self.chain[first].is_none();
                if !is_new || self.is_entered[first] != is_cycle {
                    continue;
                }
                let last = self.follow(first);
                let is_required = |&node: &usize| cx.is_true(required(&self.successors, node));
                if self.next[last] == Some(first) {
                    let reason = cx.noted([first as i64, last as i64, CLOSED]);
                    for node in self.off_chain(first) {
                        cx.post(!required(&self.successors, node), reason)?;
                    }
                } else if cx.contains(self.successors[last], first as i64)
                    && let Some(witness) = self.off_chain(first).find(is_required)
                {
                    let reason = cx.noted([first as i64, last as i64, witness as i64]);
                    cx.remove(self.successors[last], first as i64, reason)?;
                }
            }
        }
        Ok(Status::Unsettled)
    }

    fn explain(&mut self, payload: u32, _: Atom, past: Past, premises: &mut Vec<Atom>) {
        let &[first, last, witness, ..] = past.note(payload) else {
            unreachable!("three were noted")
        };
        let mut node = first;
        while node != last {
            let successor = self.successors[node as usize];
            node = past.min(successor);
            premises.push(successor.equal(node));
        }
        premises.push(match witness {
            CLOSED => self.successors[last as usize].equal(first),
            _ => required(&self.successors, witness as usize),
        });
    }
}
