//! Reversible words and levels: writes to the trail, and undoes it.

use super::shape::Layout;
use super::trail::{Change, Kind, Word};
use super::{Domains, Var};

impl Domains {
    /// The number of decisions in force.
    #[inline]
    pub fn level(&self) -> usize {
        self.trail.marks.len()
    }

    /// Grows with each change. The root's changes are dropped once they have propagated.
    #[inline]
    pub fn change_count(&self) -> usize {
        self.trail.changes.len()
    }

    /// The variable of each change made since leaving `level`, oldest first.
    pub fn changed_since(&self, level: usize) -> impl Iterator<Item = Var> {
        let start = self.trail.marks.get(level).map_or(self.change_count(), |mark| mark.0);
        self.trail.changes[start..].iter().map(|change| change.signed.var())
    }

    /// Allocates consecutive reversible words and returns the first.
    pub fn new_words(&mut self, count: usize, initial: u64) -> Word {
        let first = self.trail.words.len();
        self.trail.words.resize(first + count, initial);
        Word(first as u32)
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

    /// Drops the root's changes, which will never be undone or explained.
    pub(super) fn settle_root(&mut self) {
        debug_assert_eq!(self.level(), 0);
        for var in self.trail.changes.drain(..).map(|change| change.signed.var()) {
            for signed in [var.plus(), -var.plus()] {
                self.root_lower[signed.index()] = self.lower[signed.index()];
            }
            if self.small[var.index()].live != 0 {
                self.trail.words[self.shapes[var.index()].first_word as usize] =
                    self.small[var.index()].live;
            }
        }
    }

    #[inline]
    pub(crate) fn push_level(&mut self) {
        if self.level() == 0 {
            self.settle_root();
        }
        self.history.push_level(self.shapes.len());
        self.trail.marks.push((self.trail.changes.len(), self.trail.saved.len()));
    }

    /// Undoes every level above `level`.
    #[inline]
    pub(crate) fn backtrack(&mut self, level: usize) {
        let Self { trail, lower, small, .. } = self;
        let Some(&(changes, saved)) = trail.marks.get(level) else { return };
        trail.marks.truncate(level);
        self.history.backtrack(level);
        for &Change { signed, kind, old, .. } in trail.changes[changes..].iter().rev() {
            if kind == Kind::Small {
                let small = &mut small[signed.var().index()];
                small.live = old as u64;
                lower[signed.index()..][..2].copy_from_slice(&small.lower_bounds());
            } else if kind == Kind::Bound {
                lower[signed.index()] = old;
            } else if let Layout::Wide(index) = self.shapes[signed.var().index()].layout {
                self.wide[index as usize].holes.remove(&old);
            }
        }
        trail.changes.truncate(changes);
        for &(word, old) in trail.saved[saved..].iter().rev() {
            trail.words[word.0 as usize] = old;
        }
        trail.saved.truncate(saved);
    }
}
