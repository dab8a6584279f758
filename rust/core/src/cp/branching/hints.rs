//! The atoms that are tried before anything else, for as long as that pays.

use crate::kernel::{Atom, Domains, Word};

/// They are given up after this many failures.
const PATIENCE: u64 = 1000;
/// A failure counts this many times once a caller's hint is known to break a constraint.
const BROKEN_WEIGHT: u64 = 5;
/// In a large model each failure can undo much of a descent. So they are also given up once this
/// many decisions have been taken back, beyond one for each atom.
const SPARE_DECISIONS: u64 = 1 << 16;

pub struct Hints {
    atoms: Vec<Atom>,
    /// The first that may be open.
    next: Word,
    /// Whether they are the search's own wishes, which are for the first slice that branches.
    are_brief: bool,
    is_broken: bool,
    failures: u64,
    decisions: u64,
}

impl Hints {
    pub fn new(atoms: Vec<Atom>, domains: &mut Domains) -> Self {
        let next = domains.new_words(1, 0);
        Self { atoms, next, are_brief: false, is_broken: false, failures: 0, decisions: 0 }
    }

    pub fn wish_for(&mut self, atoms: Vec<Atom>) {
        (self.atoms, self.are_brief) = (atoms, true);
    }

    pub fn end_slice(&mut self) {
        if self.are_brief && self.decisions > 0 {
            self.clear();
        }
    }

    pub fn clear(&mut self) {
        self.atoms.clear();
    }

    #[inline]
    pub fn pick(&mut self, domains: &mut Domains) -> Option<Atom> {
        if self.atoms.is_empty() {
            return None;
        }
        let (from, end) = (domains.load(self.next) as usize, self.atoms.len());
        let open = (from..end).find(|&at| domains.is_open(self.atoms[at])).unwrap_or(end);
        domains.store(self.next, open as u64);
        self.is_broken |= self.atoms[from..open].iter().any(|&atom| domains.is_false(atom));
        self.decisions += 1;
        self.atoms.get(open).copied()
    }

    /// Counts a failure at this depth, and says whether it has made them be given up.
    #[inline]
    pub fn fail(&mut self, depth: usize) -> bool {
        if self.atoms.is_empty() {
            return false;
        }
        self.failures += if self.is_broken && !self.are_brief { BROKEN_WEIGHT } else { 1 };
        let is_wasteful = self.decisions > SPARE_DECISIONS + (depth + self.atoms.len()) as u64;
        if self.failures >= PATIENCE || is_wasteful {
            self.clear();
        }
        self.atoms.is_empty()
    }
}
