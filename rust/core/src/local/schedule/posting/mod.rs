//! Shortens a project with greatest lags: sets some activities free, keeps the rest as a partial
//! order, and has `search` post precedences until the resources suffice.
//!
//! A step takes a stretch of the list. What comes before stays where it is, and what comes after
//! moves as one, so that each is a single point among the `distances`.

mod distances;
mod search;

use std::ops::Range;

use distances::LONGEST;
use search::{Member, Moment, ORIGIN, Search};

use super::blocks::{Blocks, capacity, demand};
use super::cycles::Cycles;
use super::planner::Planner;
use super::timetable::Timetable;
use crate::base::{Budget, Stopped};
use crate::local::specialist::{Keeper, Specialist};
use crate::structure::schedule::{Anchor, Mode, Project, Use};

/// The point of all that comes after the stretch. Those of the stretch follow it.
const LATER: u32 = 1;
const LONGEST_STRETCH: usize = 224;
/// So many are set free, at most one in so many of those near each other.
const FREE: Range<usize> = 20..60;
const SPARSEST: usize = 10;
/// One step in so many sets whole cycle structures free instead.
const STEPS_PER_CYCLES: u32 = 5;
const FAILURES: usize = 24;
/// In mean lengths of an activity.
const TEMPERATURE: f64 = 0.4;
const MOST_RESOURCES: usize = 64;

pub struct Posting {
    planner: Planner,
    cycles: Cycles,
    current: Timetable,
    search: Search,
    /// By activity, its start among the points; and by member, its activity.
    moments: Vec<Moment>,
    activities: Vec<u32>,
    steps: u64,
}

impl Posting {
    pub fn suits(project: &Project) -> bool {
        let is_throughout = |(mode, number): (&Mode, usize)| {
            let length = |used: &Use| {
                used.until.offset + if used.until.anchor == Anchor::End { mode.work } else { 0 }
            };
            let is_from_start =
                |used: &Use| (used.from.anchor, used.from.offset) == (Anchor::Start, 0);
            project
                .uses
                .get(number)
                .iter()
                .all(|used| is_from_start(used) && length(used) == mode.work)
        };
        Blocks::suits(project)
            && project.makespan().is_some()
            && project.resources.len() <= MOST_RESOURCES
            && project.modes.iter().zip(0..).all(is_throughout)
    }

    pub fn new(planner: Planner) -> Self {
        let project = &planner.schedule.project;
        let capacities = project.resources.iter().filter_map(capacity).collect();
        Self {
            cycles: Cycles::new(project),
            current: planner.best.clone(),
            search: Search { capacities, ..Search::default() },
            moments: vec![(ORIGIN, 0); project.activities.len()],
            activities: Vec::new(),
            steps: 0,
            planner,
        }
    }

    /// A stretch of the list, and by activity whether it is free.
    fn draw(&mut self) -> (Range<usize>, Vec<bool>) {
        let (rng, list) = (&mut self.planner.rng, &self.current.list);
        let around = |middle: usize, length: usize| {
            let first = middle.saturating_sub(length / 2).min(list.len().saturating_sub(length));
            first..(first + length).min(list.len())
        };
        let (middle, mut is_free) = (rng.usize(..list.len()), vec![false; list.len()]);
        let stretch = around(middle, LONGEST_STRETCH);
        if rng.u32(..STEPS_PER_CYCLES) == 0 {
            for at in [middle, rng.usize(stretch.clone())].into_iter().take(rng.usize(1..=2)) {
                let members = self.cycles.members.get(self.cycles.of[list[at] as usize] as usize);
                let members = &members[rng.usize(..=members.len().saturating_sub(FREE.end))..];
                members.iter().take(FREE.end).for_each(|&it| is_free[it as usize] = true);
            }
        } else {
            let (count, one_in) = (rng.usize(FREE), rng.usize(1..=SPARSEST));
            for &activity in &list[around(middle, (count * one_in).min(LONGEST_STRETCH))] {
                is_free[activity as usize] = rng.usize(..one_in) == 0;
            }
        }
        (stretch, is_free)
    }

    /// Gives the search its points, their links and its members. False if a time is too large.
    fn state(&mut self, project: &Project, stretch: Range<usize>) -> bool {
        let Self {
            current: Timetable { list, starts, ends, modes, .. },
            search,
            moments,
            activities,
            ..
        } = self;
        let mode = |activity: u32| &project.modes[modes[activity as usize] as usize];
        let is_busy = |&it: &u32| {
            mode(it).work > 0 && !project.uses.get(modes[it as usize] as usize).is_empty()
        };
        // Times count from the first start, and the later ones have moved by nothing at the end.
        let (zero, end) = (starts[list[0] as usize], ends.iter().copied().max().unwrap_or(0));
        for (position, &activity) in list.iter().enumerate() {
            moments[activity as usize] = match position {
                _ if position < stretch.start => (ORIGIN, starts[activity as usize] - zero),
                _ if position < stretch.end => (LATER + 1 + (position - stretch.start) as u32, 0),
                _ => (LATER, starts[activity as usize] - end),
            };
        }
        let first = if stretch.start > 0 { starts[list[stretch.start] as usize] } else { zero };
        let last = list[..stretch.end].iter().map(|&it| ends[it as usize]).max().unwrap_or(end);
        let is_near = |&it: &u32| ends[it as usize] > first && starts[it as usize] < last;
        *activities = list.iter().copied().filter(is_busy).filter(is_near).collect();
        let member = |&activity: &u32| {
            let mut demands = vec![0; project.resources.len()];
            let uses = project.uses.get(modes[activity as usize] as usize);
            uses.iter().for_each(|used| demands[used.resource as usize] += demand(project, used));
            Member { start: moments[activity as usize], length: mode(activity).work, demands }
        };
        search.members = activities.iter().map(member).collect();
        search.distances.reset(2 + stretch.len());
        let mut note = |first: Moment, gap: i64, second: Moment| {
            search.distances.note(first.0, second.0, first.1 + gap - second.1)
        };
        let mut holds = end - zero < LONGEST / 2 && note((ORIGIN, 0), 0, (LATER, 0));
        for (position, &activity) in list.iter().enumerate() {
            let (own, Mode { release, latest, work, .. }) =
                (moments[activity as usize], *mode(activity));
            let floor = if position >= stretch.start { release.max(first) } else { release };
            holds = holds
                && note((ORIGIN, 0), floor - zero, own)
                && (latest >= end || note(own, zero - latest, (ORIGIN, 0)))
                && (position >= stretch.end
                    || stretch.end == list.len()
                    || note(own, work, (LATER, last - end)))
                && project
                    .links_into(activity)
                    .all(|it| note(moments[it.from as usize], project.length(it, modes), own));
        }
        if holds {
            search.distances.close();
        }
        self.planner.work += 16 * list.len() + 2 * project.before.items().len();
        holds
    }

    /// Orders the members that are kept so that any times suit the resources, with few new arcs:
    /// those that exclude each other first, and then each after those whose share it takes.
    fn keep_order(&mut self, is_free: &[bool], stretch: usize) -> bool {
        let Self { search, activities, current, .. } = self;
        let end = |member: u32| current.ends[activities[member as usize] as usize];
        let mut shares = Vec::from_iter(search.capacities.iter().map(|&it| vec![(None, it)]));
        let is_free = |search: &Search, member: u32| {
            is_free[activities[member as usize] as usize]
                && search.members[member as usize].start.0 > LATER
        };
        let mut holds = true;
        search.pairs.clear();
        search.distances.work += stretch * stretch / 2;
        for member in 0..activities.len() as u32 {
            for other in (0..member).rev() {
                if !search.precedes(other, member) && search.excludes(other, member) {
                    match is_free(search, member) || is_free(search, other) {
                        true => search.pairs.push([other, member]),
                        false => holds &= search.order(other, member),
                    }
                }
            }
            let (start, is_kept) =
                (current.starts[activities[member as usize] as usize], !is_free(search, member));
            for (resource, shares) in shares.iter_mut().enumerate().filter(|_| is_kept) {
                let demand = search.members[member as usize].demands[resource];
                let mut wanted = demand;
                while wanted > 0 {
                    let spare = shares
                        .iter()
                        .enumerate()
                        .filter(|it| it.1.0.is_none_or(|giver| end(giver) <= start));
                    let best = spare.min_by_key(|&(_, &(giver, left))| {
                        (
                            giver.is_some_and(|it| !search.precedes(it, member)),
                            left < wanted,
                            giver.map(end),
                        )
                    });
                    let Some((at, &(giver, left))) = best else { return false };
                    holds &= giver.is_none_or(|giver| search.order(giver, member));
                    (shares[at].1, wanted) = (left - wanted, wanted - left);
                    shares.retain(|share| share.1 > 0);
                    search.distances.work += 4 + shares.len();
                }
                shares.extend((demand > 0).then_some((Some(member), demand)));
            }
        }
        holds
    }

    fn step(&mut self, project: &Project, budget: &mut Budget) -> Result<(), Stopped> {
        let (stretch, is_free) = self.draw();
        self.steps += 1;
        let is_stated = self.current.score.violation == 0 && self.state(project, stretch.clone());
        self.planner.work += is_free.len();
        if !(is_stated && self.keep_order(&is_free, stretch.len())) {
            return Ok(());
        }
        let Self { search, current, moments, planner, .. } = self;
        let (sink, zero) = (
            project.makespan().expect("it suits") as usize,
            current.starts[current.list[0] as usize],
        );
        let length = search.members.iter().map(|it| it.length as f64).sum::<f64>()
            / search.members.len().max(1) as f64;
        let tolerance = -TEMPERATURE * length * libm::log(1.0 - planner.rng.f64());
        (search.goal, search.limit) =
            (moments[sink], current.starts[sink] - zero + tolerance as i64);
        let Some(times) = search.run(2 + stretch.len(), FAILURES, &mut planner.rng, budget)? else {
            return Ok(());
        };
        let mut trial = current.clone();
        for (start, &(point, offset)) in trial.starts.iter_mut().zip(&*moments) {
            *start = zero + times[point as usize] + offset;
        }
        trial.list.sort_by_key(|&it| trial.starts[it as usize]);
        planner.work += 4 * trial.list.len();
        planner.consider_starts(&mut trial);
        if trial.score.violation == 0 {
            *current = trial;
        }
        Ok(())
    }
}

impl Specialist for Posting {
    fn advance(&mut self, until: u64, budget: &mut Budget) -> Result<(), Stopped> {
        let schedule = self.planner.schedule.clone();
        while budget.work() < until {
            self.step(&schedule.project, budget)?;
            self.planner.pay(budget)?;
        }
        Ok(())
    }

    fn needs_solution(&self) -> bool {
        true
    }

    fn keeper(&mut self) -> &mut dyn Keeper {
        &mut self.planner
    }

    fn adopt(&mut self, solution: &[i64], budget: &mut Budget) -> Result<(), Stopped> {
        self.current = self.planner.adopt(solution, budget)?;
        self.current.list.sort_by_key(|&it| self.current.starts[it as usize]);
        Ok(())
    }

    fn summary(&self) -> String {
        format!("{} steps", self.steps)
    }
}
