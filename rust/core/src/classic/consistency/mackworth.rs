//! Arc consistency by revising whole arcs: AC-1, AC-2 and AC-3 (Mackworth, 1977).
//!
//! They differ only in which arcs they revise again. AC-1 takes O(ned³) checks, the others O(ed³).

use super::Sieve;
use super::arcs::{Arc, Arcs, Settle};
use super::lists::Agenda;
use super::outcome::Outcome;

pub trait Revise {
    fn is_supported(&mut self, arc: Arc, slot: usize, sieve: &mut Sieve) -> Outcome<bool>;

    /// Makes one arc consistent, and says whether that removed a value.
    fn revise(&mut self, arc: Arc, sieve: &mut Sieve) -> Outcome<bool> {
        sieve.count_propagation()?;
        sieve.retain(arc.var, |sieve, slot| self.is_supported(arc, slot, sieve))
    }
}

/// Mackworth's REVISE, which looks for each support from the first value on.
pub struct Afresh;

impl Revise for Afresh {
    fn is_supported(&mut self, arc: Arc, slot: usize, sieve: &mut Sieve) -> Outcome<bool> {
        Ok(arc.seek(slot, 0, sieve)?.is_some())
    }
}

/// The arcs that a revision may have spoilt. What it removed supported nothing on its reverse.
fn affected_by(revised: Arc, arcs: &Arcs) -> impl Iterator<Item = &Arc> {
    arcs.toward(revised.var).iter().filter(move |arc| arc.constraint() != revised.constraint())
}

/// Revises every arc, for as long as any revision removes a value.
pub struct Ac1;

impl Settle for Ac1 {
    fn settle(&mut self, arcs: &Arcs, sieve: &mut Sieve) -> Outcome {
        loop {
            sieve.removed.clear();
            for &arc in &arcs.all {
                Afresh.revise(arc, sieve)?;
            }
            if sieve.removed.is_empty() {
                return Ok(());
            }
        }
    }
}

/// Brings in the variables one by one, and keeps the arcs among those so far consistent.
pub struct Ac2;

impl Settle for Ac2 {
    fn settle(&mut self, arcs: &Arcs, sieve: &mut Sieve) -> Outcome {
        let [mut current, mut next] = [(); 2].map(|()| Agenda::empty(arcs.all.len()));
        for newest in sieve.vars() {
            for &arc in arcs.toward(newest).iter().filter(|arc| arc.var < newest) {
                current.extend([arcs.reverse(arc).id]);
                next.extend([arc.id]);
            }
            while !current.is_empty() {
                while let Some(id) = current.pop() {
                    let revised = arcs.all[id];
                    if Afresh.revise(revised, sieve)? {
                        sieve.budget.charge(arcs.toward(revised.var).len());
                        let known = affected_by(revised, arcs).filter(|arc| arc.var <= newest);
                        next.extend(known.map(|arc| arc.id));
                    }
                }
                std::mem::swap(&mut current, &mut next);
            }
        }
        sieve.removed.clear();
        Ok(())
    }
}

/// Keeps one queue of the arcs that may be inconsistent.
pub struct Ac3<R> {
    method: R,
    agenda: Agenda,
}

impl<R> Ac3<R> {
    pub fn new(method: R, arcs: &Arcs) -> Self {
        Self { method, agenda: Agenda::full(arcs.all.len()) }
    }
}

impl<R: Revise> Settle for Ac3<R> {
    fn settle(&mut self, arcs: &Arcs, sieve: &mut Sieve) -> Outcome {
        while let Some((var, _)) = sieve.removed.pop_front() {
            sieve.budget.spend(arcs.toward(var).len())?;
            self.agenda.extend(arcs.toward(var).iter().map(|arc| arc.id));
        }
        while let Some(id) = self.agenda.pop() {
            let revised = arcs.all[id];
            if self.method.revise(revised, sieve)? {
                sieve.budget.charge(arcs.toward(revised.var).len());
                self.agenda.extend(affected_by(revised, arcs).map(|arc| arc.id));
                sieve.removed.clear();
            }
        }
        Ok(())
    }
}
