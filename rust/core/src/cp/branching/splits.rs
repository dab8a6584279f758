//! Which bounds took part in recent conflicts.
//!
//! A quantity's activity says little about where to split it. So each bound that the analysis meets
//! gets a score of its own, as it would if it were a Boolean.

use rustc_hash::FxHashMap;

use super::heap::Heap;
use crate::kernel::{Atom, Domains};

/// Past this many bounds, the less active half is forgotten.
const MOST_KEPT: usize = 1 << 15;

#[derive(Default)]
pub struct Splits {
    /// A bound and its negation are one split.
    atoms: Vec<Atom>,
    numbers: FxHashMap<Atom, u32>,
    heap: Heap,
    /// Those that were decided when they came to the top, each with the level then.
    aside: Vec<(usize, usize)>,
}

impl Splits {
    #[inline]
    pub fn bump(&mut self, bound: Atom, increment: f64) {
        let number = *self.numbers.entry(bound.min(!bound)).or_insert_with_key(|&split| {
            self.atoms.push(split);
            self.heap.grow(self.atoms.len());
            self.heap.insert(self.atoms.len() - 1);
            self.atoms.len() as u32 - 1
        });
        self.heap.raise(number as usize, increment);
    }

    pub fn scale(&mut self, factor: f64) {
        self.heap.scale(factor);
    }

    pub fn trim(&mut self) {
        if self.atoms.len() > MOST_KEPT {
            let Self { atoms, heap, .. } = std::mem::take(self);
            let mut order: Vec<usize> = (0..atoms.len()).collect();
            order.sort_by(|&a, &b| heap.score(b).total_cmp(&heap.score(a)));
            order[..MOST_KEPT / 2].iter().for_each(|&at| self.bump(atoms[at], heap.score(at)));
        }
    }

    #[inline]
    pub fn backtrack(&mut self, level: usize) {
        while let Some((_, number)) = self.aside.pop_if(|(since, _)| *since > level) {
            self.heap.insert(number);
        }
    }

    /// The most active open bound, if its score is above `least`.
    pub fn best(&mut self, least: f64, domains: &Domains) -> Option<Atom> {
        loop {
            let top = self.heap.top().filter(|&top| self.heap.score(top) > least)?;
            if domains.is_open(self.atoms[top]) {
                return Some(self.atoms[top]);
            }
            self.aside.push((domains.level(), top));
            self.heap.pop();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn trimming_keeps_the_most_active_bounds() {
        let (mut domains, mut splits) = (Domains::default(), Splits::default());
        let time = domains.new_var(0, 1 << 40).view();
        let last = MOST_KEPT as i64 + 1;
        (1..=last).for_each(|bound| splits.bump(time.at_least(bound), bound as f64));
        splits.trim();
        assert_eq!(splits.atoms.len(), MOST_KEPT / 2);
        assert_eq!(splits.best(0.0, &domains), Some(time.at_least(last)));
    }
}
