//! Arc consistency by AC-7 (Bessière, Freuder and Régin, 1999).
//!
//! It is AC-6 with the knowledge that a supports b exactly when b supports a, so it tests no pair
//! twice, in either direction. At most ed² checks, and O(ed) memory.

use super::Sieve;
use super::ac6::{Need, Seek};
use super::arcs::Arcs;
use super::lists::Lists;
use super::outcome::Outcome;

pub struct Bidirectional {
    /// By arc and value: no remaining slot below this one supports it.
    lowest_possible: Vec<u32>,
}

impl Bidirectional {
    pub fn new(arcs: &Arcs) -> Self {
        Self { lowest_possible: vec![0; arcs.entry_count] }
    }
}

impl Seek for Bidirectional {
    fn seek(
        &mut self,
        need: Need,
        supported: &mut Lists,
        sieve: &mut Sieve,
    ) -> Outcome<Option<usize>> {
        let Need { arc, reverse, slot, .. } = need;
        // Any value that this one supports is a support, at no check.
        while let Some(dependant) = supported.top(arc.entry(slot)) {
            if sieve.has((arc.other, dependant)) {
                return Ok(Some(dependant));
            }
            sieve.budget.spend(2)?;
            supported.pop(arc.entry(slot));
        }
        let from = self.lowest_possible[arc.entry(slot)] as usize;
        let found = sieve.find((arc.other, from), |sieve, support| {
            let has_refused = self.lowest_possible[reverse.entry(support)] as usize > slot;
            Ok(!has_refused && arc.allows(slot, support, sieve)?)
        })?;
        Ok(found.inspect(|&support| self.lowest_possible[arc.entry(slot)] = support as u32))
    }
}
