//! A population of timetables, each of which an improver has taken to a local optimum.
//!
//! A child lies between its parents, as in path relinking (Peng, Lü and Cheng, 2015), or takes a
//! stretch of time from one and the rest from the other (Debels and Vanhoucke, 2007). A population
//! that has converged gives way to a larger one.

use super::dispatch::ensure_plan;
use super::planner::Planner;
use super::timetable::Timetable;
use crate::base::{Budget, Stopped};
use crate::local::side_rules::Score;
use crate::local::specialist::{Keeper, Specialist};
use crate::structure::schedule::Project;

/// In makespans: the most noise on a child's times, and the mean distance within which two are alike.
const JITTER: f64 = 0.01;
const ALIKE: f64 = 0.005;
/// From each population to the next.
const MORE_EFFORT: f64 = 1.5;

pub struct Breeding {
    /// The first population's size, and how far its members' times are scattered, in makespans.
    pub size: usize,
    pub scatter: f64,
    /// The share of children that lie between their parents.
    pub between: f64,
    /// A population has converged after this many children for each member without a new best.
    pub patience: usize,
}

pub trait Improver: Send {
    /// Whether it needs the times of a new list, and not just the list.
    const NEEDS_TIMES: bool = true;

    const BREEDING: Breeding;

    /// An effort of one is its usual.
    fn begin(&mut self, project: &Project, timetable: &Timetable, effort: f64);

    /// Says whether it has finished.
    fn advance(
        &mut self,
        planner: &mut Planner,
        until: u64,
        budget: &mut Budget,
    ) -> Result<bool, Stopped>;

    /// Puts its best so far into the timetable that it began with, and has the planner note that.
    fn write(&mut self, planner: &mut Planner, timetable: &mut Timetable);

    fn summary(&self) -> String;
}

#[derive(Clone)]
struct Member {
    starts: Vec<i64>,
    modes: Vec<u32>,
    score: Score,
}

pub struct Evolution<I> {
    planner: Planner,
    improver: I,
    members: Vec<Member>,
    size: usize,
    child: Timetable,
    keys: Vec<i64>,
    is_improving: bool,
    /// A better solution of another's, which is the next child.
    newcomer: Option<Timetable>,
    /// The children since this population's best last changed, and that best.
    idle: usize,
    leader: Score,
    generations: u32,
}

impl Member {
    /// How far the starts lie apart, in all.
    fn distance(&self, other: &Self, limit: i64) -> i64 {
        let mut total = 0;
        for (a, b) in self.starts.chunks(32).zip(other.starts.chunks(32)) {
            total += a.iter().zip(b).map(|(a, b)| (a - b).abs().min(limit)).sum::<i64>();
            if total >= limit {
                break;
            }
        }
        total
    }
}

impl<I: Improver> Evolution<I> {
    pub fn new(planner: Planner, improver: I) -> Self {
        let (child, keys, members) = (planner.best.clone(), Vec::new(), Vec::new());
        Self {
            planner,
            improver,
            members,
            size: I::BREEDING.size,
            child,
            keys,
            is_improving: false,
            newcomer: None,
            idle: 0,
            leader: Score::WORST,
            generations: 0,
        }
    }

    fn span(&self) -> i64 {
        let starts = &self.planner.best.starts;
        starts
            .iter()
            .max()
            .zip(starts.iter().min())
            .map_or(1, |(hi, lo)| (hi - lo).clamp(1, 1 << 50))
    }

    /// Sets the keys and modes to the best's, disturbed.
    fn scatter(&mut self, project: &Project) {
        let (span, Planner { rng, best, .. }) = (self.span(), &mut self.planner);
        let noise = (span as f64 * I::BREEDING.scatter * rng.f64()) as i64;
        self.keys.clear();
        self.keys.extend(
            best.starts
                .iter()
                .map(|start| 16 * start.clamp(&(-1 << 56), &(1 << 56)) + rng.i64(0..=16 * noise)),
        );
        self.child.modes.clone_from(&best.modes);
        (0..self.keys.len() / 16).for_each(|_| self.mutate_mode(project));
    }

    fn mutate_mode(&mut self, project: &Project) {
        let rng = &mut self.planner.rng;
        let activity = rng.u32(..project.activities.len() as u32);
        let mode = rng.u32(project.activities[activity as usize].modes.clone());
        if project.modes[mode as usize].is_allowed {
            project.set_mode(activity, mode, &mut self.child.modes, |_, _| {});
        }
    }

    /// Sets the keys and modes from two members.
    fn cross(&mut self, project: &Project) {
        let (span, Self { planner: Planner { rng, .. }, members, keys, child, .. }) =
            (self.span(), &mut *self);
        let mut draw = || {
            [(); 2]
                .map(|()| rng.usize(..members.len()))
                .into_iter()
                .min_by_key(|&it| members[it].score)
                .unwrap_or(0)
        };
        let first = draw();
        let (a, b) =
            (&members[first], &members[(first + rng.usize(1..members.len())) % members.len()]);
        let (is_between, share) = (rng.f64() < I::BREEDING.between, rng.i64(5..12));
        let from = a.starts[rng.usize(..a.starts.len())] - span / 4;
        let stretch = from..from + span / 4 + rng.i64(0..=span / 2);
        let noise = (16.0 * span as f64 * JITTER * rng.f64()) as i64;
        keys.clear();
        child.modes.clone_from(&b.modes);
        for (activity, (&first, &second)) in (0..).zip(a.starts.iter().zip(&b.starts)) {
            let (first, second) = (first.clamp(-1 << 56, 1 << 56), second.clamp(-1 << 56, 1 << 56));
            let (key, follows_first) = match is_between {
                true => (share * first + (16 - share) * second, rng.i64(0..16) < share),
                false if stretch.contains(&first) => (16 * first, true),
                false => (16 * (second + if first < from { -span } else { span }), false),
            };
            keys.push(key + rng.i64(0..=noise));
            if follows_first && a.modes[activity as usize] != child.modes[activity as usize] {
                project.set_mode(activity, a.modes[activity as usize], &mut child.modes, |_, _| {});
            }
        }
        for _ in 0..rng.u32(..=2) {
            let activity = rng.usize(..keys.len());
            keys[activity] += rng.i64(-4 * span..=4 * span);
        }
        if project.modes.len() > project.activities.len() {
            (0..self.planner.rng.u32(..3)).for_each(|_| self.mutate_mode(project));
        }
    }

    fn breed(&mut self, project: &Project) {
        if self.idle > I::BREEDING.patience * self.size {
            self.members.clear();
            (self.size, self.idle, self.leader) = (2 * self.size, 0, Score::WORST);
            self.generations += 1;
        }
        if let Some(newcomer) = self.newcomer.take() {
            self.child = newcomer;
        } else {
            if self.members.len() < self.size {
                self.scatter(project)
            } else {
                self.cross(project)
            }
            self.planner.work += 2 * self.keys.len() + self.child.sort_by(project, &mut self.keys);
        }
        if I::NEEDS_TIMES {
            self.planner.consider(&mut self.child);
        }
        self.improver.begin(project, &self.child, libm::pow(MORE_EFFORT, self.generations.into()));
    }

    /// A child that is much like a member can only take that one's place.
    fn admit(&mut self) {
        let child = Member {
            starts: self.child.starts.clone(),
            modes: self.child.modes.clone(),
            score: self.child.score,
        };
        self.idle = if child.score < self.leader || self.members.len() < self.size {
            0
        } else {
            self.idle + 1
        };
        self.leader = self.leader.min(child.score);
        let worst = (0..self.members.len())
            .max_by_key(|&it| self.members[it].score)
            .filter(|_| self.members.len() == self.size);
        self.planner.work += self.members.len() / 4;
        if worst.is_some_and(|worst| self.members[worst].score < child.score) {
            return;
        }
        let limit = (self.span() as f64 * child.starts.len() as f64 * ALIKE).min(1e15) as i64 + 1;
        self.planner.work += self.members.len() * child.starts.len() / 32;
        let like = self.members.iter().position(|member| member.distance(&child, limit) < limit);
        match like.filter(|_| worst.is_some()).or(worst) {
            Some(place) if child.score <= self.members[place].score => self.members[place] = child,
            Some(_) => {}
            None => self.members.push(child),
        }
    }
}

impl<I: Improver> Specialist for Evolution<I> {
    fn advance(&mut self, until: u64, budget: &mut Budget) -> Result<(), Stopped> {
        let schedule = self.planner.schedule.clone();
        ensure_plan(&mut self.planner, budget)?;
        while budget.work() < until {
            if !self.is_improving {
                self.breed(&schedule.project);
            }
            self.is_improving = !self.improver.advance(&mut self.planner, until, budget)?;
            self.improver.write(&mut self.planner, &mut self.child);
            if !self.is_improving {
                self.admit();
            }
            self.planner.pay(budget)?;
        }
        Ok(())
    }

    fn keeper(&mut self) -> &mut dyn Keeper {
        &mut self.planner
    }

    fn adopt(&mut self, solution: &[i64], budget: &mut Budget) -> Result<(), Stopped> {
        self.newcomer = Some(self.planner.adopt(solution, budget)?);
        Ok(())
    }

    fn summary(&self) -> String {
        format!("{}; a population of {}", self.improver.summary(), self.size)
    }
}
