//! Questions about the domains as they were. They can be asked only while explaining.

use super::history::NO_ENTRY;
use super::shape::Layout;
use super::{Atom, Domains, Fact, Signed, Var, View};

impl Domains {
    /// The entry that made a true atom true, or `None` if it holds at the root.
    #[inline]
    pub fn entry_of(&self, atom: Atom) -> Option<usize> {
        debug_assert!(self.is_true(atom), "{atom:?} is not true");
        match self.canonical(atom).fact() {
            Fact::AtLeast(signed, value) => self.entry_of_bound(signed, value),
            Fact::Equal(var, _) => self.if_current(self.history.of_fixing[var.index()], atom),
            Fact::NotEqual(var, value) => self.entry_of_absence(var, value),
        }
    }

    #[inline]
    fn entry_of_bound(&self, signed: Signed, value: i64) -> Option<usize> {
        if self.root_lower(signed) >= value {
            return None;
        }
        let later = self.history.oldest_late(signed, |_, entry| entry.old >= value);
        Some(later.map_or(self.history.of_bound[signed.index()], |later| later.previous) as usize)
    }

    fn entry_of_absence(&self, var: Var, value: i64) -> Option<usize> {
        let plus = var.plus();
        if value < self.root_lower(plus) || -value < self.root_lower(-plus) {
            return None;
        }
        let shape = &self.shapes[var.index()];
        let hole = match shape.layout {
            Layout::Pair | Layout::Interval => None,
            Layout::Small => {
                let slot = self.slot_of(var, value).filter(|&slot| self.has_bit(shape, slot))?;
                let entry = self.history.of_hole.get(shape.first_slot as usize + slot);
                entry.filter(|&entry| self.if_current(entry, var.not_equal(value)).is_some())
            }
            Layout::Wide(index) => {
                let wide = &self.wide[index as usize];
                wide.root.contains(value).then(|| wide.holes.get(&value).copied())?
            }
            Layout::Dense | Layout::Ranked(_) => {
                let slot = self.slot_of(var, value)?;
                let entry = self.history.of_hole.get(shape.first_slot as usize + slot);
                (!self.has_bit(shape, slot)).then(|| entry.unwrap_or(NO_ENTRY))
            }
        };
        match hole {
            Some(entry) => self.if_current(entry, var.not_equal(value)),
            None if value < self.lower(plus) => self.entry_of_bound(plus, value + 1),
            None => self.entry_of_bound(-plus, 1 - value),
        }
    }

    #[inline]
    fn had_at_root(&self, var: Var, value: i64) -> bool {
        let (plus, small, shape) = (var.plus(), self.small[var.index()], &self.shapes[var.index()]);
        if small.live != 0 {
            return self.trail.words[shape.first_word as usize] & small.bit_of(value) != 0;
        }
        self.root_lower(plus) <= value && self.root_lower(-plus) <= -value
    }

    /// An entry remembered from an abandoned branch means that the atom holds at the root.
    #[inline]
    fn if_current(&self, entry: u32, atom: Atom) -> Option<usize> {
        let cause = self.history.entries.get(entry as usize)?;
        (cause.stated() == atom).then_some(entry as usize)
    }

    /// The domains just before an entry was made.
    pub fn before(&self, entry: usize) -> Past<'_> {
        Past { domains: self, entry }
    }
}

/// All that an explanation may read.
#[derive(Clone, Copy)]
pub struct Past<'a> {
    domains: &'a Domains,
    entry: usize,
}

impl<'a> Past<'a> {
    #[inline]
    pub fn lower(self, signed: Signed) -> i64 {
        let later = self.domains.history.oldest_late(signed, |at, _| at >= self.entry);
        later.map_or(self.domains.lower(signed), |later| later.old)
    }

    #[inline]
    pub fn root_lower(self, signed: Signed) -> i64 {
        self.domains.root_lower(signed)
    }

    #[inline]
    pub fn min(self, view: View) -> i64 {
        self.lower(view.signed) + view.offset
    }

    #[inline]
    pub fn max(self, view: View) -> i64 {
        -self.min(-view)
    }

    /// `min(view) >= value`. Saying no is usually quicker than finding the bound.
    #[inline]
    pub fn has_min(self, view: View, value: i64) -> bool {
        self.domains.min(view) >= value && self.min(view) >= value
    }

    pub fn value(self, view: View) -> Option<i64> {
        Some(self.min(view)).filter(|&min| min == self.max(view))
    }

    /// False only if the root has ruled the value out, and quick rather than exact.
    #[inline]
    pub fn was_possible(self, view: View, value: i64) -> bool {
        self.domains.had_at_root(view.var(), view.to_var(value))
    }

    pub fn value_in_slot(self, var: Var, slot: usize) -> i64 {
        self.domains.value_in_slot(var, slot)
    }

    pub fn slot_of(self, var: Var, value: i64) -> Option<usize> {
        self.domains.slot_of(var, value)
    }

    /// If the atom was true, a number that grows with the time it became so; 0 is the root.
    #[inline]
    pub fn true_since(self, atom: Atom) -> Option<usize> {
        let since = || self.domains.entry_of(atom).map_or(0, |entry| entry + 1);
        self.domains.is_true(atom).then(since).filter(|&since| since <= self.entry)
    }

    pub fn is_true(self, atom: Atom) -> bool {
        self.true_since(atom).is_some()
    }

    /// A reversible word as it is now, which may tell where to look but proves nothing.
    pub fn load(self, word: super::Word) -> u64 {
        self.domains.load(word)
    }

    /// Counts work that goes beyond stating the premises.
    pub fn charge(self, work: usize) {
        self.domains.history.explaining_work.update(|so_far| so_far + work);
    }

    /// What [`super::Context::noted`] was given, followed by later notes.
    pub fn note(self, payload: u32) -> &'a [i64] {
        &self.domains.history.notes[payload as usize..]
    }

    /// Adds the view's two bounds.
    pub fn describe_bounds(self, view: View, premises: &mut Vec<Atom>) {
        premises.extend([view.at_least(self.min(view)), view.at_most(self.max(view))]);
    }

    /// Adds a variable's whole domain. Doing so for a propagator's scope explains anything it does.
    pub fn describe(self, var: Var, premises: &mut Vec<Atom>) {
        let (lo, hi) = (self.min(var.view()), self.max(var.view()));
        if lo == hi {
            return premises.push(var.equal(lo));
        }
        self.describe_bounds(var.view(), premises);
        self.domains.for_each_hole(var, lo, hi, |hole| {
            premises.extend(Some(var.not_equal(hole)).filter(|&atom| self.is_true(atom)));
        });
    }
}
