//! What a search tells the other threads, and hears from them.
//!
//! Every thread compiles the same model in the same way, so an atom means the same to all. A
//! nogood may rest on the cut-off of a solution, which is always reported before it.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::{Shared, lock};
use crate::kernel::{Atom, Kernel};

/// A nogood is shared if it has at most this many atoms, or is of the best tier and not long.
const SHORT: usize = 4;
const LONGEST: usize = 32;
const MOST_LEVELS: u32 = 2;
/// A thread that has not been to the root for long misses the nogoods beyond this many.
const MOST_UNREAD: usize = 1 << 14;
/// Nodes are claimed this many at a time while plenty are left, and then one by one.
const NODES_PER_CLAIM: u64 = 1 << 10;

pub(super) type Mailbox = Vec<(Arc<[Atom]>, u32)>;

pub(super) struct Best {
    pub cost: i64,
    /// For each compiled variable.
    pub values: Arc<[i64]>,
}

pub struct Link {
    shared: Arc<Shared>,
    number: usize,
    /// Later variables are this thread's own.
    var_count: usize,
    shares_nogoods: bool,
    outgoing: Mailbox,
    /// When enumerating: the parts of this thread's share of the tree that are done.
    pub(super) searched: Option<Vec<Vec<Atom>>>,
}

impl Link {
    pub(super) fn new(
        shared: Arc<Shared>,
        number: usize,
        var_count: usize,
        shares_nogoods: bool,
    ) -> Self {
        Self { shared, number, var_count, shares_nogoods, outgoing: Vec::new(), searched: None }
    }

    /// Takes some of the nodes that the limit leaves to all threads together.
    pub fn claim_nodes(&self) -> u64 {
        let portion = |left: u64| (left / NODES_PER_CLAIM).clamp(1, NODES_PER_CLAIM).min(left);
        let claim = |left| Some(left - portion(left));
        self.shared
            .nodes_left
            .fetch_update(Ordering::Relaxed, Ordering::Relaxed, claim)
            .map_or(0, portion)
    }

    pub fn offer(&mut self, nogood: &[Atom], lbd: u32) {
        let is_good = nogood.len() <= SHORT || (lbd <= MOST_LEVELS && nogood.len() <= LONGEST);
        if self.shares_nogoods
            && is_good
            && nogood.iter().all(|it| it.var().index() < self.var_count)
        {
            self.outgoing.push((nogood.into(), lbd));
        }
        if self.outgoing.len() >= MOST_UNREAD {
            self.send();
        }
    }

    /// Notes that no solution is left where these atoms all hold.
    pub fn note_searched(&mut self, atoms: &[Atom]) {
        match &mut self.searched {
            Some(searched) => searched.push(atoms.to_vec()),
            None => self.offer(atoms, MOST_LEVELS),
        }
    }

    pub(super) fn send(&mut self) {
        if self.outgoing.is_empty() {
            return;
        }
        for (_, mailbox) in
            self.shared.mailboxes.iter().enumerate().filter(|it| it.0 != self.number)
        {
            let mut mailbox = lock(mailbox);
            let room = MOST_UNREAD - mailbox.len();
            mailbox.extend(self.outgoing.iter().take(room).cloned());
        }
        self.outgoing.clear();
    }

    /// Only at the root.
    pub fn exchange_nogoods(&mut self, kernel: &mut Kernel) {
        self.send();
        let incoming = std::mem::take(&mut *lock(&self.shared.mailboxes[self.number]));
        for (nogood, lbd) in incoming {
            kernel.add_lemma(nogood.iter().copied(), lbd);
        }
    }
}
