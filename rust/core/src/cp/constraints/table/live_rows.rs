//! The rows that are still possible, as a reversible sparse bitset.

use std::ops::Range;

use super::supports::{Bitsets, SparseWord, Supports, word_of_range};
use crate::kernel::{Context, Domains, Word, bits};

pub struct LiveRows {
    words: Word,
    /// The words' positions, the non-zero ones first. Backtracking restores only their number.
    order: Vec<u32>,
    non_zero: Word,
    mask: Vec<u64>,
    /// For each value, where in its bitset a live row was last found.
    residues: Vec<u32>,
}

impl LiveRows {
    pub fn new(supports: &Supports, domains: &mut Domains) -> Self {
        let rows = supports.row_count();
        let count = rows.div_ceil(64);
        let words = domains.new_words(count, u64::MAX);
        if count > 0 {
            domains.store(words.at(count - 1), bits::span(0, (rows - 1) % 64));
        }
        let non_zero = domains.new_words(1, count as u64);
        Self {
            words,
            order: (0..count as u32).collect(),
            non_zero,
            mask: vec![0; count],
            residues: vec![0; supports.value_count()],
        }
    }

    #[inline]
    fn positions(&self, domains: &Domains) -> impl Iterator<Item = usize> + use<'_> {
        self.order[..domains.load(self.non_zero) as usize].iter().map(|&index| index as usize)
    }

    /// With this many words left, a straight pass over all of them beats picking them out.
    #[inline]
    fn is_crowded(&self, domains: &Domains) -> bool {
        4 * domains.load(self.non_zero) as usize >= self.order.len()
    }

    pub fn is_empty(&self, domains: &Domains) -> bool {
        domains.load(self.non_zero) == 0
    }

    pub fn count(&self, domains: &Domains) -> u64 {
        self.positions(domains)
            .map(|index| u64::from(domains.load(self.words.at(index)).count_ones()))
            .sum()
    }

    /// Whether the rows left are no more than a limit.
    #[inline]
    pub fn has_at_most(&self, limit: u64, domains: &Domains) -> bool {
        domains.load(self.non_zero) <= limit && self.count(domains) <= limit
    }

    #[inline]
    pub fn rows(&self, domains: &Domains) -> impl Iterator<Item = usize> {
        let in_word =
            |index| bits::ones(domains.load(self.words.at(index))).map(move |bit| 64 * index + bit);
        self.positions(domains).flat_map(in_word)
    }

    #[inline]
    pub fn clear_mask(&mut self, domains: &Domains) {
        for &index in &self.order[..domains.load(self.non_zero) as usize] {
            self.mask[index as usize] = 0;
        }
    }

    /// Adds the rows of the `chosen` among the 64 values from `first` on.
    #[inline]
    pub fn add_to_mask(
        &mut self,
        supports: &Supports,
        first: usize,
        chosen: u64,
        cx: &mut Context,
    ) {
        let non_zero = cx.load(self.non_zero) as usize;
        cx.budget.charge(chosen.count_ones() as usize * (1 + non_zero / 4));
        match &supports.bitsets {
            Bitsets::Dense(words) if self.is_crowded(cx) => {
                bits::add_rows(&mut self.mask, &words[first * supports.words..], chosen);
            }
            Bitsets::Dense(words) => {
                for bit in bits::ones(chosen) {
                    let rows = &words[(first + bit) * supports.words..];
                    for &index in &self.order[..non_zero] {
                        self.mask[index as usize] |= rows[index as usize];
                    }
                }
            }
            Bitsets::Sparse(words) => {
                for &SparseWord { index, word } in
                    bits::ones(chosen).flat_map(|bit| words.get(first + bit))
                {
                    self.mask[index as usize] |= word;
                }
            }
        }
    }

    /// Keeps the rows in the mask, or with `inverted` those outside it.
    #[inline]
    pub fn apply_mask(&mut self, inverted: bool, domains: &mut Domains) {
        let flip = if inverted { u64::MAX } else { 0 };
        let mut non_zero = domains.load(self.non_zero) as usize;
        for position in (0..non_zero).rev() {
            let index = self.order[position] as usize;
            let word = domains.load(self.words.at(index)) & (self.mask[index] ^ flip);
            domains.store(self.words.at(index), word);
            if word == 0 {
                non_zero -= 1;
                self.order.swap(position, non_zero);
            }
        }
        domains.store(self.non_zero, non_zero as u64);
    }

    /// The first live row and the last.
    #[inline]
    pub fn extent(&self, domains: &Domains) -> Option<[usize; 2]> {
        let (first, last) = (self.positions(domains).min()?, self.positions(domains).max()?);
        let word = |index| domains.load(self.words.at(index));
        Some([
            64 * first + word(first).trailing_zeros() as usize,
            64 * last + word(last).ilog2() as usize,
        ])
    }

    pub fn keep_range(&mut self, rows: Range<usize>, domains: &mut Domains) {
        for &index in &self.order[..domains.load(self.non_zero) as usize] {
            self.mask[index as usize] = word_of_range(&rows, index as usize);
        }
        self.apply_mask(false, domains);
    }

    /// Whether a live row has the value.
    #[inline]
    pub fn meets(&mut self, supports: &Supports, value: usize, domains: &Domains) -> bool {
        let (live, residue) =
            (domains.load_all(self.words, self.order.len()), self.residues[value] as usize);
        let found = match &supports.bitsets {
            Bitsets::Dense(words) => {
                let has_row =
                    |index: &usize| words[value * supports.words + index] & live[*index] != 0;
                Some(residue).filter(has_row).or_else(|| self.positions(domains).find(has_row))
            }
            Bitsets::Sparse(words) => {
                let (words, has_row) =
                    (words.get(value), |&SparseWord { index, word }: &SparseWord| {
                        word & live[index as usize] != 0
                    });
                words
                    .get(residue)
                    .is_some_and(has_row)
                    .then_some(residue)
                    .or_else(|| words.iter().position(has_row))
            }
        };
        found.map(|residue| self.residues[value] = residue as u32).is_some()
    }

    /// The number of live rows that have the value.
    pub fn count_common(&self, supports: &Supports, value: usize, domains: &Domains) -> u64 {
        let common = |index: usize, word: u64| {
            u64::from((word & domains.load(self.words.at(index))).count_ones())
        };
        match &supports.bitsets {
            Bitsets::Dense(words) => self
                .positions(domains)
                .map(|index| common(index, words[value * supports.words + index]))
                .sum(),
            Bitsets::Sparse(words) => words
                .get(value)
                .iter()
                .map(|&SparseWord { index, word }| common(index as usize, word))
                .sum(),
        }
    }
}
