//! Why each atom became true. It is written only while explaining, and never at the root.
//!
//! An entry claims only what its reason proves. Whatever else follows gets an entry of its own:
//! a bound sliding past holes, the bounds of an assignment, and the assignment when bounds meet.

use std::cell::Cell;

use super::atom::Code;
use super::removals::Removals;
use super::{Atom, Fact, Reason, Signed, Var};

pub(super) const NO_ENTRY: u32 = u32::MAX;
/// Most walks along a bound's entries end within this many steps.
const SHORT_WALK: usize = 16;

#[derive(Clone, Copy, Debug)]
pub struct Entry {
    code: Code,
    /// What kind of atom was posted. It differs for a pair, whose entries are all bounds.
    pub(super) posted: Code,
    value: i64,
    pub reason: Reason,
    pub level: u32,
    /// For a bound: the previous entry for it, and its value before.
    pub(super) previous: u32,
    pub(super) old: i64,
}

impl Entry {
    /// What the reason proves.
    #[inline]
    pub fn stated(&self) -> Atom {
        Atom { code: self.code, value: self.value }
    }

    /// What to ask the reason about, when `needed` is wanted of this entry.
    #[inline]
    pub(super) fn question(&self, needed: Atom) -> Atom {
        if self.posted == self.code {
            return self.claim(needed);
        }
        let bound = if self.posted.is_hole() { self.old } else { self.value };
        Atom { code: self.posted, value: self.code.signed().orient(bound) }
    }

    /// The weakest atom of this entry's kind from which `needed` follows.
    #[inline]
    pub fn claim(&self, needed: Atom) -> Atom {
        match (self.stated().fact(), needed.fact()) {
            (Fact::AtLeast(..), Fact::AtLeast(..)) => needed,
            (Fact::AtLeast(signed, _), Fact::NotEqual(_, value)) => {
                signed.at_least(signed.orient(value) + 1)
            }
            _ => self.stated(),
        }
    }
}

#[derive(Default)]
pub(super) struct History {
    pub is_wanted: bool,
    pub is_on: bool,
    pub entries: Vec<Entry>,
    /// The newest entry of each bound.
    pub of_bound: Vec<u32>,
    /// Where a long walk along each bound's entries last ended. It may be out of date.
    bookmarks: Vec<Cell<u32>>,
    /// The entry that last fixed each variable. Never reset, so check it against `entries`.
    pub of_fixing: Vec<u32>,
    /// The same for each slot's removal.
    pub of_hole: Removals,
    /// Numbers that propagators keep for their explanations.
    pub notes: Vec<i64>,
    /// Premises given in full; each list ends with `Atom::TRUE`.
    pub listed: Vec<Atom>,
    /// The work that the explanation under way has reported.
    pub explaining_work: Cell<usize>,
    /// The lengths of `entries`, `notes` and `listed` when each level began.
    pub(super) marks: Vec<[usize; 3]>,
}

impl History {
    #[inline]
    pub fn push_level(&mut self, var_count: usize) {
        if self.is_wanted {
            self.is_on = true;
            self.of_bound.resize(2 * var_count, NO_ENTRY);
            self.bookmarks.resize(2 * var_count, Cell::new(NO_ENTRY));
            self.of_fixing.resize(var_count, NO_ENTRY);
            self.marks.push([self.entries.len(), self.notes.len(), self.listed.len()]);
        }
    }

    #[inline]
    pub fn backtrack(&mut self, level: usize) {
        let Some(&[entries, notes, listed]) = self.marks.get(level) else { return };
        for entry in self.entries[entries..].iter().rev().filter(|entry| entry.code.is_bound()) {
            self.of_bound[entry.code.signed().index()] = entry.previous;
        }
        self.entries.truncate(entries);
        self.notes.truncate(notes);
        self.listed.truncate(listed);
        self.marks.truncate(level);
        self.is_on = level > 0;
    }

    /// The oldest of a bound's entries that is late, by a test that holds from some entry on.
    #[inline(always)]
    pub fn oldest_late(
        &self,
        signed: Signed,
        is_late: impl Fn(usize, &Entry) -> bool,
    ) -> Option<&Entry> {
        let late =
            |at: u32| self.entries.get(at as usize).filter(|entry| is_late(at as usize, entry));
        let mut oldest = late(self.of_bound[signed.index()])?;
        for _ in 0..SHORT_WALK {
            let Some(earlier) = late(oldest.previous) else { return Some(oldest) };
            oldest = earlier;
        }
        // Analysis works backwards, so going on from the last walk keeps a long chain linear.
        let bookmark = &self.bookmarks[signed.index()];
        let marked = late(bookmark.get())
            .filter(|entry| entry.code == oldest.code && entry.old < oldest.old);
        oldest = marked.unwrap_or(oldest);
        let (mut candidate, mut steps) = (bookmark.get(), 0);
        while let Some(earlier) = late(oldest.previous) {
            // The mark lags, since the next question may be about a slightly later time.
            if steps % SHORT_WALK == 0 {
                bookmark.set(std::mem::replace(&mut candidate, oldest.previous));
            }
            (oldest, steps) = (earlier, steps + 1);
        }
        Some(oldest)
    }

    #[inline]
    pub(super) fn push(&mut self, stated: Atom, reason: Reason, previous: u32, old: i64) -> u32 {
        let (Atom { code, value }, level) = (stated, self.marks.len() as u32);
        self.entries.push(Entry { code, posted: code, value, reason, level, previous, old });
        self.entries.len() as u32 - 1
    }

    #[inline]
    pub fn log_bound(&mut self, signed: Signed, old: i64, new: i64, reason: Reason) {
        self.of_bound[signed.index()] =
            self.push(signed.at_least(new), reason, self.of_bound[signed.index()], old);
    }

    #[inline]
    pub fn log_fixing(&mut self, var: Var, value: i64, reason: Reason) {
        self.of_fixing[var.index()] = self.push(var.equal(value), reason, NO_ENTRY, 0);
    }
}
