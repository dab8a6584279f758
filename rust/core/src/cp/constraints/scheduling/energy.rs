//! No window of time must hold more work, demand times duration, than the capacity allows.
//!
//! Time-table edge finding (Vilím, 2011; Schutt, Feydy and Stuckey, 2013), which goes beside
//! time-tabling. A window runs from one job's earliest start to another's latest end. It holds the
//! time-table, and the jobs that cannot start before it, each for as much as lies inside when it
//! starts last. That raises the capacity, and delays a job that would add too much by starting
//! first. A run is quadratic in the jobs. With many it tries fewer ends, but always the last.
//! Below the root it takes the two directions of time in turn.

use super::{Job, Resource};
use crate::kernel::{
    Atom, Context, Domains, Outcome, Past, Priority, Propagator, Status, Subscriptions, View,
};

/// A run looks at about this many windows.
const MOST_WINDOWS: usize = 1 << 16;
/// In a note, in place of the job that was moved.
const CAPACITY: i64 = -1;

#[derive(Clone, Copy)]
struct Work {
    job: usize,
    earliest_start: i64,
    latest_start: i64,
    length: i64,
    demand: i64,
    /// The time-table's energy before its earliest start.
    before: i64,
}

pub struct Energy {
    resource: Resource,
    /// All demands together, beyond which the capacity means nothing.
    most_demanded: i64,
    /// Until the search has had this many, it runs only at the root.
    easy_failures: u64,
    runs: usize,
    /// Scratch: the present jobs, the one that starts last first; the ends of windows.
    works: Vec<Work>,
    ends: Vec<i64>,
    /// Scratch: each moment at which the time-table changes, its height from then on, and its
    /// energy until then.
    table: Vec<[i64; 3]>,
}

impl Energy {
    /// `None` if an energy might overflow.
    pub fn new(resource: Resource, easy_failures: u64, domains: &Domains) -> Option<Self> {
        let (mut most_demanded, mut reach) = (0i64, 0);
        for &(Job { start, duration, end, .. }, demand) in &resource.users {
            most_demanded = most_demanded.checked_add(domains.max(demand).max(0))?;
            let views = [start, -start, end, -end, duration];
            reach = views.into_iter().map(|view| domains.max(view)).fold(reach, i64::max);
        }
        most_demanded.checked_mul(reach)?.checked_mul(16)?;
        let (works, ends, table) = Default::default();
        Some(Self { resource, most_demanded, easy_failures, runs: 0, works, ends, table })
    }

    fn energy_before(&self, time: i64) -> i64 {
        let passed = &self.table[..self.table.partition_point(|step| step[0] < time)];
        passed.last().map_or(0, |&[since, height, energy]| energy + height * (time - since))
    }

    fn read_works(&mut self, side: i64, cx: &mut Context) {
        self.works.clear();
        self.table.clear();
        for (number, &(job, demand)) in self.resource.users.iter().enumerate() {
            let (start, length, demand) =
                (job.on_side(side).start, cx.min(job.duration), cx.min(demand));
            let (earliest_start, latest_start) = (cx.min(start), cx.max(start));
            if length > 0 && demand > 0 && cx.is_true(job.present) {
                let job = number;
                self.works.push(Work {
                    job,
                    earliest_start,
                    latest_start,
                    length,
                    demand,
                    before: 0,
                });
                if latest_start < earliest_start + length {
                    self.table
                        .extend([[latest_start, demand, 0], [earliest_start + length, -demand, 0]]);
                }
            }
        }
        cx.budget.charge(self.resource.users.len() * (2 + (self.works.len() + 1).ilog2() as usize));
        self.table.sort_unstable_by_key(|step| step[0]);
        for at in 1..self.table.len() {
            let ([since, height, energy], [time, change, _]) = (self.table[at - 1], self.table[at]);
            self.table[at] = [time, height + change, energy + height * (time - since)];
        }
        self.works.sort_unstable_by_key(|work| -work.earliest_start);
        for at in 0..self.works.len() {
            self.works[at].before = self.energy_before(self.works[at].earliest_start);
        }
        self.ends.clear();
        self.ends.extend(self.works.iter().map(|work| work.latest_start + work.length));
        self.ends.sort_unstable_by_key(|&end| -end);
        self.ends.dedup();
    }

    /// Tries the windows that end at this time.
    fn try_end(&self, side: i64, to: i64, cx: &mut Context) -> Outcome {
        let capacity = self.resource.capacity;
        let [least, most] =
            [cx.min(capacity), cx.max(capacity)].map(|it| it.clamp(0, self.most_demanded));
        let works = &self.works[self.works.partition_point(|work| work.earliest_start >= to)..];
        cx.budget.charge(2 * works.len());
        // The job that would add most by starting first: how much, and for how long it is counted.
        let (mut counted, mut neediest, mut peak) = (self.energy_before(to), None, (least, 0));
        let mut need = 0;
        for work in works {
            let (width, late) =
                (to - work.earliest_start, (to - work.latest_start).clamp(0, work.length));
            let in_table = (work.earliest_start + work.length - work.latest_start).clamp(0, late);
            counted += work.demand * (late - in_table);
            let more = work.demand * (width.min(work.length) - late);
            if more > need {
                (need, neediest) = (more, Some((work, late)));
            }
            let energy = counted - work.before;
            if energy > peak.0 * width {
                peak = ((energy + width - 1) / width, work.earliest_start);
            }
            let room = most * width - energy;
            if (0..need).contains(&room)
                && let Some((moved, late)) = neediest
            {
                let start = self.resource.users[moved.job].0.on_side(side).start;
                let bound = to - late - room / moved.demand;
                if bound > cx.min(start) {
                    let reason = cx.noted([side, moved.job as i64, work.earliest_start, to]);
                    cx.set_min(start, bound, reason)?;
                }
            }
        }
        if peak.0 > least {
            let reason = cx.noted([side, CAPACITY, peak.1, to]);
            cx.set_min(capacity, peak.0, reason)?;
        }
        Ok(())
    }
}

impl Propagator for Energy {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        self.resource.subscribe(subscriptions.demon(0, Priority::Costly));
    }

    fn propagate(&mut self, _: u32, cx: &mut Context) -> Outcome<Status> {
        let is_root = cx.level() == 0;
        if !is_root && cx.budget.stats.failures < self.easy_failures {
            return Ok(Status::Fixpoint);
        }
        self.runs += 1;
        let turn = self.runs as i64 % 2;
        for side in (0..2).filter(|&side| is_root || side == turn) {
            self.read_works(side, cx);
            let stride = 1 + self.works.len() * self.ends.len() / MOST_WINDOWS;
            let others = self.ends.iter().skip(1 + self.runs / 2 % stride).step_by(stride);
            for &end in self.ends.first().into_iter().chain(others) {
                self.try_end(side, end, cx)?;
            }
        }
        Ok(Status::Unsettled)
    }

    fn explain(&mut self, payload: u32, needed: Atom, past: Past, premises: &mut Vec<Atom>) {
        let &[side, subject, from, to, ..] = past.note(payload) else {
            unreachable!("four were noted")
        };
        let Resource { users, capacity } = &self.resource;
        // The least that lies inside, and the premises for a job that starts early enough.
        let inside = |job: Job| {
            let length = past.min(job.duration);
            let (early, late) = (past.min(job.start) + length - from, to - past.max(job.start));
            early.min(late).min(length).min(to - from)
        };
        let mut cite = |job: Job, demand: View, width: i64| {
            let length = past.min(job.duration);
            premises
                .extend([job.start.at_least(from + width - length), job.duration.at_least(length)]);
            premises.extend([job.present, demand.at_least(past.min(demand))]);
        };
        let mut last = Vec::new();
        let mut slack = if let Some(&(job, demand)) = users.get(subject as usize) {
            let (job, most) = (job.on_side(side), past.max(*capacity));
            let width =
                (to + 1 - job.start.bound_in(needed)).min(past.min(job.duration)).min(to - from);
            cite(job, demand, width);
            last.push(capacity.at_most(most));
            width * past.min(demand) - most.clamp(0, self.most_demanded) * (to - from) - 1
        } else {
            -(capacity.bound_in(needed) - 1).max(0) * (to - from) - 1
        };
        let counted = users.iter().zip(0..).filter_map(|(&(job, demand), number)| {
            let (job, height) = (job.on_side(side), past.min(demand));
            let counts = number != subject && height > 0 && past.is_true(job.present);
            Some((job, demand, height, inside(job))).filter(|it| counts && it.3 > 0)
        });
        let counted = Vec::from_iter(counted);
        slack += counted.iter().map(|it| it.2 * it.3).sum::<i64>();
        for (job, demand, height, width) in counted {
            if height * width <= slack {
                slack -= height * width;
            } else {
                cite(job, demand, width);
                last.push(job.start.at_most(to - width));
            }
        }
        premises.append(&mut last);
    }
}
