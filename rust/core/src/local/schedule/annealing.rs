//! Simulated annealing on the list, for any project and any objective.
//!
//! Most moves begin at something that costs or is broken, follow the chain of what it waits for,
//! and there change an order or a mode (van Laarhoven, Aarts and Lenstra, 1992). Others shift a
//! whole job. Each is priced by generating the timetable again from where the list has changed.

use super::dispatch::ensure_plan;
use super::generator::{Basis, excess};
use super::jobs::Jobs;
use super::list_moves::Shifter;
use super::planner::Planner;

use super::timetable::{Timetable, is_pinned};
use crate::base::{Budget, Stopped};
use crate::local::side_rules::Score;
use crate::local::specialist::Specialist;
use crate::local::thermostat::{Cycles, Thermostat};
use crate::structure::schedule::{NONE, Project, Resource, Source};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Overtake,
    Mode,
    Shift,
    ShiftJob,
    SwapJobs,
    Wait,
    Side,
}

/// The list is sorted by start again after this many moves have been taken.
const SORT_PERIOD: u32 = 24;
/// The first has so many steps for each activity.
const CYCLES: Cycles = Cycles { first: 100.0, growth: 2.0, heat: 0.1, chill: 0.005 };
/// In typical rises, what later milestones may yet make up: after overtaking, and after other moves.
const MARGINS: [f64; 2] = [0.5, 3.0];

pub struct ListAnnealing {
    planner: Planner,
    jobs: Jobs,
    shifter: Shifter,
    thermostat: Thermostat,
    /// Each as often as it is to be drawn.
    kinds: Vec<Kind>,
    current: Timetable,
    trial: Timetable,
    /// By activity, in the current list.
    positions: Vec<u32>,
    weighted: Vec<u32>,
    chain: Vec<u32>,
    keys: Vec<i64>,
    /// Whether the current times follow from the current list, so that a part of them can be kept.
    is_generated: bool,
    /// Whether the milestones are all the cost, so that a move which delays the first is hopeless.
    is_cut_short: bool,
    has_prices: bool,
    moves: u64,
    taken: u32,
}

impl ListAnnealing {
    pub fn new(planner: Planner) -> Self {
        let (schedule, current) = (planner.schedule.clone(), planner.best.clone());
        let (project, count) = (&schedule.project, current.starts.len());
        let jobs = Jobs::new(project);
        let has_jobs = jobs.count() > 1 && 3 * jobs.count() < 2 * count;
        let has_prices = project.modes.iter().any(|mode| mode.cost != 0);
        let shares = [
            (Kind::Overtake, 12, true),
            (Kind::Mode, 8, project.modes.len() > count),
            (Kind::Shift, 1, true),
            (Kind::ShiftJob, 1, has_jobs),
            (Kind::SwapJobs, 1, has_jobs),
            (Kind::Wait, 4, schedule.sources.iter().any(|it| matches!(it, Source::Start(_)))),
            (Kind::Side, 2, planner.side.as_ref().is_some_and(|side| side.has_decisions())),
        ];
        let cycles = Cycles { first: CYCLES.first * count as f64, ..CYCLES };
        Self {
            planner,
            jobs,
            shifter: Shifter::new(project),
            thermostat: Thermostat::new(cycles),
            kinds: shares
                .into_iter()
                .filter(|it| it.2)
                .flat_map(|it| std::iter::repeat_n(it.0, it.1))
                .collect(),
            trial: current.clone(),
            current,
            positions: vec![0; count],
            weighted: (0..count as u32)
                .filter(|&it| project.activities[it as usize].weight > 0)
                .collect(),
            chain: Vec::new(),
            keys: Vec::new(),
            is_generated: false,
            has_prices,
            is_cut_short: schedule.residue.is_none()
                && !has_prices
                && !project
                    .resources
                    .iter()
                    .any(|it| matches!(it, Resource::Machine { costs: Some(_), .. })),
            moves: 0,
            taken: 0,
        }
    }

    fn begin_cycle(&mut self, project: &Project) {
        let best = self.planner.return_to_best();
        self.current.clone_from(&best);
        self.planner.consider(&mut self.current);
        // Another's solution may wait where a list alone would not.
        if self.current.score > best.score {
            let mut waiting =
                Timetable { floors: best.starts.clone(), ..self.planner.return_to_best() };
            self.planner.consider(&mut waiting);
            self.current = waiting;
        }
        self.trial.clone_from(&self.current);
        self.note_positions(project, 0);
        self.thermostat.begin_cycle();
    }

    fn note_positions(&mut self, project: &Project, mut first: usize) {
        self.taken += 1;
        self.is_generated = self.current.score.violation == 0;
        if self.taken.is_multiple_of(SORT_PERIOD) && self.is_generated {
            self.trial.clone_from(&self.current);
            self.planner.work += self.trial.sort_by_start(project);
            let before = self.planner.side.as_ref().map_or(0, |side| side.mark());
            self.planner.generator.run(project, &mut self.trial, None);
            self.planner.add_side_rules(&mut self.trial);
            if self.trial.score <= self.current.score {
                std::mem::swap(&mut self.current, &mut self.trial);
                self.planner.note(&self.current);
                first = 0;
            } else {
                self.planner.side.iter_mut().for_each(|side| side.undo_to(before));
            }
        }
        let placed = self.current.list.iter().zip(0..).skip(first);
        placed.for_each(|(&activity, position)| self.positions[activity as usize] = position);
    }

    fn step(&mut self, project: &Project) {
        self.trial.list.clone_from(&self.current.list);
        self.trial.modes.clone_from(&self.current.modes);
        self.trial.floors.clone_from(&self.current.floors);
        self.planner.work += 8 + self.trial.list.len() / 32;
        let kind = self.kinds[self.planner.rng.usize(..self.kinds.len())];
        let changed = self.propose(project, kind);
        self.moves += 1;
        self.thermostat.tick(self.current.score);
        let Some(first) = changed else { return };
        let tolerance = self.thermostat.tolerance(&mut self.planner.rng);
        // A few moves are followed to the end, so that their rises set the scale.
        let is_sample = (kind == Kind::Overtake
            || (kind == Kind::Mode && self.has_prices)
            || self.weighted.is_empty())
            && (self.moves < 256 || self.moves.is_multiple_of(16));
        let margin = MARGINS[usize::from(kind != Kind::Overtake)];
        let most_rise = if is_sample || !self.is_cut_short {
            i64::MAX
        } else {
            (tolerance + margin * self.thermostat.scale()) as i64
        };
        let basis = self.is_generated.then_some(Basis {
            timetable: &self.current,
            shared: first,
            most_rise,
        });
        self.planner.generator.run(project, &mut self.trial, basis);
        if self.trial.score != Score::WORST {
            self.planner.add_side_rules(&mut self.trial);
        }
        let (new, old) = (self.trial.score, self.current.score);
        if is_sample && new.violation == old.violation {
            self.thermostat.observe(new.above(old, 0.0));
        }
        if new != Score::WORST && new.above(old, self.thermostat.penalty()) <= tolerance {
            std::mem::swap(&mut self.current, &mut self.trial);
            self.planner.note(&self.current);
            self.note_positions(project, first);
        } else {
            self.planner.side.iter_mut().for_each(|side| side.undo_to(0));
        }
    }

    /// Changes the trial, and gives the first position that this may affect.
    fn propose(&mut self, project: &Project, kind: Kind) -> Option<usize> {
        let count = self.trial.list.len();
        match kind {
            Kind::Overtake => self.overtake(project),
            Kind::Mode => self.change_mode(project),
            Kind::Shift => {
                let activity = self.pick(project);
                let from = self.positions[activity as usize] as usize;
                let reach = (count as f64 * libm::exp2(-8.0 * self.planner.rng.f64())) as usize + 2;
                let to =
                    self.planner.rng.usize(from.saturating_sub(reach)..(from + reach).min(count));
                self.shift(project, from, to)
            }
            Kind::ShiftJob | Kind::SwapJobs => self.move_job(project, kind == Kind::SwapJobs),
            Kind::Wait => self.wait(project),
            Kind::Side => self.planner.side.as_mut().map(|side| side.kick()).and(Some(count)),
        }
    }

    fn shift(&mut self, project: &Project, from: usize, to: usize) -> Option<usize> {
        self.planner.work += from.abs_diff(to);
        let is_free = |at: usize| !is_pinned(project, self.trial.list[at]);
        let may_move = from != to && is_free(from) && is_free(to);
        (may_move && self.shifter.shift(project, &mut self.trial, from, to)).then_some(from.min(to))
    }

    /// Something that is broken or costs, if there is any such thing.
    fn culprit(&mut self, project: &Project) -> u32 {
        let Self { planner: Planner { rng, side, schedule, work, .. }, current, weighted, .. } =
            self;
        let any = current.list[rng.usize(..current.list.len())];
        let mode = |activity: u32| &project.modes[current.modes[activity as usize] as usize];
        if current.score.violation > 0 {
            let blamed =
                side.as_mut().and_then(|side| side.suspect()).map(|input| schedule.sources[input]);
            let (before, after) = current.list.split_at(self.positions[any as usize] as usize);
            *work += current.list.len() / 4;
            let is_late = |&it: &u32| {
                let mut lags =
                    project.backward.get(it as usize).iter().filter(|link| link.from == it);
                current.starts[it as usize] > mode(it).latest
                    || lags.any(|link| excess(project, current, link) > 0)
            };
            let late = after.iter().chain(before).copied().find(is_late);
            return match blamed {
                _ if late.is_some() && rng.bool() => late.unwrap_or(any),
                Some(Source::Start(activity))
                    if !project.activities[activity as usize].is_position =>
                {
                    activity
                }
                Some(Source::Choice(_, choice)) => project.owners.get(choice as usize)[0],
                _ => late.unwrap_or(any),
            };
        }
        let drawn =
            std::iter::repeat_with(|| weighted.get(rng.usize(..weighted.len().max(1))).copied());
        drawn
            .take(8)
            .flatten()
            .find(|&it| current.starts[it as usize] > mode(it).release)
            .unwrap_or(any)
    }

    /// Lists a culprit and all that it waits for, the latest first.
    fn follow_chain(&mut self, project: &Project) {
        let mut activity = self.culprit(project);
        self.chain.clear();
        while activity != NONE && self.chain.len() < self.current.list.len() {
            self.chain.push(activity);
            activity = self.current.causes[activity as usize];
        }
        self.planner.work += self.chain.len() / 4;
    }

    /// One on a chain, or any.
    fn pick(&mut self, project: &Project) -> u32 {
        self.follow_chain(project);
        let among = if self.planner.rng.bool() { &self.chain } else { &self.current.list };
        among[self.planner.rng.usize(..among.len())]
    }

    /// Lets an activity of a chain go ahead of what it waits for, and perhaps of more.
    fn overtake(&mut self, project: &Project) -> Option<usize> {
        self.follow_chain(project);
        let Self { chain, planner: Planner { rng, .. }, .. } = self;
        let is_queued = |at: usize| {
            let is_linked = |cause: &u32| {
                project.before.get(chain[at] as usize).iter().any(|link| link.from == *cause)
            };
            chain.get(at + 1).is_some_and(|cause| !is_linked(cause))
        };
        let first = std::iter::repeat_with(|| rng.usize(..chain.len()))
            .take(8)
            .find(|&at| is_queued(at))?;
        let last = (first + 1..).find(|&at| !is_queued(at) || rng.bool())?;
        let [later, earlier] = [first, last].map(|at| self.positions[chain[at] as usize] as usize);
        if rng.bool() {
            self.shift(project, later, earlier)
        } else {
            self.shift(project, earlier, later)
        }
    }

    /// Half the time another activity takes over the machine that this one leaves.
    fn change_mode(&mut self, project: &Project) -> Option<usize> {
        let activity = (0..4)
            .map(|_| self.pick(project))
            .find(|&it| project.activities[it as usize].modes.len() > 1)?;
        let Self { planner: Planner { rng, .. }, trial, positions, .. } = self;
        let (old, position) =
            (trial.modes[activity as usize], positions[activity as usize] as usize);
        let others = project.allowed_modes(activity).filter(|&mode| mode != old);
        let count = others.clone().count().max(1);
        let drawn = [(); 2].map(|()| others.clone().nth(rng.usize(..count)));
        let mode = drawn
            .into_iter()
            .flatten()
            .take(rng.usize(1..3))
            .min_by_key(|&it| project.modes[it as usize].work)?;
        let machine = |mode: u32| project.uses.get(mode as usize).first().map(|used| used.resource);
        let mut first = position;
        let mut tell = |changed: u32, _| first = first.min(positions[changed as usize] as usize);
        if rng.bool() {
            let near = |step: usize| {
                [position.checked_sub(step), Some(position + step)].into_iter().flatten()
            };
            let mut rivals = (1..64).flat_map(near).filter_map(|at| trial.list.get(at).copied());
            let rival = rivals
                .find(|&it| machine(trial.modes[it as usize]) == machine(mode) && rng.u32(..3) > 0);
            let exchange = rival.and_then(|rival| {
                Some((rival, project.allowed_modes(rival).find(|&it| machine(it) == machine(old))?))
            });
            exchange.into_iter().for_each(|(rival, mode)| {
                project.set_mode(rival, mode, &mut trial.modes, &mut tell)
            });
        }
        project.set_mode(activity, mode, &mut trial.modes, &mut tell);
        // It may as well go in a little earlier or later there.
        let reach = 2 * project.resources.len() + 1;
        let to =
            rng.usize(position.saturating_sub(reach)..(position + reach).min(trial.list.len()));
        let shifted = if rng.bool() { self.shift(project, position, to) } else { None };
        Some(shifted.map_or(first, |it| it.min(first)))
    }

    /// Sorts the list as if a job were earlier or later, or as if two had each other's times.
    fn move_job(&mut self, project: &Project, swaps: bool) -> Option<usize> {
        let activity = self.pick(project);
        let job = self.jobs.of[activity as usize];
        let Self {
            planner: Planner { rng, work, .. }, current, trial, positions, jobs, keys, ..
        } = self;
        let members = jobs.members.get(Some(job).filter(|&it| it != NONE)? as usize);
        let (count, anchor) =
            (current.list.len(), positions[members[rng.usize(..members.len())] as usize] as usize);
        let reach = (count as f64 * libm::exp2(-5.0 * rng.f64())) as usize + 2;
        let target = rng.usize(anchor.saturating_sub(reach)..(anchor + reach).min(count));
        keys.clear();
        keys.extend(positions.iter().map(|&position| 2 * i64::from(position)));
        if swaps {
            let other = Some(jobs.of[current.list[target] as usize])
                .filter(|&it| it != NONE && it != job)?;
            let others = jobs.members.get(other as usize);
            for (from, to) in [(members, others), (others, members)] {
                let place = |step: usize| {
                    2 * i64::from(positions[to[step * to.len() / from.len()] as usize])
                };
                from.iter().enumerate().for_each(|(step, &it)| keys[it as usize] = place(step));
            }
        } else {
            members
                .iter()
                .for_each(|&it| keys[it as usize] += 2 * (target as i64 - anchor as i64) + 1);
        }
        *work += trial.sort_by(project, keys) / 2;
        trial.list.iter().zip(&current.list).position(|(a, b)| a != b)
    }

    /// Holds an activity back by some amount, or lets it go.
    fn wait(&mut self, project: &Project) -> Option<usize> {
        let activity = self.pick(project) as usize;
        let Self { planner: Planner { rng, .. }, current, trial, .. } = self;
        let (start, mode) =
            (current.starts[activity], &project.modes[current.modes[activity] as usize]);
        let span = current.starts[current.list[current.list.len() - 1] as usize]
            .abs_diff(mode.release)
            .max(4 * mode.work as u64 + 4);
        let step = libm::pow(span as f64, rng.f64()) as i64;
        trial.floors.resize(current.starts.len(), i64::MIN);
        trial.floors[activity] = match rng.u32(..5) {
            _ if trial.floors[activity] < start => (start + step).min(mode.latest),
            0 => i64::MIN,
            1 | 2 => start - step,
            _ => (start + step).min(mode.latest),
        };
        Some(self.positions[activity] as usize)
    }
}

impl Specialist for ListAnnealing {
    fn advance(&mut self, until: u64, budget: &mut Budget) -> Result<(), Stopped> {
        let schedule = self.planner.schedule.clone();
        ensure_plan(&mut self.planner, budget)?;
        while budget.work() < until {
            if self.thermostat.is_frozen() {
                self.begin_cycle(&schedule.project);
            }
            self.step(&schedule.project);
            self.planner.pay(budget)?;
        }
        Ok(())
    }

    fn best(&self) -> Score {
        self.planner.best.score
    }

    fn assignment(&mut self, budget: &mut Budget) -> Vec<i64> {
        self.planner.assignment(budget)
    }

    fn adopt(&mut self, solution: &[i64], budget: &mut Budget) -> Result<(), Stopped> {
        let before = self.planner.best.score;
        self.planner.adopt(solution, budget)?;
        if before.above(self.planner.best.score, f64::MAX) > self.thermostat.scale() {
            self.thermostat.abandon_cycle();
        }
        Ok(())
    }

    fn summary(&self) -> String {
        format!("{} moves in {} cycles", self.moves, self.thermostat.cycles())
    }
}
