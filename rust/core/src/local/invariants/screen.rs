//! Turns a move down without trying it, where it plainly overfills a limit on a value.
//!
//! Among many all-different constraints that is the fate of most moves, and a look at the lists of
//! the new values takes a tenth of the time of a trial.

use super::edges::Term;
use super::network::Network;
use super::reading::Source;
use super::update::HARD;

impl Network {
    #[inline]
    fn hard_terms(&self, variable: Source, value: i64) -> &[Term] {
        let (edges, [_, _, starts]) = (&self.edges[HARD], self.edges[HARD].of(variable));
        match starts.is_empty() {
            true => &[],
            false => {
                edges.at_value(starts.start + (value - self.spans[variable as usize].0) as usize)
            }
        }
    }

    /// What a limit gains by all these changes.
    #[inline]
    fn gain(&self, limit: Source, changes: &[(Source, i64)]) -> i64 {
        let own = |variable, value| {
            let terms = self.hard_terms(variable, value).iter();
            terms
                .fold(0i64, |all, it| all.wrapping_add(if it.sum == limit { it.weight } else { 0 }))
        };
        changes.iter().fold(0, |all, &(variable, value)| {
            all.wrapping_add(own(variable, value))
                .wrapping_sub(own(variable, self.values[variable as usize]))
        })
    }

    /// Whether these changes of distinct decisions would break one limit by more than the
    /// allowance. No move may be under trial.
    #[inline]
    pub fn overfills(&mut self, changes: &[(Source, i64)], allowance: f64) -> bool {
        let mut looks = 0;
        let is_overfilled = changes.iter().any(|&(variable, value)| {
            self.hard_terms(variable, value).iter().any(|term| {
                let cell = &self.cells[term.sum as usize];
                let cost = |gain: i64| {
                    f64::from(cell.weight) * (cell.sum.min(0).wrapping_add(gain)) as f64
                };
                looks += 1;
                cell.is_by_value && cost(term.weight) > allowance && {
                    looks += 8 * changes.len();
                    cost(self.gain(term.sum, changes)) > allowance
                }
            })
        });
        self.work += 1 + looks / 4;
        is_overfilled
    }
}
