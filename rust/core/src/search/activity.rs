//! Which variables took part in recent conflicts (VSIDS: Moskewicz et al., 2001), kept in a heap.

use crate::kernel::{Atom, Domains, Var};

const DECAY: f64 = 0.95;
const RESCALE_ABOVE: f64 = 1e100;
const ABSENT: u32 = u32::MAX;
/// Marks a variable that never enters the heap.
const BARRED: u32 = u32::MAX - 1;

pub struct Activity {
    scores: Vec<f64>,
    increment: f64,
    heap: Vec<Var>,
    positions: Vec<u32>,
    /// The atom through which each variable last took part.
    last_atoms: Vec<Atom>,
}

impl Activity {
    /// The candidates start out in the order given.
    pub fn new(var_count: usize, candidates: Vec<Var>) -> Self {
        let (mut scores, mut positions) = (vec![0.0; var_count], vec![BARRED; var_count]);
        for (position, var) in candidates.iter().enumerate() {
            scores[var.index()] =
                1e-12 * (candidates.len() - position) as f64 / candidates.len() as f64;
            positions[var.index()] = position as u32;
        }
        Self {
            scores,
            increment: 1.0,
            heap: candidates,
            positions,
            last_atoms: vec![Atom::TRUE; var_count],
        }
    }

    pub fn score(&self, var: Var) -> f64 {
        self.scores[var.index()]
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
        self.scores[var.index()] += self.increment;
        if self.positions[var.index()] < BARRED {
            self.sift_up(self.positions[var.index()] as usize, var);
        }
    }

    pub fn end_conflict(&mut self) {
        self.increment /= DECAY;
        if self.increment > RESCALE_ABOVE {
            self.scores.iter_mut().for_each(|score| *score /= RESCALE_ABOVE);
            self.increment /= RESCALE_ABOVE;
        }
    }

    /// Returns a variable to the heap, as backtracking reopens it.
    #[inline]
    pub fn restore(&mut self, var: Var) {
        if self.positions[var.index()] == ABSENT {
            self.heap.push(var);
            self.sift_up(self.heap.len() - 1, var);
        }
    }

    /// The most active candidate that is not fixed.
    pub fn best(&mut self, domains: &Domains) -> Option<Var> {
        loop {
            let top = *self.heap.first()?;
            if !domains.is_fixed(top) {
                return Some(top);
            }
            self.positions[top.index()] = ABSENT;
            let last = self.heap.pop()?;
            if !self.heap.is_empty() {
                self.sift_down_from_top(last);
            }
        }
    }

    #[inline]
    fn place(&mut self, position: usize, var: Var) {
        self.heap[position] = var;
        self.positions[var.index()] = position as u32;
    }

    fn sift_up(&mut self, mut position: usize, var: Var) {
        while position > 0 && self.score(self.heap[(position - 1) / 2]) < self.score(var) {
            self.place(position, self.heap[(position - 1) / 2]);
            position = (position - 1) / 2;
        }
        self.place(position, var);
    }

    fn sift_down_from_top(&mut self, var: Var) {
        let mut position = 0;
        while let Some(&left) = self.heap.get(2 * position + 1) {
            let right = self.heap.get(2 * position + 2).copied().unwrap_or(left);
            let child = 2 * position + 1 + usize::from(self.score(right) > self.score(left));
            if self.score(self.heap[child]) <= self.score(var) {
                break;
            }
            self.place(position, self.heap[child]);
            position = child;
        }
        self.place(position, var);
    }
}
