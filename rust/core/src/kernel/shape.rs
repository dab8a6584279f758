//! The forms that a variable's holes are stored in.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::model::IntSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Layout {
    /// At most two adjacent values, so every change is to a bound.
    Pair,
    /// A span of at most 64, held in [`Small`]. Its bitset is the root's domain.
    Small,
    /// A bitset over the span.
    Dense,
    /// No hole so far; the first one picks a layout.
    Interval,
    /// A bitset over the ranks of these listed values.
    Ranked(u32),
    /// Root intervals and a map of holes.
    Wide(u32),
}

/// A variable's layout. A *slot* is a value's position in the bitset.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shape {
    pub layout: Layout,
    /// The value in slot zero, unless ranked.
    pub base: i64,
    pub slots: u32,
    pub first_word: u32,
    /// Numbers the slots of all variables in one sequence.
    pub first_slot: u32,
    /// Whether a propagator relies on the slots staying as they are.
    pub is_pinned: bool,
}

#[derive(Debug)]
pub(super) struct WideDomain {
    pub root: Arc<IntSet>,
    /// Each hole, with the trail entry that made it.
    pub holes: BTreeMap<i64, u32>,
}

/// Exactly the values that a small variable has left. Other variables have none here.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Small {
    pub live: u64,
    pub base: i64,
}

impl Small {
    /// The value's bit, or zero if it is outside the word.
    #[inline(always)]
    pub fn bit_of(self, value: i64) -> u64 {
        let slot = value.wrapping_sub(self.base) as u64;
        u64::from(slot < 64) << (slot % 64)
    }

    /// The lower bounds of the variable and of its negation.
    #[inline(always)]
    pub fn lower_bounds(self) -> [i64; 2] {
        // The extra bits spare a test for zero.
        let (first, last) = ((self.live | 1 << 63).trailing_zeros(), (self.live | 1).ilog2());
        [self.base + i64::from(first), -self.base - i64::from(last)]
    }
}

impl Shape {
    pub fn has_slots(&self) -> bool {
        !matches!(self.layout, Layout::Interval | Layout::Wide(_))
    }
    /// Points at the trail's first word, which is all ones for ever.
    pub(super) fn without_bitset(layout: Layout, base: i64) -> Self {
        Self { layout, base, slots: 2, first_word: 0, first_slot: 0, is_pinned: false }
    }
}
