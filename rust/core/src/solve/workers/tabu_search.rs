//! Tabu search for a first solution. Under a bottleneck it goes on, each time for a solution of the
//! model that asks for one less than the best cost.

use crate::base::Stopped;
use crate::cp::search::engine::Event;
use crate::local::{Landscape, TabuList};
use crate::model::VarId;
use crate::solve::context::Context;
use crate::solve::shared::Solution;
use crate::solve::worker::{Readiness, Report, Worker};
use crate::structure::{Bottleneck, Reach, Structure};

struct Attempt {
    landscape: Box<Landscape>,
    /// The cost that it is to beat.
    cost: Option<i64>,
}

#[derive(Default)]
pub struct TabuSearch {
    attempt: Option<Attempt>,
    list: TabuList,
    /// Once there is a solution.
    bottleneck: Option<Bottleneck>,
    is_spent: bool,
    /// Its own work: in all, and up to when it last lowered a violation.
    work: u64,
    fruitful_work: u64,
}

impl TabuSearch {
    fn tighten(
        &mut self,
        best: &Solution,
        context: &mut Context,
    ) -> Result<Option<Box<Landscape>>, Stopped> {
        let (problem, seed) = (context.problem.clone(), context.seed().wrapping_add(self.work));
        let (model, budget) = (&problem.model, context.budget_mut());
        if self.bottleneck.is_none() {
            self.bottleneck = Bottleneck::find(&*problem.structure(budget)?);
        }
        let Some(bottleneck) = &self.bottleneck else { return Ok(None) };
        budget.reserve(model.bytes())?;
        budget.spend(8 * model.exprs().len())?;
        let Ok(tighter) = bottleneck.tightened(model, &best.values, best.cost()) else {
            return Ok(None);
        };
        let structure = Structure::new(tighter.into(), Reach::All, budget)?;
        let mut landscape = Landscape::new(structure.into(), seed, budget)?;
        landscape.start(&Vec::from_iter((0..).map(VarId).zip(best.values.clone())), budget)?;
        Ok(Some(landscape.into()))
    }

    /// Makes an attempt on the best cost, unless it has one.
    fn follow_pool(&mut self, context: &mut Context) -> Result<(), Stopped> {
        let best = context.shared.solutions.best();
        let cost = best.as_ref().map(|best| best.cost());
        if self.attempt.as_ref().is_some_and(|attempt| attempt.cost == cost) {
            return Ok(());
        }
        self.attempt = None;
        self.list.clear();
        let landscape = match best {
            Some(best) => self.tighten(&best, context)?,
            None => {
                let (mut landscape, problem) = (context.take_landscape()?, context.problem.clone());
                landscape.start(&problem.options.hint, context.budget_mut())?;
                Some(landscape)
            }
        };
        self.attempt = landscape.map(|landscape| Attempt { landscape, cost });
        Ok(())
    }
}

impl Worker for TabuSearch {
    fn readiness(&self, _: &Context) -> Readiness {
        if self.is_spent { Readiness::Spent } else { Readiness::Ready }
    }

    fn run(&mut self, until: u64, context: &mut Context) -> Result<Event, Event> {
        if self.is_spent {
            return Ok(Event::Paused);
        }
        let started = context.work();
        self.follow_pool(context)?;
        // Unless it gives a better solution or goes on searching, there is nothing more to try.
        self.is_spent = true;
        let Some(Attempt { landscape, .. }) = &mut self.attempt else { return Ok(Event::Paused) };
        let before = landscape.violation();
        context.fire();
        if landscape.can_move() {
            self.list.run(landscape, until.min(context.next_offer()), context.budget_mut())?;
        }
        self.work += context.work() - started;
        if landscape.violation() < before {
            self.fruitful_work = self.work;
        }
        if landscape.violation() > 0 {
            self.is_spent = !landscape.can_move();
            return Ok(Event::Paused);
        }
        let values = landscape.best_assignment(context.budget_mut());
        let is_best = context.publish(values, &[])?;
        let best = context.shared.solutions.best_cost();
        self.is_spent = self.attempt.take().is_some_and(|attempt| attempt.cost == best);
        Ok(if is_best { Event::Solution } else { Event::Paused })
    }

    fn end_slice(&mut self, _: &mut Context) -> Result<Report, Event> {
        let freshness = self.fruitful_work as f64 / self.work.max(1) as f64;
        Ok(Report { prospect: Some(freshness.sqrt()), ..Report::default() })
    }

    fn summary(&self) -> String {
        let left = |it: &Attempt| format!("; violation {}", it.landscape.violation());
        format!("{} moves{}", self.list.moves, self.attempt.as_ref().map(left).unwrap_or_default())
    }
}
