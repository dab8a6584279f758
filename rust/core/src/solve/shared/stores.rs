//! The three stores together, and what they say of the search.

use super::bounds::Bounds;
use super::nogoods::Mailboxes;
use super::solutions::Solutions;
use crate::base::Stats;
use crate::model::Sense;
use crate::solve::problem::Problem;
use crate::solve::progress::Progress;

pub struct Shared {
    pub solutions: Solutions,
    pub bounds: Bounds,
    pub nogoods: Mailboxes,
    /// `None` if there is nothing to optimise.
    sense: Option<Sense>,
}

impl Shared {
    pub fn new(problem: &Problem) -> Self {
        let sense =
            problem.model.objective().filter(|_| problem.is_optimising()).map(|it| it.sense);
        let (solutions, bounds, nogoods) = Default::default();
        Self { solutions, bounds, nogoods, sense }
    }

    /// The best cost, and the bound on it.
    pub fn standing(&self) -> (Option<i64>, Option<i64>) {
        // A bound may rest on a solution's cut-off, so that solution must be seen too.
        let bound = self.bounds.cost.get();
        let best = self.solutions.best_cost();
        (best, bound.map(|bound| bound.min(best.unwrap_or(i64::MAX))))
    }

    /// Whether the bound has met the best solution.
    pub fn is_closed(&self) -> bool {
        matches!(self.standing(), (Some(best), Some(bound)) if best == bound)
    }

    pub fn progress(&self, stats: Stats) -> Progress {
        let Some(sense) = self.sense else { return Progress { stats, ..Progress::default() } };
        let (best, bound) = self.standing();
        let [objective, bound] = [best, bound].map(|cost| cost.map(|cost| sense.orient(cost)));
        let source = self.solutions.best().map_or("", |best| best.source);
        Progress { stats, level: 0, objective, bound, source, bound_source: self.bounds.source() }
    }
}
