//! Forward-backward justification (Valls, Ballestín and Quintanilla, 2005), for a makespan on pools:
//! a schedule is packed to the right in the order of its ends, and then to the left again.
//!
//! All resources share one profile, a linked list whose loads lie side by side in a few words. So
//! one addition tests them all, and nothing depends on the horizon.

use super::evolution::{Breeding, Improver};
use super::planner::Planner;
use super::timetable::{Timetable, is_pinned};
use crate::base::{Budget, Grouped, Stopped};
use crate::local::side_rules::Score;
use crate::structure::schedule::{Anchor, Moment, NO_LAG, NONE, Project, Resource};

const WORDS: usize = 2;
type Loads = [u64; WORDS];

#[derive(Clone, Copy)]
struct Step {
    time: i64,
    loads: Loads,
    next: u32,
    /// How many activities are sorted here, and then where the next of them goes.
    count: u32,
}

/// What a pass has done with an activity.
#[derive(Clone, Copy, Default)]
struct Placed {
    end: i64,
    /// The steps at its start and its end, and the one by which it is sorted for the next pass.
    first: u32,
    last: u32,
    sorted: u32,
}

#[derive(Clone, Copy, Default)]
struct Item {
    release: i64,
    work: i64,
    demands: Loads,
}

pub struct Justification {
    /// An empty profile's loads, which carry into the guards exactly when a capacity is passed.
    empty: Loads,
    guards: Loads,
    /// By mode.
    all_items: Vec<Item>,
    /// By activity, for the modes that it has been told of; the links are by direction too.
    modes: Vec<u32>,
    items: Vec<Item>,
    links: [Grouped<(u32, i64)>; 2],
    placed: Vec<Placed>,
    steps: Vec<Step>,
    list: Vec<u32>,
    next_list: Vec<u32>,
    schedules: u64,
}

impl Justification {
    /// `None` unless every use lasts as long as its activity, and time can as well run backward.
    pub fn new(project: &Project) -> Option<Self> {
        let (mut empty, mut guards, mut lanes, mut used) = ([0; WORDS], [0; WORDS], Vec::new(), 0);
        for resource in &project.resources {
            let capacity = match resource {
                Resource::Machine { setups: None, .. } => 1,
                &Resource::Pool { capacity: capacity @ 1.. } => capacity as u64,
                _ => return None,
            };
            let bits = capacity.ilog2() + 1;
            used = if used % 64 + bits >= 64 { used.next_multiple_of(64) } else { used };
            let (word, shift) = (used as usize / 64, used % 64);
            *empty.get_mut(word)? |= ((1 << bits) - 1 - capacity) << shift;
            guards[word] |= 1 << (shift + bits);
            lanes.push((word, shift, capacity as i64));
            used += bits + 1;
        }
        let mut all_items = Vec::new();
        for (number, mode) in project.modes.iter().enumerate() {
            let (mut demands, whole) =
                ([0; WORDS], [0, mode.work].map(|offset| Moment { anchor: Anchor::Start, offset }));
            for used in project.uses.get(number).iter().filter(|_| mode.is_allowed) {
                let (word, shift, capacity) = lanes[used.resource as usize];
                let is_machine =
                    matches!(project.resources[used.resource as usize], Resource::Machine { .. });
                let demand = if is_machine { 1 } else { used.demand };
                let held = (demands[word] >> shift & ((4 << capacity.ilog2()) - 1)) as i64;
                ([used.from, used.until] == whole && demand > 0 && held + demand <= capacity)
                    .then_some(())?;
                demands[word] += (demand as u64) << shift;
            }
            (mode.calendar == NONE && !mode.has_bans).then_some(())?;
            all_items.push(Item { release: mode.release, work: mode.work, demands });
        }
        let count = project.activities.len();
        let is_fixed = |it: u32| {
            is_pinned(project, it)
                && project.allowed_modes(it).any(|it| !project.uses.get(it as usize).is_empty())
        };
        let suits = project.makespan().is_some()
            && project.backward.items().is_empty()
            && !(0..count as u32).any(is_fixed);
        let (modes, items, links, steps, list, next_list) = Default::default();
        let placed = vec![Placed::default(); count];
        suits.then_some(Self {
            empty,
            guards,
            all_items,
            modes,
            items,
            links,
            placed,
            steps,
            list,
            next_list,
            schedules: 0,
        })
    }

    /// A step that begins at this time, which is no sooner than the one given.
    #[inline(always)]
    fn split(&mut self, mut at: u32, time: i64) -> u32 {
        while self.steps[self.steps[at as usize].next as usize].time <= time {
            at = self.steps[at as usize].next;
        }
        let (step, new) = (self.steps[at as usize], self.steps.len() as u32);
        if step.time == time {
            return at;
        }
        self.steps.push(Step { time, count: 0, ..step });
        self.steps[at as usize].next = new;
        new
    }

    /// Generates the list serially, and leaves it sorted for a pass the other way.
    fn pass<const WAY: usize>(&mut self, budget: &mut Budget) -> Result<(), Stopped> {
        self.steps.clear();
        self.steps.extend([NO_LAG, i64::MAX].map(|time| Step {
            time,
            loads: self.empty,
            next: 1,
            count: 0,
        }));
        for position in 0..self.list.len() {
            let activity = self.list[position] as usize;
            let Item { release, work, demands } = self.items[activity];
            let (mut ready, mut near, mut sorted) =
                (if WAY == 0 { release } else { 0 }, 0, (NO_LAG, 0));
            for &(other, lag) in self.links[WAY].get(activity) {
                let placed = &self.placed[other as usize];
                (ready, near) = if placed.end + lag > ready {
                    (placed.end + lag, if lag < 0 { placed.first } else { placed.last })
                } else {
                    (ready, near)
                };
                sorted = sorted.max((self.steps[placed.sorted as usize].time, placed.sorted));
            }
            let mut first =
                self.split(if self.steps[near as usize].time <= ready { near } else { 0 }, ready);
            let (mut at, mut end, mut visited) = (first, ready + work, 0);
            while self.steps[at as usize].time < end {
                let Step { loads, next, .. } = self.steps[at as usize];
                if (0..WORDS)
                    .fold(0, |over, word| over | (loads[word] + demands[word]) & self.guards[word])
                    != 0
                {
                    (first, end) = (next, self.steps[next as usize].time + work);
                }
                (at, visited) = (next, visited + 1);
            }
            let mut last = first;
            while self.steps[last as usize].time < end {
                let next = self.steps[last as usize].next;
                let next =
                    if self.steps[next as usize].time > end { self.split(last, end) } else { next };
                (0..WORDS).for_each(|word| self.steps[last as usize].loads[word] += demands[word]);
                last = next;
            }
            let sorted = if sorted.0 > end { sorted.1 } else { last };
            self.placed[activity] = Placed { end, first, last, sorted };
            self.steps[sorted as usize].count += 1;
            budget.spend(4 + visited / 4 + self.links[WAY].get(activity).len() / 4)?;
        }
        let (mut at, mut left) = (0, self.list.len() as u32);
        while at != 1 {
            let step = &mut self.steps[at];
            (at, left, step.count) = (step.next as usize, left - step.count, left);
        }
        self.next_list.resize(self.list.len(), 0);
        for &activity in &self.list {
            let place = &mut self.steps[self.placed[activity as usize].sorted as usize].count;
            *place -= 1;
            self.next_list[*place as usize] = activity;
        }
        std::mem::swap(&mut self.list, &mut self.next_list);
        self.schedules += 1;
        Ok(())
    }
}

impl Improver for Justification {
    const NEEDS_TIMES: bool = false;
    const BREEDING: Breeding = Breeding { size: 100, scatter: 1.0, between: 0.0, patience: 60 };

    fn begin(&mut self, project: &Project, timetable: &Timetable, _: f64) {
        self.list.clone_from(&timetable.list);
        if self.modes == timetable.modes {
            return;
        }
        self.modes.clone_from(&timetable.modes);
        self.items = self.modes.iter().map(|&mode| self.all_items[mode as usize]).collect();
        self.links = [0, 1].map(|way| {
            let all = project.before.items().iter().map(|link| {
                let lag = project.length(link, &self.modes) - self.items[link.from as usize].work;
                ([link.to, link.from][way] as usize, ([link.from, link.to][way], lag))
            });
            Grouped::new(self.items.len(), all)
        });
    }

    fn advance(&mut self, _: &mut Planner, _: u64, budget: &mut Budget) -> Result<bool, Stopped> {
        self.pass::<0>(budget)?;
        self.pass::<1>(budget)?;
        self.pass::<0>(budget).and(Ok(true))
    }

    fn write(&mut self, planner: &mut Planner, timetable: &mut Timetable) {
        let project = &planner.schedule.project;
        let mut score = Score { violation: 0, cost: project.fixed_cost };
        for (at, (placed, item)) in self.placed.iter().zip(&self.items).enumerate() {
            let (start, mode) = (placed.end - item.work, &project.modes[self.modes[at] as usize]);
            (timetable.starts[at], timetable.ends[at]) = (start, placed.end);
            let violation = (start - mode.latest).max(0) + i64::from(!mode.is_allowed);
            score = score.plus(Score { violation, cost: project.activities[at].cost(start) });
        }
        timetable.score = score;
        timetable.list.clone_from(&self.next_list);
        planner.add_side_rules(timetable);
        if timetable.score < planner.best.score {
            timetable.sort_by_start(&planner.schedule.project);
        }
        planner.note(timetable);
    }

    fn summary(&self) -> String {
        format!("{} schedules", self.schedules)
    }
}
