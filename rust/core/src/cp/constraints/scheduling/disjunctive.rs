//! Present jobs of positive duration run one at a time.
//!
//! Overload checking, edge finding, detectable precedences, not-last and not-first, on starts and
//! on ends, in O(n log n) a run (Vilím, 2004). A job that may be absent gets bounds that hold if it
//! is present. Explanations cite a window of time, as wide as it can be, and not the jobs' own bounds.

use super::Job;
use super::alternatives::{MOVED, Shadows};
use super::theta_tree::{Leaf, ThetaTree};
use crate::kernel::{Atom, Context, Outcome, Past, Priority, Propagator, Status, Subscriptions};

/// The rules. A note is the effect, the side, the rule, the job acted on, then times that the rule
/// names.
const OVERLOAD: i64 = 0;
const EDGE: i64 = 1;
const PRECEDENCE: i64 = 2;
const NOT_LAST: i64 = 3;

/// A job's bounds as a run began.
#[derive(Clone, Copy, Default)]
struct Bounds {
    earliest_start: i64,
    latest_start: i64,
    earliest_end: i64,
    latest_end: i64,
    /// Zero for a job that takes no part.
    length: i64,
    is_present: bool,
    leaf: usize,
}

impl Bounds {
    fn as_leaf(&self) -> Leaf {
        match (self.length, self.is_present) {
            (..=0, _) => Leaf::Empty,
            (length, true) => Leaf::White(self.earliest_start, length),
            (length, false) => Leaf::Grey(self.earliest_start, length),
        }
    }

    fn runs(&self) -> bool {
        self.is_present && self.length > 0
    }
}

/// The jobs in one direction of time. Their orders are kept, since they change little.
struct Side {
    number: i64,
    jobs: Vec<Job>,
    bounds: Vec<Bounds>,
    by_earliest_start: Vec<usize>,
    by_latest_start: Vec<usize>,
    by_earliest_end: Vec<usize>,
    by_latest_end: Vec<usize>,
}

pub struct Disjunctive {
    sides: [Side; 2],
    shadows: Shadows,
    /// Until the search has had this many, not-last and not-first are left out.
    easy_failures: u64,
    tree: ThetaTree,
}

impl Disjunctive {
    pub fn new(jobs: &[Job], shadows: Shadows, easy_failures: u64) -> Self {
        let order: Vec<usize> = (0..jobs.len()).collect();
        let side = |number| Side {
            number,
            jobs: jobs.iter().map(|&job| job.on_side(number)).collect(),
            bounds: vec![Bounds::default(); jobs.len()],
            by_earliest_start: order.clone(),
            by_latest_start: order.clone(),
            by_earliest_end: order.clone(),
            by_latest_end: order.clone(),
        };
        Self { sides: [0, 1].map(side), shadows, easy_failures, tree: ThetaTree::new(jobs.len()) }
    }
}

impl Side {
    fn read_bounds(&mut self, cx: &Context) {
        for (job, bounds) in self.jobs.iter().zip(&mut self.bounds) {
            *bounds = Bounds {
                earliest_start: cx.min(job.start),
                latest_start: cx.max(job.start),
                earliest_end: cx.min(job.end),
                latest_end: cx.max(job.end),
                length: if cx.is_false(job.present) { 0 } else { cx.min(job.duration) },
                is_present: cx.is_true(job.present),
                leaf: 0,
            };
        }
        let bounds = &mut self.bounds;
        self.by_earliest_start.sort_by_key(|&job| bounds[job].earliest_start);
        self.by_latest_start.sort_by_key(|&job| bounds[job].latest_start);
        self.by_earliest_end.sort_by_key(|&job| bounds[job].earliest_end);
        self.by_latest_end.sort_by_key(|&job| bounds[job].latest_end);
        self.by_earliest_start.iter().enumerate().for_each(|(leaf, &job)| bounds[job].leaf = leaf);
    }

    fn start_of(&self, leaf: usize) -> i64 {
        self.bounds[self.by_earliest_start[leaf]].earliest_start
    }

    /// A job that cannot fit among those due by some deadline comes after them all.
    fn find_edges(&self, shadows: &Shadows, tree: &mut ThetaTree, cx: &mut Context) -> Outcome {
        tree.fill(self.by_earliest_start.iter().map(|&job| self.bounds[job].as_leaf()));
        let latest_first = self.by_latest_end.iter().rev().map(|&job| self.bounds[job]);
        for last in latest_first.filter(|bounds| bounds.length > 0) {
            let deadline = last.latest_end;
            if tree.end() > deadline {
                let from = self.start_of(tree.first_of_block());
                let reason = cx.noted([MOVED, self.number, OVERLOAD, -1, from, deadline, 0]);
                return Err(cx.fail(reason));
            }
            while tree.grey_end() > deadline {
                let (first, leaf) = tree.grey_block();
                let (job, from) = (self.by_earliest_start[leaf], self.start_of(first));
                let (bounds, Job { start, present, .. }) = (self.bounds[job], self.jobs[job]);
                if !bounds.is_present && bounds.latest_end <= deadline {
                    let note = [MOVED, self.number, OVERLOAD, job as i64, from, deadline, 0];
                    let reason = cx.noted(note);
                    cx.post(!present, reason)?;
                } else if tree.end() > cx.min(start) {
                    let block = self.start_of(tree.first_of_block());
                    let note = [self.number, EDGE, job as i64, from.min(block), deadline, block];
                    shadows.push((self.jobs[job], job, self.number), tree.end(), note, cx)?;
                }
                tree.set(leaf, Leaf::Empty);
            }
            let grey = Leaf::Grey(last.earliest_start, last.length);
            tree.set(last.leaf, if last.is_present { grey } else { Leaf::Empty });
        }
        Ok(())
    }

    /// A job comes after all those that must start before it can end.
    fn detect_precedences(
        &self,
        shadows: &Shadows,
        tree: &mut ThetaTree,
        cx: &mut Context,
    ) -> Outcome {
        tree.clear();
        let mut others = self.by_latest_start.iter().map(|&job| &self.bounds[job]).peekable();
        for &job in self.by_earliest_end.iter().filter(|&&job| self.bounds[job].length > 0) {
            let (bounds, start) = (self.bounds[job], self.jobs[job].start);
            while let Some(other) = others.next_if(|other| other.latest_start < bounds.earliest_end)
            {
                if other.runs() {
                    tree.set(other.leaf, other.as_leaf());
                }
            }
            let is_in_tree = bounds.is_present && bounds.latest_start < bounds.earliest_end;
            if is_in_tree {
                tree.set(bounds.leaf, Leaf::Empty);
            }
            if tree.end() > cx.min(start) {
                let from = self.start_of(tree.first_of_block());
                let note = [self.number, PRECEDENCE, job as i64, from, bounds.earliest_end, 0];
                shadows.push((self.jobs[job], job, self.number), tree.end(), note, cx)?;
            }
            if is_in_tree {
                tree.set(bounds.leaf, bounds.as_leaf());
            }
        }
        Ok(())
    }

    /// A job that cannot follow all those that start before its deadline ends before one of them.
    fn deny_last_places(&self, tree: &mut ThetaTree, cx: &mut Context) -> Outcome {
        tree.clear();
        let runs = |&&job: &&usize| self.bounds[job].runs();
        let (mut others, mut latest) =
            (self.by_latest_start.iter().filter(runs).peekable(), [None; 2]);
        for &job in self.by_latest_end.iter().filter(runs) {
            let bounds = self.bounds[job];
            while let Some(&other) =
                others.next_if(|&&it| self.bounds[it].latest_start < bounds.latest_end)
            {
                tree.set(self.bounds[other].leaf, self.bounds[other].as_leaf());
                latest = [Some(other), latest[0]];
            }
            if tree.end() <= bounds.latest_start || bounds.latest_start >= bounds.latest_end {
                continue;
            }
            tree.set(bounds.leaf, Leaf::Empty);
            if tree.end() > bounds.latest_start
                && let Some(last) = latest.into_iter().flatten().find(|&other| other != job)
            {
                let (from, deadline) =
                    (self.start_of(tree.first_of_block()), self.bounds[last].latest_start);
                let reason =
                    cx.noted([MOVED, self.number, NOT_LAST, job as i64, from, deadline + 1, 0]);
                cx.set_max(self.jobs[job].end, deadline, reason)?;
            }
            tree.set(bounds.leaf, bounds.as_leaf());
        }
        Ok(())
    }
}

/// Adds that the job was present and no shorter than it was, and returns that length.
fn cite_length(job: &Job, past: Past, premises: &mut Vec<Atom>) -> i64 {
    let length = past.min(job.duration);
    premises.extend([job.present, job.duration.at_least(length)]);
    length
}

impl Propagator for Disjunctive {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        let demon = subscriptions.demon(0, Priority::Costly);
        self.sides[0].jobs.iter().for_each(|job| job.subscribe(demon));
    }

    fn propagate(&mut self, _: u32, cx: &mut Context) -> Outcome<Status> {
        for side in &mut self.sides {
            cx.budget.charge(6 * side.jobs.len() * (side.jobs.len().ilog2() as usize + 1));
            side.read_bounds(cx);
            side.find_edges(&self.shadows, &mut self.tree, cx)?;
            side.detect_precedences(&self.shadows, &mut self.tree, cx)?;
            if cx.budget.stats.failures >= self.easy_failures {
                cx.budget.charge(2 * side.jobs.len() * (side.jobs.len().ilog2() as usize + 1));
                side.deny_last_places(&mut self.tree, cx)?;
            }
        }
        Ok(Status::Unsettled)
    }

    fn explain(&mut self, payload: u32, needed: Atom, past: Past, premises: &mut Vec<Atom>) {
        let &[effect, side, rule, number, from, until, block, ..] = past.note(payload) else {
            unreachable!("seven were noted")
        };
        let jobs = &self.sides[side as usize].jobs;
        let is_inside = |job: &Job| {
            let is_early = match rule {
                PRECEDENCE | NOT_LAST => past.max(job.start) < until,
                _ => past.max(job.end) <= until,
            };
            is_early && past.min(job.start) >= from
        };
        let runs = |job: &Job| past.is_true(job.present) && past.min(job.duration) > 0;
        let others = jobs.iter().zip(0..).filter(|&(_, other)| other != number);
        let inside: Vec<&Job> =
            others.map(|(job, _)| job).filter(|job| is_inside(job) && runs(job)).collect();
        let mut end = from;
        // More than the longest window holds is of no use, and could overflow.
        let mut cited = 0;
        while cited < inside.len() && end <= 2 * crate::model::VALUE_LIMIT {
            end += cite_length(inside[cited], past, premises);
            cited += 1;
        }
        let inside = &inside[..cited];
        let subject = jobs.get(number as usize);
        let bound_behind = |subject: &Job, premises: &mut Vec<Atom>| {
            self.shadows.bound_behind(
                (*subject, number as usize, side),
                (effect, needed),
                past,
                premises,
            )
        };
        if let Some(subject) = subject.filter(|_| rule == NOT_LAST) {
            let deadline = -(-subject.end).bound_in(needed);
            for job in inside {
                premises.extend([job.start.at_least(from), job.start.at_most(deadline)]);
            }
            let duration = subject.duration.at_least(1);
            return premises.extend([subject.present, duration, subject.start.at_most(end - 1)]);
        } else if let Some(subject) = subject.filter(|_| rule == PRECEDENCE) {
            let spare = end - bound_behind(subject, premises);
            let last = inside.iter().map(|job| past.max(job.start)).max().expect("one precedes");
            for job in inside {
                premises.extend([job.start.at_least(from - spare), job.start.at_most(last)]);
            }
            let duration = subject.duration.at_least(1);
            return premises.extend([duration, subject.end.at_least(last + 1)]);
        }
        let mut block_from = from;
        if let Some(subject) = subject {
            let length = past.min(subject.duration);
            end += length;
            premises.extend([subject.duration.at_least(length), subject.start.at_least(from)]);
            if rule == OVERLOAD {
                premises.push(subject.end.at_most(end - 1));
            } else {
                let late = inside.iter().filter(|job| past.min(job.start) >= block);
                let length: i64 = late.map(|job| past.min(job.duration)).sum();
                block_from = from.max(bound_behind(subject, premises) - length);
            }
        }
        for job in inside {
            let is_late = rule == EDGE && past.min(job.start) >= block;
            premises.push(job.start.at_least(if is_late { block_from } else { from }));
            premises.push(job.end.at_most(end - 1));
        }
    }
}
