//! At no moment do the demands of the running jobs pass the capacity.
//!
//! The parts that jobs occupy wherever they start add up to a profile. It raises the capacity,
//! moves jobs off the stretches that they would overload, caps demands and rules out presence.
//! A run sorts the parts, then looks at the stretches under each job. An explanation cites the
//! jobs at a single moment where it can (Schutt, Feydy, Stuckey and Wallace, 2011).

use super::alternatives::Shadows;
use super::{Job, Resource};
use crate::cp::constraints::status_after_one_run;
use crate::kernel::{Atom, Context, Outcome, Past, Priority, Propagator, Status, Subscriptions};
use crate::model::VALUE_LIMIT;

/// What was changed. A note is one of these, the job, and the moment that was overloaded. That of
/// a leap is its effect, the job and the side.
const START: i64 = -1;
const END: i64 = -2;
const PRESENCE: i64 = -3;
const DEMAND: i64 = -4;
const CAPACITY: i64 = -5;

/// A job passes this many stretches singly, each with a short explanation, and the rest in a leap.
/// One that may be absent looks no further than this.
const MOST_STEPS: usize = 16;

#[derive(Clone, Copy, Default)]
struct Stretch {
    from: i64,
    to: i64,
    height: i64,
}

/// Up to this many stretches, testing them all without a branch is quicker than a binary search.
const MOST_SCANNED: usize = 16;

pub struct TimeTable {
    resource: Resource,
    shadows: Shadows,
    /// What a run may report if it has given no job a part.
    status: Status,
    /// Each job's part of the profile: empty, or of no height, if it has none.
    parts: Vec<Stretch>,
    /// Scratch: moments at which the height changes, and by how much.
    steps: Vec<(i64, i64)>,
    /// The stretches that leave too little room for some job, in order.
    profile: Vec<Stretch>,
    /// Scratch: the jobs that an explanation may cite, with their demands.
    running: Vec<(usize, i64)>,
}

impl TimeTable {
    pub fn new(resource: Resource, shadows: Shadows) -> Self {
        let mut views = vec![resource.capacity];
        for &(Job { start, duration, end, present }, demand) in &resource.users {
            views.extend([start, duration, demand, present.var().view()]);
            views.extend(Some(end).filter(|end| end.var() != start.var()));
        }
        let (status, count) = (status_after_one_run(&views), resource.users.len());
        let (parts, steps) = (vec![Stretch::default(); count], vec![(0, 0); 2 * count]);
        Self { resource, shadows, status, parts, steps, profile: Vec::new(), running: Vec::new() }
    }

    fn build_profile(&mut self, cx: &mut Context) -> Outcome {
        let (mut count, mut largest_demand) = (0, 0);
        for (&(job, demand), part) in self.resource.users.iter().zip(&mut self.parts) {
            let (from, to) = (cx.max(job.start), cx.min(job.end));
            let height = if cx.is_true(job.present) { cx.min(demand) } else { 0 };
            *part = Stretch { from, to, height };
            self.steps[count..count + 2].copy_from_slice(&[(from, height), (to, -height)]);
            count += 2 * usize::from((from < to) & (height > 0));
            largest_demand = largest_demand.max(cx.max(demand));
        }
        cx.budget.charge(3 * self.parts.len() + 4 * count);
        self.steps[..count].sort_unstable_by_key(|step| step.0);
        self.profile.clear();
        let (mut total, capacity) = (0i128, self.resource.capacity);
        for pair in self.steps[..count].windows(2) {
            let (from, to) = (pair[0].0, pair[1].0);
            total += i128::from(pair[0].1);
            let height = if from < to { total.min(i128::from(VALUE_LIMIT) + 1) as i64 } else { 0 };
            if height > cx.min(capacity).max(0) {
                let reason = cx.noted([CAPACITY, -1, from + (to - from) / 2]);
                cx.set_min(capacity, height, reason)?;
            }
            if height > (cx.max(capacity) - largest_demand).max(0) {
                self.profile.push(Stretch { from, to, height });
            }
        }
        Ok(())
    }

    /// Whether a stretch higher than `room` may lie under the job at its first or its last start.
    #[inline]
    fn may_move(&self, job: Job, part: Stretch, room: i64, cx: &Context) -> bool {
        let (earliest, latest) = (cx.min(job.start), cx.max(job.end));
        let (early_end, late_start) = (part.from.min(part.to), part.from.max(part.to));
        let is_in_the_way = |&Stretch { from, to, height }: &Stretch| {
            let is_early = (from < early_end) & (to > earliest);
            (height > room) & (is_early | ((to > late_start) & (from < latest)))
        };
        self.profile.len() > MOST_SCANNED
            || self.profile.iter().fold(false, |found, stretch| found | is_in_the_way(stretch))
    }

    /// Moves a job's start past the stretches higher than `room`, up to its own part.
    #[inline(always)]
    fn push(
        &self,
        (job, number, side): (Job, usize, i64),
        own_part_from: i64,
        room: i64,
        mut stretches: impl Iterator<Item = Stretch>,
        cx: &mut Context,
    ) -> Outcome {
        let is_present = own_part_from != i64::MAX;
        let mut steps_left = if is_present { MOST_STEPS } else { 0 };
        while steps_left > 0 {
            let Some(Stretch { from, to, height }) = stretches.next() else { return Ok(()) };
            if from >= cx.min(job.end).min(own_part_from) {
                return Ok(());
            } else if height > room && to > cx.min(job.start) {
                let reason = cx.noted([START - side, number as i64, from]);
                cx.set_min(job.start, to, reason)?;
                steps_left -= 1;
            }
        }
        let (mut start, length, mut work) = (cx.min(job.start), cx.min(job.duration), 0);
        for Stretch { from, to, height } in
            stretches.take(if is_present { usize::MAX } else { MOST_STEPS })
        {
            if from >= (start + length).min(own_part_from) {
                break;
            }
            (start, work) = (if height > room { start.max(to) } else { start }, work + 1);
        }
        cx.budget.charge(work);
        if start == cx.min(job.start) {
            return Ok(());
        }
        self.shadows.push((job, number, side), start, [number as i64, side], cx)
    }

    /// `part` is the job's own, if it is in the profile.
    fn move_job(
        &self,
        number: usize,
        part: Option<Stretch>,
        room: i64,
        cx: &mut Context,
    ) -> Outcome {
        let job = self.resource.users[number].0;
        let (earliest, latest) = (cx.min(job.start), cx.max(job.end));
        let (from, to) = part.map_or((i64::MAX, i64::MAX), |part| (part.from, -part.to));
        let first = self.profile.partition_point(|stretch| stretch.to <= earliest);
        self.push((job, number, 0), from, room, self.profile[first..].iter().copied(), cx)?;
        let last = self.profile.partition_point(|stretch| stretch.from < latest);
        let mirror = |&Stretch { from, to, height }| Stretch { from: -to, to: -from, height };
        let backward = self.profile[..last].iter().rev().map(mirror);
        self.push((job.mirrored(), number, 1), to, room, backward, cx)
    }

    /// Cites every part that the job has leapt past.
    fn explain_leap(
        &self,
        [effect, number, side]: [i64; 3],
        needed: Atom,
        past: Past,
        premises: &mut Vec<Atom>,
    ) {
        let (Resource { users, capacity }, number) = (&self.resource, number as usize);
        let (job, demand) = (users[number].0.on_side(side), users[number].1);
        let bound =
            self.shadows.bound_behind((job, number, side), (effect, needed), past, premises);
        let (from, length) = (past.min(job.start), past.min(job.duration));
        premises.extend([job.start.at_least(from), job.duration.at_least(length)]);
        premises.extend([demand.at_least(past.min(demand)), capacity.at_most(past.max(*capacity))]);
        past.charge(2 * users.len());
        for (_, &(other, demand)) in users.iter().enumerate().filter(|it| it.0 != number) {
            let other = other.on_side(side);
            let (first, end) =
                (past.max(other.start).max(from), past.min(other.end).min(bound - 1 + length));
            if first < end && past.is_true(other.present) {
                premises.extend([other.start.at_most(first), other.end.at_least(end)]);
                premises.extend([other.present, demand.at_least(past.min(demand))]);
            }
        }
    }

    /// Holds a job's demand, or else its presence, to what the others leave over its own part.
    fn fit_own_part(&self, number: usize, capacity: i64, cx: &mut Context) -> Outcome {
        let ((job, demand), part) = (self.resource.users[number], self.parts[number]);
        let first = self.profile.partition_point(|stretch| stretch.to <= part.from);
        let under = self.profile[first..].iter().take_while(|stretch| stretch.from < part.to);
        cx.budget.charge(under.clone().count());
        let Some(peak) = under.max_by_key(|stretch| stretch.height) else { return Ok(()) };
        let (left, moment) = (capacity - (peak.height - part.height), peak.from.max(part.from));
        if cx.is_true(job.present) {
            let reason = cx.noted([DEMAND, number as i64, moment]);
            cx.set_max(demand, left, reason)
        } else if cx.min(demand) > left {
            let reason = cx.noted([PRESENCE, number as i64, moment]);
            cx.post(!job.present, reason)
        } else {
            Ok(())
        }
    }

    /// Cites jobs, other than the subject, that ran all through `first..=last` with demands that
    /// add up to at least `height`.
    fn cite_running(
        &mut self,
        subject: i64,
        (first, last): (i64, i64),
        height: i64,
        past: Past,
        premises: &mut Vec<Atom>,
    ) {
        let mut spare = -i128::from(height);
        self.running.clear();
        for (number, &(job, demand)) in self.resource.users.iter().enumerate() {
            let covers = past.has_min(-job.start, -first) && past.has_min(job.end, last + 1);
            if covers && number as i64 != subject && past.is_true(job.present) {
                let demand = past.min(demand).max(0);
                self.running.push((number, demand));
                spare += i128::from(demand);
            }
        }
        for &(number, least) in &self.running {
            let (job, demand) = self.resource.users[number];
            if i128::from(least) <= spare {
                spare -= i128::from(least);
            } else {
                let span = [job.start.at_most(first), job.end.at_least(last + 1)];
                premises.extend(span.into_iter().chain([job.present, demand.at_least(least)]));
            }
        }
    }
}

impl Propagator for TimeTable {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        self.resource.subscribe(subscriptions.demon(0, Priority::Long));
    }

    fn propagate(&mut self, _: u32, cx: &mut Context) -> Outcome<Status> {
        self.build_profile(cx)?;
        let (capacity, mut status) = (cx.max(self.resource.capacity), self.status);
        if self.profile.is_empty() {
            return Ok(status);
        }
        cx.budget.charge(self.parts.len() * self.profile.len().min(MOST_SCANNED) / 4);
        for (number, (&(job, demand), &part)) in
            self.resource.users.iter().zip(&self.parts).enumerate()
        {
            if part.height < cx.max(demand) && part.from < part.to && !cx.is_false(job.present) {
                self.fit_own_part(number, capacity, cx)?;
            }
            let room = capacity - part.height;
            if cx.min(job.start) < part.from
                && self.may_move(job, part, room, cx)
                && part.height > 0
                && cx.min(job.duration) > 0
            {
                self.move_job(number, Some(part), room, cx)?;
                if cx.budget.spend(1).is_err() {
                    break;
                }
                let (from, to) = (cx.max(job.start), cx.min(job.end));
                if from < to && (from, to) != (part.from, part.to) {
                    status = Status::Unsettled;
                }
            } else if part.height == 0
                && cx.is_open(job.present)
                && cx.min(job.duration).min(cx.min(demand)) > 0
            {
                cx.budget.charge(8);
                self.move_job(number, None, capacity - cx.min(demand), cx)?;
            }
        }
        Ok(status)
    }

    fn explain(&mut self, payload: u32, needed: Atom, past: Past, premises: &mut Vec<Atom>) {
        let &[changed, subject, moment, ..] = past.note(payload) else {
            unreachable!("three were noted")
        };
        if changed >= 0 {
            return self.explain_leap([changed, subject, moment], needed, past, premises);
        }
        let capacity = self.resource.capacity;
        let Some(&(job, demand)) = self.resource.users.get(subject as usize) else {
            let height = capacity.bound_in(needed);
            return self.cite_running(subject, (moment, moment), height, past, premises);
        };
        let too_much = match changed {
            DEMAND => 1 - (-demand).bound_in(needed),
            _ => past.min(demand),
        };
        premises.push(capacity.at_most(past.max(capacity)));
        premises.extend((changed != DEMAND).then(|| demand.at_least(too_much)));
        premises.extend((changed != PRESENCE).then_some(job.present));
        let window = if let START | END = changed {
            let job = if changed == END { job.mirrored() } else { job };
            let last = moment.max(job.start.bound_in(needed) - 1);
            let first = last.min(past.min(job.end) - 1);
            premises.extend([job.end.at_least(first + 1), job.duration.at_least(1)]);
            if changed == END { (-last - 1, -first - 1) } else { (first, last) }
        } else {
            premises.extend([job.start.at_most(moment), job.end.at_least(moment + 1)]);
            (moment, moment)
        };
        self.cite_running(subject, window, past.max(capacity) - too_much + 1, past, premises);
    }
}
