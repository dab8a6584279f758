//! Finite automata, deterministic or not. A decision diagram is one without cycles.

use std::hash::Hash;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::IntSet;

/// States are any numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Transition {
    pub from: u32,
    pub value: i64,
    pub to: u32,
}

#[derive(Debug)]
pub struct Automaton {
    /// Sorted and distinct, as `accepting` is.
    transitions: Vec<Transition>,
    start: u32,
    accepting: Vec<u32>,
}

fn sorted_and_distinct<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort_unstable();
    items.dedup();
    items
}

impl Automaton {
    pub fn new(transitions: Vec<Transition>, start: u32, accepting: Vec<u32>) -> Self {
        Self {
            transitions: sorted_and_distinct(transitions),
            start,
            accepting: sorted_and_distinct(accepting),
        }
    }

    /// Numbers the states that `next` reaches, from zero. `None` if they are too many.
    pub(super) fn explore<S: Clone + Eq + Hash>(
        start: S,
        alphabet: &[i64],
        most_states: usize,
        next: impl Fn(&S, i64) -> Option<S>,
        accepts: impl Fn(&S) -> bool,
    ) -> Option<Self> {
        let mut numbers = FxHashMap::from_iter([(start.clone(), 0)]);
        let (mut states, mut transitions, mut from) = (vec![start], Vec::new(), 0);
        while let Some(state) = states.get(from as usize).cloned() {
            if states.len() > most_states {
                return None;
            }
            for &value in alphabet {
                let Some(reached) = next(&state, value) else { continue };
                let to = *numbers.entry(reached).or_insert_with_key(|reached| {
                    states.push(reached.clone());
                    states.len() as u32 - 1
                });
                transitions.push(Transition { from, value, to });
            }
            from += 1;
        }
        let accepting = (0..from).filter(|&state| accepts(&states[state as usize]));
        Some(Self::new(transitions, 0, accepting.collect()))
    }

    /// The same without the transitions on other values.
    pub(super) fn over(self: &Arc<Self>, alphabet: &[i64]) -> Arc<Self> {
        let alphabet = IntSet::from_iter(alphabet.iter().copied());
        if self.transitions.iter().all(|step| alphabet.contains(step.value)) {
            return self.clone();
        }
        Arc::new(self.relabelled(|value| alphabet.contains(value).then_some(value)))
    }

    /// The same with other values on its transitions, and without those that get none.
    pub fn relabelled(&self, label: impl Fn(i64) -> Option<i64>) -> Self {
        let relabel = |step: &Transition| Some(Transition { value: label(step.value)?, ..*step });
        let transitions = self.transitions.iter().filter_map(relabel).collect();
        Self::new(transitions, self.start, self.accepting.clone())
    }

    pub fn transitions(&self) -> &[Transition] {
        &self.transitions
    }

    pub fn start(&self) -> u32 {
        self.start
    }

    pub fn is_accepting(&self, state: u32) -> bool {
        self.accepting.binary_search(&state).is_ok()
    }

    pub fn leaving(&self, state: u32) -> &[Transition] {
        let rest = &self.transitions[self.transitions.partition_point(|step| step.from < state)..];
        &rest[..rest.partition_point(|step| step.from == state)]
    }

    pub fn accepts(&self, word: &[i64]) -> bool {
        let mut states = vec![self.start];
        for &value in word {
            let steps = states.iter().flat_map(|&state| self.leaving(state));
            let next = steps.filter(|step| step.value == value).map(|step| step.to);
            states = sorted_and_distinct(next.collect());
        }
        states.into_iter().any(|state| self.is_accepting(state))
    }
}
