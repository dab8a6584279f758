//! A column that other constraints read only by its bounds, such as a cost that is looked up.
//!
//! With the rows in its order, its bounds are those of the first live row and the last, and none
//! of the values between them need be removed.

use super::live_rows::LiveRows;
use crate::kernel::{Atom, Context, Outcome, Past, Reason, View};

pub struct Prices {
    pub view: View,
    /// By row, and so in increasing order.
    pub values: Vec<i64>,
}

impl Prices {
    /// Drops the rows outside the bounds, and says whether any were live.
    pub(super) fn update(&self, live: &mut LiveRows, cx: &mut Context) -> bool {
        let (lo, hi) = (cx.min(self.view), cx.max(self.view));
        let is_outdated =
            |[first, last]: [usize; 2]| self.values[first] < lo || hi < self.values[last];
        let has_changed = live.extent(cx).is_some_and(is_outdated);
        if has_changed {
            live.keep_range(self.rows_below(lo)..self.rows_below(hi + 1), cx);
        }
        has_changed
    }

    /// Moves the bounds to the live rows, and says whether they came to rest just there.
    pub(super) fn narrow(
        &self,
        live: &LiveRows,
        [for_min, for_max]: [Reason; 2],
        cx: &mut Context,
    ) -> Outcome<bool> {
        let [lo, hi] = live.extent(cx).expect("a row is live").map(|row| self.values[row]);
        cx.set_min(self.view, lo, for_min)?;
        cx.set_min(-self.view, -hi, for_max)?;
        Ok((cx.min(self.view), cx.max(self.view)) == (lo, hi))
    }

    pub(super) fn rows_below(&self, price: i64) -> usize {
        self.values.partition_point(|&value| value < price)
    }

    /// Adds the weakest bounds that rule out these rows.
    pub(super) fn explain(&self, rows: &[usize], past: Past, premises: &mut Vec<Atom>) {
        let (prices, least) = (rows.iter().map(|&row| self.values[row]), past.min(self.view));
        let below = prices.clone().filter(|&price| price < least).max();
        premises.extend(below.map(|price| self.view.at_least(price + 1)));
        let above = prices.filter(|&price| price >= least).min();
        premises.extend(above.map(|price| self.view.at_most(price - 1)));
    }
}
