//! `count` is at least the number of different values among the items.
//!
//! It finds the most items whose ranges lie apart, by a greedy sweep in O(n log n)
//! (Beldiceanu, 2001). It goes beside whatever defines the count.

use crate::kernel::{
    Atom, Context, Outcome, Past, Priority, Propagator, Status, Subscriptions, View,
};

pub struct DistinctValues {
    pub items: Vec<View>,
    pub count: View,
}

impl DistinctValues {
    /// Items whose ranges lie apart, lowest first, each with its greatest value.
    fn apart(&mut self, min: impl Fn(View) -> i64) -> impl Iterator<Item = (View, i64)> {
        self.items.sort_by_key(|&item| -min(-item));
        let mut top = i64::MIN;
        self.items.iter().filter_map(move |&item| {
            if min(item) <= top {
                return None;
            }
            top = -min(-item);
            Some((item, top))
        })
    }
}

impl Propagator for DistinctValues {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        let demon = subscriptions.demon(0, Priority::Long);
        for &item in &self.items {
            demon.on_bounds(item);
        }
    }

    fn propagate(&mut self, _: u32, cx: &mut Context) -> Outcome<Status> {
        cx.budget.charge(4 * self.items.len());
        let (least, reason) = (self.apart(|view| cx.min(view)).count(), cx.reason(0));
        cx.set_min(self.count, least as i64, reason)?;
        Ok(Status::Unsettled)
    }

    fn explain(&mut self, _: u32, needed: Atom, past: Past, premises: &mut Vec<Atom>) {
        let (least, mut below) = (self.count.bound_in(needed).max(0), None);
        for (item, top) in self.apart(|view| past.min(view)).take(least as usize) {
            if let Some((lower, gap)) = below.replace((item, top)) {
                premises.extend([View::at_most(lower, gap), item.at_least(gap + 1)]);
            }
        }
    }
}
