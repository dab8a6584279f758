//! Arc consistency by AC-4 (Mohr and Henderson, 1986).
//!
//! It tests every pair on every arc at the start, and from then on only counts supports down.
//! O(ed²) checks and memory.

use super::Sieve;
use super::arcs::{Arcs, Settle};
use super::lists::Lists;
use super::outcome::Outcome;

pub struct Ac4 {
    /// By arc and value: how many supports it has, and which values of the other variable it
    /// supports.
    counters: Vec<u32>,
    supported: Lists,
}

impl Ac4 {
    pub fn new(arcs: &Arcs, sieve: &mut Sieve) -> Outcome<Self> {
        let (mut counters, mut supported) =
            (vec![0; arcs.entry_count], Lists::new(arcs.entry_count));
        for &arc in &arcs.all {
            sieve.retain(arc.var, |sieve, slot| {
                sieve.for_each(arc.other, |sieve, support| {
                    if arc.allows(slot, support, sieve)? {
                        counters[arc.entry(slot)] += 1;
                        supported.push(arcs.reverse(arc).entry(support), slot);
                    }
                    Ok(())
                })?;
                Ok(counters[arc.entry(slot)] > 0)
            })?;
        }
        Ok(Self { counters, supported })
    }
}

impl Settle for Ac4 {
    fn settle(&mut self, arcs: &Arcs, sieve: &mut Sieve) -> Outcome {
        arcs.propagate_removals(sieve, |arc, lost, sieve| {
            while let Some(slot) = self.supported.pop(arcs.reverse(arc).entry(lost)) {
                sieve.budget.spend(2)?;
                self.counters[arc.entry(slot)] -= 1;
                if self.counters[arc.entry(slot)] == 0 {
                    sieve.remove((arc.var, slot))?;
                }
            }
            Ok(())
        })
    }
}
