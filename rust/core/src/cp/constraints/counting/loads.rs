//! Each value's load is the weight of the items that take it (Shaw, 2004, without the knapsack
//! reasoning).
//!
//! It removes what a sum for each value would, with a bit for each item and value in place of a
//! Boolean. For each value it keeps the weight that has taken it and the weight that still may,
//! and walks the items once along a branch, from the heaviest down.

use std::cmp::Reverse;
use std::ops::Range;

use crate::base::Stopped;
use crate::kernel::{
    Atom, Context, Outcome, Past, Priority, Propagator, Status, Subscriptions, View, Word, bits,
};

/// The reversible words of a value.
const TAKEN: usize = 0;
const POSSIBLE: usize = 1;
const TAKERS: usize = 2;
/// How many of the heaviest items have been kept out, and how many forced in.
const KEPT_OUT: usize = 3;
const FORCED_IN: usize = 4;
const WORDS: usize = 5;

/// The first number of a reason. The value's position follows, and then the weight that had
/// taken the value, or that still could.
const LOAD_RISES: i64 = 0;
const LOAD_FALLS: i64 = 1;
const TOO_HEAVY: i64 = 2;
const NEEDED: i64 = 3;

struct Item {
    view: View,
    weight: i64,
    windows: Range<usize>,
    /// Whether it is among the takers of a value. After that, what it last had of each window.
    state: Word,
}

/// Those of the 64 values from `start` on that have a load, and the position of the first.
struct Window {
    start: i64,
    mask: u64,
    first: usize,
}

struct Bin {
    value: i64,
    load: View,
    state: Word,
    /// The items that have taken it, in order, followed by some from an abandoned branch.
    takers: Vec<u32>,
}

pub struct Loads {
    /// The heaviest first.
    items: Vec<Item>,
    windows: Vec<Window>,
    /// By value.
    bins: Vec<Bin>,
}

impl Window {
    fn positions(&self, values: u64) -> impl Iterator<Item = usize> + use<> {
        let Self { mask, first, .. } = *self;
        bits::ones(values).map(move |bit| first + (mask & ((1 << bit) - 1)).count_ones() as usize)
    }
}

impl Loads {
    /// Makes a variable for each load. The values must ascend, within the limit on values.
    pub fn new(
        weighted: &[(View, i64)],
        values: &[i64],
        cx: &mut Context,
    ) -> Result<Self, Stopped> {
        let mut windows: Vec<Window> = Vec::new();
        for (first, &value) in values.iter().enumerate() {
            match windows.last_mut().filter(|window| value - window.start < 64) {
                Some(window) => window.mask |= 1 << (value - window.start),
                None => windows.push(Window { start: value, mask: 1, first }),
            }
        }
        let (mut items, mut wholes) = (Vec::new(), vec![0; values.len()]);
        for &(view, weight) in weighted.iter().filter(|&&(_, weight)| weight > 0) {
            let first = windows.partition_point(|window| window.start + 64 <= cx.min(view));
            let own = first..windows.partition_point(|window| window.start <= cx.max(view));
            cx.budget.spend(16 * own.len())?;
            let state = cx.new_words(1 + own.len(), 0);
            for (at, window) in windows[own.clone()].iter().enumerate() {
                let live = cx.window(view, window.start) & window.mask;
                cx.store(state.at(1 + at), live);
                window.positions(live).for_each(|bin| wholes[bin] += weight);
            }
            items.push(Item { view, weight, windows: own, state });
        }
        items.sort_by_key(|item| Reverse(item.weight));
        let bin = |(&value, whole): (&i64, i64)| {
            let (load, state) = (cx.new_var(0, whole).view(), cx.new_words(WORDS, 0));
            cx.store(state.at(POSSIBLE), whole as u64);
            Bin { value, load, state, takers: Vec::new() }
        };
        Ok(Self { items, windows, bins: values.iter().zip(wholes).map(bin).collect() })
    }

    pub fn load_of(&self, value: i64) -> Option<View> {
        self.position_of(value).map(|position| self.bins[position].load)
    }

    fn position_of(&self, value: i64) -> Option<usize> {
        self.bins.binary_search_by_key(&value, |bin| bin.value).ok()
    }

    /// Enters what has become of an item.
    fn follow(&mut self, position: usize, cx: &mut Context) -> Outcome {
        let Item { view, weight, ref windows, state } = self.items[position];
        cx.budget.charge(windows.len());
        for (at, window) in self.windows[windows.clone()].iter().enumerate() {
            let known = cx.load(state.at(1 + at));
            let lost = if known == 0 { 0 } else { known & !cx.window(view, window.start) };
            cx.store(state.at(1 + at), known & !lost);
            for bin in window.positions(lost) {
                let possible = self.bins[bin].state.at(POSSIBLE);
                let left = cx.load(possible) - weight as u64;
                cx.store(possible, left);
                self.force_in(bin, cx)?;
            }
        }
        let taken = cx.value(view).filter(|_| cx.load(state) == 0);
        let Some(bin) = taken.and_then(|value| self.position_of(value)) else { return Ok(()) };
        cx.store(state, 1);
        let Bin { state, takers, .. } = &mut self.bins[bin];
        takers.truncate(cx.load(state.at(TAKERS)) as usize);
        takers.push(position as u32);
        cx.store(state.at(TAKERS), takers.len() as u64);
        let taken = cx.load(state.at(TAKEN)) + weight as u64;
        cx.store(state.at(TAKEN), taken);
        self.keep_out(bin, cx)
    }

    /// Raises the load to the weight taken, and removes the value from items that no longer fit.
    fn keep_out(&self, bin: usize, cx: &mut Context) -> Outcome {
        let Bin { value, load, state, .. } = self.bins[bin];
        let taken = cx.load(state.at(TAKEN)) as i64;
        if cx.min(load) < taken {
            let reason = cx.noted([LOAD_RISES, bin as i64, taken]);
            cx.set_min(load, taken, reason)?;
        }
        let mut reason = None;
        for item in self.newly_over(cx.max(load) - taken, state.at(KEPT_OUT), cx) {
            if cx.contains(item.view, value) && cx.load(item.state) == 0 {
                let reason =
                    *reason.get_or_insert_with(|| cx.noted([TOO_HEAVY, bin as i64, taken]));
                cx.remove(item.view, value, reason)?;
            }
        }
        Ok(())
    }

    /// Lowers the load to the weight possible, and gives the value to items that it cannot spare.
    fn force_in(&self, bin: usize, cx: &mut Context) -> Outcome {
        let Bin { value, load, state, .. } = self.bins[bin];
        let possible = cx.load(state.at(POSSIBLE)) as i64;
        if cx.max(load) > possible {
            let reason = cx.noted([LOAD_FALLS, bin as i64, possible]);
            cx.set_max(load, possible, reason)?;
        }
        for item in self.newly_over(possible - cx.min(load), state.at(FORCED_IN), cx) {
            if cx.is_open(item.view.equal(value)) {
                let reason = cx.noted([NEEDED, bin as i64, possible]);
                cx.post(item.view.equal(value), reason)?;
            }
        }
        Ok(())
    }

    /// The items heavier than `slack` that the cursor has not passed. It passes them.
    fn newly_over(&self, slack: i64, cursor: Word, cx: &mut Context) -> &[Item] {
        let passed = cx.load(cursor) as usize;
        let count = self.items[passed..].iter().take_while(|item| item.weight > slack).count();
        cx.budget.charge(2 + count);
        cx.store(cursor, (passed + count) as u64);
        &self.items[passed..][..count]
    }
}

/// Adds the first few of the atoms, whose weights come to at least `needed`.
fn add_enough(atoms: impl Iterator<Item = (Atom, i64)>, mut needed: i64, premises: &mut Vec<Atom>) {
    for (atom, weight) in atoms {
        if needed <= 0 {
            break;
        }
        premises.push(atom);
        needed -= weight;
    }
}

impl Propagator for Loads {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        for (tag, item) in (0..).zip(&self.items) {
            subscriptions.demon(tag, Priority::Short).on_change(item.view.var());
        }
        for (tag, bin) in (self.items.len() as u32..).zip(&self.bins) {
            subscriptions.demon(tag, Priority::Short).on_bounds(bin.load);
        }
    }

    fn propagate(&mut self, tag: u32, cx: &mut Context) -> Outcome<Status> {
        match (tag as usize).checked_sub(self.items.len()) {
            None => self.follow(tag as usize, cx)?,
            Some(bin) => self.keep_out(bin, cx).and_then(|()| self.force_in(bin, cx))?,
        }
        Ok(Status::Unsettled)
    }

    fn explain(&mut self, payload: u32, needed: Atom, past: Past, premises: &mut Vec<Atom>) {
        let &[rule, bin, weight, ..] = past.note(payload) else { unreachable!("three were noted") };
        let Bin { value, load, ref takers, .. } = self.bins[bin as usize];
        let weight = match rule {
            LOAD_RISES => load.bound_in(needed),
            LOAD_FALLS => -(-load).bound_in(needed),
            TOO_HEAVY => {
                premises.push(load.at_most(past.max(load)));
                weight
            }
            _ => {
                premises.push(load.at_least(past.min(load)));
                weight
            }
        };
        if matches!(rule, LOAD_RISES | TOO_HEAVY) {
            let takers = takers.iter().map(|&position| &self.items[position as usize]);
            return add_enough(
                takers.map(|it| (it.view.equal(value), it.weight)),
                weight,
                premises,
            );
        }
        past.charge(self.items.len());
        // Of the weight that the root allows, all but `weight` must be shown to be absent.
        let (mut later, mut needed) = (Vec::new(), -weight);
        for &Item { view, weight, .. } in &self.items {
            let atom = view.not_equal(value);
            match past.true_since(atom) {
                Some(0) => continue,
                Some(_) => later.push((atom, weight)),
                None => {}
            }
            needed += weight;
        }
        add_enough(later.into_iter(), needed, premises);
    }
}
