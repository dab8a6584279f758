//! `total` is the sum of a table's entries over neighbours among the present jobs.
//!
//! Each job but the first pays for its entry: exactly if its predecessor is known, and otherwise at
//! least the cheapest. Each kind is also entered once from another. The upper bound is the same
//! over the negated table. A run is O(n log n), and an explanation cites every job.

use super::Job;
use super::kinds::Kinds;
use super::neighbours::Neighbours;
use crate::kernel::{
    Atom, Context, Outcome, Past, Priority, Propagator, Status, Subscriptions, View,
};
use crate::model::VALUE_LIMIT;

/// A payload: whether the bound rests on times, or on presence alone.
const BY_TIMES: u32 = 1;

/// The cheapest way into a kind, and how much dearer it is from another kind.
#[derive(Clone, Copy)]
struct Entry {
    least: i64,
    extra: i64,
}

pub struct Changeovers {
    jobs: Vec<Job>,
    kinds: Kinds,
    total: View,
    /// By sign and kind.
    entries: [Vec<Entry>; 2],
    neighbours: Neighbours,
    /// Scratch: by job, whether its predecessor is known; by kind, whether its extra is to pay.
    is_linked: Vec<bool>,
    is_owing: Vec<bool>,
}

impl Changeovers {
    pub fn new(jobs: Vec<Job>, kinds: Kinds, total: View) -> Self {
        let entry = |sign: i64, to: usize| {
            let costs = (0..kinds.count()).filter_map(|it| Some((it, sign * kinds.entry(it, to)?)));
            let least = costs.clone().map(|it| it.1).min().unwrap_or(0);
            let from_others = costs.filter(|it| it.0 != to).map(|it| it.1).min();
            Entry { least, extra: from_others.unwrap_or(least) - least }
        };
        let entries = [1, -1].map(|sign| (0..kinds.count()).map(|to| entry(sign, to)).collect());
        let (is_linked, is_owing) = (vec![false; jobs.len()], vec![false; kinds.count()]);
        Self { jobs, kinds, total, entries, neighbours: Neighbours::default(), is_linked, is_owing }
    }

    /// Marks what is linked and what is owing, and returns the sum over the links.
    fn follow_links(&mut self, cx: &Context) -> i128 {
        let (kinds, mut known) = (&self.kinds.of_tasks, 0);
        self.is_linked.fill(false);
        self.is_owing.fill(false);
        for (job, &kind) in self.jobs.iter().zip(kinds) {
            self.is_owing[kind] |= cx.is_true(job.present);
        }
        for &(first, second) in &self.neighbours.links {
            self.is_linked[second] = true;
            self.is_owing[kinds[second]] &= first.is_some_and(|it| kinds[it] == kinds[second]);
            known += first.map_or(0, |first| i128::from(self.kinds.between_tasks(first, second)));
        }
        known
    }

    /// The least that the jobs without a known predecessor pay.
    fn least_unknown(&self, entries: &[Entry], cx: &Context) -> i128 {
        let extra = |kind: usize| if self.is_owing[kind] { entries[kind].extra } else { 0 };
        let mut sum: i128 = (0..entries.len()).map(|kind| i128::from(extra(kind))).sum();
        let mut spared = 0;
        for (number, job) in self.jobs.iter().enumerate() {
            if !self.is_linked[number] && !cx.is_false(job.present) {
                let kind = self.kinds.of_tasks[number];
                let least = entries[kind].least;
                let least = if cx.is_true(job.present) { least } else { least.min(0) };
                sum += i128::from(least);
                spared = spared.max(least + extra(kind));
            }
        }
        let is_first_known = matches!(self.neighbours.links.first(), Some((None, _)));
        if is_first_known { sum } else { sum - i128::from(spared) }
    }
}

impl Propagator for Changeovers {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        let demon = subscriptions.demon(0, Priority::Costly);
        self.jobs.iter().for_each(|job| job.subscribe(demon.on_true(!job.present)));
    }

    fn propagate(&mut self, _: u32, cx: &mut Context) -> Outcome<Status> {
        cx.budget.charge(self.jobs.len() * (5 + (self.jobs.len() + 1).ilog2() as usize / 2));
        self.neighbours.find(&self.jobs, cx);
        let known = self.follow_links(cx);
        let reason = cx.reason(if self.neighbours.links.is_empty() { 0 } else { BY_TIMES });
        let [least, most] = self.entries.each_ref().map(|it| self.least_unknown(it, cx));
        let limit = i128::from(VALUE_LIMIT) + 1;
        cx.set_min(self.total, (known + least).clamp(-limit, limit) as i64, reason)?;
        cx.set_max(self.total, (known - most).clamp(-limit, limit) as i64, reason)?;
        Ok(Status::Unsettled)
    }

    fn explain(&mut self, payload: u32, _: Atom, past: Past, premises: &mut Vec<Atom>) {
        for job in &self.jobs {
            premises.extend([job.present, !job.present].into_iter().find(|&it| past.is_true(it)));
            if payload == BY_TIMES && !past.is_true(!job.present) {
                past.describe_bounds(job.start, premises);
                premises.extend(past.value(job.end).map(|end| job.end.equal(end)));
            }
        }
    }
}
