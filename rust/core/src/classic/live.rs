//! The values that each variable has left, as bitsets over slots on the kernel's trail.

use super::Network;
use crate::kernel::{Domains, Word, bits};

pub struct Live {
    trail: Domains,
    first: Word,
    /// By variable, where its words begin, and after the last where they end. Empty if each has
    /// one word, which spares a large network a cache miss at every look.
    starts: Vec<usize>,
}

impl Live {
    pub fn new(network: &Network) -> Self {
        let mut starts = vec![0];
        (0..network.var_count()).for_each(|var| starts.push(starts[var] + network.word_count(var)));
        let mut trail = Domains::default();
        let first = trail.new_words(starts[network.var_count()], u64::MAX);
        for var in 0..network.var_count() {
            let spare = 64 * network.word_count(var) - network.size(var);
            trail.store(first.at(starts[var + 1] - 1), u64::MAX >> spare);
        }
        let has_one_each = starts[network.var_count()] == network.var_count();
        Self { trail, first, starts: if has_one_each { Vec::new() } else { starts } }
    }

    #[inline]
    fn start(&self, var: usize) -> usize {
        self.starts.get(var).copied().unwrap_or(var)
    }

    #[inline]
    pub fn words(&self, var: usize) -> &[u64] {
        let start = self.start(var);
        self.trail.load_all(self.first.at(start), self.start(var + 1) - start)
    }

    #[inline]
    pub fn set_word(&mut self, var: usize, index: usize, word: u64) {
        self.trail.store(self.first.at(self.start(var) + index), word);
    }

    #[inline]
    pub fn contains(&self, var: usize, slot: usize) -> bool {
        bits::test(self.words(var), slot)
    }

    #[inline]
    pub fn size(&self, var: usize) -> usize {
        self.words(var).iter().map(|word| word.count_ones() as usize).sum()
    }

    #[inline]
    pub fn is_empty(&self, var: usize) -> bool {
        self.words(var).iter().all(|&word| word == 0)
    }

    pub fn slots(&self, var: usize) -> impl Iterator<Item = usize> + Clone {
        bits::members(self.words(var))
    }

    /// The first slot left from this one on.
    #[inline]
    pub fn next(&self, var: usize, from: usize) -> Option<usize> {
        let (words, mut index) = (self.words(var), from / 64);
        let mut word = words.get(index)? & u64::MAX << (from % 64);
        while word == 0 {
            index += 1;
            word = *words.get(index)?;
        }
        Some(64 * index + word.trailing_zeros() as usize)
    }

    #[inline]
    pub fn remove(&mut self, var: usize, slot: usize) {
        self.set_word(var, slot / 64, self.words(var)[slot / 64] & !(1 << (slot % 64)));
    }

    pub fn restore(&mut self, var: usize, slot: usize) {
        self.set_word(var, slot / 64, self.words(var)[slot / 64] | 1 << (slot % 64));
    }

    /// Starts a level. Removals before the first are for good.
    #[inline]
    pub fn push_level(&mut self) {
        self.trail.push_level();
    }

    /// Undoes every level above this one.
    #[inline]
    pub fn backtrack(&mut self, level: usize) {
        if level < self.trail.level() {
            self.trail.backtrack(level);
        }
    }
}
