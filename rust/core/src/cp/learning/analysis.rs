//! Traces a conflict back along the trail.
//!
//! Learning stops at the first unique implication point (Marques-Silva and Sakallah, 1999; for
//! constraints, Katsirelos, 2008). Backjumping goes on to the decisions (Prosser, 1993).

use super::minimise::{Minimiser, Needs};
use crate::base::Stopped;
use crate::cp::branching::activity::Activity;
use crate::kernel::{Atom, Domains, Kernel, Reason};

#[derive(Default)]
pub struct Analysis {
    needs: Needs,
    /// Every entry with a need, in the order met.
    marked: Vec<usize>,
    premises: Vec<Atom>,
    minimiser: Minimiser,
    /// The outcome: atoms that cannot all be true, the latest first and the next latest second.
    pub nogood: Vec<Atom>,
    /// The levels of those atoms.
    pub levels: Vec<u32>,
}

impl Analysis {
    /// Marks what caused the conflict, and returns the level at which all of that was true.
    /// Whatever holds at the level `given` is taken for granted.
    pub fn begin(&mut self, given: usize, kernel: &mut Kernel) -> usize {
        self.clear(kernel.cx.first_entry_of(given + 1), &kernel.cx);
        kernel.explain_conflict(&mut self.premises);
        self.mark_premises(&kernel.cx);
        self.marked.iter().max().map_or(0, |&entry| kernel.cx.entry(entry).level as usize)
    }

    /// Marks a true atom, to trace it in place of a conflict.
    pub fn begin_with(&mut self, atom: Atom, kernel: &Kernel) {
        self.clear(0, &kernel.cx);
        self.premises.push(atom);
        self.mark_premises(&kernel.cx);
    }

    fn clear(&mut self, granted: usize, domains: &Domains) {
        self.minimiser.granted = granted;
        self.marked.drain(..).for_each(|entry| self.needs[entry] = Atom::TRUE);
        if self.needs.len() < domains.entry_count() {
            self.needs.resize(domains.entry_count(), Atom::TRUE);
        }
    }

    fn mark_premises(&mut self, domains: &Domains) {
        let granted = self.minimiser.granted;
        for atom in self.premises.drain(..) {
            let Some(entry) = domains.entry_of(atom).filter(|&at| at >= granted) else { continue };
            let known = self.needs[entry];
            if known == Atom::TRUE {
                self.marked.push(entry);
                self.needs[entry] = atom;
            } else if known != atom {
                // Atoms of one bound's entry are ordered by strength.
                self.needs[entry] =
                    domains.entry(entry).claim(known).max(domains.entry(entry).claim(atom));
            }
        }
    }

    /// Replaces an entry by its premises. Returns how many new entries that marked.
    fn resolve(&mut self, entry: usize, kernel: &mut Kernel) -> Result<usize, Stopped> {
        let before = self.marked.len();
        kernel.explain(entry, self.needs[entry], &mut self.premises);
        kernel.mark_used(entry);
        self.mark_premises(&kernel.cx);
        kernel.cx.budget.spend(8)?;
        Ok(self.marked.len() - before)
    }

    fn latest_before(&self, entry: usize) -> Option<usize> {
        self.needs[..entry].iter().rposition(|&need| need != Atom::TRUE)
    }

    fn reward(&self, activity: &mut Activity) {
        self.marked.iter().for_each(|&entry| activity.bump_atom(self.needs[entry]));
    }

    /// Finds the decisions that the conflict follows from.
    pub fn find_conflict_set(
        &mut self,
        kernel: &mut Kernel,
        activity: &mut Activity,
    ) -> Result<(), Stopped> {
        self.nogood.clear();
        self.levels.clear();
        let mut entry = kernel.cx.entry_count();
        while let Some(earlier) = self.latest_before(entry) {
            entry = earlier;
            let cause = *kernel.cx.entry(entry);
            if cause.reason == Reason::DECISION {
                self.nogood.push(cause.stated());
                self.levels.push(cause.level);
            } else {
                self.resolve(entry, kernel)?;
            }
        }
        self.reward(activity);
        Ok(())
    }

    /// Finds a nogood with a single atom of the conflict's level, which must be above the root.
    pub fn find_nogood(
        &mut self,
        level: usize,
        kernel: &mut Kernel,
        activity: &mut Activity,
    ) -> Result<(), Stopped> {
        let first_entry = kernel.cx.first_entry_of(level);
        let at_level =
            |entries: &[usize]| entries.iter().filter(|&&entry| entry >= first_entry).count();
        let (mut pending, mut entry) = (at_level(&self.marked), kernel.cx.entry_count());
        loop {
            entry = self.latest_before(entry).expect("an entry is pending");
            if pending == 1 {
                break;
            }
            let added = self.resolve(entry, kernel)?;
            pending += at_level(&self.marked[self.marked.len() - added..]);
            pending -= 1;
        }
        self.reward(activity);

        let mut kept: Vec<usize> =
            self.marked.iter().copied().filter(|&entry| entry < first_entry).collect();
        kept.sort_unstable();
        self.minimiser.drop_implied(&mut kept, &self.needs, kernel);

        kept.push(entry);
        self.minimiser.drop_weaker(&mut kept, &self.needs);
        self.nogood.clear();
        self.nogood.extend(kept.iter().rev().map(|&entry| self.needs[entry]));
        self.levels.clear();
        self.levels.extend(kept.iter().rev().map(|&entry| kernel.cx.entry(entry).level));
        Ok(())
    }

    /// The number of levels that the nogood spans.
    pub fn lbd(&self) -> u32 {
        self.levels.chunk_by(|a, b| a == b).count() as u32
    }
}
