//! The nogoods that an engine offers to others, and those that it has been handed.
//!
//! Every engine of a problem compiles it in the same way, so an atom means the same to all. A
//! nogood may rest on the cut-off of a solution, which is always published before it.

use std::sync::Arc;

use crate::base::Technique;
use crate::kernel::{Atom, Kernel};

/// A nogood is offered if it has at most this many atoms, or is of the best tier and not long.
const SHORT: usize = 4;
const LONGEST: usize = 32;
const MOST_LEVELS: u32 = 2;

/// Each with its LBD.
pub type Nogoods = Vec<(Arc<[Atom]>, u32)>;

#[derive(Default)]
pub struct Exchange {
    /// It offers only nogoods on variables below this, since later ones are the engine's own.
    pub var_count: usize,
    pub outgoing: Nogoods,
    pub incoming: Nogoods,
    /// When enumerating: the parts of this engine's share of the tree that are done.
    pub searched: Option<Vec<Vec<Atom>>>,
}

impl Exchange {
    pub fn offer(&mut self, nogood: &[Atom], lbd: u32) {
        let is_good = nogood.len() <= SHORT || (lbd <= MOST_LEVELS && nogood.len() <= LONGEST);
        if is_good && nogood.iter().all(|it| it.var().index() < self.var_count) {
            self.outgoing.push((nogood.into(), lbd));
        }
    }

    /// Notes that no solution is left where these atoms all hold.
    pub fn note_searched(&mut self, atoms: &[Atom]) {
        match &mut self.searched {
            Some(searched) => searched.push(atoms.to_vec()),
            None => self.offer(atoms, MOST_LEVELS),
        }
    }

    /// Only at the root.
    pub fn take_in(&mut self, kernel: &mut Kernel) {
        for (nogood, lbd) in self.incoming.drain(..) {
            kernel.cx.budget.fire(Technique::NogoodSharing);
            kernel.add_lemma(nogood.iter().copied(), lbd);
        }
    }
}
