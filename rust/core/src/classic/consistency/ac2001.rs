//! Arc consistency by AC-2001 (Zhang and Yap, Making AC-3 an Optimal Algorithm).
//!
//! It is AC-3, but each search for a support goes on from where the last one ended.
//! O(ed²) checks and O(ed) memory.

use super::Sieve;
use super::arcs::{Arc, Arcs};
use super::mackworth::Revise;
use super::outcome::Outcome;

pub struct LastSupports {
    /// By arc and value: one past the slot of its last support, or zero before the first.
    resume_at: Vec<u32>,
}

impl LastSupports {
    pub fn new(arcs: &Arcs) -> Self {
        Self { resume_at: vec![0; arcs.entry_count] }
    }
}

impl Revise for LastSupports {
    fn is_supported(&mut self, arc: Arc, slot: usize, sieve: &mut Sieve) -> Outcome<bool> {
        let resume_at = &mut self.resume_at[arc.entry(slot)];
        let from = *resume_at as usize;
        if from > 0 && sieve.has((arc.other, from - 1)) {
            return Ok(true);
        }
        let support = arc.seek(slot, from, sieve)?;
        Ok(support.inspect(|&support| *resume_at = support as u32 + 1).is_some())
    }
}
