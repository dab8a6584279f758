//! Tests a new value against the constraints that it completes, the oldest assignments first.
//!
//! Backmarking (Gaschnig, 1977) skips the tests whose outcome cannot have changed.

use super::state::{OPEN, State};
use crate::base::Stopped;
use crate::kernel::bits;

const NO_ROWS: usize = usize::MAX;

#[derive(Clone, Copy)]
pub struct Test {
    pub constraint: usize,
    /// The latest of its other variables, and that one's level.
    other: usize,
    pub level: usize,
    /// The place of the other variable's rows, if there is a matrix.
    rows: usize,
}

/// When a value was last tested, and the level of the test that it failed.
#[derive(Clone, Copy, Default)]
pub struct Mark {
    time: u64,
    failed_at: Option<usize>,
}

impl State {
    /// The constraints of which this variable is the only open one.
    pub fn list_tests(&mut self, var: usize, tests: &mut Vec<Test>) {
        tests.clear();
        for &constraint in self.network.constraints_on(var) {
            let scope = self.network.scope(constraint);
            self.budget.charge(scope.len());
            let others = scope.iter().filter(|&&other| other != var);
            if let Some((level, other)) = others.map(|&other| (self.levels[other], other)).max()
                && level != OPEN
            {
                let rows = self.network.rows_of(constraint, other).unwrap_or(NO_ROWS);
                tests.push(Test { constraint, other, level, rows });
            }
        }
        tests.sort_by_key(|test| test.level);
    }

    /// The first test that the variable's value fails.
    #[inline]
    pub fn first_failed<'a>(
        &mut self,
        var: usize,
        tests: &'a [Test],
    ) -> Result<Option<&'a Test>, Stopped> {
        let (slot, words) = (self.slots[var], self.network.word_count(var));
        for test in tests {
            let holds = if test.rows == NO_ROWS {
                self.network.allows(test.constraint, &self.slots, &mut self.budget)?
            } else {
                self.budget.stats.checks += 1;
                bits::test(
                    self.network.words(),
                    64 * (test.rows + self.slots[test.other] * words) + slot,
                )
            };
            if !holds {
                return Ok(Some(test));
            }
        }
        self.budget.charge(tests.len());
        Ok(None)
    }

    /// Whether [`State::pass_over_failures`] can do these tests.
    pub fn fits_one_word(&self, var: usize, tests: &[Test]) -> bool {
        self.network.word_count(var) == 1 && tests.iter().all(|test| test.rows != NO_ROWS)
    }

    /// Moves `from` past the values that fail, all at once, and counts as if it had tried each.
    /// Gives the latest level at which one failed its first test.
    #[inline]
    pub fn pass_over_failures(
        &mut self,
        var: usize,
        from: &mut usize,
        tests: &[Test],
    ) -> Option<usize> {
        let row = |test: &Test| self.network.words()[test.rows + self.slots[test.other]];
        let untried = self.live.words(var)[0] & u64::MAX.unbounded_shl(*from as u32);
        let passing = tests.iter().fold(untried, |passing, test| passing & row(test));
        let mut failing = untried & !passing & passing.wrapping_sub(1);
        let (count, mut checks, mut latest) = (u64::from(failing.count_ones()), 0, None);
        for test in tests.iter().take_while(|_| count > 0) {
            checks += failing.count_ones();
            latest = if failing == 0 { latest } else { Some(test.level) };
            failing &= row(test);
        }
        *from = passing.trailing_zeros() as usize;
        let stats = &mut self.budget.stats;
        stats.nodes += count;
        stats.failures += count;
        stats.checks += u64::from(checks);
        self.budget.charge(4 + tests.len());
        latest
    }

    /// Says whether the value passes. `times` tells when each level above got its value.
    pub fn test_by_marks(
        &mut self,
        var: usize,
        tests: &[Test],
        times: &[u64],
        mark: &mut Mark,
    ) -> Result<bool, Stopped> {
        let unchanged = times.partition_point(|&time| time < mark.time);
        if mark.failed_at.is_some_and(|level| level < unchanged) {
            return Ok(false);
        }
        let untested = &tests[tests.partition_point(|test| test.level < unchanged)..];
        let failed_at = self.first_failed(var, untested)?.map(|test| test.level);
        *mark = Mark { time: self.budget.stats.nodes, failed_at };
        Ok(failed_at.is_none())
    }

    /// Generate and test: every constraint, once all variables have values.
    pub fn passes_all(&mut self) -> Result<bool, Stopped> {
        for constraint in 0..self.network.constraint_count() {
            if !self.network.allows(constraint, &self.slots, &mut self.budget)? {
                return Ok(false);
            }
        }
        self.is_within_bound(None)
    }
}
