//! Between each present job and the next, their set-up time passes. It goes beside a strict
//! no-overlap, and a run is O(n log n).
//!
//! A job starts at least the least gap after the last one that must precede it, and the same
//! backwards. The set-up itself, which may be longer, is held against sure neighbours.

use std::sync::Arc;

use super::Job;
use super::kinds::Gaps;
use super::neighbours::Neighbours;
use crate::kernel::{Atom, Context, Outcome, Past, Priority, Propagator, Status, Subscriptions};

/// A note is a side or this, and two jobs in order.
const NEIGHBOURS: i64 = 2;

pub struct Setups {
    jobs: Vec<Job>,
    gaps: Arc<Gaps>,
    /// Whether to push, which Booleans for the pairs would do as well.
    pushes: bool,
    neighbours: Neighbours,
    /// Scratch: the present jobs by latest start, and by earliest end.
    by_start: Vec<(i64, usize)>,
    by_end: Vec<(i64, usize)>,
}

impl Setups {
    pub fn new(jobs: Vec<Job>, gaps: Arc<Gaps>, pushes: bool) -> Self {
        let (neighbours, by_start, by_end) = Default::default();
        Self { jobs, gaps, pushes, neighbours, by_start, by_end }
    }

    fn job(&self, side: i64, number: usize) -> Job {
        self.jobs[number].on_side(side)
    }

    fn gap(&self, side: i64, first: usize, second: usize) -> i64 {
        if side == 0 { self.gaps.get(first, second) } else { self.gaps.get(second, first) }
    }

    fn push(&mut self, side: i64, cx: &mut Context) -> Outcome {
        self.by_start.clear();
        self.by_end.clear();
        for number in (0..self.jobs.len()).filter(|&it| cx.is_true(self.jobs[it].present)) {
            let job = self.job(side, number);
            self.by_start.push((cx.max(job.start), number));
            self.by_end.push((cx.min(job.end), number));
        }
        self.by_start.sort_unstable();
        self.by_end.sort_unstable();
        // The two that end last, since one may be the job itself.
        let (mut earlier, mut last) = (self.by_start.iter().peekable(), [None; 2]);
        for &(end, second) in &self.by_end {
            while let Some(&(_, first)) = earlier.next_if(|it| it.0 < end) {
                let found = Some((cx.min(self.job(side, first).end), first));
                last = [last[0].max(found), last[1].max(last[0].min(found))];
            }
            if let Some(&(end, first)) = last.iter().flatten().find(|it| it.1 != second) {
                let (start, bound) =
                    (self.job(side, second).start, end + self.gap(side, first, second));
                if bound > cx.min(start) {
                    let reason = cx.noted([side, first as i64, second as i64]);
                    cx.set_min(start, bound, reason)?;
                }
            }
        }
        Ok(())
    }

    /// The second job may start anywhere short of the set-up and of the later jobs, unless starts tie.
    fn explain_neighbours(&self, pair: [usize; 2], past: Past, premises: &mut Vec<Atom>) {
        let [first, second] = pair.map(|number| self.jobs[number]);
        let (from, to) = (past.min(first.start), past.min(second.start));
        let mut until = past.min(first.end) + self.gaps.kinds.between_tasks(pair[0], pair[1]) - 1;
        let (mut later, mut has_tie) = (Vec::new(), from == to);
        for (_, job) in self.jobs.iter().enumerate().filter(|it| !pair.contains(&it.0)) {
            if past.is_true(!job.present) {
                premises.push(!job.present);
            } else if past.max(job.start) < from {
                premises.push(job.start.at_most(from - 1));
            } else if past.min(job.start) > to {
                until = until.min(past.min(job.start) - 1);
                later.push(job.start);
            } else {
                has_tie = true;
                [job.start, job.end].into_iter().for_each(|it| past.describe_bounds(it, premises));
            }
        }
        premises.extend(later.into_iter().map(|start| start.at_least(until + 1)));
        [first.start, first.end].into_iter().for_each(|it| past.describe_bounds(it, premises));
        if has_tie {
            [second.start, second.end]
                .into_iter()
                .for_each(|it| past.describe_bounds(it, premises));
        } else {
            premises.extend([second.start.at_least(from + 1), second.start.at_most(until)]);
        }
    }
}

impl Propagator for Setups {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        let demon = subscriptions.demon(0, Priority::Costly);
        self.jobs.iter().for_each(|job| job.subscribe(demon.on_true(!job.present)));
    }

    fn propagate(&mut self, _: u32, cx: &mut Context) -> Outcome<Status> {
        let sort = self.jobs.len() * (2 + self.jobs.len().ilog2() as usize / 2);
        cx.budget.charge(if self.pushes { 5 * sort } else { sort });
        if self.pushes {
            self.push(0, cx).and_then(|()| self.push(1, cx))?;
        }
        self.neighbours.find(&self.jobs, cx);
        for (first, second) in self.neighbours.links.iter().filter_map(|it| Some((it.0?, it.1))) {
            let ready = cx.min(self.jobs[first].end) + self.gaps.kinds.between_tasks(first, second);
            if cx.min(self.jobs[second].start) < ready {
                let reason = cx.noted([NEIGHBOURS, first as i64, second as i64]);
                return Err(cx.fail(reason));
            }
        }
        Ok(Status::Unsettled)
    }

    fn explain(&mut self, payload: u32, needed: Atom, past: Past, premises: &mut Vec<Atom>) {
        let &[side, first, second, ..] = past.note(payload) else {
            unreachable!("three were noted")
        };
        let pair = [first as usize, second as usize];
        premises.extend(pair.map(|number| self.jobs[number].present));
        if side == NEIGHBOURS {
            return self.explain_neighbours(pair, past, premises);
        }
        let [first, second] = pair.map(|number| self.job(side, number));
        let end = second.start.bound_in(needed) - self.gap(side, pair[0], pair[1]);
        let latest = past.max(first.start);
        premises.push(first.end.at_least(end));
        premises.extend([first.start.at_most(latest), second.end.at_least(latest + 1)]);
    }
}
