//! A row under an automaton: counts the items that it cannot read, and an end that it rejects.
//!
//! After such an item it goes on as if the row began there. A change costs the positions up to
//! where the states agree with the old ones again, which under rules on runs is a few.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::model::Automaton;

/// Marks a step that the automaton does not have.
const FAULT: u32 = 1 << 31;
const MOST_STEPS: usize = 1 << 18;

/// A deterministic automaton that starts in state zero, and has a step for every state and value.
pub struct Steps {
    first: i64,
    width: usize,
    next: Vec<u32>,
    is_accepting: Vec<bool>,
}

impl Steps {
    /// By the subset construction. `None` if that grows too large.
    pub fn new(automaton: &Automaton, (first, last): (i64, i64)) -> Option<Self> {
        let width = Some(last.abs_diff(first) as usize + 1).filter(|&it| it <= MOST_STEPS)?;
        let mut subsets = vec![vec![automaton.start()]];
        let mut numbers = FxHashMap::from_iter([(subsets[0].clone(), 0)]);
        let mut next = Vec::new();
        while let Some(subset) = subsets.get(next.len() / width) {
            let mut steps: Vec<_> = subset
                .iter()
                .flat_map(|&state| automaton.leaving(state))
                .map(|it| (it.value, it.to))
                .collect();
            steps.retain(|step| (first..=last).contains(&step.0));
            steps.sort_unstable();
            steps.dedup();
            let row = next.len();
            next.resize(Some(row + width).filter(|&it| it <= MOST_STEPS)?, FAULT);
            for alike in steps.chunk_by(|a, b| a.0 == b.0) {
                let entry = numbers.entry(alike.iter().map(|step| step.1).collect());
                next[row + (alike[0].0 - first) as usize] =
                    *entry.or_insert_with_key(|subset: &Vec<u32>| {
                        subsets.push(subset.clone());
                        subsets.len() as u32 - 1
                    });
            }
        }
        let restarts = next[..width].to_vec();
        for (row, state) in next.chunks_mut(width).zip(0..) {
            let other = row.iter().copied().find(|&to| to != FAULT).unwrap_or(state);
            for (to, &restart) in row.iter_mut().zip(&restarts).filter(|it| *it.0 == FAULT) {
                *to |= if restart == FAULT { other } else { restart };
            }
        }
        let accepts = |subset: &Vec<u32>| subset.iter().any(|&it| automaton.is_accepting(it));
        Some(Self { first, width, next, is_accepting: subsets.iter().map(accepts).collect() })
    }

    pub fn size(&self) -> usize {
        self.next.len()
    }

    /// The next state, and whether the step was a fault.
    #[inline]
    pub fn step(&self, state: u32, value: i64) -> (u32, bool) {
        let to = self.next[state as usize * self.width + (value - self.first) as usize];
        (to & !FAULT, to >= FAULT)
    }

    pub fn accepts(&self, state: u32) -> bool {
        self.is_accepting[state as usize]
    }
}

pub struct Word {
    pub steps: Arc<Steps>,
    values: Vec<i64>,
    /// The step at each position, as of the last count, and how many of those were faults.
    taken: Vec<(u32, bool)>,
    faults: i64,
    /// Only these positions may have changed since.
    stale: (usize, usize),
}

impl Word {
    pub fn new(steps: Arc<Steps>, len: usize) -> Self {
        let values = vec![steps.first; len];
        Self { steps, values, taken: vec![(0, false); len], faults: 0, stale: (0, len) }
    }

    #[inline]
    pub fn change(&mut self, position: usize, value: i64) {
        self.values[position] = value;
        self.stale = (self.stale.0.min(position), self.stale.1.max(position + 1));
    }

    /// The violation, and the work done.
    #[inline]
    pub fn count(&mut self) -> (i64, usize) {
        let (from, to) = std::mem::replace(&mut self.stale, (self.values.len(), 0));
        let (mut state, mut at) = (from.checked_sub(1).map_or(0, |at| self.taken[at].0), from);
        while at < self.values.len() {
            let step = self.steps.step(state, self.values[at]);
            let old = std::mem::replace(&mut self.taken[at], step);
            self.faults += i64::from(step.1) - i64::from(old.1);
            (state, at) = (step.0, at + 1);
            if at >= to && old.0 == state {
                break;
            }
        }
        let end = self.taken.last().map_or(0, |step| step.0);
        (self.faults + i64::from(!self.steps.accepts(end)), at - from)
    }

    /// The first fault from this position on, going round, or else the end of the row.
    pub fn fault_from(&mut self, position: usize) -> usize {
        self.count();
        let mut positions = (position..self.values.len()).chain(0..position);
        positions.find(|&at| self.taken[at].1).unwrap_or(self.values.len() - 1)
    }
}
