//! Runs a [`Specialist`]: tells it of the pool's better solutions, and publishes its own.

use super::sub_search::solve;
use crate::base::{Budget, Stopped, Technique};
use crate::cp::search::engine::Event;
use crate::cp::search::guidance::Goal;
use crate::local::{Question, Specialist};
use crate::solve::context::Context;
use crate::solve::options::Options;
use crate::solve::problem::Problem;
use crate::solve::weights::FRESH_FOR;
use crate::solve::worker::{Readiness, Report, Worker};

/// It gives up once the evaluator has turned this many of its solutions down in a row.
const MOST_MISREADINGS: u32 = 16;
/// For each expression of the model.
const WORK_BETWEEN_OFFERS: u64 = 24;

/// From a seed. `None` if the structure does not suit it after all.
pub type Maker =
    Box<dyn Fn(u64, &mut Budget) -> Result<Option<Box<dyn Specialist>>, Stopped> + Send>;

pub struct Specialised {
    /// Until it first runs.
    make: Option<Maker>,
    search: Option<Box<dyn Specialist>>,
    prospect: f64,
    /// The best cost that it has offered or adopted.
    known: i64,
    misreadings: u32,
    /// The thread's work when it first ran, last gave the pool its best, or halved this violation.
    fruitful_at: u64,
    violation: i64,
}

impl Specialised {
    pub fn new(make: Maker, prospect: f64) -> Self {
        Self {
            make: Some(make),
            search: None,
            prospect,
            known: i64::MAX,
            misreadings: 0,
            fruitful_at: 0,
            violation: i64::MAX,
        }
    }

    fn advance(&mut self, until: u64, context: &mut Context) -> Result<(), Event> {
        let Some(search) = &mut self.search else { return Ok(()) };
        let own = search.keeper().best();
        let is_better = |cost: i64| cost < self.known && (own.violation > 0 || cost < own.cost);
        if let Some(best) = context.shared.solutions.best().filter(|best| is_better(best.cost())) {
            self.known = best.cost();
            search.adopt(&best.values, context.budget_mut())?;
        }
        if search.needs_solution() && self.known == i64::MAX {
            return Ok(());
        }
        let pause = (1 << 16) + WORK_BETWEEN_OFFERS * context.problem.model.exprs().len() as u64;
        search.advance(until.min(context.work() + pause), context.budget_mut())?;
        if let Some(Question { model, hint, work, has_pools }) = search.question() {
            let techniques = [Technique::Learning].into_iter().collect();
            let (seed, never_order_pairs) = (context.work(), has_pools);
            let options =
                Options { techniques, hint, seed, never_order_pairs, ..Options::default() };
            let (shared, is_complete) =
                solve(Problem::new(model.into(), Goal::Solve, options), work, context)?;
            search
                .answer(shared.solutions.best().as_ref().map(|best| &best.values[..]), is_complete);
        }
        Ok(())
    }

    /// Says whether it has given the pool its best.
    fn offer(&mut self, context: &mut Context) -> bool {
        let Some(search) = &mut self.search else { return false };
        let (score, best) = (search.keeper().best(), context.shared.solutions.best_cost());
        if score.violation < self.violation / 2 {
            (self.violation, self.fruitful_at) = (score.violation, context.work());
        }
        if score.violation > 0 || score.cost >= self.known.min(best.unwrap_or(i64::MAX)) {
            return false;
        }
        let values = search.keeper().assignment(context.budget_mut());
        let verdict = context.publish_if_valid(values);
        (self.known, self.misreadings) =
            (score.cost, if verdict.is_some() { 0 } else { self.misreadings + 1 });
        self.fruitful_at = if verdict == Some(true) { context.work() } else { self.fruitful_at };
        verdict == Some(true)
    }
}

impl Worker for Specialised {
    fn readiness(&self, context: &Context) -> Readiness {
        match &self.search {
            None if self.make.is_some() => Readiness::Ready,
            Some(search) if !search.is_spent() && self.misreadings < MOST_MISREADINGS => {
                let is_waiting =
                    search.needs_solution() && context.shared.solutions.best_cost().is_none();
                if is_waiting { Readiness::Idle } else { Readiness::Ready }
            }
            _ => Readiness::Spent,
        }
    }

    fn run(&mut self, until: u64, context: &mut Context) -> Result<Event, Event> {
        if let Some(make) = self.make.take() {
            (self.search, self.fruitful_at) =
                (make(context.seed(), context.budget_mut())?, context.work());
            self.search.iter().for_each(|_| context.fire());
        }
        // What it has found by a limit still counts.
        let outcome = self.advance(until, context);
        let is_best = self.offer(context);
        outcome.and(Ok(if is_best { Event::Solution } else { Event::Paused }))
    }

    fn end_slice(&mut self, context: &mut Context) -> Result<Report, Event> {
        let freshness =
            (FRESH_FOR * self.fruitful_at as f64 / context.work().max(1) as f64).min(1.0);
        Ok(Report { prospect: Some(self.prospect * freshness.sqrt()), ..Report::default() })
    }

    fn summary(&self) -> String {
        let misread = if self.misreadings > 0 {
            format!("; {} turned down", self.misreadings)
        } else {
            String::new()
        };
        self.search.as_ref().map(|search| search.summary() + &misread).unwrap_or_default()
    }
}
