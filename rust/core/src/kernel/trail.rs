//! The log that undoes changes, and the reversible words that it also restores.

use super::atom::Code;
use super::layout::Layout;
use super::{Atom, Domains, Reason, Var};

pub(super) const NO_ENTRY: u32 = u32::MAX;
/// In place of a word, at the root: a wide domain has lost any number of values.
pub(super) const REPLACED: u32 = u32::MAX - 1;

/// A reversible word: it returns to its earlier value when the search backtracks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Word(pub(super) u32);

impl Word {
    /// A later word of the same allocation.
    #[inline]
    pub fn at(self, offset: usize) -> Self {
        Self(self.0 + offset as u32)
    }
}

/// One change to a domain. Nogoods and the queue read these as their events.
#[derive(Clone, Copy, Debug)]
pub(super) struct Change {
    pub code: Code,
    /// For holes in a bitset, the word that lost them; otherwise `NO_ENTRY`.
    pub word: u32,
    /// The earlier bound or word; or else the value that was fixed or removed.
    pub old: i64,
}

/// The side of a trail entry that is written only while explaining.
#[derive(Clone, Copy, Debug)]
pub struct Cause {
    /// What the reason proves.
    pub stated: Atom,
    pub reason: Reason,
    pub level: u32,
    /// The previous entry for the same bound.
    pub(super) previous: u32,
}

/// The lengths of the logs when a level began.
#[derive(Clone, Copy, Debug)]
struct Mark {
    changes: usize,
    saved: usize,
    notes: usize,
    listed: usize,
}

pub(super) struct Trail {
    /// Bitsets of domains, and propagators' own state.
    pub words: Vec<u64>,
    saved: Vec<(Word, u64)>,
    pub changes: Vec<Change>,
    marks: Vec<Mark>,
    explaining: bool,
    /// Whether `causes` is being written: when explaining, and not at the root.
    pub logs_causes: bool,
    pub causes: Vec<Cause>,
    /// The newest entry of each bound.
    pub bound_entries: Vec<u32>,
    /// The entry that last fixed each variable. Never reset, so check it against `causes`.
    pub fixed_entries: Vec<u32>,
    /// The same for each slot's removal.
    pub hole_entries: Vec<u32>,
    /// Numbers that propagators keep for their explanations.
    pub notes: Vec<i64>,
    /// Premises given in full; each list ends with `Atom::TRUE`.
    pub listed: Vec<Atom>,
}

impl Default for Trail {
    fn default() -> Self {
        Self {
            words: vec![u64::MAX],
            saved: Vec::new(),
            changes: Vec::new(),
            marks: Vec::new(),
            explaining: false,
            logs_causes: false,
            causes: Vec::new(),
            bound_entries: Vec::new(),
            fixed_entries: Vec::new(),
            hole_entries: Vec::new(),
            notes: Vec::new(),
            listed: Vec::new(),
        }
    }
}

impl Trail {
    pub fn new_words(&mut self, count: usize, initial: u64) -> Word {
        let first = self.words.len();
        self.words.resize(first + count, initial);
        Word(first as u32)
    }
}

impl Domains {
    /// The number of decisions in force.
    #[inline]
    pub fn level(&self) -> usize {
        self.trail.marks.len()
    }

    /// The number of entries on the trail. The root's are dropped once they have propagated.
    #[inline]
    pub fn entry_count(&self) -> usize {
        self.trail.changes.len()
    }

    /// Where a level above the root begins on the trail.
    pub fn first_entry_of(&self, level: usize) -> usize {
        self.trail.marks[level - 1].changes
    }

    /// The variable of each entry made since leaving `level`, oldest first.
    pub fn changed_since(&self, level: usize) -> impl Iterator<Item = Var> {
        let start = self.trail.marks.get(level).map_or(self.entry_count(), |mark| mark.changes);
        self.trail.changes[start..].iter().map(|change| change.code.var())
    }

    /// Whether changes are being given reasons.
    #[inline]
    pub fn is_explaining(&self) -> bool {
        self.trail.logs_causes
    }

    /// Only at the root.
    pub fn set_explaining(&mut self, explaining: bool) {
        debug_assert_eq!(self.level(), 0);
        self.trail.explaining = explaining;
    }

    /// Allocates consecutive reversible words and returns the first.
    pub fn new_words(&mut self, count: usize, initial: u64) -> Word {
        self.trail.new_words(count, initial)
    }

    #[inline]
    pub fn load(&self, word: Word) -> u64 {
        self.trail.words[word.0 as usize]
    }

    #[inline]
    pub fn load_all(&self, first: Word, count: usize) -> &[u64] {
        &self.trail.words[first.0 as usize..][..count]
    }

    #[inline]
    pub fn store(&mut self, word: Word, value: u64) {
        let old = std::mem::replace(&mut self.trail.words[word.0 as usize], value);
        if old != value && self.level() > 0 {
            self.trail.saved.push((word, old));
        }
    }

    /// A reason whose premises are known now. They must all be true.
    pub fn list_reason(&mut self, premises: impl IntoIterator<Item = Atom>) -> Reason {
        if !self.is_explaining() {
            return Reason::AXIOM;
        }
        let listed = &mut self.trail.listed;
        let start = listed.len();
        listed.extend(premises.into_iter().filter(|&atom| atom != Atom::TRUE));
        listed.push(Atom::TRUE);
        Reason::listed(start as u32)
    }

    /// Drops the root's entries, which will never be undone or explained.
    pub(super) fn settle_root(&mut self) {
        debug_assert_eq!(self.level(), 0);
        for Change { code, .. } in self.trail.changes.drain(..) {
            self.root_lower[code.signed().index()] = self.lower[code.signed().index()];
        }
    }

    pub(super) fn push_level(&mut self) {
        if self.level() == 0 {
            self.settle_root();
            self.trail.logs_causes = self.trail.explaining;
            if self.trail.explaining {
                self.trail.bound_entries.resize(self.lower.len(), NO_ENTRY);
                self.trail.fixed_entries.resize(self.shapes.len(), NO_ENTRY);
            }
        }
        let Trail { changes, saved, notes, listed, .. } = &self.trail;
        let (changes, saved, notes, listed) =
            (changes.len(), saved.len(), notes.len(), listed.len());
        self.trail.marks.push(Mark { changes, saved, notes, listed });
    }

    /// Undoes every level above `level`.
    pub(super) fn backtrack(&mut self, level: usize) {
        let trail = &mut self.trail;
        let Some(&mark) = trail.marks.get(level) else { return };
        trail.marks.truncate(level);
        if trail.logs_causes {
            let undone = trail.changes[mark.changes..].iter().zip(&trail.causes[mark.changes..]);
            for (change, cause) in undone.rev().filter(|(change, _)| change.code.is_bound()) {
                trail.bound_entries[change.code.signed().index()] = cause.previous;
            }
            trail.causes.truncate(mark.changes);
            trail.notes.truncate(mark.notes);
            trail.listed.truncate(mark.listed);
            trail.logs_causes = level > 0;
        }
        for &Change { code, word, old } in trail.changes[mark.changes..].iter().rev() {
            if code.is_bound() {
                self.lower[code.signed().index()] = old;
            } else if word != NO_ENTRY {
                trail.words[word as usize] = old as u64;
            } else if code.is_hole()
                && let Layout::Wide(index) = self.shapes[code.var().index()].layout
            {
                self.wide[index as usize].holes.remove(&old);
            }
        }
        trail.changes.truncate(mark.changes);
        for &(word, old) in trail.saved[mark.saved..].iter().rev() {
            trail.words[word.0 as usize] = old;
        }
        trail.saved.truncate(mark.saved);
    }
}
