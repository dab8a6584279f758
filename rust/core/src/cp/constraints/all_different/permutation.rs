//! Items that are all different, and as many as their values, take every value.
//!
//! A value with one place left goes there. A run is a few word operations per item, and its
//! reasons are far shorter than a Hall set's.

use crate::kernel::{
    Atom, Context, Outcome, Past, Priority, Propagator, Status, Subscriptions, View, bits,
};
use crate::model::IntSet;

pub struct Permutation {
    items: Vec<View>,
    /// The values, in words that each begin at the given one.
    windows: Vec<(i64, u64)>,
}

impl Permutation {
    pub fn new(items: Vec<View>, values: &IntSet) -> Self {
        let mut windows: Vec<(i64, u64)> = Vec::new();
        for value in values.values() {
            match windows.last_mut() {
                Some((start, word)) if value - *start < 64 => *word |= 1 << (value - *start),
                _ => windows.push((value, 1)),
            }
        }
        Self { items, windows }
    }
}

impl Propagator for Permutation {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        subscriptions.demon(0, Priority::Long).on_changes(&self.items);
    }

    fn propagate(&mut self, _: u32, cx: &mut Context) -> Outcome<Status> {
        cx.budget.charge(self.items.len() * self.windows.len());
        for &(start, values) in &self.windows {
            let (mut once, mut twice, mut placed) = (0, 0, 0);
            for &item in &self.items {
                let word = cx.window(item, start);
                twice |= once & word;
                once |= word;
                placed |= if cx.is_fixed(item.var()) { word } else { 0 };
            }
            for value in bits::ones(values & !twice & !placed).map(|bit| start + bit as i64) {
                let place = self.items.iter().position(|&item| cx.contains(item, value));
                let reason = cx.noted([value, place.unwrap_or(self.items.len()) as i64]);
                cx.post(place.map_or(Atom::FALSE, |place| self.items[place].equal(value)), reason)?;
            }
        }
        Ok(Status::Unsettled)
    }

    fn explain(&mut self, payload: u32, _: Atom, past: Past, premises: &mut Vec<Atom>) {
        let &[value, place, ..] = past.note(payload) else { unreachable!("two were noted") };
        let others = self.items.iter().zip(0..).filter(|&(_, position)| position != place);
        premises.extend(others.map(|(item, _)| item.not_equal(value)));
    }
}
