//! Lowers the constraints on tasks. A constraint's condition becomes part of each task's presence.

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
    fn jobs(&mut self, condition: Atom, tasks: &[Task<View>]) -> Lowered<Vec<Job>> {
        let mut jobs = Vec::new();
        for task @ &Task { start, duration, end, present } in tasks {
            self.spend(64)?;
            let present = self.conjunction(vec![condition, present.at_least(1)]);
            let job = Job { start, duration, end, present };
            if self.sound_jobs.insert(job) {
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

    /// Requires that in one of the pairs one job ends before the other starts, or an exemption.
    fn separate(&mut self, pairs: &[[Job; 2]], strict: bool) {
        let cx = &self.kernel.cx;
        let mut ways: Vec<Atom> =
            pairs.as_flattened().iter().flat_map(|job| Self::exemptions(job, strict)).collect();
        ways.retain(|&atom| !cx.is_false(atom));
        let orders = pairs.iter().flat_map(|&[a, b]| [(a.end, b.start), (b.end, a.start)]);
        let orders: Vec<_> = orders.filter(|&(end, start)| cx.min(end) <= cx.max(start)).collect();
        if orders.iter().any(|&(end, start)| cx.max(end) <= cx.min(start)) {
            return;
        }
        match (&ways[..], &orders[..]) {
            ([], &[(end, start)]) => self.relate(Atom::TRUE, end, Relation::Le, start),
            ([], &[first, second]) => {
                let choice = self.new_atom();
                self.relate(choice, first.0, Relation::Le, first.1);
                self.relate(!choice, second.0, Relation::Le, second.1);
            }
            _ => {
                let exemptions = ways.len();
                for (end, start) in orders {
                    let order = self.new_atom();
                    self.relate(order, end, Relation::Le, start);
                    // An exempt job's orders are then no choices left to search.
                    (0..exemptions).for_each(|way| self.imply(ways[way], !order));
                    ways.push(order);
                }
                self.clause(ways);
            }
        }
    }

    fn can_order(&self, count: usize) -> bool {
        count <= MOST_ORDERED && !self.settings.never_order_pairs
    }

    fn order_pair(&mut self, a: Job, b: Job, strict: bool) -> Lowered {
        let key = |job: Job| (job.start.signed, job.start.offset);
        let pair = if key(a) <= key(b) { [a, b] } else { [b, a] };
        if strict || self.ordered_pairs.insert(pair) {
            self.separate(&[pair], strict);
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
        let is_ordered = self.can_order(jobs.len());
        // The propagators pass over jobs of no duration, so in the strict sense they need pairs.
        let may_be_instant = |job: &Job| strict && self.kernel.cx.min(job.duration) <= 0;
        jobs.sort_by_key(|job| !may_be_instant(job));
        let paired = if is_ordered { jobs.len() } else { jobs.partition_point(may_be_instant) };
        for (position, &a) in jobs[..paired].iter().enumerate() {
            jobs[position + 1..].iter().try_for_each(|&b| self.order_pair(a, b, strict))?;
        }
        if jobs.len() > 2 {
            self.post_redundant(Atom::TRUE, Disjunctive::new(&jobs));
        }
        if !is_ordered {
            let users = jobs.into_iter().map(|job| (job, View::constant(1))).collect();
            let machine = Resource { users, capacity: View::constant(1) };
            self.kernel.add_propagator(TimeTable::new(machine), self.origin);
        }
        Ok(())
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
                        self.order_pair(a, b, false)?;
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
                    self.separate(&[0, 1].map(|axis| [other[axis], sides[axis]]), false);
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
