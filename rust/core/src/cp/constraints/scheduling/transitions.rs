//! Lowers set-ups and changeovers.
//!
//! Their propagators are exact, but learn who is next to whom only from fixed times. Changeovers
//! among a few jobs therefore also get a variable for each one's predecessor, and are bounded as
//! the legs of a route are. For set-ups that only slowed the proofs.

use super::Job;
use super::changeovers::Changeovers;
use super::group::Sharing;
use super::kinds::{Gaps, Kinds};
use crate::cp::compile::{Compiler, Lowered};
use crate::cp::constraints::routes::lengths::Lengths;
use crate::kernel::{Atom, View};
use crate::model::{ExprId, Relation, Task, Transitions};

/// Predecessors take a clause for each pair, and with more jobs they prove nothing in time.
const MOST_CHAINED: usize = 48;

fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(move |a| (0..count).filter(move |&b| b != a).map(move |b| (a, b)))
}

impl Compiler<'_> {
    pub fn post_setups(
        &mut self,
        condition: Atom,
        tasks: &[Task<View>],
        setups: &Transitions,
    ) -> Lowered {
        let jobs = self.jobs(condition, tasks)?;
        if jobs.len() < 2 {
            return Ok(());
        }
        let durations = jobs.iter().map(|job| self.bounds(job.duration).0.max(0));
        let gaps = Gaps::new(Kinds::new(setups), durations, !self.settings.never_order_pairs);
        self.spend(gaps.work())?;
        self.add_group(jobs, Sharing::Machine { strict: true, gaps: Some(gaps.into()) });
        Ok(())
    }

    pub fn lower_changeovers(
        &mut self,
        expr: ExprId,
        tasks: &[Task<View>],
        costs: &Transitions,
    ) -> Lowered<View> {
        let job = |&Task { start, duration, end, present }: &Task<View>| Job {
            start,
            duration,
            end,
            present: self.conjunction(vec![present.at_least(1)]),
        };
        let (jobs, kinds) = (Vec::from_iter(tasks.iter().map(job)), Kinds::new(costs));
        self.spend(64 * jobs.len() + 4 * kinds.count().pow(2))?;
        let total = self.result_view(expr);
        if let Some(previous) = self.chain(&jobs)? {
            self.post_total(&previous, Lengths::of_transitions(costs), total)?;
        }
        self.kernel.add_propagator(Changeovers::new(jobs, kinds, total), self.origin);
        Ok(total)
    }

    /// The predecessor of each job and of the end, if the jobs are few.
    fn chain(&mut self, jobs: &[Job]) -> Lowered<Option<Vec<View>>> {
        if !(2..=MOST_CHAINED).contains(&jobs.len()) || self.settings.never_order_pairs {
            return Ok(None);
        } else if let Some(&known) = self.schedule.chain_numbers.get(jobs) {
            return Ok(Some(self.schedule.chains[known].1.clone()));
        }
        let previous =
            Vec::from_iter((0..=jobs.len()).map(|_| self.new_view(0, jobs.len() as i64)));
        for (job, number) in jobs.iter().zip(0..) {
            self.post_any([job.present], previous[number].not_equal(number as i64));
        }
        self.require_routes(&previous, 1)?;
        self.schedule.chain_numbers.insert(jobs.to_vec(), self.schedule.chains.len());
        self.schedule.chains.push((jobs.to_vec(), previous.clone(), self.origin));
        Ok(Some(previous))
    }

    /// Ties predecessors to the order of starts, once all Booleans for that order are made.
    pub(super) fn tie_chains(&mut self) -> Lowered {
        for (jobs, previous, origin) in std::mem::take(&mut self.schedule.chains) {
            self.origin = origin;
            for (a, b) in pairs(jobs.len()) {
                self.spend(64)?;
                let are_next = previous[b].equal(a as i64);
                match self.schedule.order_of(jobs[a], jobs[b]) {
                    Some(order) => self.imply(are_next, order),
                    None => self.relate(are_next, jobs[a].start, Relation::Le, jobs[b].start),
                }
            }
        }
        Ok(())
    }
}
