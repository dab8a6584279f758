//! Chooses the form that each variable's holes are stored in, and reads and writes it.
//!
//! A small variable is its word, and its bounds are derived. For the others the bounds are
//! authoritative, and moving one clears no bits.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::ranks::Ranks;
use super::shape::{Layout, Shape, Small, WideDomain};
use super::{Domains, Signed, Var, bits};
use crate::model::IntSet;

/// The widest span that gets a bitset unasked.
const DENSE_SPAN: u64 = 1 << 14;
/// The most values that [`Domains::give_slots`] will list.
const MOST_SLOTS: u64 = 1 << 24;

impl Domains {
    pub(super) fn shape_for_interval(&mut self, lo: i64, hi: i64) -> Shape {
        match hi - lo {
            ..=1 => Shape::without_bitset(Layout::Pair, lo),
            2..64 => self.full_bitset(Layout::Dense, lo, (hi - lo + 1) as usize),
            _ => Shape::without_bitset(Layout::Interval, lo),
        }
    }

    /// Lays the variable out anew, for a set that holds its domain. Only a set of at most
    /// `most_listed` values is sure to get a bitset.
    pub(super) fn lay_out(&mut self, var: Var, set: &Arc<IntSet>, most_listed: u64) {
        let shape = self.shape_for_set(set, most_listed);
        self.adopt(var, shape);
    }

    /// Above the root a variable cannot become small, since its changes are logged another way.
    pub(super) fn adopt(&mut self, var: Var, mut shape: Shape) {
        if shape.layout == Layout::Dense && shape.slots <= 64 && self.level() == 0 {
            shape.layout = Layout::Small;
            let word = &mut self.trail.words[shape.first_word as usize];
            *word &= bits::span(0, shape.slots as usize - 1);
            self.small[var.index()] = Small { live: *word, base: shape.base };
        }
        self.shapes[var.index()] = shape;
    }

    pub(super) fn shape_for_set(&mut self, set: &Arc<IntSet>, most_listed: u64) -> Shape {
        let (lo, hi) = set.bounds().expect("a domain is never empty");
        let (span, len) = (hi.abs_diff(lo) + 1, set.len());
        if len > most_listed.max(DENSE_SPAN).max(4 * set.intervals().len() as u64) {
            self.wide.push(WideDomain { root: set.clone(), holes: BTreeMap::new() });
            Shape::without_bitset(Layout::Wide(self.wide.len() as u32 - 1), lo)
        } else if span <= 256.max(4 * len) {
            let shape = self.full_bitset(Layout::Dense, lo, span as usize);
            let words = &mut self.trail.words[shape.first_word as usize..];
            for gap in set.intervals().windows(2).flat_map(|pair| pair[0].1 + 1..pair[1].0) {
                words[(gap - lo) as usize / 64] &= !(1 << ((gap - lo) % 64));
            }
            shape
        } else {
            self.ranked.push(Ranks::new(set));
            self.full_bitset(Layout::Ranked(self.ranked.len() as u32 - 1), lo, len as usize)
        }
    }

    fn full_bitset(&mut self, layout: Layout, base: i64, slots: usize) -> Shape {
        let first_word = self.new_words(slots.div_ceil(64), u64::MAX).0;
        let first_slot = self.slot_total;
        self.slot_total += slots as u32;
        Shape { layout, base, slots: slots as u32, first_word, first_slot, is_pinned: false }
    }

    /// Gives an interval somewhere to keep holes, at any depth of the search.
    #[cold]
    pub(super) fn make_room_for_holes(&mut self, var: Var) {
        let lower = if self.level() == 0 { &self.lower } else { &self.root_lower };
        let root = IntSet::interval(lower[var.plus().index()], -lower[(-var.plus()).index()]);
        self.lay_out(var, &Arc::new(root), 0);
    }

    /// Gives the variable a bitset, unless it has too many values. Only at the root.
    ///
    /// The methods that speak of slots or words need this to have succeeded.
    pub fn give_slots(&mut self, var: Var) -> bool {
        debug_assert_eq!(self.level(), 0);
        if !self.shapes[var.index()].has_slots() {
            if self.size(var) > MOST_SLOTS {
                return false;
            }
            self.lay_out(var, &Arc::new(self.to_set(var)), MOST_SLOTS);
        }
        self.shapes[var.index()].is_pinned = true;
        true
    }

    /// Moves each domain that has become narrow enough into a word, where it is quicker to work
    /// with. Only at the root's fixpoint.
    pub fn shrink_layouts(&mut self) {
        debug_assert_eq!((self.level(), self.change_count()), (0, 0));
        for var in self.vars() {
            let (Shape { layout, is_pinned, .. }, (lo, hi)) =
                (self.shapes[var.index()], self.bounds(var));
            if !matches!(layout, Layout::Pair | Layout::Small)
                && !is_pinned
                && (1..64).contains(&(hi - lo))
            {
                self.lay_out(var, &Arc::new(self.to_set(var)), 0);
            }
        }
    }

    pub fn slot_count(&self, var: Var) -> usize {
        self.shapes[var.index()].slots as usize
    }

    pub fn word_count(&self, var: Var) -> usize {
        self.slot_count(var).div_ceil(64)
    }

    /// The value's slot, whether or not the value is still there.
    #[inline]
    pub fn slot_of(&self, var: Var, value: i64) -> Option<usize> {
        let shape = &self.shapes[var.index()];
        match shape.layout {
            Layout::Ranked(list) => self.ranked[list as usize].rank_of(value),
            _ => Some(value.wrapping_sub(shape.base) as u64)
                .filter(|&slot| slot < shape.slots.into())
                .map(|slot| slot as usize),
        }
    }

    #[inline]
    pub fn value_in_slot(&self, var: Var, slot: usize) -> i64 {
        let shape = &self.shapes[var.index()];
        match shape.layout {
            Layout::Ranked(list) => self.ranked[list as usize].values[slot],
            _ => shape.base + slot as i64,
        }
    }

    /// The first slot whose value is not below `value`, which must not be below the first.
    #[inline]
    pub(super) fn slot_from(&self, shape: &Shape, value: i64) -> usize {
        match shape.layout {
            Layout::Ranked(list) => self.ranked[list as usize].rank_from(value),
            _ => (value - shape.base) as usize,
        }
    }

    /// The slots of the two bounds.
    #[inline]
    pub(super) fn bound_slots(&self, var: Var) -> (usize, usize) {
        let (shape, (lo, hi)) = (&self.shapes[var.index()], self.bounds(var));
        (self.slot_from(shape, lo), self.slot_from(shape, hi))
    }

    /// Which of the slots from `64 * index` on hold a remaining value.
    #[inline(always)]
    pub fn live_word(&self, var: Var, index: usize) -> u64 {
        match self.small[var.index()].live {
            0 => self.large_live_word(var, index),
            live => live,
        }
    }

    #[inline(never)]
    fn large_live_word(&self, var: Var, index: usize) -> u64 {
        let (first, last) = self.bound_slots(var);
        let start = index * 64;
        if last < start || first >= start + 64 {
            return 0;
        }
        let word = self.trail.words[self.shapes[var.index()].first_word as usize + index];
        word & bits::span(first.saturating_sub(start), (last - start).min(63))
    }

    /// Whether a value between the bounds of a large variable is absent.
    #[inline(always)]
    pub(super) fn is_hole(&self, var: Var, value: i64) -> bool {
        let shape = &self.shapes[var.index()];
        match shape.layout {
            Layout::Pair | Layout::Interval => false,
            Layout::Dense => !self.has_bit(shape, (value - shape.base) as usize),
            _ => self.is_sparse_hole(var, value),
        }
    }

    #[inline]
    pub(super) fn has_bit(&self, shape: &Shape, slot: usize) -> bool {
        bits::test(&self.trail.words, shape.first_word as usize * 64 + slot)
    }

    #[inline(never)]
    fn is_sparse_hole(&self, var: Var, value: i64) -> bool {
        let shape = &self.shapes[var.index()];
        if let Layout::Wide(index) = shape.layout {
            let WideDomain { root, holes } = &self.wide[index as usize];
            return holes.contains_key(&value) || !root.contains(value);
        }
        self.slot_of(var, value).is_none_or(|slot| !self.has_bit(shape, slot))
    }

    /// The least remaining value that is not below `from`, which must lie between the bounds.
    #[inline(always)]
    pub(super) fn skip_holes(&self, signed: Signed, from: i64) -> i64 {
        let shape = &self.shapes[signed.var().index()];
        match shape.layout {
            Layout::Pair | Layout::Interval => from,
            Layout::Small => {
                let Small { live, base } = self.small[signed.var().index()];
                let slot = signed.orient(from) - base;
                let steps = if signed.is_negated() {
                    (live << (63 - slot)).leading_zeros()
                } else {
                    (live >> slot).trailing_zeros()
                };
                from + i64::from(steps)
            }
            Layout::Dense if self.has_bit(shape, (signed.orient(from) - shape.base) as usize) => {
                from
            }
            Layout::Dense => {
                let origin = i64::from(shape.first_word) * 64 - shape.base;
                if signed.is_negated() {
                    origin - bits::previous(&self.trail.words, (origin - from) as usize) as i64
                } else {
                    bits::next(&self.trail.words, (origin + from) as usize) as i64 - origin
                }
            }
            _ => signed.orient(self.skip_sparse_holes(signed, signed.orient(from))),
        }
    }

    #[inline(never)]
    fn skip_sparse_holes(&self, signed: Signed, mut value: i64) -> i64 {
        let (var, downward) = (signed.var(), signed.is_negated());
        let shape = &self.shapes[var.index()];
        if let Layout::Wide(index) = shape.layout {
            let WideDomain { root, holes } = &self.wide[index as usize];
            loop {
                let next =
                    if downward { root.at_or_before(value) } else { root.at_or_after(value) };
                value = next.expect("the other bound is a value");
                if !holes.contains_key(&value) {
                    return value;
                }
                value += signed.orient(1);
            }
        }
        let words = &self.trail.words[shape.first_word as usize..];
        let slot = if downward {
            bits::previous(words, self.slot_from(shape, value + 1) - 1)
        } else {
            bits::next(words, self.slot_from(shape, value))
        };
        self.value_in_slot(var, slot)
    }

    /// Visits the values of `lo..=hi` that were removed one by one, and perhaps some that were
    /// absent for another reason. The range must lie within the root's bounds.
    pub(super) fn for_each_hole(&self, var: Var, lo: i64, hi: i64, mut visit: impl FnMut(i64)) {
        let shape = &self.shapes[var.index()];
        match shape.layout {
            _ if lo > hi => {}
            Layout::Pair | Layout::Interval => {}
            Layout::Small => {
                let gone =
                    self.trail.words[shape.first_word as usize] & !self.small[var.index()].live;
                let within = bits::span((lo - shape.base) as usize, (hi - shape.base) as usize);
                bits::ones(gone & within).for_each(|slot| visit(shape.base + slot as i64));
            }
            Layout::Wide(index) => {
                self.wide[index as usize].holes.range(lo..=hi).for_each(|(&hole, _)| visit(hole));
            }
            Layout::Dense | Layout::Ranked(_) => (self.slot_from(shape, lo)
                ..self.slot_from(shape, hi + 1))
                .filter(|&slot| !self.has_bit(shape, slot))
                .for_each(|slot| visit(self.value_in_slot(var, slot))),
        }
    }
}
