//! The current domains, and the questions that can be asked of them.
//!
//! `layout` stores holes, `narrow` makes changes, `undo` takes them back, `history` keeps their
//! reasons, and `past` looks back.

use std::sync::Arc;

use super::atom::Code;
use super::history::History;
use super::ranks::Ranks;
use super::shape::{Layout, Shape, Small, WideDomain};
use super::trail::Trail;
use super::{Atom, Reason, Signed, Var, View, bits};
use crate::model::IntSet;

/// A false atom, and a reason for it to be true.
#[derive(Clone, Copy, Debug)]
pub(super) struct Wipeout {
    pub atom: Atom,
    pub reason: Reason,
}

/// Both bounds are always values of the domain, so a domain is never empty: a change that would
/// empty it is refused and reported as a conflict.
pub struct Domains {
    /// Lower bounds by signed variable.
    pub(super) lower: Vec<i64>,
    /// The same, when the root was last at rest.
    pub(super) root_lower: Vec<i64>,
    pub(super) small: Vec<Small>,
    pub(super) shapes: Vec<Shape>,
    pub(super) ranked: Vec<Ranks>,
    pub(super) wide: Vec<WideDomain>,
    pub(super) slot_total: u32,
    pub(super) trail: Trail,
    pub(super) history: History,
    pub(super) wipeout: Wipeout,
}

impl Default for Domains {
    fn default() -> Self {
        let mut domains = Self {
            lower: Vec::new(),
            root_lower: Vec::new(),
            small: Vec::new(),
            shapes: Vec::new(),
            ranked: Vec::new(),
            wide: Vec::new(),
            slot_total: 0,
            trail: Trail::default(),
            history: History::default(),
            wipeout: Wipeout { atom: Atom::FALSE, reason: Reason::AXIOM },
        };
        domains.new_var(0, 0);
        domains
    }
}

impl Domains {
    pub fn reserve(&mut self, vars: usize) {
        self.lower.reserve(2 * vars);
        self.root_lower.reserve(2 * vars);
        self.small.reserve(vars);
        self.shapes.reserve(vars);
    }

    pub fn new_var(&mut self, lo: i64, hi: i64) -> Var {
        debug_assert!(lo <= hi);
        let shape = self.shape_for_interval(lo, hi);
        self.push_var(lo, hi, shape)
    }

    /// The set must not be empty.
    pub fn new_var_in(&mut self, set: &Arc<IntSet>) -> Var {
        let (lo, hi) = set.bounds().expect("a domain is never empty");
        if set.intervals().len() == 1 {
            return self.new_var(lo, hi);
        }
        let shape = self.shape_for_set(set, 0);
        self.push_var(lo, hi, shape)
    }

    fn push_var(&mut self, lo: i64, hi: i64, shape: Shape) -> Var {
        debug_assert_eq!(self.level(), 0);
        self.lower.extend([lo, -hi]);
        self.root_lower.extend([lo, -hi]);
        self.shapes.push(shape);
        self.small.push(Small::default());
        let var = Var::from_index(self.shapes.len() - 1);
        self.adopt(var, shape);
        var
    }

    pub fn var_count(&self) -> usize {
        self.shapes.len()
    }

    pub fn vars(&self) -> impl ExactSizeIterator<Item = Var> + Clone + use<> {
        (0..self.var_count()).map(Var::from_index)
    }

    #[inline]
    pub fn lower(&self, signed: Signed) -> i64 {
        self.lower[signed.index()]
    }

    #[inline]
    pub fn upper(&self, signed: Signed) -> i64 {
        -self.lower(-signed)
    }

    #[inline]
    pub fn root_lower(&self, signed: Signed) -> i64 {
        self.root_lower[signed.index()]
    }

    #[inline]
    pub fn bounds(&self, var: Var) -> (i64, i64) {
        (self.lower(var.plus()), self.upper(var.plus()))
    }

    #[inline]
    pub fn min(&self, view: View) -> i64 {
        self.lower(view.signed) + view.offset
    }

    #[inline]
    pub fn max(&self, view: View) -> i64 {
        self.upper(view.signed) + view.offset
    }

    #[inline]
    pub fn is_fixed(&self, var: Var) -> bool {
        self.lower(var.plus()) == self.upper(var.plus())
    }

    /// The view's value, if only one is left.
    #[inline]
    pub fn value(&self, view: View) -> Option<i64> {
        self.is_fixed(view.var()).then(|| self.min(view))
    }

    /// Whether the variable was made with at most two adjacent values, as a Boolean is.
    #[inline]
    pub fn is_pair(&self, var: Var) -> bool {
        self.shapes[var.index()].layout == Layout::Pair
    }

    #[inline(always)]
    pub fn has(&self, var: Var, value: i64) -> bool {
        let small = self.small[var.index()];
        if small.live != 0 {
            small.bit_of(value) & small.live != 0
        } else {
            self.large_has(var, value)
        }
    }

    fn large_has(&self, var: Var, value: i64) -> bool {
        let (lo, hi) = self.bounds(var);
        lo <= value && value <= hi && !self.is_hole(var, value)
    }

    #[inline(always)]
    pub fn contains(&self, view: View, value: i64) -> bool {
        self.has(view.var(), view.to_var(value))
    }

    /// Which of up to 64 views may contain the value; a large one is judged by its bounds.
    /// Testing each in turn would mispredict about every other branch.
    #[inline(always)]
    pub fn candidates_for(&self, views: impl Iterator<Item = View>, value: i64) -> u64 {
        views.enumerate().fold(0, |found, (position, view)| {
            let (small, value) = (self.small[view.var().index()], view.to_var(value));
            let may_contain = if small.live != 0 {
                small.bit_of(value) & small.live != 0
            } else {
                let (lo, hi) = self.bounds(view.var());
                (lo <= value) & (value <= hi)
            };
            found | u64::from(may_contain) << position
        })
    }

    #[inline(always)]
    pub fn is_true(&self, atom: Atom) -> bool {
        if atom.is_bound() {
            return self.lower(atom.code.signed()) >= atom.value;
        }
        self.value_atom_is_true(atom.code, atom.value)
    }

    #[inline(always)]
    pub fn is_false(&self, atom: Atom) -> bool {
        if atom.is_bound() {
            return self.upper(atom.code.signed()) < atom.value;
        }
        self.value_atom_is_true(atom.code.negated(), atom.value)
    }

    #[inline(always)]
    fn value_atom_is_true(&self, code: Code, value: i64) -> bool {
        let small = self.small[code.var().index()];
        if small.live != 0 {
            // The atom is true when none of the values that it rules out are left.
            let flip = u64::from(code.is_hole()).wrapping_sub(1);
            small.live & (small.bit_of(value) ^ flip) == 0
        } else if code.is_hole() {
            !self.large_has(code.var(), value)
        } else {
            self.bounds(code.var()) == (value, value)
        }
    }

    pub fn is_open(&self, atom: Atom) -> bool {
        !self.is_true(atom) && !self.is_false(atom)
    }

    /// The same fact as a bound, if it is about a pair. Only bounds of pairs are logged.
    #[inline]
    pub(super) fn canonical(&self, atom: Atom) -> Atom {
        if atom.is_bound() || !self.is_pair(atom.var()) {
            return atom;
        }
        let (view, base) = (atom.var().view(), self.shapes[atom.var().index()].base);
        match (atom.holds_for(base), atom.holds_for(base + 1)) {
            (true, true) => Atom::TRUE,
            (true, false) => view.at_most(base),
            (false, true) => view.at_least(base + 1),
            (false, false) => Atom::FALSE,
        }
    }

    /// The number of values left.
    #[inline]
    pub fn size(&self, var: Var) -> u64 {
        match self.small[var.index()].live {
            0 if self.is_pair(var) => 2 - u64::from(self.is_fixed(var)),
            0 => self.large_size(var),
            live => live.count_ones().into(),
        }
    }

    /// About the work of [`Domains::size`], now or once the variable has holes.
    pub fn cost_of_size(&self, var: Var) -> usize {
        let (lo, hi) = self.bounds(var);
        let slots = if self.shapes[var.index()].has_slots() {
            self.slot_count(var)
        } else {
            (hi - lo).min(1 << 12) as usize
        };
        1 + slots / 256
    }

    fn large_size(&self, var: Var) -> u64 {
        let (lo, hi) = self.bounds(var);
        match self.shapes[var.index()].layout {
            Layout::Pair | Layout::Interval => hi.abs_diff(lo) + 1,
            Layout::Wide(index) => {
                let WideDomain { root, holes } = &self.wide[index as usize];
                let with_holes: u64 = root.within(lo, hi).map(|(a, b)| b.abs_diff(a) + 1).sum();
                with_holes - holes.range(lo..=hi).count() as u64
            }
            Layout::Small | Layout::Dense | Layout::Ranked(_) => {
                let (first, last) = self.bound_slots(var);
                let words = &self.trail.words[self.shapes[var.index()].first_word as usize..];
                let outside = [
                    words[first / 64] & !bits::span(first % 64, 63),
                    words[last / 64] & !bits::span(0, last % 64),
                ];
                let count = |words: &[u64]| {
                    words.iter().map(|word| u64::from(word.count_ones())).sum::<u64>()
                };
                count(&words[first / 64..=last / 64]) - count(&outside)
            }
        }
    }

    /// The least remaining value that is not below `from`.
    #[inline]
    pub fn value_from(&self, view: View, from: i64) -> Option<i64> {
        let from = from.max(self.min(view));
        (from <= self.max(view))
            .then(|| self.skip_holes(view.signed, from - view.offset) + view.offset)
    }

    /// The remaining values, in increasing order.
    pub fn values(&self, view: View) -> impl Iterator<Item = i64> {
        std::iter::successors(Some(self.min(view)), move |&last| self.value_from(view, last + 1))
    }

    /// The remaining value that has `rank` smaller ones. There must be one.
    pub fn nth_value(&self, view: View, mut rank: u64) -> i64 {
        let var = view.var();
        if matches!(
            self.shapes[var.index()].layout,
            Layout::Small | Layout::Dense | Layout::Ranked(_)
        ) {
            return self.values(view).nth(rank as usize).expect("the rank is below the size");
        }
        if view.signed.is_negated() {
            rank = self.size(var) - 1 - rank;
        }
        for &(lo, hi) in self.to_set(var).intervals() {
            match rank.checked_sub(hi.abs_diff(lo) + 1) {
                Some(later) => rank = later,
                None => return view.of_var(lo + rank as i64),
            }
        }
        unreachable!("the rank is below the size")
    }

    /// Which of the 64 values from `start` on remain.
    #[inline]
    pub fn window(&self, view: View, start: i64) -> u64 {
        let Small { live, base } = self.small[view.var().index()];
        if live == 0 {
            self.large_window(view, start)
        } else if view.signed.is_negated() {
            bits::shift(live.reverse_bits(), view.of_var(base + 63) - start)
        } else {
            bits::shift(live, view.of_var(base) - start)
        }
    }

    fn large_window(&self, view: View, start: i64) -> u64 {
        let (lo, hi) = (self.min(view).max(start), self.max(view).min(start + 63));
        if lo > hi {
            return 0;
        }
        let shape = &self.shapes[view.var().index()];
        let within = bits::span((lo - start) as usize, (hi - start) as usize);
        match shape.layout {
            Layout::Pair | Layout::Interval => within,
            Layout::Dense if !view.signed.is_negated() => {
                let slot = (lo - view.offset - shape.base) as usize;
                let index = shape.first_word as usize + slot / 64;
                let next = self.trail.words.get(index + 1).copied().unwrap_or(0);
                let pair = u128::from(next) << 64 | u128::from(self.trail.words[index]);
                ((pair >> (slot % 64)) as u64) << (lo - start) & within
            }
            _ => {
                let next = |&last: &i64| self.value_from(view, last + 1);
                let values = std::iter::successors(self.value_from(view, lo), next);
                values.take_while(|&v| v <= hi).fold(0, |word, v| word | 1 << (v - start))
            }
        }
    }

    pub fn to_set(&self, var: Var) -> IntSet {
        let (lo, hi) = self.bounds(var);
        match self.shapes[var.index()].layout {
            _ if self.size(var) == hi.abs_diff(lo) + 1 => IntSet::interval(lo, hi),
            Layout::Wide(index) => {
                let WideDomain { root, holes } = &self.wide[index as usize];
                root.intersection(&holes.keys().copied().collect::<IntSet>().complement(lo, hi))
            }
            _ => self.values(var.view()).collect(),
        }
    }
}
