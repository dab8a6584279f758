//! No window of time must hold more work, demand times duration, than the capacity allows.
//!
//! It only fails, and goes beside time-tabling. A window runs from one job's earliest start to
//! another's latest end. It counts the jobs that cannot start before it, each for as much as lies
//! inside when it starts last (as in Schutt and Wolf, 2010). A run is quadratic in the jobs.

use super::Resource;
use crate::kernel::{Atom, Context, Outcome, Past, Priority, Propagator, Status, Subscriptions};

#[derive(Clone, Copy)]
struct Work {
    earliest_start: i64,
    latest_start: i64,
    latest_end: i64,
    length: i64,
    demand: i64,
}

pub struct EnergyCheck {
    resource: Resource,
    /// Scratch: the present jobs, the one that starts last first.
    works: Vec<Work>,
}

impl EnergyCheck {
    pub fn new(resource: Resource) -> Self {
        Self { resource, works: Vec::new() }
    }
}

fn area(width: i64, height: i64) -> i128 {
    i128::from(width) * i128::from(height)
}

impl Propagator for EnergyCheck {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        self.resource.subscribe(subscriptions.demon(0, Priority::Costly));
    }

    fn propagate(&mut self, _: u32, cx: &mut Context) -> Outcome<Status> {
        let present = self.resource.users.iter().filter(|(job, _)| cx.is_true(job.present));
        let works = present.map(|&(job, demand)| Work {
            earliest_start: cx.min(job.start),
            latest_start: cx.max(job.start),
            latest_end: cx.max(job.end),
            length: cx.min(job.duration),
            demand: cx.min(demand),
        });
        self.works.clear();
        self.works.extend(works.filter(|work| work.length > 0 && work.demand > 0));
        self.works.sort_unstable_by_key(|work| -work.earliest_start);
        let capacity = cx.max(self.resource.capacity);
        for to in self.works.iter().map(|work| work.latest_end) {
            let first = self.works.partition_point(|work| work.earliest_start >= to);
            if cx.budget.spend(self.works.len() - first).is_err() {
                break;
            }
            let mut energy = 0;
            for work in &self.works[first..] {
                energy += area((to - work.latest_start).clamp(0, work.length), work.demand);
                if energy > area(to - work.earliest_start, capacity) {
                    let reason = cx.noted([work.earliest_start, to]);
                    return Err(cx.fail(reason));
                }
            }
        }
        Ok(Status::Fixpoint)
    }

    fn explain(&mut self, payload: u32, _: Atom, past: Past, premises: &mut Vec<Atom>) {
        let &[from, to, ..] = past.note(payload) else { unreachable!("two were noted") };
        let capacity = past.max(self.resource.capacity);
        premises.push(self.resource.capacity.at_most(capacity));
        let mut room = area(to - from, capacity);
        for &(job, demand) in &self.resource.users {
            let (width, height) =
                ((to - past.max(job.start)).min(past.min(job.duration)), past.min(demand));
            let counts = width > 0 && height > 0 && past.has_min(job.start, from);
            if room >= 0 && counts && past.is_true(job.present) {
                room -= area(width, height);
                premises.extend([job.start.at_least(from), job.start.at_most(to - width)]);
                premises.extend([job.duration.at_least(width), demand.at_least(height)]);
                premises.push(job.present);
            }
        }
    }
}
