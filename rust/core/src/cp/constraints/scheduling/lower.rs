//! Lowers the constraints on tasks. A constraint's condition becomes part of each task's presence.

use super::schedule::Schedule;
use super::{Disjunctive, EnergyCheck, Job, Resource, TimeTable};
use crate::cp::compile::sum::Sum;
use crate::cp::compile::{Compiler, Lowered};
use crate::kernel::{Atom, View};
use crate::model::{Relation, Task, VALUE_LIMIT};

/// Up to this many tasks on a machine get a Boolean for the order of each pair.
const MOST_ORDERED: usize = 256;
/// With more, a check that is quadratic costs more than it finds.
const MOST_IN_ENERGY_CHECK: usize = 512;

/// `start + duration - end`, which is zero for a present task.
fn slack(task: &Task<View>) -> Sum {
    Sum::of([(1, task.start), (1, task.duration), (-1, task.end)])
}

impl Compiler<'_> {
    /// Also requires the tasks to be sound.
    pub(super) fn jobs(&mut self, condition: Atom, tasks: &[Task<View>]) -> Lowered<Vec<Job>> {
        let mut jobs = Vec::new();
        for task @ &Task { start, duration, end, present } in tasks {
            self.spend(64)?;
            let present = self.conjunction(vec![condition, present.at_least(1)]);
            let job = Job { start, duration, end, present };
            if self.schedule.sound_jobs.insert(job) {
                self.starts.push(start);
                self.imply(present, duration.at_least(0));
                self.post_sum(present, slack(task), Relation::Eq);
                // As a difference, the task can be part of a cycle of precedences that fails at once.
                let shortest = self.bounds(duration).0.max(0);
                self.relate(present, start + shortest, Relation::Le, end);
            }
            jobs.push(job);
        }
        Ok(jobs)
    }

    fn may_run(&self, job: &Job) -> bool {
        !self.kernel.cx.is_false(job.present) && self.kernel.cx.max(job.duration) > 0
    }

    /// Ways for a job to take up no time. Unless strict, a duration of zero is one.
    fn exemptions(job: &Job, strict: bool) -> [Atom; 2] {
        [!job.present, if strict { Atom::FALSE } else { job.duration.at_most(0) }]
    }

    /// Requires that one of the ends comes by its start, or that one of the jobs is exempt. Returns
    /// an atom for each of those orders, unless it needed none.
    fn separate<const N: usize>(
        &mut self,
        jobs: &[Job],
        orders: [(View, View); N],
        strict: bool,
    ) -> Option<[Atom; N]> {
        let cx = &self.kernel.cx;
        let mut ways = Vec::from_iter(jobs.iter().flat_map(|job| Self::exemptions(job, strict)));
        ways.retain(|&atom| !cx.is_false(atom));
        if orders.iter().any(|&(end, start)| cx.max(end) <= cx.min(start)) {
            return None;
        }
        let possible =
            Vec::from_iter((0..N).filter(|&at| cx.min(orders[at].0) <= cx.max(orders[at].1)));
        let mut atoms = [Atom::FALSE; N];
        match (&ways[..], &possible[..]) {
            ([], &[only]) => atoms[only] = Atom::TRUE,
            ([], &[first, second]) => {
                atoms[first] = self.new_atom();
                atoms[second] = !atoms[first];
            }
            _ => {
                for &at in &possible {
                    atoms[at] = self.new_atom();
                    // An exempt job's orders are then no choices left to search.
                    ways.iter().for_each(|&way| self.imply(way, !atoms[at]));
                }
                self.clause(ways.into_iter().chain(atoms));
            }
        }
        for at in possible {
            self.relate(atoms[at], orders[at].0, Relation::Le, orders[at].1);
        }
        Some(atoms)
    }

    fn can_order(&self, count: usize) -> bool {
        count <= MOST_ORDERED && !self.settings.never_order_pairs
    }

    /// The gaps are what must pass after the first job, and after the second, if the other follows.
    fn order_pair(&mut self, mut pair: [Job; 2], mut gaps: [i64; 2], strict: bool) -> Lowered {
        if !Schedule::is_listed_as(pair[0], pair[1]) {
            pair.reverse();
            gaps.reverse();
        }
        let orders = [0, 1].map(|at| (pair[at].end + gaps[at], pair[1 - at].start));
        match self.schedule.orders.get(&pair) {
            Some(&Some(atoms)) => {
                for at in (0..2).filter(|&at| gaps[at] > 0) {
                    self.relate(atoms[at], orders[at].0, Relation::Le, orders[at].1);
                }
            }
            Some(None) if !strict => {}
            _ => {
                let take_time = pair.iter().all(|job| self.bounds(job.duration).0 > 0);
                let atoms = self.separate(&pair, orders, strict).filter(|_| take_time);
                self.schedule.orders.insert(pair, atoms);
            }
        }
        self.spend(256)
    }

    pub fn post_no_overlap(
        &mut self,
        condition: Atom,
        tasks: &[Task<View>],
        strict: bool,
    ) -> Lowered {
        let mut jobs = self.jobs(condition, tasks)?;
        jobs.retain(|job| strict || self.may_run(job));
        self.post_machine(&jobs, strict, |_, _| 0).map(drop)
    }

    /// Says whether each pair has got an order, and with it the gap for their positions.
    pub(super) fn post_machine(
        &mut self,
        jobs: &[Job],
        strict: bool,
        gap: impl Fn(usize, usize) -> i64,
    ) -> Lowered<bool> {
        let is_ordered = self.can_order(jobs.len());
        // The propagators pass over jobs of no duration, so in the strict sense they need pairs.
        let may_be_instant = |&at: &usize| strict && self.kernel.cx.min(jobs[at].duration) <= 0;
        let mut order = Vec::from_iter(0..jobs.len());
        order.sort_by_key(|at| !may_be_instant(at));
        let paired = if is_ordered { jobs.len() } else { order.partition_point(may_be_instant) };
        for (position, &a) in order[..paired].iter().enumerate() {
            for &b in &order[position + 1..] {
                self.order_pair([jobs[a], jobs[b]], [gap(a, b), gap(b, a)], strict)?;
            }
        }
        if jobs.len() > 2 {
            self.post_redundant(Atom::TRUE, Disjunctive::new(jobs));
        }
        if !is_ordered {
            let users = jobs.iter().map(|&job| (job, View::constant(1))).collect();
            let machine = Resource { users, capacity: View::constant(1) };
            self.kernel.add_propagator(TimeTable::new(machine), self.origin);
        }
        Ok(is_ordered)
    }

    pub fn post_cumulative(
        &mut self,
        condition: Atom,
        tasks: &[Task<View>],
        demands: &[View],
        capacity: View,
    ) -> Lowered {
        self.imply(condition, capacity.at_least(0));
        let mut users: Vec<_> =
            self.jobs(condition, tasks)?.into_iter().zip(demands.iter().copied()).collect();
        for &(job, demand) in &users {
            self.imply(job.present, demand.at_least(0));
            let runs = self.conjunction(vec![job.present, job.duration.at_least(1)]);
            self.relate(runs, demand, Relation::Le, capacity);
        }
        users.retain(|(job, demand)| self.may_run(job) && self.kernel.cx.max(*demand) > 0);
        if self.can_order(users.len()) {
            for (position, &(a, first)) in users.iter().enumerate() {
                for &(b, second) in &users[..position] {
                    let cx = &self.kernel.cx;
                    if cx.min(first) + cx.min(second) > cx.max(capacity) {
                        self.order_pair([a, b], [0; 2], false)?;
                    }
                }
            }
        }
        self.post_resource(Resource { users, capacity });
        Ok(())
    }

    fn post_resource(&mut self, resource: Resource) {
        let cx = &self.kernel.cx;
        let demands = resource.users.iter().map(|&(_, demand)| i128::from(cx.max(demand)));
        if demands.sum::<i128>() > cx.min(resource.capacity).max(0).into() {
            self.kernel.add_propagator(TimeTable::new(resource.clone()), self.origin);
            if resource.users.len() <= MOST_IN_ENERGY_CHECK {
                self.post_redundant(Atom::TRUE, EnergyCheck::new(resource));
            }
        }
    }

    /// Each pair is apart along some axis. Along each axis, the rectangles also use the other as
    /// a resource.
    pub fn post_no_overlap_2d(
        &mut self,
        condition: Atom,
        [xs, ys]: &[Vec<Task<View>>; 2],
    ) -> Lowered {
        let mut boxes: Vec<[Job; 2]> = Vec::new();
        for (x, y) in self.jobs(condition, xs)?.into_iter().zip(self.jobs(condition, ys)?) {
            let present = self.conjunction(vec![x.present, y.present]);
            let sides = [x, y].map(|job| Job { present, ..job });
            if sides.iter().all(|job| self.may_run(job)) {
                self.spend(512 * boxes.len())?;
                for other in &boxes {
                    let jobs = [other[0], sides[0], other[1], sides[1]];
                    let orders = [0, 1, 2, 3].map(|at| (jobs[at].end, jobs[at ^ 1].start));
                    self.separate(&jobs, orders, false);
                }
                boxes.push(sides);
            }
        }
        for (along, across) in [(0, 1), (1, 0)].into_iter().filter(|_| boxes.len() > 2) {
            let cx = &self.kernel.cx;
            let (lo, hi) = boxes.iter().fold((i64::MAX, i64::MIN), |(lo, hi), sides| {
                (lo.min(cx.min(sides[across].start)), hi.max(cx.max(sides[across].end)))
            });
            let users = boxes.iter().map(|sides| (sides[along], sides[across].duration)).collect();
            if (0..=VALUE_LIMIT).contains(&(hi - lo)) {
                self.post_resource(Resource { users, capacity: View::constant(hi - lo) });
            }
        }
        Ok(())
    }

    /// Atoms that each imply that a present task is unsound.
    fn unsound_ways(&mut self, tasks: &[Task<View>]) -> Lowered<Vec<Atom>> {
        let mut ways = Vec::new();
        for task in tasks {
            self.spend(128)?;
            for fault in [task.duration.at_most(-1), self.implying_sum(slack(task), Relation::Ne)] {
                ways.push(self.conjunction(vec![task.present.at_least(1), fault]));
            }
        }
        Ok(ways)
    }

    /// Posts that the condition implies that two tasks overlap along every axis.
    pub fn post_some_overlap(
        &mut self,
        condition: Atom,
        axes: &[Vec<Task<View>>],
        strict: bool,
    ) -> Lowered {
        let mut ways = self.unsound_ways(&axes.concat())?;
        for second in 0..axes[0].len() {
            for first in 0..second {
                self.spend(512)?;
                let when = self.new_atom();
                for tasks in axes {
                    for (a, b) in [(tasks[first], tasks[second]), (tasks[second], tasks[first])] {
                        self.imply(when, a.present.at_least(1));
                        self.imply(when, a.duration.at_least((!strict).into()));
                        self.relate(when, a.start, Relation::Lt, b.end);
                    }
                }
                ways.push(when);
            }
        }
        self.clause(ways.into_iter().chain([!condition]));
        Ok(())
    }

    /// Posts that the condition implies that the demands pass the capacity as some task starts.
    pub fn post_overload(
        &mut self,
        condition: Atom,
        tasks: &[Task<View>],
        demands: &[View],
        capacity: View,
    ) -> Lowered {
        let mut ways = self.unsound_ways(tasks)?;
        let mut excess = Sum::of([(-1, capacity)]);
        let starts: Vec<View> = tasks.iter().map(|task| task.start).collect();
        let moment = if tasks.is_empty() { View::constant(0) } else { self.any_of(&starts).1 };
        for (task, &demand) in tasks.iter().zip(demands) {
            self.spend(512)?;
            ways.push(self.conjunction(vec![task.present.at_least(1), demand.at_most(-1)]));
            let (counts, bounds) = (self.new_view(0, 1), self.bounds(demand));
            let runs = counts.at_least(1);
            self.imply(runs, task.present.at_least(1));
            self.relate(runs, task.start, Relation::Le, moment);
            self.relate(runs, moment, Relation::Lt, task.end);
            if bounds.0 == bounds.1 {
                excess.add(bounds.0.into(), counts);
            } else {
                excess.add(1, self.stand_in(demand, runs, bounds, 0));
            }
        }
        ways.extend([self.implying_sum(excess, Relation::Gt), !condition]);
        self.clause(ways);
        Ok(())
    }
}
