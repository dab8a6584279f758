//! Lowers the constraints on tasks. A constraint's condition becomes part of each task's presence.
//! What must hold is only noted as a group, which `resources` posts once all are known.

use super::Job;
use super::group::{Group, Sharing};
use crate::cp::compile::sum::Sum;
use crate::cp::compile::{Compiler, Lowered};
use crate::kernel::{Atom, View};
use crate::model::{Relation, Task};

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

    pub(super) fn add_group(&mut self, jobs: Vec<Job>, sharing: Sharing) {
        self.schedule.groups.push(Group { jobs, sharing, origin: self.origin });
    }

    pub fn post_no_overlap(
        &mut self,
        condition: Atom,
        tasks: &[Task<View>],
        strict: bool,
    ) -> Lowered {
        let mut jobs = self.jobs(condition, tasks)?;
        jobs.retain(|job| strict || self.may_run(job));
        self.add_group(jobs, Sharing::Machine { strict, gaps: None });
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
        let users = Vec::from_iter(self.jobs(condition, tasks)?.into_iter().zip(demands));
        for &(job, &demand) in &users {
            self.imply(job.present, demand.at_least(0));
            let runs = self.conjunction(vec![job.present, job.duration.at_least(1)]);
            self.relate(runs, demand, Relation::Le, capacity);
        }
        let counts =
            |(job, demand): &(Job, &View)| self.may_run(job) && self.bounds(**demand).1 > 0;
        let (jobs, demands) = users.into_iter().filter(counts).unzip();
        self.add_group(jobs, Sharing::Cumulative { demands, capacity });
        Ok(())
    }

    pub fn post_no_overlap_2d(
        &mut self,
        condition: Atom,
        [xs, ys]: &[Vec<Task<View>>; 2],
    ) -> Lowered {
        let (mut jobs, mut others) = (Vec::new(), Vec::new());
        for (x, y) in self.jobs(condition, xs)?.into_iter().zip(self.jobs(condition, ys)?) {
            let present = self.conjunction(vec![x.present, y.present]);
            let sides = [x, y].map(|job| Job { present, ..job });
            if sides.iter().all(|job| self.may_run(job)) {
                jobs.push(sides[0]);
                others.push(sides[1]);
            }
        }
        self.add_group(jobs, Sharing::Plane { others });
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
