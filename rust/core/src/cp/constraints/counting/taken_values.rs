//! `count` is the number of different values among the items, judged by the items that are fixed.
//!
//! It is at least the values that they have taken, and at most the number of items less those that
//! repeat a value. At either limit the other items' bounds must move onto the values taken, or off
//! them. It makes no holes, so its memory does not grow with the domains.

use std::collections::BTreeMap;

use crate::kernel::{
    Atom, Context, Outcome, Past, Priority, Propagator, Status, Subscriptions, View, Word,
};

/// The first number of a reason.
const COUNT_RISES: i64 = 0;
const COUNT_FALLS: i64 = 1;
/// With the number of values taken, an item's position, the side that moved and where it was.
const NO_NEW_VALUE: i64 = 2;
/// With the number of repeats, and the position of the value among those taken.
const NO_REPEAT: i64 = 3;

pub struct TakenValues {
    items: Vec<View>,
    count: View,
    /// Each value taken, with the first item to take it.
    firsts: Vec<(i64, View)>,
    /// Each later item to take one, with the position in `firsts`.
    repeats: Vec<(usize, View)>,
    /// How much of those two lists belongs to this branch.
    lengths: Word,
    /// By value, the position in `firsts`.
    positions: BTreeMap<i64, usize>,
}

impl TakenValues {
    pub fn new(items: Vec<View>, count: View, cx: &mut Context) -> Self {
        let (firsts, repeats, positions) = Default::default();
        Self { items, count, firsts, repeats, lengths: cx.new_words(2, 0), positions }
    }

    fn forget_abandoned(&mut self, cx: &Context) {
        for (value, _) in self.firsts.drain(cx.load(self.lengths) as usize..) {
            self.positions.remove(&value);
        }
        self.repeats.truncate(cx.load(self.lengths.at(1)) as usize);
    }

    /// Enters a fixed item. Says whether its value is new.
    fn enter(&mut self, item: View, value: i64, cx: &mut Context) -> Outcome<bool> {
        let position = *self.positions.entry(value).or_insert(self.firsts.len());
        let is_new = position == self.firsts.len();
        if is_new {
            self.firsts.push((value, item));
            cx.store(self.lengths, self.firsts.len() as u64);
            let reason = cx.noted([COUNT_RISES]);
            cx.set_min(self.count, self.firsts.len() as i64, reason)?;
        } else {
            self.repeats.push((position, item));
            cx.store(self.lengths.at(1), self.repeats.len() as u64);
            let reason = cx.noted([COUNT_FALLS]);
            cx.set_max(self.count, self.most(), reason)?;
        }
        Ok(is_new)
    }

    fn most(&self) -> i64 {
        (self.items.len() - self.repeats.len()) as i64
    }

    fn allows_new_value(&self, cx: &Context) -> bool {
        cx.max(self.count) > self.firsts.len() as i64
    }

    fn allows_repeat(&self, cx: &Context) -> bool {
        cx.min(self.count) < self.most()
    }

    fn narrow_all(&self, cx: &mut Context) -> Outcome {
        if self.allows_new_value(cx) && self.allows_repeat(cx) {
            return Ok(());
        }
        (0..self.items.len()).try_for_each(|at| self.narrow(at, cx))
    }

    /// A fixed item is left to its own demon, which enters it.
    fn narrow(&self, at: usize, cx: &mut Context) -> Outcome {
        let item = self.items[at];
        for sign in [1, -1] {
            let side = if sign == 1 { item } else { -item };
            while !cx.is_fixed(item.var()) {
                cx.budget.charge(4);
                let bound = sign * cx.min(side);
                match self.positions.get(&bound) {
                    Some(&position) if !self.allows_repeat(cx) => {
                        let repeats = self.repeats.len() as i64;
                        let reason = cx.noted([NO_REPEAT, repeats, position as i64]);
                        cx.remove(item, bound, reason)?;
                    }
                    None if !self.allows_new_value(cx) => {
                        let next = match sign {
                            1 => self.positions.range(bound..).next(),
                            _ => self.positions.range(..bound).next_back(),
                        };
                        let next = next.map_or(cx.max(side) + 1, |(&value, _)| sign * value);
                        let taken = self.firsts.len() as i64;
                        let reason = cx.noted([NO_NEW_VALUE, taken, at as i64, sign, bound]);
                        cx.set_min(side, next, reason)?;
                    }
                    _ => break,
                }
            }
        }
        Ok(())
    }

    fn describe_firsts(&self, count: i64, premises: &mut Vec<Atom>) {
        let firsts = &self.firsts[..count.max(0) as usize];
        premises.extend(firsts.iter().map(|&(value, item)| item.equal(value)));
    }

    fn describe_repeats(&self, count: i64, premises: &mut Vec<Atom>) {
        for &(position, item) in &self.repeats[..count.max(0) as usize] {
            let (value, first) = self.firsts[position];
            premises.extend([first.equal(value), item.equal(value)]);
        }
    }
}

impl Propagator for TakenValues {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        for (tag, &view) in (0..).zip(self.items.iter().chain([&self.count])) {
            subscriptions.demon(tag, Priority::Short).on_bounds(view);
        }
    }

    fn propagate(&mut self, tag: u32, cx: &mut Context) -> Outcome<Status> {
        self.forget_abandoned(cx);
        let Some(&item) = self.items.get(tag as usize) else {
            return self.narrow_all(cx).and(Ok(Status::Unsettled));
        };
        let Some(value) = cx.value(item) else {
            return self.narrow(tag as usize, cx).and(Ok(Status::Unsettled));
        };
        if self.enter(item, value, cx)? || !self.allows_repeat(cx) {
            self.narrow_all(cx)?;
        }
        Ok(Status::Entailed)
    }

    fn explain(&mut self, payload: u32, needed: Atom, past: Past, premises: &mut Vec<Atom>) {
        let items = self.items.len() as i64;
        match *past.note(payload) {
            [COUNT_RISES, ..] => self.describe_firsts(self.count.bound_in(needed), premises),
            [COUNT_FALLS, ..] => {
                self.describe_repeats(items + (-self.count).bound_in(needed), premises)
            }
            [NO_NEW_VALUE, taken, at, sign, bound, ..] => {
                let item = self.items[at as usize];
                let was = if sign == 1 { item.at_least(bound) } else { item.at_most(bound) };
                self.describe_firsts(taken, premises);
                premises.extend([self.count.at_most(taken), was]);
            }
            [NO_REPEAT, repeats, position, ..] => {
                self.describe_repeats(repeats, premises);
                let (value, first) = self.firsts[position as usize];
                premises.extend([self.count.at_least(items - repeats), first.equal(value)]);
            }
            _ => unreachable!("each reason is noted whole"),
        }
    }
}
