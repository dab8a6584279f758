//! `total` is at least the cheapest way to give each node a different predecessor.
//!
//! The assignment is found by shortest augmenting paths (Jonker and Volgenant, 1987), in integers.
//! A leg whose reduced cost would pass the total's upper bound is removed (Focacci, Lodi and
//! Milano, 1999). Any prices give a true bound, so those of the last run are kept, and a long run
//! leaves the rest to the next. A run reads every leg twice, and once more for each path.

use crate::base::Technique;
use crate::cp::constraints::routes::lengths::Lengths;
use crate::kernel::{
    Atom, Context, Domains, Outcome, Past, Priority, Propagator, Status, Subscriptions, View, bits,
};

/// Prices only fall, and begin again below minus this. With it no sum here can overflow.
const LARGEST: i64 = 1 << 58;
/// A run starts no further path after this much work.
const MOST_WORK: u64 = 1 << 22;
const NONE: usize = usize::MAX;

pub struct Assignment {
    /// A permutation.
    previous: Vec<View>,
    lengths: Lengths,
    total: View,
    /// Whether it runs below the root of a search that does not learn.
    pub serves_backtracking: bool,
    /// The dual values: by predecessor, and by node.
    prices: Vec<i64>,
    shares: Vec<i64>,
    /// By node its predecessor, and the reverse.
    matched: Vec<usize>,
    owners: Vec<usize>,
    /// Scratch, by predecessor: its distance, and the node that it was reached from.
    paths: Vec<(i64, usize)>,
    /// Scratch: the predecessors reached; those whose distance is final come first.
    reached: Vec<usize>,
}

#[inline]
fn for_each_value(view: View, domains: &Domains, mut visit: impl FnMut(usize)) -> usize {
    let mut work = 0;
    for first in (domains.min(view)..=domains.max(view)).step_by(64) {
        let live = domains.window(view, first);
        work += 1 + live.count_ones() as usize;
        bits::ones(live).for_each(|bit| visit(first as usize + bit));
    }
    work
}

impl Assignment {
    /// `None` if the lengths are too large.
    pub fn new(previous: &[View], lengths: Lengths, total: View) -> Option<Self> {
        let (count, (lo, hi)) = (previous.len(), lengths.bounds());
        let reach = (hi - lo).saturating_mul(4 * count as i64);
        (reach < LARGEST / count.max(1) as i64).then(|| Self {
            previous: previous.to_vec(),
            lengths,
            total,
            serves_backtracking: true,
            prices: vec![0; count],
            shares: vec![0; count],
            matched: vec![NONE; count],
            owners: vec![NONE; count],
            paths: vec![(i64::MAX, NONE); count],
            reached: Vec::new(),
        })
    }

    /// Makes each node's share its cheapest leg at the present prices, and frees it from any other.
    fn reprice(&mut self, cx: &mut Context) {
        if self.prices.iter().any(|&price| price < -LARGEST / self.prices.len() as i64) {
            self.prices.fill(0);
        }
        for (node, &previous) in self.previous.iter().enumerate() {
            let cost = |from: usize| self.lengths.get(from, node) - self.prices[from];
            let (mut least, from) = (i64::MAX, self.matched[node]);
            let work = for_each_value(previous, cx, |from| least = least.min(cost(from)));
            cx.budget.charge(work);
            if from != NONE && !(cx.contains(previous, from as i64) && cost(from) == least) {
                (self.matched[node], self.owners[from]) = (NONE, NONE);
            }
            self.shares[node] = least;
        }
    }

    /// Matches a free node. If it cannot be, the all-different will fail.
    fn augment(&mut self, root: usize, cx: &mut Context) {
        let Self { previous, lengths, prices, shares, matched, owners, paths, reached, .. } = self;
        reached.drain(..).for_each(|from| paths[from].0 = i64::MAX);
        let (mut node, mut distance, mut settled) = (root, 0, 0);
        while node != NONE {
            let work = for_each_value(previous[node], cx, |from| {
                let through = distance + lengths.get(from, node) - prices[from] - shares[node];
                reached.extend((paths[from].0 == i64::MAX).then_some(from));
                if through < paths[from].0 {
                    paths[from] = (through, node);
                }
            });
            cx.budget.charge(work + reached.len() - settled);
            let urgency = |&at: &usize| (paths[reached[at]].0, owners[reached[at]] != NONE);
            let Some(nearest) = (settled..reached.len()).min_by_key(urgency) else { return };
            reached.swap(settled, nearest);
            (node, distance) = (owners[reached[settled]], paths[reached[settled]].0);
            settled += 1;
        }
        shares[root] += distance;
        for &from in &reached[..settled - 1] {
            prices[from] -= distance - paths[from].0;
            shares[owners[from]] += distance - paths[from].0;
        }
        let mut from = reached[settled - 1];
        while from != NONE {
            owners[from] = paths[from].1;
            from = std::mem::replace(&mut matched[paths[from].1], from);
        }
    }
}

impl Propagator for Assignment {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        let demon = subscriptions.demon(0, Priority::Costly);
        demon.on_changes(&self.previous).on_lower(-self.total.signed);
    }

    /// A note is the node that lost a leg, or minus one; and where the dual values are noted.
    fn propagate(&mut self, _: u32, cx: &mut Context) -> Outcome<Status> {
        if !self.serves_backtracking && cx.level() > 0 && !cx.is_explaining() {
            return Ok(Status::Fixpoint);
        }
        let (count, give_up_at) = (self.previous.len(), cx.budget.work() + MOST_WORK);
        self.reprice(cx);
        for node in 0..count {
            if self.matched[node] == NONE && cx.budget.work() < give_up_at {
                self.augment(node, cx);
            }
        }
        let duals = || self.prices.iter().chain(&self.shares).copied();
        let (bound, mut noted) = (duals().sum::<i64>(), None);
        let mut reason = |node: i64, cx: &mut Context| {
            cx.budget.fire(Technique::AssignmentBound);
            let duals = *noted.get_or_insert_with(|| cx.note(duals()));
            cx.noted([node, duals.into()])
        };
        if bound > cx.min(self.total) {
            let reason = reason(-1, cx);
            cx.set_min(self.total, bound, reason)?;
        }
        let (slack, mut dear) = (cx.max(self.total) - bound, Vec::new());
        for (node, &previous) in self.previous.iter().enumerate() {
            let reduced =
                |from| self.lengths.get(from, node) - self.prices[from] - self.shares[node];
            let work = for_each_value(previous, cx, |from| {
                dear.extend((reduced(from) > slack).then_some(from));
            });
            cx.budget.charge(work);
            if !dear.is_empty() {
                let reason = reason(node as i64, cx);
                dear.drain(..).try_for_each(|from| cx.remove(previous, from as i64, reason))?;
            }
        }
        Ok(Status::Fixpoint)
    }

    /// Cites the missing legs of negative reduced cost, but for those that the slack covers.
    fn explain(&mut self, payload: u32, needed: Atom, past: Past, premises: &mut Vec<Atom>) {
        let &[subject, duals, ..] = past.note(payload) else { unreachable!("two were noted") };
        let count = self.previous.len();
        let duals = &past.note(duals as u32)[..2 * count];
        let reduced = |from, node| self.lengths.get(from, node) - duals[from] - duals[count + node];
        let mut slack = duals.iter().sum::<i64>();
        if let Some(previous) = self.previous.get(subject as usize) {
            premises.push(self.total.at_most(past.max(self.total)));
            slack += reduced(previous.value_in(needed) as usize, subject as usize);
            slack -= past.max(self.total) + 1;
        } else {
            slack -= self.total.bound_in(needed);
        }
        past.charge(count * count);
        for (node, &previous) in self.previous.iter().enumerate() {
            let legs = (0..count).filter(|&from| past.was_possible(previous, from as i64));
            let cheap = legs.map(|from| (reduced(from, node), from as i64)).filter(|it| it.0 < 0);
            let cheap = cheap.filter(|it| past.true_since(previous.not_equal(it.1)) != Some(0));
            let saving = -cheap.clone().map(|it| it.0).min().unwrap_or(0);
            match past.value(previous) {
                _ if node as i64 == subject => {}
                _ if saving <= slack => slack -= saving,
                Some(from) if cheap.clone().nth(1).is_some() => premises.push(previous.equal(from)),
                _ => premises.extend(cheap.map(|it| previous.not_equal(it.1))),
            }
        }
    }
}
