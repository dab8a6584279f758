//! Costs that depend on two decisions, such as a flow times a distance or a wish that two differ.
//!
//! They need no state: a move of either reads the difference from a table. That takes about a
//! tenth of the time of an invariant for each.

use super::reading::Source;
use crate::base::Grouped;

/// Some of one decision's partners, which share a table whose rows are its own values.
#[derive(Clone, Copy)]
pub struct Batch {
    pub table: u32,
    /// The partners' number of values, and the least.
    pub width: u32,
    pub first: i64,
    pub partners: (u32, u32),
}

#[derive(Default)]
pub struct Pairs {
    /// The cost that they add to.
    pub level: Source,
    /// By decision. Empty if there are none at all.
    pub batches: Grouped<Batch>,
    /// Each with its weight.
    pub partners: Vec<(Source, i32)>,
    pub tables: Vec<Box<[i32]>>,
}

impl Batch {
    #[inline]
    pub fn row<'a>(&self, pairs: &'a Pairs, row: usize) -> &'a [i32] {
        let width = self.width as usize;
        &pairs.tables[self.table as usize][row * width..][..width]
    }

    /// In the order of their sources.
    #[inline]
    pub fn members<'a>(&self, pairs: &'a Pairs) -> &'a [(Source, i32)] {
        &pairs.partners[self.partners.0 as usize..self.partners.1 as usize]
    }
}

impl Pairs {
    pub fn is_empty(&self) -> bool {
        self.partners.is_empty()
    }

    /// What a decision's costs gain when it goes from one row to another, and the work done.
    #[inline]
    pub fn difference(
        &self,
        decision: Source,
        old: usize,
        new: usize,
        values: &[i64],
    ) -> (i64, usize) {
        let (mut total, mut count) = (0i64, 0);
        for batch in self.batches.get(decision as usize) {
            let (before, after) = (batch.row(self, old), batch.row(self, new));
            for &(partner, weight) in batch.members(self) {
                let at = (values[partner as usize] - batch.first) as usize;
                total = total.wrapping_add(i64::from(weight) * i64::from(after[at] - before[at]));
            }
            count += batch.members(self).len();
        }
        (total, 2 + count / 4)
    }
}
