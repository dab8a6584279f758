//! `a[i] = j` exactly when `b[j] = i`, for items that lie in `0..n`.
//!
//! Domain consistent on each such pair. A change costs a step per 64 values, and one for each
//! value that was lost.

use crate::kernel::{
    Atom, Context, Domains, Outcome, Past, Priority, Propagator, Status, Subscriptions, View, Word,
    bits,
};

pub struct Inverse {
    /// `a`, then `b`.
    items: Vec<View>,
    /// For each item in turn, the values whose loss has not been passed on.
    known: Word,
}

impl Inverse {
    pub fn new(items: Vec<View>, domains: &mut Domains) -> Self {
        let known = domains.new_words(items.len() * (items.len() / 2).div_ceil(64), u64::MAX);
        Self { items, known }
    }

    /// The other side's items, and the value by which they name this item.
    fn opposite(&self, number: u32) -> (&[View], i64) {
        let (a, b) = self.items.split_at(self.items.len() / 2);
        (if (number as usize) < a.len() { b } else { a }, i64::from(number) % a.len() as i64)
    }
}

impl Propagator for Inverse {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        for (item, number) in self.items.iter().zip(0..) {
            subscriptions.demon(number, Priority::Immediate).on_change(item.var());
        }
    }

    fn propagate(&mut self, number: u32, cx: &mut Context) -> Outcome<Status> {
        let (item, (others, name)) = (self.items[number as usize], self.opposite(number));
        let words = others.len().div_ceil(64);
        if let Some(value) = cx.value(item) {
            let reason = cx.noted([number.into(), value, 1]);
            cx.post(others[value as usize].equal(name), reason)?;
        }
        for (index, others) in others.chunks(64).enumerate() {
            let (word, first) = (self.known.at(number as usize * words + index), 64 * index as i64);
            let live = cx.window(item, first);
            let lost = cx.load(word) & !live & bits::span(0, others.len() - 1);
            cx.store(word, live);
            cx.budget.charge(1 + lost.count_ones() as usize);
            for bit in bits::ones(lost) {
                if cx.contains(others[bit], name) {
                    let reason = cx.noted([number.into(), first + bit as i64, 0]);
                    cx.remove(others[bit], name, reason)?;
                }
            }
        }
        Ok(Status::Unsettled)
    }

    fn explain(&mut self, payload: u32, _: Atom, past: Past, premises: &mut Vec<Atom>) {
        let &[number, value, is_taken, ..] = past.note(payload) else {
            unreachable!("three were noted")
        };
        let taken = self.items[number as usize].equal(value);
        premises.push(if is_taken == 1 { taken } else { !taken });
    }
}
