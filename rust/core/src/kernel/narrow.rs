//! Changes to domains. Each is first written to the history, if that is on, and then made.

use super::domains::Wipeout;
use super::history::NO_ENTRY;
use super::shape::Layout;
use super::trail::{Change, Event, Kind};
use super::{Atom, Domains, Fact, Reason, Signed, Var, View, Word, bits};
use crate::model::IntSet;

/// To lose more values at once, a wide domain is replaced.
const MOST_REMOVED_SINGLY: u64 = 64;

/// A change was refused. The domains remember which, for the analysis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Conflict;

pub type Outcome<T = ()> = Result<T, Conflict>;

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

    #[inline(always)]
    pub fn set_lower(&mut self, signed: Signed, value: i64, reason: Reason) -> Outcome {
        if value <= self.lower(signed) { Ok(()) } else { self.raise(signed, value, reason) }
    }

    #[inline(always)]
    pub fn set_min(&mut self, view: View, value: i64, reason: Reason) -> Outcome {
        self.set_lower(view.signed, value - view.offset, reason)
    }

    #[inline(always)]
    pub fn set_max(&mut self, view: View, value: i64, reason: Reason) -> Outcome {
        self.set_min(-view, -value, reason)
    }

    #[inline(always)]
    pub fn remove(&mut self, view: View, value: i64, reason: Reason) -> Outcome {
        let (var, value) = (view.var(), view.to_var(value));
        let small = self.small[var.index()];
        if small.live == 0 {
            return self.remove_from_large(var, value, reason);
        }
        match small.bit_of(value) & small.live {
            0 => Ok(()),
            bit => self.remove_from_small(var, bit, reason),
        }
    }

    /// Removes the values in some slots of one word. They must all still be there.
    #[inline]
    pub fn remove_slots(&mut self, var: Var, index: usize, slots: u64, reason: Reason) -> Outcome {
        debug_assert_eq!(slots & !self.live_word(var, index), 0);
        if self.small[var.index()].live != 0 {
            return self.remove_from_small(var, slots, reason);
        }
        bits::ones(slots).try_for_each(|bit| {
            self.remove_from_large(var, self.value_in_slot(var, index * 64 + bit), reason)
        })
    }

    /// Removes the values outside the set. Only at the root.
    pub(super) fn restrict(&mut self, var: Var, set: &IntSet) -> Outcome {
        let kept = self.to_set(var).intersection(set);
        let Some((lo, hi)) = kept.bounds() else { return Err(self.fail(Reason::AXIOM)) };
        self.set_min(var.view(), lo, Reason::AXIOM)?;
        self.set_max(var.view(), hi, Reason::AXIOM)?;
        let lost = self.to_set(var).intersection(&kept.complement(lo, hi));
        if lost.len() <= MOST_REMOVED_SINGLY || self.shapes[var.index()].has_slots() {
            return lost
                .values()
                .try_for_each(|value| self.remove(var.view(), value, Reason::AXIOM));
        }
        self.lay_out(var, &kept.into(), 0);
        self.push_change(var.plus(), Kind::Replaced, 0, 0);
        Ok(())
    }

    #[cold]
    fn refuse(&mut self, atom: Atom, reason: Reason) -> Conflict {
        self.wipeout = Wipeout { atom, reason };
        Conflict
    }

    fn raise(&mut self, signed: Signed, value: i64, reason: Reason) -> Outcome {
        let upper = self.upper(signed);
        if value > upper {
            return Err(self.refuse(signed.at_least(value), reason));
        }
        let landing = self.skip_holes(signed, value);
        if self.is_explaining() {
            self.history.log_bound(signed, self.lower(signed), value, reason);
            if landing != value {
                self.history.log_bound(signed, value, landing, Reason::SLIDE);
            }
            if landing == upper && !self.is_pair(signed.var()) {
                self.history.log_fixing(signed.var(), signed.orient(landing), Reason::BOUNDS_MET);
            }
        }
        let small = self.small[signed.var().index()];
        if small.live == 0 {
            self.move_bound(signed, landing, upper);
        } else {
            let bit = small.bit_of(signed.orient(landing));
            let kept = if signed.is_negated() { bit | (bit - 1) } else { bit.wrapping_neg() };
            self.set_live(signed.var(), small.live & kept);
        }
        Ok(())
    }

    fn assign(&mut self, var: Var, value: i64, reason: Reason) -> Outcome {
        if !self.has(var, value) {
            return Err(self.refuse(var.equal(value), reason));
        } else if self.is_fixed(var) {
            return Ok(());
        } else if self.is_pair(var) {
            return self.settle_pair(var.equal(value), reason);
        }
        let sides = [(var.plus(), value), (-var.plus(), -value)];
        if self.is_explaining() {
            self.history.log_fixing(var, value, reason);
            for (signed, bound) in sides {
                if self.lower(signed) < bound {
                    self.history.log_bound(signed, self.lower(signed), bound, Reason::ASSIGNMENT);
                }
            }
        }
        let small = self.small[var.index()];
        if small.live != 0 {
            self.set_live(var, small.bit_of(value));
            return Ok(());
        }
        for (signed, bound) in sides {
            if self.lower(signed) < bound {
                self.move_bound(signed, bound, self.upper(signed));
            }
        }
        Ok(())
    }

    /// Makes an open `=` or `!=` on a pair true, by the bound that says the same.
    fn settle_pair(&mut self, posted: Atom, reason: Reason) -> Outcome {
        let bound = self.canonical(posted);
        self.raise(bound.code.signed(), bound.value, reason)?;
        if self.is_explaining() {
            self.history.entries.last_mut().expect("it was just logged").posted = posted.code;
        }
        Ok(())
    }

    #[inline(always)]
    fn remove_from_small(&mut self, var: Var, slots: u64, reason: Reason) -> Outcome {
        let kept = self.small[var.index()].live & !slots;
        if kept == 0 || self.is_explaining() {
            return self.log_and_remove_from_small(var, slots, reason);
        }
        self.set_live(var, kept);
        Ok(())
    }

    #[inline(never)]
    fn log_and_remove_from_small(&mut self, var: Var, slots: u64, reason: Reason) -> Outcome {
        let (small, (lo, hi)) = (self.small[var.index()], self.bounds(var));
        // If all must go, the greatest is the one refused.
        let is_wipeout = slots == small.live;
        let removed = if is_wipeout { slots & !small.bit_of(hi) } else { slots };
        if removed != 0 && self.is_explaining() {
            bits::ones(removed)
                .for_each(|slot| self.log_hole(var, small.base + slot as i64, reason));
            self.set_live(var, small.live & !removed);
            for (signed, old) in [(var.plus(), lo), (-var.plus(), -hi)] {
                if self.lower(signed) != old {
                    self.history.log_bound(signed, old, self.lower(signed), Reason::SLIDE);
                }
            }
            if let Some(value) = self.value(var.view()) {
                self.history.log_fixing(var, value, Reason::BOUNDS_MET);
            }
        }
        if is_wipeout { Err(self.refuse(var.not_equal(hi), reason)) } else { Ok(()) }
    }

    fn remove_from_large(&mut self, var: Var, value: i64, reason: Reason) -> Outcome {
        let (lo, hi) = self.bounds(var);
        if value < lo || hi < value || self.is_hole(var, value) {
            return Ok(());
        } else if lo == hi {
            return Err(self.refuse(var.not_equal(value), reason));
        } else if self.is_pair(var) {
            return self.settle_pair(var.not_equal(value), reason);
        }
        if (lo < value && value < hi) || self.is_explaining() {
            if self.shapes[var.index()].layout == Layout::Interval {
                self.make_room_for_holes(var);
                return self.remove(var.view(), value, reason);
            }
            self.punch(var, value, reason);
        }
        if lo < value && value < hi {
            return Ok(());
        }
        let signed = if value == lo { var.plus() } else { -var.plus() };
        self.raise(signed, self.skip_holes(signed, signed.orient(value) + 1), Reason::SLIDE)
    }

    /// Makes a hole in a large domain, leaving the bounds alone.
    fn punch(&mut self, var: Var, value: i64, reason: Reason) {
        let shape = self.shapes[var.index()];
        if let Layout::Wide(index) = shape.layout {
            self.wide[index as usize].holes.insert(value, NO_ENTRY);
        } else {
            let slot = self.slot_from(&shape, value);
            let word = Word(shape.first_word).at(slot / 64);
            self.store(word, self.load(word) & !(1 << (slot % 64)));
        }
        if self.is_explaining() {
            self.log_hole(var, value, reason);
        }
        self.push_change(var.plus(), Kind::Hole, 0, value);
    }

    /// Has no branch, since which events happen is as good as random.
    #[inline(always)]
    fn set_live(&mut self, var: Var, live: u64) {
        let small = &mut self.small[var.index()];
        let old = std::mem::replace(&mut small.live, live);
        let (new, bounds) = (small.lower_bounds(), &mut self.lower[var.plus().index()..][..2]);
        let (lower_moved, upper_moved) = (new[0] != bounds[0], new[1] != bounds[1]);
        bounds.copy_from_slice(&new);
        let events = Event::Lower.when(lower_moved)
            | Event::Upper.when(upper_moved)
            | Event::Bounds.when(lower_moved | upper_moved)
            | Event::Fixed.when(new[0] == -new[1]);
        self.push_change(var.plus(), Kind::Small, events, old as i64);
    }

    #[inline(always)]
    fn move_bound(&mut self, signed: Signed, value: i64, upper: i64) {
        let old = std::mem::replace(&mut self.lower[signed.index()], value);
        let events = Event::of_bound(signed).when(true)
            | Event::Bounds.when(true)
            | Event::Fixed.when(value == upper);
        self.push_change(signed, Kind::Bound, events, old);
    }

    #[inline(always)]
    fn push_change(&mut self, signed: Signed, kind: Kind, events: u8, old: i64) {
        self.trail.changes.push(Change {
            signed,
            kind,
            events: events | Event::Any.when(true),
            old,
        });
    }
}
