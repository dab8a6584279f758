//! Jobs of which no two may overlap, or no two that are large enough; and which pairs those are.

use std::sync::Arc;

use super::kinds::Gaps;
use super::{Job, Resource};
use crate::kernel::{Domains, Origin, View};

#[derive(Clone)]
pub enum Sharing {
    /// If strict, a job of no duration may not lie inside another either.
    Machine {
        strict: bool,
        gaps: Option<Arc<Gaps>>,
    },
    Cumulative {
        demands: Vec<View>,
        capacity: View,
    },
    /// The jobs are the rectangles' first sides, and these their second.
    Plane {
        others: Vec<Job>,
    },
}

#[derive(Clone)]
pub struct Group {
    pub jobs: Vec<Job>,
    pub sharing: Sharing,
    pub origin: Origin,
}

/// Pairs of positions: each in some order, with those that follow it up to some point.
pub struct Sweep {
    order: Vec<usize>,
    ends: Vec<usize>,
}

impl Sweep {
    /// Each is paired with the later ones whose key is below its limit.
    fn new(keys_and_limits: impl Iterator<Item = (i64, i64)>) -> Self {
        let mut all = Vec::from_iter(keys_and_limits.zip(0..));
        all.sort_unstable();
        let end = |at: usize| all.partition_point(|it| it.0.0 < all[at].0.1).max(at + 1);
        Self { ends: (0..all.len()).map(end).collect(), order: all.iter().map(|it| it.1).collect() }
    }

    pub fn count(&self) -> usize {
        self.ends.iter().zip(1..).map(|(end, next)| end - next).sum()
    }

    pub fn pairs(&self) -> impl Iterator<Item = [usize; 2]> {
        self.order.iter().enumerate().flat_map(|(at, &a)| {
            self.order[at + 1..self.ends[at]].iter().map(move |&b| [a.min(b), a.max(b)])
        })
    }
}

impl Group {
    /// All pairs that could clash, and some more.
    pub fn candidates(&self, domains: &Domains) -> Sweep {
        let windows = |jobs: &[Job], gap: i64| {
            Sweep::new(jobs.iter().map(|job| (domains.min(job.start), domains.max(job.end) + gap)))
        };
        let other = match &self.sharing {
            Sharing::Machine { gaps, .. } => {
                return windows(&self.jobs, gaps.as_ref().map_or(0, |gaps| gaps.kinds.largest()));
            }
            Sharing::Cumulative { demands, capacity } => {
                let sizes = demands.iter().map(|&demand| domains.min(demand));
                Sweep::new(sizes.map(|size| (-size, size - domains.max(*capacity))))
            }
            Sharing::Plane { others } => windows(others, 0),
        };
        std::cmp::min_by_key(windows(&self.jobs, 0), other, Sweep::count)
    }

    /// Whether two jobs may not overlap.
    pub fn excludes(&self, [a, b]: [usize; 2], domains: &Domains) -> bool {
        let Sharing::Cumulative { demands, capacity } = &self.sharing else { return true };
        domains.min(demands[a]) + domains.min(demands[b]) > domains.max(*capacity)
    }

    /// What the jobs share, seen as capacities. Along each axis, rectangles use the other.
    pub fn resources(&self, domains: &Domains) -> Vec<Resource> {
        let resource = |jobs: &[Job], demand: &dyn Fn(usize) -> View, capacity| Resource {
            users: jobs.iter().enumerate().map(|(at, &job)| (job, demand(at))).collect(),
            capacity,
        };
        match &self.sharing {
            Sharing::Machine { .. } => {
                vec![resource(&self.jobs, &|_| View::constant(1), View::constant(1))]
            }
            Sharing::Cumulative { demands, capacity } => {
                vec![resource(&self.jobs, &|at| demands[at], *capacity)]
            }
            Sharing::Plane { others } => {
                let along = |(jobs, across): (&Vec<Job>, &Vec<Job>)| {
                    let lo = across.iter().map(|job| domains.min(job.start)).min()?;
                    let width = across.iter().map(|job| domains.max(job.end)).max()? - lo;
                    let is_useful =
                        jobs.len() > 2 && (0..=crate::model::VALUE_LIMIT).contains(&width);
                    is_useful
                        .then(|| resource(jobs, &|at| across[at].duration, View::constant(width)))
                };
                [(&self.jobs, others), (others, &self.jobs)].into_iter().filter_map(along).collect()
            }
        }
    }
}
