//! Posts each group of jobs, once all are known.
//!
//! A model has one allowance of pairs that get Booleans for their order from the start. A group
//! that would take more than its share is held by propagators in linear memory instead, and gets
//! its Booleans on demand.

use super::alternatives::Shadows;
use super::group::{Group, Sharing};
use super::kinds::Gaps;
use super::on_demand::{Clashes, Noting};
use super::rectangles::Rectangles;
use super::setups::Setups;
use super::{Disjunctive, Energy, Resource, TimeTable};
use crate::cp::compile::{Compiler, Lowered};
use crate::kernel::{Atom, Propagator};

const ORDERED_PAIRS: usize = 1 << 15;
/// Two rectangles take four Booleans.
const PAIRS_PER_RECTANGLES: usize = 4;
/// The dearer rules save failures, but take longer than a search with fewer than this does.
const EASY_FAILURES: u64 = 500;

impl Compiler<'_> {
    fn easy_failures(&self) -> u64 {
        if self.settings.never_skip { 0 } else { EASY_FAILURES }
    }

    pub fn post_groups(&mut self) -> Lowered {
        let groups = std::mem::take(&mut self.schedule.groups);
        let mut sweeps = Vec::new();
        for group in &groups {
            self.spend(32 * group.jobs.len())?;
            sweeps.push(group.candidates(&self.kernel.cx));
        }
        let cost = |at: usize| match groups[at].sharing {
            Sharing::Plane { .. } => PAIRS_PER_RECTANGLES * sweeps[at].count(),
            _ => sweeps[at].count(),
        };
        let mut cheapest_first = Vec::from_iter((0..groups.len()).map(|at| (cost(at), at)));
        cheapest_first.sort_unstable();
        let (mut left, mut is_ordered) = (ORDERED_PAIRS, vec![false; groups.len()]);
        for (place, &(cost, at)) in cheapest_first.iter().enumerate() {
            if cost > left / (groups.len() - place) || self.settings.never_order_pairs {
                break;
            }
            (left, is_ordered[at]) = (left - cost, true);
        }
        let shadows = self.post_alternatives(&groups, &is_ordered)?;
        for (at, (group, shadows)) in groups.iter().zip(shadows).enumerate() {
            self.origin = group.origin;
            let mut pairs = Vec::from_iter(sweeps[at].pairs().take_while(|_| is_ordered[at]));
            pairs.retain(|&pair| group.excludes(pair, &self.kernel.cx));
            pairs.sort_unstable();
            pairs.into_iter().try_for_each(|pair| self.order_in(group, pair))?;
            let clashes =
                (!is_ordered[at] && sweeps[at].count() > 0).then(|| self.on_demand.add(group));
            self.spend(64 * group.jobs.len())?;
            self.post_group(group, is_ordered[at], shadows, clashes);
        }
        self.schedule.groups = groups;
        self.tie_chains()
    }

    fn post_group(
        &mut self,
        group: &Group,
        is_ordered: bool,
        shadows: Shadows,
        clashes: Option<Clashes>,
    ) {
        let (jobs, clashes) = (&group.jobs, clashes.as_ref());
        let Sharing::Machine { strict, gaps } = &group.sharing else {
            for resource in group.resources(&self.kernel.cx) {
                self.post_resource(resource, shadows.clone(), clashes);
            }
            if let (Sharing::Plane { others }, false) = (&group.sharing, is_ordered) {
                self.post_noting(Rectangles::new(jobs, others), clashes);
            }
            return;
        };
        if jobs.len() > 2 {
            let inner = Disjunctive::new(jobs, shadows.clone(), self.easy_failures());
            self.post_paced(Atom::TRUE, Noting { inner, clashes: clashes.cloned() });
        }
        for machine in group.resources(&self.kernel.cx).into_iter().filter(|_| !is_ordered) {
            self.post_noting(TimeTable::new(machine, shadows.clone()), clashes);
        }
        // The others pass over jobs of no duration, and only their positions put such jobs in order.
        let has_instants = *strict && jobs.iter().any(|job| self.bounds(job.duration).0 <= 0);
        let gaps = match gaps {
            Some(gaps) if has_instants || !is_ordered || !gaps.are_exact => gaps.clone(),
            None if has_instants && !is_ordered && jobs.len() > 1 => Gaps::none(jobs.len()).into(),
            _ => return,
        };
        self.post_noting(Setups::new(jobs.clone(), gaps, !is_ordered), clashes);
    }

    fn post_noting(&mut self, inner: impl Propagator + 'static, clashes: Option<&Clashes>) {
        self.kernel.add_propagator(Noting { inner, clashes: clashes.cloned() }, self.origin);
    }

    fn post_resource(&mut self, resource: Resource, shadows: Shadows, clashes: Option<&Clashes>) {
        let cx = &self.kernel.cx;
        let demands = resource.users.iter().map(|&(_, demand)| i128::from(cx.max(demand)));
        if demands.sum::<i128>() > cx.min(resource.capacity).max(0).into() {
            self.post_noting(TimeTable::new(resource.clone(), shadows), clashes);
            if let Some(energy) = Energy::new(resource, self.easy_failures(), &self.kernel.cx) {
                self.post_paced(Atom::TRUE, energy);
            }
        }
    }
}
