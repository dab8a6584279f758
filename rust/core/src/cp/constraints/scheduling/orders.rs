//! Booleans for the order of two jobs, which give learning something short to name.

use super::Job;
use super::group::{Group, Sharing};
use super::on_demand::OnDemand;
use super::schedule::Schedule;
use crate::cp::compile::{Compiler, Lowered};
use crate::kernel::{Atom, View};
use crate::model::Relation;

/// Ways for a job to take up no time. Unless strict, a duration of zero is one.
fn exemptions(job: &Job, strict: bool) -> [Atom; 2] {
    [!job.present, if strict { Atom::FALSE } else { job.duration.at_most(0) }]
}

impl Compiler<'_> {
    pub fn order_wanted(&mut self, on_demand: &OnDemand) -> Lowered {
        for (group, pair) in on_demand.take_wanted() {
            self.origin = group.origin;
            if group.excludes(pair, &self.kernel.cx) {
                self.order_in(group, pair)?;
            }
        }
        Ok(())
    }

    /// Keeps two of a group's jobs apart, by their positions.
    pub(super) fn order_in(&mut self, group: &Group, [a, b]: [usize; 2]) -> Lowered {
        let pair = [group.jobs[a], group.jobs[b]];
        match &group.sharing {
            Sharing::Machine { strict, gaps } => {
                let gaps = gaps.as_ref().map_or([0; 2], |it| [it.get(a, b), it.get(b, a)]);
                self.order_pair(pair, gaps, *strict)
            }
            Sharing::Cumulative { .. } => self.order_pair(pair, [0; 2], false),
            Sharing::Plane { others } => {
                let jobs = [pair[0], pair[1], others[a], others[b]];
                let orders = [0, 1, 2, 3].map(|at| (jobs[at].end, jobs[at ^ 1].start));
                self.separate(&jobs, orders, false);
                self.spend(512)
            }
        }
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

    /// Requires that one of the ends comes by its start, or that one of the jobs is exempt. Returns
    /// an atom for each of those orders, unless it needed none.
    fn separate<const N: usize>(
        &mut self,
        jobs: &[Job],
        orders: [(View, View); N],
        strict: bool,
    ) -> Option<[Atom; N]> {
        let cx = &self.kernel.cx;
        let mut ways = Vec::from_iter(jobs.iter().flat_map(|job| exemptions(job, strict)));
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
}
