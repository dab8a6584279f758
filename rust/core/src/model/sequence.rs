//! Rules on consecutive items: what each means, and a deterministic automaton that says the same.

use std::sync::Arc;

use super::{Automaton, IntSet};

/// Wildcards can make the states of a few patterns exponentially many.
pub(super) const MOST_STATES: usize = 1 << 12;
/// For patterns: the states, times the values, times the cells of all patterns.
const MOST_STEPS: usize = 1 << 24;

/// Each maximal run of items among `values` has a length from `least` to `most`.
#[derive(Clone, Debug)]
pub struct Runs {
    pub values: Arc<IntSet>,
    pub least: i64,
    pub most: Option<i64>,
    /// Whether a run that touches an end may be shorter.
    pub open_ends: bool,
}

/// What each of some consecutive items is among. `None` stands for any value.
pub type Pattern = Box<[Option<Arc<IntSet>>]>;

impl Runs {
    pub(super) fn holds(&self, items: &[i64]) -> bool {
        let mut end = 0;
        items.chunk_by(|&a, &b| self.values.contains(a) == self.values.contains(b)).all(|run| {
            let (start, length) = (end, run.len() as i64);
            end += run.len();
            let may_be_short = self.open_ends && (start == 0 || end == items.len());
            !self.values.contains(run[0])
                || ((may_be_short || self.least <= length) && length <= self.most.unwrap_or(length))
        })
    }

    /// The same rule for that many items, with no limit that is out of their reach.
    pub fn within(&self, items: usize) -> Self {
        let items = items as i64;
        let (least, most) = (self.least.min(items + 1), self.most.filter(|&most| most < items));
        Self { least, most, ..self.clone() }
    }

    /// A state is the length of the run so far, as far as that matters, and whether it may end.
    pub fn automaton(&self, alphabet: &[i64], most_states: usize) -> Option<Automaton> {
        let next = |&(length, may_end): &(i64, bool), value| {
            if !self.values.contains(value) {
                return (may_end || length == 0).then_some((0, false));
            }
            let may_end = may_end || length + 1 >= self.least;
            match self.most {
                Some(most) => (length < most).then_some((length + 1, may_end)),
                None => Some((if may_end { 1 } else { length + 1 }, may_end)),
            }
        };
        let accepts = |&(length, may_end): &(i64, bool)| self.open_ends || may_end || length == 0;
        Automaton::explore(
            (0, self.open_ends && self.least > 1),
            alphabet,
            most_states,
            next,
            accepts,
        )
    }
}

fn admits(cell: &Option<Arc<IntSet>>, value: i64) -> bool {
    cell.as_ref().is_none_or(|values| values.contains(value))
}

pub(super) fn occurs(pattern: &Pattern, items: &[i64]) -> bool {
    let fits = |window: &[i64]| pattern.iter().zip(window).all(|(cell, &item)| admits(cell, item));
    items.windows(pattern.len()).any(fits)
}

/// A state lists the patterns that the latest items begin, each with how many cells they match.
pub(super) fn avoiding(patterns: &[Pattern], alphabet: &[i64]) -> Option<Automaton> {
    let next = |begun: &Vec<(usize, usize)>, value| {
        let mut further = Vec::new();
        for (at, matched) in (0..patterns.len()).map(|at| (at, 0)).chain(begun.iter().copied()) {
            if admits(&patterns[at][matched], value) {
                (matched + 1 < patterns[at].len()).then(|| further.push((at, matched + 1)))?;
            }
        }
        Some(further)
    };
    let cells: usize = patterns.iter().map(|pattern| pattern.len()).sum();
    let most_states = MOST_STATES.min(MOST_STEPS / cells.saturating_mul(alphabet.len()).max(1));
    Automaton::explore(Vec::new(), alphabet, most_states, next, |_| true)
}
