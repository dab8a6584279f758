//! The level of a stock over time, as a tree of minima: finding a low stretch costs a logarithm.

use std::ops::Range;

#[derive(Default)]
pub struct Levels {
    /// When each stretch begins. It lasts until the next, and the last for ever.
    times: Vec<i64>,
    /// A heap-ordered tree, whose leaves are the stretches.
    lowest: Vec<i128>,
}

impl Levels {
    /// The steps are times with changes, in order.
    pub fn rebuild(&mut self, initial: i64, steps: &[(i64, i64)]) {
        let moments = steps.chunk_by(|a, b| a.0 == b.0);
        self.times.clear();
        self.times.push(i64::MIN);
        self.times.extend(moments.clone().map(|alike| alike[0].0));
        let (first_leaf, mut level) = (self.times.len().next_power_of_two(), i128::from(initial));
        self.lowest.clear();
        self.lowest.resize(2 * first_leaf, i128::MAX);
        self.lowest[first_leaf] = level;
        for (alike, leaf) in moments.zip(first_leaf + 1..) {
            level += alike.iter().map(|step| i128::from(step.1)).sum::<i128>();
            self.lowest[leaf] = level;
        }
        for node in (1..first_leaf).rev() {
            self.lowest[node] = self.lowest[2 * node].min(self.lowest[2 * node + 1]);
        }
    }

    pub fn lowest(&self) -> i128 {
        self.lowest[1]
    }

    /// The first moment from this one on at which the level is below the limit, and that level.
    pub fn first_below(&self, limit: i128, from: i64) -> Option<(i64, i128)> {
        let stretches = self.times.partition_point(|&time| time <= from) - 1..self.times.len();
        let found = self.find(1, 0..self.lowest.len() / 2, &stretches, limit, false)?;
        Some((self.times[found].max(from), self.lowest[self.lowest.len() / 2 + found]))
    }

    /// The last such moment before this one.
    pub fn last_below(&self, limit: i128, before: i64) -> Option<i64> {
        let stretches = 0..self.times.partition_point(|&time| time < before);
        let found = self.find(1, 0..self.lowest.len() / 2, &stretches, limit, true)?;
        Some(self.times.get(found + 1).map_or(before, |&next| next.min(before)) - 1)
    }

    fn find(
        &self,
        node: usize,
        under: Range<usize>,
        among: &Range<usize>,
        limit: i128,
        is_backward: bool,
    ) -> Option<usize> {
        if self.lowest[node] >= limit || under.end <= among.start || among.end <= under.start {
            return None;
        } else if under.len() == 1 {
            return Some(under.start);
        }
        let middle = under.start.midpoint(under.end);
        let half = |is_right| {
            let under = if is_right { middle..under.end } else { under.start..middle };
            self.find(2 * node + usize::from(is_right), under, among, limit, is_backward)
        };
        half(is_backward).or_else(|| half(!is_backward))
    }
}
