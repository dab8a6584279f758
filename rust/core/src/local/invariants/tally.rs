//! `cardinality` and `bin_packing`: how far the totals are from their limits. A change is O(1).

use std::sync::Arc;

use rustc_hash::FxHashMap;

/// Its inputs are the items, and then the two limits of each total.
pub struct Tally {
    items: usize,
    /// The value that each total counts, and the reverse.
    pub counted: Vec<i64>,
    totals_by_value: FxHashMap<i64, usize>,
    /// Only items with sizes must take one of the values.
    sizes: Option<Arc<[i64]>>,
    totals: Vec<i64>,
    limits: Vec<[i64; 2]>,
    /// What the totals lack; and what they have too much, with the items that are in no bin.
    shortfall: i128,
    excess: i128,
}

impl Tally {
    pub fn new(items: usize, counted: Vec<i64>, sizes: Option<Arc<[i64]>>) -> Self {
        Self {
            items,
            totals_by_value: counted.iter().copied().zip(0..).collect(),
            sizes,
            totals: vec![0; counted.len()],
            limits: vec![[0; 2]; counted.len()],
            counted,
            shortfall: 0,
            excess: 0,
        }
    }

    pub fn violation(&self) -> i128 {
        self.shortfall + self.excess
    }

    pub fn clear(&mut self) {
        self.totals.fill(0);
        self.limits.fill([0; 2]);
        (self.shortfall, self.excess) = (0, 0);
    }

    pub fn change(&mut self, position: usize, old: Option<i64>, new: i64) {
        if let Some(limit) = position.checked_sub(self.items) {
            return self.revise(limit / 2, |_, limits| limits[limit % 2] = new);
        }
        let size = self.size(position);
        for (value, sign) in old.map(|old| (old, -1)).into_iter().chain([(new, 1)]) {
            match self.totals_by_value.get(&value) {
                Some(&at) => self.revise(at, |total, _| *total += sign * size),
                None if self.sizes.is_some() => self.excess += i128::from(sign * (size + 1)),
                None => {}
            }
        }
    }

    fn revise(&mut self, at: usize, edit: impl FnOnce(&mut i64, &mut [i64; 2])) {
        let before = self.faults(at);
        edit(&mut self.totals[at], &mut self.limits[at]);
        let after = self.faults(at);
        self.shortfall += i128::from(after[0] - before[0]);
        self.excess += i128::from(after[1] - before[1]);
    }

    fn faults(&self, at: usize) -> [i64; 2] {
        let (total, [least, most]) = (self.totals[at], self.limits[at]);
        [(least - total).max(0), (total - most).max(0)]
    }

    /// What the item at this position adds to a total.
    pub fn size(&self, position: usize) -> i64 {
        self.sizes.as_ref().and_then(|sizes| sizes.get(position).copied()).unwrap_or(1)
    }

    /// Whether another value for this input might lessen the violation.
    pub fn is_to_blame(&self, position: usize, value: i64) -> bool {
        if let Some(limit) = position.checked_sub(self.items) {
            return self.faults(limit / 2)[limit % 2] > 0;
        }
        let at = self.totals_by_value.get(&value);
        self.shortfall > 0 || at.map_or(self.sizes.is_some(), |&at| self.faults(at)[1] > 0)
    }
}
