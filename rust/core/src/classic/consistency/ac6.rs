//! Arc consistency by AC-6 (Bessière, 1994).
//!
//! Each value keeps one support on each arc, and looks for the next only when that one is removed.
//! O(ed²) checks and O(ed) memory.

use super::Sieve;
use super::arcs::{Arc, Arcs, Settle};
use super::lists::Lists;
use super::outcome::Outcome;

/// A value that needs a support on an arc.
#[derive(Clone, Copy)]
pub struct Need {
    pub arc: Arc,
    pub reverse: Arc,
    pub slot: usize,
    /// The support that it had, unless this is its first.
    pub lost: Option<usize>,
}

pub trait Seek {
    fn seek(
        &mut self,
        need: Need,
        supported: &mut Lists,
        sieve: &mut Sieve,
    ) -> Outcome<Option<usize>>;
}

/// AC-6 always holds the least support, so the next lies above the one that was lost.
pub struct Ascending;

impl Seek for Ascending {
    fn seek(&mut self, need: Need, _: &mut Lists, sieve: &mut Sieve) -> Outcome<Option<usize>> {
        need.arc.seek(need.slot, need.lost.map_or(0, |lost| lost + 1), sieve)
    }
}

pub struct OneSupport<S> {
    method: S,
    /// By arc and value: the values of the other variable whose current support it is.
    supported: Lists,
}

impl<S: Seek> OneSupport<S> {
    pub fn new(method: S, arcs: &Arcs, sieve: &mut Sieve) -> Outcome<Self> {
        let mut this = Self { method, supported: Lists::new(arcs.entry_count) };
        for &arc in &arcs.all {
            let reverse = arcs.reverse(arc);
            sieve.for_each(arc.var, |sieve, slot| {
                this.support_or_remove(Need { arc, reverse, slot, lost: None }, sieve)
            })?;
        }
        Ok(this)
    }

    fn support_or_remove(&mut self, need: Need, sieve: &mut Sieve) -> Outcome {
        match self.method.seek(need, &mut self.supported, sieve)? {
            Some(support) => self.supported.push(need.reverse.entry(support), need.slot),
            None => sieve.remove((need.arc.var, need.slot))?,
        }
        Ok(())
    }
}

impl<S: Seek> Settle for OneSupport<S> {
    fn settle(&mut self, arcs: &Arcs, sieve: &mut Sieve) -> Outcome {
        arcs.propagate_removals(sieve, |arc, lost, sieve| {
            let reverse = arcs.reverse(arc);
            while let Some(slot) = self.supported.pop(reverse.entry(lost)) {
                sieve.budget.spend(2)?;
                if sieve.has((arc.var, slot)) {
                    self.support_or_remove(Need { arc, reverse, slot, lost: Some(lost) }, sieve)?;
                }
            }
            Ok(())
        })
    }
}
