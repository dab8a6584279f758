//! First plans by priority rules, each in n log n: the classical rules, then variations of the best.
//!
//! An activity arrives once those before it are placed. It then waits at the resource that delays
//! it, and whenever a resource comes free, the most urgent of those that wait there goes next.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::generator::Slot;
use super::planner::Planner;
use super::priorities::{CLASSICAL, Priorities, Rule};
use super::timetable::{Timetable, is_pinned};
use crate::base::{Budget, Stopped};
use crate::local::side_rules::Score;
use crate::local::specialist::{Keeper, Specialist};
use crate::structure::schedule::{NONE, Project, Resource};

/// An activity moves on to wait elsewhere at most this often.
const MOST_MOVES: u8 = 3;
/// On a machine with changeovers, so many of the most urgent are compared.
const COMPARED: usize = 24;
/// It gives up after this many variations without a gain.
const PATIENCE: usize = 24;

pub struct Dispatch {
    planner: Planner,
    priorities: Priorities,
    best: (Score, Rule),
    tried: usize,
    idle: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Event {
    /// With its rank.
    Arrival(i64, u32),
    Vacancy(u32),
}

struct Run<'a> {
    project: &'a Project,
    planner: &'a mut Planner,
    priorities: &'a Priorities,
    rule: Rule,
    timetable: Timetable,
    events: BinaryHeap<Reverse<(i64, Event)>>,
    /// By resource: who waits, when it is next looked at, and who finds too little of it at any time.
    waiting: Vec<BinaryHeap<Reverse<(i64, u32)>>>,
    due: Vec<i64>,
    starved: Vec<Vec<u32>>,
    /// By activity: the links into it from what is not placed yet, and how often it has moved on.
    missing: Vec<u32>,
    moves: Vec<u8>,
    /// By choice.
    is_decided: Vec<bool>,
}

impl Dispatch {
    pub fn new(mut planner: Planner) -> Self {
        planner.work += 16 * planner.best.list.len();
        let priorities = Priorities::new(&planner.schedule.project);
        Self { planner, priorities, best: (Score::WORST, CLASSICAL[0]), tried: 0, idle: 0 }
    }
}

impl Specialist for Dispatch {
    /// One rule at a time, so that the first plan is not held up.
    fn advance(&mut self, _: u64, budget: &mut Budget) -> Result<(), Stopped> {
        let rule = CLASSICAL
            .get(self.tried)
            .copied()
            .unwrap_or_else(|| self.best.1.varied(&mut self.planner.rng));
        let score = dispatch(&mut self.planner, &self.priorities, rule, budget)?.score;
        (self.tried, self.idle) =
            (self.tried + 1, if score < self.best.0 { 0 } else { self.idle + 1 });
        self.best = if score <= self.best.0 { (score, rule) } else { self.best };
        Ok(())
    }

    fn keeper(&mut self) -> &mut dyn Keeper {
        &mut self.planner
    }

    fn adopt(&mut self, _: &[i64], _: &mut Budget) -> Result<(), Stopped> {
        Ok(())
    }

    fn is_spent(&self) -> bool {
        self.idle >= PATIENCE
    }

    fn summary(&self) -> String {
        format!("{} rules", self.tried)
    }
}

/// Gives a planner that has no timetable yet the best of the first few rules.
pub(super) fn ensure_plan(planner: &mut Planner, budget: &mut Budget) -> Result<(), Stopped> {
    if planner.best.score != Score::WORST {
        return Ok(());
    }
    let priorities = Priorities::new(&planner.schedule.project);
    CLASSICAL[..2]
        .iter()
        .try_for_each(|&rule| dispatch(planner, &priorities, rule, budget).map(drop))
}

/// The planner notes the result.
fn dispatch(
    planner: &mut Planner,
    priorities: &Priorities,
    rule: Rule,
    budget: &mut Budget,
) -> Result<Timetable, Stopped> {
    let schedule = planner.schedule.clone();
    let (project, resources) = (&schedule.project, schedule.project.resources.len());
    let mut timetable = Timetable::new(project);
    let all = std::mem::take(&mut timetable.list);
    let mut run = Run {
        project,
        planner,
        priorities,
        rule,
        timetable,
        events: BinaryHeap::new(),
        waiting: vec![BinaryHeap::new(); resources],
        due: vec![i64::MAX; resources],
        starved: vec![Vec::new(); resources],
        missing: (0..project.activities.len())
            .map(|it| project.before.get(it).len() as u32)
            .collect(),
        moves: vec![0; project.activities.len()],
        is_decided: vec![false; project.owners.keys()],
    };
    run.planner.generator.clear();
    let sources = all.iter().copied().filter(|&it| project.before.get(it as usize).is_empty());
    sources.for_each(|activity| run.announce(activity));
    while run.timetable.list.len() < all.len() {
        run.step();
        run.planner.work += 10;
        if run.planner.work > 1 << 12 {
            run.planner.pay(budget)?;
        }
    }
    let mut timetable = run.timetable;
    planner.consider(&mut timetable);
    planner.pay(budget).and(Ok(timetable))
}

impl Run<'_> {
    fn rank(&self, activity: u32) -> i64 {
        (self.priorities.of(activity, &self.rule) * 1e9) as i64
    }

    fn announce(&mut self, activity: u32) {
        let time = match self.rule.follows_time {
            _ if is_pinned(self.project, activity) => i64::MIN,
            true => self.planner.generator.ready(self.project, &self.timetable, activity).start,
            false => 0,
        };
        self.events.push(Reverse((time, Event::Arrival(self.rank(activity), activity))));
    }

    fn step(&mut self) {
        match self.events.pop().map(|it| it.0) {
            Some((now, Event::Arrival(_, activity))) => {
                let slot = self.choose_mode(activity);
                let first =
                    self.project.uses.get(self.timetable.modes[activity as usize] as usize).first();
                match first
                    .filter(|_| self.rule.follows_time && now > i64::MIN && slot.shortage == 0)
                {
                    Some(first) => self.wait(
                        activity,
                        if slot.resource == NONE { first.resource } else { slot.resource },
                        now,
                    ),
                    None => self.place(activity, slot),
                }
            }
            Some((now, Event::Vacancy(resource))) if self.due[resource as usize] == now => {
                self.due[resource as usize] = i64::MAX;
                self.serve(resource, now);
            }
            Some(_) => {}
            // All that are left wait for each other, so the first of them goes regardless.
            None => {
                let activity =
                    self.starved.iter_mut().find_map(Vec::pop).expect("an activity is left");
                let slot = self.choose_mode(activity);
                self.force(activity, slot);
            }
        }
    }

    fn wait(&mut self, activity: u32, resource: u32, time: i64) {
        let rank = self.rank(activity);
        self.waiting[resource as usize].push(Reverse((rank, activity)));
        self.look_at(resource, time);
    }

    fn look_at(&mut self, resource: u32, time: i64) {
        if time < self.due[resource as usize] && !self.waiting[resource as usize].is_empty() {
            self.due[resource as usize] = time;
            self.events.push(Reverse((time, Event::Vacancy(resource))));
        }
    }

    fn serve(&mut self, resource: u32, now: i64) {
        let vacancy = self.planner.generator.vacancy(resource);
        if vacancy > now {
            return self.look_at(resource, vacancy);
        }
        let Some(activity) = self.most_urgent(resource) else { return };
        let slot = self.choose_mode(activity);
        let is_machine =
            matches!(self.project.resources[resource as usize], Resource::Machine { .. });
        let moves = &mut self.moves[activity as usize];
        match slot.resource {
            _ if slot.start <= now || slot.shortage > 0 => self.place(activity, slot),
            same if same == resource && !is_machine => {
                return self.wait(activity, resource, slot.start);
            }
            other if other != resource && other != NONE && *moves < MOST_MOVES => {
                *moves += 1;
                self.wait(activity, other, now);
            }
            _ => self.place(activity, slot),
        }
        self.look_at(resource, now);
    }

    fn most_urgent(&mut self, resource: u32) -> Option<u32> {
        let queue = &mut self.waiting[resource as usize];
        if let Resource::Machine { setups: None, costs: None }
        | Resource::Pool { .. }
        | Resource::Strip = self.project.resources[resource as usize]
        {
            return Some(queue.pop()?.0.1);
        }
        let mut few = Vec::from_iter(std::iter::from_fn(|| queue.pop()).take(COMPARED));
        let scale = 8e9 * self.rule.batching / self.priorities.slack_spread;
        let merit = |&Reverse((rank, activity)): &Reverse<(i64, u32)>| {
            let (setup, cost) = self
                .planner
                .generator
                .changeover(self.project, self.timetable.modes[activity as usize]);
            rank as f64
                + scale * (setup as f64 + cost as f64 / self.priorities.time_value.max(1e-3))
        };
        let chosen = (0..few.len()).min_by(|&a, &b| merit(&few[a]).total_cmp(&merit(&few[b])))?;
        let activity = few.swap_remove(chosen).0.1;
        self.planner.work += 8 * few.len();
        queue.extend(few);
        Some(activity)
    }

    /// Gives it the mode that ends first, allowing for work and cost, and says where that goes.
    fn choose_mode(&mut self, activity: u32) -> Slot {
        let Self { project, planner, timetable, is_decided, .. } = self;
        let (at, all) = (activity as usize, project.activities[activity as usize].modes.clone());
        let held = timetable.modes[at];
        let agrees = |mode: &u32| {
            let mut decided =
                project.digits.get(at).iter().filter(|digit| is_decided[digit.choice as usize]);
            decided.all(|digit| digit.of(mode - all.start) == digit.of(held - all.start))
        };
        let mut best = None;
        for number in project.allowed_modes(activity).filter(|_| all.len() > 1).filter(agrees) {
            timetable.modes[at] = number;
            let (slot, mode) = (
                planner.generator.earliest(project, timetable, activity),
                &project.modes[number as usize],
            );
            let (setup, cost) = planner.generator.changeover(project, number);
            let price =
                mode.cost.saturating_add(cost) as f64 / self.priorities.time_value.max(1e-6);
            let merit = project.end(mode, slot.start) as f64
                + self.rule.thrift * (mode.work + setup) as f64
                + price;
            let merit = (slot.shortage > 0, (slot.start - mode.latest).max(0), merit);
            best = best.filter(|(least, _)| *least <= merit).or(Some((merit, number)));
            planner.work += 3;
        }
        timetable.modes[at] = held;
        project.set_mode(activity, best.map_or(held, |it| it.1), &mut timetable.modes, |_, _| {});
        planner.generator.earliest(project, timetable, activity)
    }

    fn place(&mut self, activity: u32, slot: Slot) {
        match slot.shortage {
            0 => self.force(activity, slot),
            _ => self.starved[slot.resource as usize].push(activity),
        }
    }

    fn force(&mut self, activity: u32, slot: Slot) {
        let (project, at) = (self.project, activity as usize);
        self.planner.generator.place(project, &mut self.timetable, activity, slot);
        self.timetable.list.push(activity);
        project
            .digits
            .get(at)
            .iter()
            .for_each(|digit| self.is_decided[digit.choice as usize] = true);
        for link in project.after.get(at) {
            self.missing[link.to as usize] -= 1;
            if self.missing[link.to as usize] == 0 {
                self.announce(link.to);
            }
        }
        let holders = project.holders.get(at).iter().map(|&holder| (holder, true));
        for (giver, has_held) in holders.chain([(activity, false)]) {
            let uses = project.uses.get(self.timetable.modes[giver as usize] as usize);
            for used in uses.iter().filter(|used| has_held || used.demand < 0) {
                // Each gift wakes a few, so that a long queue is not gone through again and again.
                let starved = &mut self.starved[used.resource as usize];
                let woken = starved.split_off(starved.len().saturating_sub(COMPARED));
                woken.into_iter().for_each(|it| self.announce(it));
            }
        }
    }
}
