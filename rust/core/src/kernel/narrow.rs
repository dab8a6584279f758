//! Changes to domains.
//!
//! While explaining, an entry claims only what its reason proves. Whatever else follows gets an
//! entry of its own: a bound sliding past holes, the bounds of an assignment, and the assignment
//! when two bounds meet.

use super::atom::Code;
use super::layout::Layout;
use super::trail::{Cause, Change, NO_ENTRY, REPLACED};
use super::{Atom, Domains, Fact, Reason, Signed, Var, View, bits};
use crate::model::IntSet;

/// To lose more values at once, a wide domain is replaced.
const MOST_REMOVED_SINGLY: u64 = 64;

/// A change was refused. The domains remember which, for the analysis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Conflict;

pub type Outcome<T = ()> = Result<T, Conflict>;

/// A false atom, and a reason for it to be true.
#[derive(Clone, Copy, Debug)]
pub(super) struct Wipeout {
    pub atom: Atom,
    pub reason: Reason,
}

impl Domains {
    /// Makes the atom true.
    #[inline]
    pub fn post(&mut self, atom: Atom, reason: Reason) -> Outcome {
        match atom.fact() {
            Fact::AtLeast(signed, value) => self.set_lower(signed, value, reason),
            Fact::Equal(var, value) => self.assign(var, value, reason),
            Fact::NotEqual(var, value) => self.remove(var.view(), value, reason),
        }
    }

    /// Reports that the reason proves `Atom::FALSE`.
    pub fn fail(&mut self, reason: Reason) -> Conflict {
        self.refuse(Atom::FALSE, reason)
    }

    #[inline]
    pub fn set_lower(&mut self, signed: Signed, value: i64, reason: Reason) -> Outcome {
        if value <= self.lower(signed) { Ok(()) } else { self.raise(signed, value, reason) }
    }

    #[inline]
    pub fn set_min(&mut self, view: View, value: i64, reason: Reason) -> Outcome {
        self.set_lower(view.signed, value - view.offset, reason)
    }

    #[inline]
    pub fn set_max(&mut self, view: View, value: i64, reason: Reason) -> Outcome {
        self.set_min(-view, -value, reason)
    }

    #[inline]
    pub fn remove(&mut self, view: View, value: i64, reason: Reason) -> Outcome {
        let (var, value) = (view.var(), view.to_var(value));
        if self.has(var, value) { self.remove_present(var, value, reason) } else { Ok(()) }
    }

    /// Removes the values in some slots of one word. They must all still be there.
    pub fn remove_slots(&mut self, var: Var, index: usize, slots: u64, reason: Reason) -> Outcome {
        debug_assert_eq!(slots & !self.live_word(var, index), 0);
        let (first, last) = self.bound_slots(var);
        let bit_of = |slot: usize| if slot / 64 == index { slots & 1 << (slot % 64) } else { 0 };
        let (at_lower, at_upper) = (bit_of(first), bit_of(last));
        let inner = slots & !(at_lower | at_upper);
        if self.is_explaining() {
            for slot in bits::ones(inner) {
                self.punch(var, self.value_in_slot(var, index * 64 + slot), reason);
            }
        } else if inner != 0 {
            self.clear_bits(var, self.shapes[var.index()].first_word + index as u32, inner);
        }
        let (lo, hi) = self.bounds(var);
        if at_lower != 0 {
            self.remove_present(var, lo, reason)?;
        }
        if at_upper != 0 {
            self.remove_present(var, hi, reason)?;
        }
        Ok(())
    }

    /// Removes the values outside the set. Only at the root.
    pub(super) fn restrict(&mut self, var: Var, set: &IntSet) -> Outcome {
        let kept = self.to_set(var).intersection(set);
        let Some((lo, hi)) = kept.bounds() else { return Err(self.fail(Reason::AXIOM)) };
        self.set_min(var.view(), lo, Reason::AXIOM)?;
        self.set_max(var.view(), hi, Reason::AXIOM)?;
        let lost = self.to_set(var).intersection(&kept.complement(lo, hi));
        if lost.len() <= MOST_REMOVED_SINGLY
            || !matches!(self.shapes[var.index()].layout, Layout::Interval | Layout::Wide(_))
        {
            return lost
                .values()
                .try_for_each(|value| self.remove(var.view(), value, Reason::AXIOM));
        }
        self.shapes[var.index()] = self.shape_for_set(&kept.into(), 0);
        self.trail.changes.push(Change { code: Code::hole(var), word: REPLACED, old: 0 });
        Ok(())
    }

    fn refuse(&mut self, atom: Atom, reason: Reason) -> Conflict {
        self.wipeout = Wipeout { atom, reason };
        Conflict
    }

    fn raise(&mut self, signed: Signed, value: i64, reason: Reason) -> Outcome {
        let (stated, upper) = (signed.at_least(value), self.upper(signed));
        if value > upper {
            return Err(self.refuse(stated, reason));
        }
        if self.is_pair(signed.var()) {
            self.move_bound(signed, value, stated, reason);
            return Ok(());
        }
        let landing = self.skip_holes(signed, value);
        if self.is_explaining() && landing != value {
            self.move_bound(signed, value, stated, reason);
            self.land(signed, landing, Reason::SLIDE);
        } else {
            self.land(signed, landing, reason);
        }
        Ok(())
    }

    /// Moves the bound of a variable that is not a pair to one of its values.
    #[inline]
    fn land(&mut self, signed: Signed, value: i64, reason: Reason) {
        self.move_bound(signed, value, signed.at_least(value), reason);
        if value == self.upper(signed) {
            self.log_fixed(signed.var(), signed.orient(value), Reason::BOUNDS_MET);
        }
    }

    fn assign(&mut self, var: Var, value: i64, reason: Reason) -> Outcome {
        let (lo, hi) = self.bounds(var);
        if !self.has(var, value) {
            return Err(self.refuse(var.equal(value), reason));
        }
        if lo == hi {
            return Ok(());
        }
        let is_pair = self.is_pair(var);
        if !is_pair {
            self.log_fixed(var, value, reason);
        }
        for (signed, bound) in [(var.plus(), value), (-var.plus(), -value)] {
            match (self.lower(signed) < bound, is_pair) {
                (false, _) => {}
                (true, true) => self.move_bound(signed, bound, var.equal(value), reason),
                _ => self.move_bound(signed, bound, signed.at_least(bound), Reason::ASSIGNMENT),
            }
        }
        Ok(())
    }

    fn remove_present(&mut self, var: Var, value: i64, reason: Reason) -> Outcome {
        let (lo, hi) = self.bounds(var);
        if lo < value && value < hi {
            self.punch(var, value, reason);
            return Ok(());
        }
        if lo == hi {
            return Err(self.refuse(var.not_equal(value), reason));
        }
        let signed = if value == lo { var.plus() } else { -var.plus() };
        let next = signed.orient(value) + 1;
        if self.is_pair(var) {
            self.move_bound(signed, next, var.not_equal(value), reason);
            return Ok(());
        }
        if self.is_explaining() {
            self.punch(var, value, reason);
        }
        self.land(signed, self.skip_holes(signed, next), Reason::SLIDE);
        Ok(())
    }

    /// Makes a hole, leaving the bounds alone.
    #[inline]
    fn punch(&mut self, var: Var, value: i64, reason: Reason) {
        if self.shapes[var.index()].layout == Layout::Interval {
            self.make_room_for_holes(var);
        }
        let (shape, entry) = (self.shapes[var.index()], self.entry_count() as u32);
        if let Layout::Wide(index) = shape.layout {
            self.wide[index as usize].holes.insert(value, entry);
            self.trail.changes.push(Change { code: Code::hole(var), word: NO_ENTRY, old: value });
        } else {
            let slot = self.slot_from(&shape, value);
            self.clear_bits(var, shape.first_word + (slot / 64) as u32, 1 << (slot % 64));
            if self.is_explaining() {
                let (entries, slot) =
                    (&mut self.trail.hole_entries, shape.first_slot as usize + slot);
                if slot >= entries.len() {
                    entries.resize(self.slot_total as usize, NO_ENTRY);
                }
                entries[slot] = entry;
            }
        }
        if self.is_explaining() {
            self.log_cause(var.not_equal(value), reason, NO_ENTRY);
        }
    }

    #[inline]
    fn clear_bits(&mut self, var: Var, word: u32, cleared: u64) {
        let old = self.trail.words[word as usize];
        self.trail.words[word as usize] = old & !cleared;
        self.trail.changes.push(Change { code: Code::hole(var), word, old: old as i64 });
    }

    #[inline]
    fn move_bound(&mut self, signed: Signed, value: i64, stated: Atom, reason: Reason) {
        if self.is_explaining() {
            let entry = self.entry_count() as u32;
            let previous = std::mem::replace(&mut self.trail.bound_entries[signed.index()], entry);
            self.log_cause(stated, reason, previous);
        }
        let old = std::mem::replace(&mut self.lower[signed.index()], value);
        self.trail.changes.push(Change { code: Code::bound(signed), word: NO_ENTRY, old });
    }

    #[inline]
    fn log_fixed(&mut self, var: Var, value: i64, reason: Reason) {
        if self.is_explaining() {
            self.trail.fixed_entries[var.index()] = self.entry_count() as u32;
            self.log_cause(var.equal(value), reason, NO_ENTRY);
        }
        self.trail.changes.push(Change { code: Code::fixed(var), word: NO_ENTRY, old: value });
    }

    #[inline]
    fn log_cause(&mut self, stated: Atom, reason: Reason, previous: u32) {
        let level = self.level() as u32;
        self.trail.causes.push(Cause { stated, reason, level, previous });
    }
}
