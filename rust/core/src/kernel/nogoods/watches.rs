//! Finds the nogoods that watch an atom which a change has made true.
//!
//! Each kind of atom of each variable has up to 64 lists and a mask of those in use. A small span
//! has a list per value; in a large one neighbouring values share a list.

use super::packed::Packed;
use crate::kernel::atom::Code;
use crate::kernel::trail::{Change, Event};
use crate::kernel::{Atom, Domains, bits};

#[derive(Clone, Copy, Debug)]
pub(super) struct Watcher {
    /// Another atom of the nogood. While it is false there is nothing to do.
    pub blocker: Packed,
    /// The packed value of the watched atom.
    pub value: i32,
    /// The nogood's position, doubled; plus one if the blocker is its only other atom.
    tagged: u32,
}

impl Watcher {
    pub fn new(nogood: u32, watched: Packed, blocker: Packed, is_binary: bool) -> Self {
        Self { blocker, value: watched.value, tagged: nogood << 1 | u32::from(is_binary) }
    }

    pub fn nogood(self) -> u32 {
        self.tagged >> 1
    }

    pub fn is_binary(self) -> bool {
        self.tagged & 1 == 1
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Directory {
    in_use: u64,
    base: i64,
    pub first_list: u32,
    shift: u8,
    is_allocated: bool,
}

impl Directory {
    /// Whether a list can hold watchers of different values.
    pub fn is_shared(&self) -> bool {
        self.shift > 0
    }

    /// The lists in use for the values of a word that starts at `base`.
    #[inline]
    pub fn lists_for_word(&self, values: u64, base: i64) -> u64 {
        if self.is_shared() {
            return self.lists_for(base, base + 63);
        }
        self.in_use & bits::shift(values, base - self.base)
    }

    /// The lists in use for the values `lo..=hi`.
    #[inline]
    pub fn lists_for(&self, lo: i64, hi: i64) -> u64 {
        let (first, last) = ((lo - self.base) >> self.shift, (hi - self.base) >> self.shift);
        if last < 0 || first > 63 {
            return 0;
        }
        self.in_use & bits::span(first.max(0) as usize, last.min(63) as usize)
    }
}

#[derive(Default)]
pub(super) struct Watches {
    directories: Vec<Directory>,
    pub lists: Vec<Vec<Watcher>>,
    /// By variable, the events that can make one of its watched atoms true.
    watched_events: Vec<u8>,
}

#[inline]
fn event_of(code: Code) -> u8 {
    let of_value = if code.is_hole() { Event::Any } else { Event::Fixed };
    if code.is_bound() { Event::of_bound(code.signed()) } else { of_value }.when(true)
}

impl Watches {
    pub fn is_empty(&self) -> bool {
        self.lists.is_empty()
    }

    #[inline]
    pub fn is_watched(&self, change: Change) -> bool {
        let watched = self.watched_events.get(change.signed.var().index());
        watched.is_some_and(|watched| watched & change.events != 0)
    }

    #[inline]
    pub fn directory(&self, code: Code) -> Option<Directory> {
        self.directories.get(code.index()).copied().filter(|directory| directory.in_use != 0)
    }

    /// The atom must not have been decided when the root last came to rest.
    #[inline]
    pub fn add(&mut self, atom: Atom, watcher: Watcher, domains: &Domains) {
        if !self.directories.get(atom.code.index()).is_some_and(|directory| directory.is_allocated)
        {
            self.allocate(atom.code, domains);
        }
        let directory = &mut self.directories[atom.code.index()];
        let list = (atom.value - directory.base) >> directory.shift;
        directory.in_use |= 1 << list;
        self.watched_events[atom.var().index()] |= event_of(atom.code);
        self.lists[directory.first_list as usize + list as usize].push(watcher);
    }

    #[cold]
    fn allocate(&mut self, code: Code, domains: &Domains) {
        self.directories.resize(4 * domains.var_count(), Directory::default());
        self.watched_events.resize(domains.var_count(), 0);
        let signed = if code.is_bound() { code.signed() } else { code.var().plus() };
        let base = domains.root_lower(signed) + i64::from(code.is_bound());
        let last = (-domains.root_lower(-signed) - base) as u64;
        let shift = (u64::BITS - last.leading_zeros()).saturating_sub(6) as u8;
        let first_list = self.lists.len() as u32;
        self.lists.resize_with(self.lists.len() + (last >> shift) as usize + 1, Vec::new);
        self.directories[code.index()] =
            Directory { in_use: 0, base, first_list, shift, is_allocated: true };
    }

    pub fn mark_empty(&mut self, code: Code, list: usize) {
        let in_use = &mut self.directories[code.index()].in_use;
        *in_use &= !(1 << list);
        if *in_use == 0 {
            self.watched_events[code.var().index()] &= !event_of(code);
        }
    }

    /// Removes the watchers of the nogoods from a position on. They watch only these atoms.
    pub fn remove_from(&mut self, position: u32, watched: &[Atom]) {
        let list_of = |atom: &Atom| {
            let Directory { base, shift, first_list, .. } = self.directories[atom.code.index()];
            first_list as usize + ((atom.value - base) >> shift) as usize
        };
        let mut lists: Vec<usize> = watched.iter().map(list_of).collect();
        lists.sort_unstable();
        lists.dedup();
        lists.into_iter().for_each(|list| self.lists[list].retain(|it| it.nogood() < position));
    }

    /// Also frees the lists that are mostly empty, or each would keep the most room it ever had.
    pub fn clear(&mut self) {
        self.directories.iter_mut().for_each(|directory| directory.in_use = 0);
        self.watched_events.fill(0);
        for list in &mut self.lists {
            if list.capacity() > 4 * list.len() + 4 {
                *list = Vec::new();
            }
            list.clear();
        }
    }
}
