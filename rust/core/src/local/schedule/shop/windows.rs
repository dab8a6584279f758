//! Tabu search in one stretch of time after another, for shops that are too large for it as a whole.
//! What comes before a stretch is only heads to it, and what comes after only tails, so a move costs
//! as much as the stretch is long.

use super::tabu::Tabu;
use crate::base::{Budget, Stopped};
use crate::local::schedule::dispatch::ensure_plan;
use crate::local::schedule::evolution::Improver;
use crate::local::schedule::planner::Planner;
use crate::local::schedule::timetable::Timetable;
use crate::local::specialist::{Keeper, Specialist};
use crate::structure::schedule::Project;

/// A shop with more activities is searched in stretches.
const MOST_WHOLE: usize = 2500;
/// At first: the activities in a stretch, and the steps without a gain after which its search ends.
const LEAST_SIZE: f64 = 700.0;
const PATIENCE: f64 = 300.0;

pub struct Windows {
    planner: Planner,
    tabu: Tabu,
    current: Timetable,
    is_searching: bool,
    count: u64,
    /// It grows while nothing is gained.
    effort: f64,
}

impl Windows {
    pub fn suits(project: &Project) -> bool {
        project.activities.len() > MOST_WHOLE && Tabu::suits(project)
    }

    pub fn new(planner: Planner) -> Self {
        Self {
            current: planner.best.clone(),
            planner,
            tabu: Tabu::default(),
            is_searching: false,
            count: 0,
            effort: 1.0,
        }
    }

    fn begin(&mut self) {
        let schedule = self.planner.schedule.clone();
        if self.planner.best.score < self.current.score {
            self.current = self.planner.return_to_best();
            self.current.floors.clear();
        }
        self.planner.work += self.current.sort_by_start(&schedule.project);
        self.planner.consider(&mut self.current);
        let (rng, count) = (&mut self.planner.rng, self.current.list.len());
        let size = (LEAST_SIZE * self.effort * libm::exp2(2.0 * rng.f64())) as usize;
        let middle = rng.usize(..count);
        let stretch = middle.saturating_sub(size / 2)..(middle + size / 2).min(count);
        let patience = (PATIENCE * self.effort * self.effort) as u32;
        self.tabu.begin_within(&schedule.project, &self.current, stretch, patience);
        self.count += 1;
    }
}

impl Specialist for Windows {
    fn advance(&mut self, until: u64, budget: &mut Budget) -> Result<(), Stopped> {
        ensure_plan(&mut self.planner, budget)?;
        while budget.work() < until {
            if !std::mem::replace(&mut self.is_searching, true) {
                self.begin();
            }
            if self.tabu.advance(&mut self.planner, until, budget)? {
                let before = self.current.score;
                self.tabu.write(&mut self.planner, &mut self.current);
                let factor = if self.current.score < before { 0.98 } else { 1.02 };
                (self.effort, self.is_searching) = ((self.effort * factor).clamp(1.0, 64.0), false);
            }
            self.planner.pay(budget)?;
        }
        Ok(())
    }

    fn keeper(&mut self) -> &mut dyn Keeper {
        &mut self.planner
    }

    fn adopt(&mut self, solution: &[i64], budget: &mut Budget) -> Result<(), Stopped> {
        self.planner.adopt(solution, budget).map(drop)
    }

    fn summary(&self) -> String {
        format!("{} in {} windows, effort {:.1}", self.tabu.summary(), self.count, self.effort)
    }
}
