//! Simulated annealing on the list, for any project and any objective.
//!
//! Each of the `moves` is priced by generating the timetable again from where the list has changed.

mod moves;

use super::dispatch::ensure_plan;
use super::generator::Basis;
use super::jobs::Jobs;
use super::list_moves::Shifter;
use super::planner::Planner;
use super::timetable::Timetable;
use crate::base::{Budget, Stopped};
use crate::local::side_rules::Score;
use crate::local::specialist::{Keeper, Specialist};
use crate::local::thermostat::{Cycles, Thermostat};
use crate::structure::schedule::{Project, Resource, Source};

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

    fn keeper(&mut self) -> &mut dyn Keeper {
        &mut self.planner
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
