//! The pairs that one binary constraint allows, as a bit matrix and its transpose.

use crate::kernel::{Domains, Origin, Var, bits};

pub struct Relation {
    pub vars: [Var; 2],
    pub(super) origin: Origin,
    /// For each side and each of its slots, a bitset of the other side's slots.
    pub(super) supports: [Vec<u64>; 2],
    words: [usize; 2],
}

impl Relation {
    /// Allows nothing. The variables must differ, and have slots.
    pub fn new(vars: [Var; 2], origin: Origin, domains: &Domains) -> Self {
        let words = vars.map(|var| domains.word_count(var));
        let supports = [0, 1].map(|side| vec![0; domains.slot_count(vars[side]) * words[1 - side]]);
        Self { vars, origin, supports, words }
    }

    #[inline]
    pub fn allow(&mut self, first_slot: usize, second_slot: usize) {
        bits::set(&mut self.supports[0], first_slot * self.words[1] * 64 + second_slot);
        bits::set(&mut self.supports[1], second_slot * self.words[0] * 64 + first_slot);
    }

    pub fn allows(&self, first_slot: usize, second_slot: usize) -> bool {
        self.supports[0][first_slot * self.words[1] + second_slot / 64] >> (second_slot % 64) & 1
            == 1
    }

    /// Allows exactly the pairs of remaining values that were not allowed.
    pub fn complement(&mut self, domains: &Domains) {
        for side in 0..2 {
            for row in self.supports[side].chunks_mut(self.words[1 - side]) {
                for (index, word) in row.iter_mut().enumerate() {
                    *word = !*word & domains.live_word(self.vars[1 - side], index);
                }
            }
        }
    }
}
