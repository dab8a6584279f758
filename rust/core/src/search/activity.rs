//! Which variables took part in recent conflicts (VSIDS: Moskewicz et al., 2001).
//!
//! Choices, such as Booleans, come before quantities, such as start times. A quantity takes part
//! in nearly every conflict, but bounding it settles little, and it mostly follows from the choices.

use crate::kernel::{Atom, Domains, Var};

const DECAY: f64 = 0.92;
const RESCALE_ABOVE: f64 = 1e100;
const ABSENT: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tier {
    Choice,
    Quantity,
}

#[derive(Clone, Copy)]
struct Record {
    score: f64,
    /// Where it is in its tier's heap.
    position: u32,
    /// `None` for a variable that is never branched on.
    tier: Option<Tier>,
}

pub struct Activity {
    records: Vec<Record>,
    increment: f64,
    heaps: [Vec<Var>; 2],
    /// The atom through which each variable last took part.
    last_atoms: Vec<Atom>,
}

impl Activity {
    /// The candidates start out in the order given.
    pub fn new(var_count: usize, candidates: &[(Var, Tier)]) -> Self {
        let mut records = vec![Record { score: 0.0, position: ABSENT, tier: None }; var_count];
        let mut heaps = [Vec::new(), Vec::new()];
        for (rank, &(var, tier)) in candidates.iter().enumerate() {
            let (score, heap) = (1e-12 / (rank + 1) as f64, &mut heaps[tier as usize]);
            records[var.index()] = Record { score, position: heap.len() as u32, tier: Some(tier) };
            heap.push(var);
        }
        Self { records, increment: 1.0, heaps, last_atoms: vec![Atom::TRUE; var_count] }
    }

    pub fn score(&self, var: Var) -> f64 {
        self.records[var.index()].score
    }

    pub fn last_atom(&self, var: Var) -> Atom {
        self.last_atoms[var.index()]
    }

    #[inline]
    pub fn bump_atom(&mut self, atom: Atom) {
        self.last_atoms[atom.var().index()] = atom;
        self.bump(atom.var());
    }

    #[inline]
    pub fn bump(&mut self, var: Var) {
        let record = &mut self.records[var.index()];
        record.score += self.increment;
        if let Record { position, tier: Some(tier), .. } = *record
            && position != ABSENT
        {
            self.heap(tier).sift_up(position as usize, var);
        }
    }

    pub fn end_conflict(&mut self) {
        self.increment /= DECAY;
        if self.increment > RESCALE_ABOVE {
            self.records.iter_mut().for_each(|record| record.score /= RESCALE_ABOVE);
            self.increment /= RESCALE_ABOVE;
        }
    }

    /// Returns a variable to its heap, as backtracking reopens it.
    #[inline]
    pub fn restore(&mut self, var: Var) {
        if let Record { position: ABSENT, tier: Some(tier), .. } = self.records[var.index()] {
            let mut heap = self.heap(tier);
            heap.vars.push(var);
            heap.sift_up(heap.vars.len() - 1, var);
        }
    }

    /// The most active candidate that is not fixed.
    pub fn best(&mut self, domains: &Domains) -> Option<Var> {
        [Tier::Choice, Tier::Quantity]
            .into_iter()
            .find_map(|tier| self.heap(tier).first_open(domains))
    }

    fn heap(&mut self, tier: Tier) -> Heap<'_> {
        Heap { vars: &mut self.heaps[tier as usize], records: &mut self.records }
    }
}

/// A binary heap by score, whose members know their positions.
struct Heap<'a> {
    vars: &'a mut Vec<Var>,
    records: &'a mut [Record],
}

impl Heap<'_> {
    fn score(&self, var: Var) -> f64 {
        self.records[var.index()].score
    }

    fn place(&mut self, position: usize, var: Var) {
        self.vars[position] = var;
        self.records[var.index()].position = position as u32;
    }

    fn first_open(&mut self, domains: &Domains) -> Option<Var> {
        loop {
            let top = *self.vars.first()?;
            if !domains.is_fixed(top) {
                return Some(top);
            }
            self.records[top.index()].position = ABSENT;
            if let Some(last) = self.vars.pop().filter(|&last| last != top) {
                self.sift_down_from_top(last);
            }
        }
    }

    fn sift_up(&mut self, mut position: usize, var: Var) {
        while position > 0 && self.score(self.vars[(position - 1) / 2]) < self.score(var) {
            self.place(position, self.vars[(position - 1) / 2]);
            position = (position - 1) / 2;
        }
        self.place(position, var);
    }

    fn sift_down_from_top(&mut self, var: Var) {
        let mut position = 0;
        while let Some(&left) = self.vars.get(2 * position + 1) {
            let right = self.vars.get(2 * position + 2).copied().unwrap_or(left);
            let child = 2 * position + 1 + usize::from(self.score(right) > self.score(left));
            if self.score(self.vars[child]) <= self.score(var) {
                break;
            }
            self.place(position, self.vars[child]);
            position = child;
        }
        self.place(position, var);
    }
}
