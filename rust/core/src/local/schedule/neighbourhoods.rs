//! Large-neighbourhood search on a partial-order schedule (Godard, Laborie and Nuijten, 2005).
//!
//! It sets a stretch of time free, or some activities or whole jobs within a longer one, has the
//! engine solve the [sub-model](super::sub_model), and then starts everything as early as it can.
//! Each shape adapts its size so that about half its searches finish.

use super::jobs::Jobs;
use super::partial_order::shift_left;
use super::planner::Planner;
use super::sub_model::{SubModel, Time};
use super::timetable::Timetable;
use crate::base::{Budget, Stopped};
use crate::local::specialist::{Keeper, Question, Specialist};
use crate::structure::schedule::{Project, Resource};

/// One in how many activities of the stretch is set free, and whether those are whole jobs.
const SHAPES: [(usize, bool); 6] =
    [(1, false), (2, false), (4, false), (3, true), (8, true), (12, false)];
const FIRST_SIZE: f64 = 12.0;
const RESIZING: f64 = 1.08;
/// The work of a search at first, and at most. It grows while nothing is gained.
const WORK: (f64, f64) = (1e5, 2e7);
const REALLOWING: [f64; 2] = [1.004, 0.9];

pub struct Neighbourhoods {
    planner: Planner,
    jobs: Jobs,
    current: Timetable,
    /// By shape, the number of activities set free.
    sizes: [f64; SHAPES.len()],
    allowance: f64,
    question: Option<Question>,
    /// The shape and the starts of the sub-model that is being solved.
    asked: (usize, Vec<Time>),
    steps: u64,
    gains: u64,
}

impl Neighbourhoods {
    pub fn suits(project: &Project) -> bool {
        project.activities.iter().any(|it| it.weight > 0)
            && !project.resources.iter().any(|it| matches!(it, Resource::Strip))
    }

    pub fn new(planner: Planner) -> Self {
        let (jobs, current, sizes) = (
            Jobs::new(&planner.schedule.project),
            planner.best.clone(),
            [FIRST_SIZE; SHAPES.len()],
        );
        Self {
            planner,
            jobs,
            current,
            sizes,
            allowance: WORK.0,
            question: None,
            asked: (0, Vec::new()),
            steps: 0,
            gains: 0,
        }
    }
}

impl Specialist for Neighbourhoods {
    fn advance(&mut self, _: u64, budget: &mut Budget) -> Result<(), Stopped> {
        if self.planner.best.score < self.current.score {
            self.current = self.planner.return_to_best();
        }
        let (Planner { schedule, rng, work, .. }, count) =
            (&mut self.planner, self.current.list.len());
        let shape = rng.usize(..SHAPES.len());
        let (one_in, is_by_job) = SHAPES[shape];
        let (length, middle) =
            ((self.sizes[shape] as usize * one_in).min(count), rng.usize(..count));
        let first = middle.saturating_sub(length / 2).min(count - length);
        let is_by_job = is_by_job && self.jobs.count() > 2;
        let is_drawn = Vec::from_iter(
            (0..self.jobs.of.len())
                .map(|_| rng.usize(..length.max(1)) < self.sizes[shape] as usize),
        );
        let unit = |at: usize| {
            if is_by_job { (self.jobs.of[at] as usize).min(is_drawn.len() - 1) } else { at }
        };
        let is_free = Vec::from_iter((0..is_drawn.len()).map(|at| is_drawn[unit(at)]));
        // Without the hint, the search comes upon other solutions of the same cost.
        let is_hinted = rng.u32(..4) == 0;
        *work += 16 * count
            + 4 * (schedule.project.before.items().len() + schedule.project.backward.items().len());
        if let Ok(SubModel { model, starts, mut hint }) = SubModel::new(
            &schedule.project,
            &self.current,
            first..first + length,
            &is_free,
            is_hinted.into(),
            rng,
        ) {
            hint.retain(|_| is_hinted);
            let has_pools =
                schedule.project.resources.iter().any(|it| matches!(it, Resource::Pool { .. }));
            (self.question, self.asked) = (
                Some(Question { model, hint, work: self.allowance as u64, has_pools }),
                (shape, starts),
            );
        }
        self.planner.pay(budget)
    }

    fn question(&mut self) -> Option<Question> {
        self.question.take()
    }

    fn answer(&mut self, solution: Option<&[i64]>, is_complete: bool) {
        let (schedule, before, size) =
            (self.planner.schedule.clone(), self.current.score, &mut self.sizes[self.asked.0]);
        *size = (if is_complete { *size * RESIZING } else { *size / RESIZING })
            .min(self.current.list.len() as f64)
            .max(3.0);
        if let Some(values) = solution {
            let (project, mut trial) = (&schedule.project, self.current.clone());
            for (at, &(var, offset)) in self.asked.1.iter().enumerate() {
                trial.starts[at] = var.map_or(0, |var| values[var.index()]) + offset;
                trial.ends[at] =
                    project.end(&project.modes[trial.modes[at] as usize], trial.starts[at]);
            }
            self.planner.work += trial.sort_by_start(project)
                + shift_left(project, &mut trial, &mut self.planner.rng);
            self.planner.consider_starts(&mut trial);
            if trial.score <= before {
                self.current = trial;
            }
        }
        let has_gained = self.current.score < before;
        self.allowance =
            (self.allowance * REALLOWING[usize::from(has_gained)]).clamp(WORK.0, WORK.1);
        (self.steps, self.gains) = (self.steps + 1, self.gains + u64::from(has_gained));
    }

    fn needs_solution(&self) -> bool {
        true
    }

    fn keeper(&mut self) -> &mut dyn Keeper {
        &mut self.planner
    }

    fn adopt(&mut self, solution: &[i64], budget: &mut Budget) -> Result<(), Stopped> {
        self.planner.adopt(solution, budget).map(drop)
    }

    fn summary(&self) -> String {
        format!("{} gains in {} steps, of {:.0?} activities", self.gains, self.steps, self.sizes)
    }
}
