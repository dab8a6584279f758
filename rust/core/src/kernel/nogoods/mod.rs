//! Sets of atoms that cannot all be true: the model's clauses, and what the search learns.
//!
//! Two watched atoms with blockers, as in MiniSat. Learnt nogoods are kept in three tiers by LBD,
//! the number of levels that they span (Oh, 2015).

mod clean_up;
mod packed;
mod propagate;
mod watches;

use super::atom::Code;
use super::{Atom, Domains, Origin, Reason};
use packed::{Packed, Packer};
use watches::{Watcher, Watches};

/// Nogoods up to this LBD are kept for good.
const CORE_LBD: u32 = 2;
/// Those up to this one are kept while they are in use.
const MIDDLE_LBD: u32 = 6;

/// The words of memory for learnt nogoods: 32 MB.
const CEILING: usize = 1 << 22;
/// The same once memory has been short: 2 MB.
pub(super) const LOW_CEILING: usize = 1 << 18;
/// The words that a nogood takes beside its atoms: two cells, a header and two watchers.
const OVERHEAD: usize = 8;

#[derive(Clone, Copy, Debug)]
struct Header {
    /// Zero for a nogood that must never be deleted.
    lbd: u32,
    /// The number of clean-ups left before the nogood counts as unused.
    grace: u32,
    origin: Origin,
}

pub(super) struct Nogoods {
    /// For each nogood: a cell with its length and where to look for a new watch, then its atoms,
    /// then a cell with its header's position. The first two atoms are watched.
    arena: Vec<Packed>,
    headers: Vec<Header>,
    packer: Packer,
    watches: Watches,
    /// The first change whose watchers have not been visited.
    pub head: usize,
    pub ceiling: usize,
    /// The words that learnt nogoods take, and took after the last clean-up.
    learnt_words: usize,
    kept_words: usize,
    /// The position of the first passing nogood.
    first_passing: usize,
}

impl Default for Nogoods {
    fn default() -> Self {
        Self {
            arena: Vec::new(),
            headers: Vec::new(),
            packer: Packer::default(),
            watches: Watches::default(),
            head: 0,
            ceiling: CEILING,
            learnt_words: 0,
            kept_words: 0,
            first_passing: 0,
        }
    }
}

impl Nogoods {
    /// Reasons cannot be deleted, so a store that is still too full must first grow again.
    #[inline]
    pub fn is_over(&self, ceiling: usize) -> bool {
        self.learnt_words > ceiling.max(self.kept_words + self.kept_words / 4)
    }
    /// Stores two or more distinct atoms, and watches the first two.
    pub fn add(&mut self, atoms: &[Atom], lbd: u32, origin: Origin, domains: &Domains) -> Reason {
        self.store(atoms.iter().copied(), Header { lbd, grace: 1, origin }, domains)
    }

    fn store(
        &mut self,
        atoms: impl Iterator<Item = Atom>,
        header: Header,
        domains: &Domains,
    ) -> Reason {
        let position = self.arena.len();
        self.arena.push(Packed { code: Code(0), value: 0 });
        self.arena.extend(atoms.map(|atom| self.packer.pack(domains.canonical(atom))));
        let len = self.arena.len() - position - 1;
        self.arena[position].code = Code(len as u32);
        self.arena.push(Packed { code: Code(0), value: self.headers.len() as i32 });
        self.headers.push(header);
        self.learnt_words += if header.lbd > 0 { len + OVERHEAD } else { 0 };
        let (first, second) = (self.arena[position + 1], self.arena[position + 2]);
        for (watched, blocker) in [(first, second), (second, first)] {
            let watcher = Watcher::new(position as u32, watched, blocker, len == 2);
            self.watches.add(self.packer.unpack(watched), watcher, domains);
        }
        Reason::nogood(position as u32)
    }

    #[inline]
    pub fn atoms(&self, position: u32) -> impl Iterator<Item = Atom> + Clone {
        unpacked(&self.arena, &self.packer, position as usize)
    }

    pub fn origin(&self, position: u32) -> Origin {
        self.headers[header_index(&self.arena, position)].origin
    }

    /// Notes that the nogood took part in a conflict.
    pub fn mark_used(&mut self, position: u32) {
        let index = header_index(&self.arena, position);
        let header = &mut self.headers[index];
        header.grace = if header.lbd <= MIDDLE_LBD { 2 } else { 1 };
    }
}

fn header_index(arena: &[Packed], position: u32) -> usize {
    arena[position as usize + 1 + arena[position as usize].code.index()].value as usize
}

#[inline]
fn unpacked<'a>(
    arena: &'a [Packed],
    packer: &'a Packer,
    position: usize,
) -> impl Iterator<Item = Atom> + Clone + 'a {
    let atoms = &arena[position + 1..][..arena[position].code.index()];
    atoms.iter().map(|&atom| packer.unpack(atom))
}
