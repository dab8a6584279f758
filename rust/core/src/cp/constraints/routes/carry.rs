//! Carries a quantity along routes: what arrives at a node is what left its predecessor, plus the
//! leg between them. The quantity may be a time, a load, a position, a cost or a vehicle's number.
//!
//! An arrival keeps the bounds of its possible sources, and a predecessor goes once its source
//! cannot meet the arrival, which is how windows and capacities prune. Each bound remembers the
//! source that supports it, so a change costs a step for each node, and as much again for each
//! support lost.

use super::lengths::Lengths;
use crate::kernel::{
    Atom, Context, Domains, Outcome, Past, Priority, Propagator, Status, Subscriptions, View, Word,
};

/// A payload is a node, one of these, and a bit for the side.
const ARRIVAL: u32 = 0;
const SOURCE: u32 = 2;
const PREDECESSOR: u32 = 4;

/// A quantity at each node. Its variables are none of the predecessors'.
pub struct Quantity {
    pub arrivals: Vec<View>,
    pub departures: Vec<View>,
    /// The arrival at a node that comes before itself.
    pub idle: Vec<i64>,
    pub lengths: Option<Lengths>,
}

pub struct Carry {
    previous: Vec<View>,
    quantity: Quantity,
    /// By node and side: the arrival's support, and its bound when the sources were last read.
    seen: Word,
}

/// Upper bounds are handled as lower bounds of the negations.
fn oriented(view: View, side: u32) -> View {
    if side % 2 == 1 { -view } else { view }
}

#[inline]
fn can_meet(a: View, b: View, domains: &Domains) -> bool {
    match (domains.value(a), domains.value(b)) {
        (Some(value), _) => domains.contains(b, value),
        (_, Some(value)) => domains.contains(a, value),
        _ => domains.min(a) <= domains.max(b) && domains.min(b) <= domains.max(a),
    }
}

impl Carry {
    /// The predecessors must name nodes.
    pub fn new(previous: &[View], quantity: Quantity, domains: &mut Domains) -> Self {
        let seen = domains.new_words(4 * previous.len(), u64::MAX);
        Self { previous: previous.to_vec(), quantity, seen }
    }

    #[inline]
    fn source(&self, from: usize, to: usize) -> View {
        let Quantity { departures, idle, lengths, .. } = &self.quantity;
        if from == to {
            return View::constant(idle[to]);
        }
        departures[from] + lengths.as_ref().map_or(0, |lengths| lengths.get(from, to))
    }

    fn support(&self, node: usize, side: u32) -> Word {
        self.seen.at(4 * node + 2 * side as usize)
    }

    fn is_up_to_date(&self, node: usize, cx: &Context) -> bool {
        let (previous, arrival) = (self.previous[node], self.quantity.arrivals[node]);
        let holds = |side| {
            let [support, bound] = [0, 1].map(|at| cx.load(self.support(node, side).at(at)) as i64);
            cx.contains(previous, support) && bound == cx.min(oriented(arrival, side))
        };
        !cx.is_fixed(previous.var()) && holds(0) && holds(1)
    }

    fn revise(&self, node: usize, cx: &mut Context) -> Outcome {
        let (previous, arrival) = (self.previous[node], self.quantity.arrivals[node]);
        let reason = |rule: u32, cx: &Context| cx.reason((node as u32) << 3 | rule);
        let (mut best, mut next) = ([(i64::MAX, 0); 2], Some(cx.min(previous)));
        while let Some(from) = next {
            cx.budget.charge(2);
            let source = self.source(from as usize, node);
            if can_meet(source, arrival, cx) {
                best = [best[0].min((cx.min(source), from)), best[1].min((cx.min(-source), from))];
            } else {
                let reason = reason(PREDECESSOR, cx);
                cx.remove(previous, from, reason)?;
            }
            next = cx.value_from(previous, from + 1);
        }
        for ((bound, from), side) in best.into_iter().zip(0..) {
            let (arrival, word) = (oriented(arrival, side), self.support(node, side));
            let (bound, reasons) =
                (bound.max(cx.min(arrival)), [ARRIVAL, SOURCE].map(|it| reason(it + side, cx)));
            cx.store(word, from as u64);
            cx.store(word.at(1), bound as u64);
            cx.set_min(arrival, bound, reasons[0])?;
            if cx.is_fixed(previous.var()) {
                let bound = cx.min(arrival);
                cx.set_min(oriented(self.source(from as usize, node), side), bound, reasons[1])?;
            }
        }
        Ok(())
    }

    /// Passes on a change in what leaves a node.
    fn depart(&self, from: usize, cx: &mut Context) -> Outcome {
        cx.budget.charge(2 * self.previous.len());
        for (node, &previous) in self.previous.iter().enumerate() {
            if node == from || !cx.contains(previous, from as i64) {
                continue;
            }
            let (source, arrival) = (self.source(from, node), self.quantity.arrivals[node]);
            let has_lost_support = |side| {
                cx.load(self.support(node, side)) == from as u64
                    && cx.min(oriented(source, side)) > cx.min(oriented(arrival, side))
            };
            if !can_meet(source, arrival, cx) {
                let reason = cx.reason((node as u32) << 3 | PREDECESSOR);
                cx.remove(previous, from as i64, reason)?;
            } else if has_lost_support(0) || has_lost_support(1) {
                self.revise(node, cx)?;
            }
        }
        Ok(())
    }
}

/// Adds why two views could not meet.
fn explain_apart(a: View, b: View, past: Past, premises: &mut Vec<Atom>) {
    for (low, high) in [(a, b), (b, a)] {
        if past.max(low) < past.min(high) {
            // Where one bound is the root's, the other takes all the slack.
            let is_at_root = past.root_lower(high.signed) == past.lower(high.signed);
            let last = if is_at_root { past.min(high) - 1 } else { past.max(low) };
            return premises.extend([low.at_most(last), high.at_least(last + 1)]);
        }
    }
    let (fixed, other) = if past.value(a).is_some() { (a, b) } else { (b, a) };
    premises.extend([fixed.equal(past.min(fixed)), other.not_equal(past.min(fixed))]);
}

impl Propagator for Carry {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        let Quantity { arrivals, departures, .. } = &self.quantity;
        for (node, previous) in self.previous.iter().enumerate() {
            let demon = subscriptions.demon(2 * node as u32, Priority::Long);
            demon.on_change(previous.var()).on_bounds(arrivals[node]);
        }
        for (node, &departure) in departures.iter().enumerate() {
            if departure.var() != View::constant(0).var() {
                subscriptions.demon(2 * node as u32 + 1, Priority::Long).on_bounds(departure);
            }
        }
    }

    fn propagate(&mut self, tag: u32, cx: &mut Context) -> Outcome<Status> {
        let node = tag as usize / 2;
        if tag % 2 == 1 {
            self.depart(node, cx)?;
        } else if !self.is_up_to_date(node, cx) {
            self.revise(node, cx)?;
        }
        Ok(Status::Unsettled)
    }

    fn explain(&mut self, payload: u32, needed: Atom, past: Past, premises: &mut Vec<Atom>) {
        let (node, rule) = (payload as usize >> 3, payload & 6);
        let (previous, arrival) = (self.previous[node], self.quantity.arrivals[node]);
        if rule == PREDECESSOR {
            let source = self.source(previous.value_in(needed) as usize, node);
            return explain_apart(source, arrival, past, premises);
        }
        let source = |from: i64| oriented(self.source(from as usize, node), payload);
        let arrival = oriented(arrival, payload);
        if let Some(from) = past.value(previous) {
            let (known, moved) =
                if rule == SOURCE { (arrival, source(from)) } else { (source(from), arrival) };
            return premises.extend([previous.equal(from), known.at_least(moved.bound_in(needed))]);
        }
        past.charge(self.previous.len());
        for from in (0..self.previous.len() as i64).filter(|&it| past.was_possible(previous, it)) {
            let causes =
                [source(from).at_least(arrival.bound_in(needed)), previous.not_equal(from)];
            let earliest =
                causes.into_iter().filter_map(|it| Some((past.true_since(it)?, it))).min();
            premises.extend(earliest.filter(|it| it.0 > 0).map(|it| it.1));
        }
    }
}
