//! Tabu search for a first solution. Under a bottleneck it goes on, each time for a solution of the
//! model that asks for one less than the best cost.

use super::outlook::Freshness;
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
    /// Lowering a violation counts as a gain.
    freshness: Freshness,
}

impl TabuSearch {
    fn tighten(
        &mut self,
        best: &Solution,
        context: &mut Context,
    ) -> Result<Option<Box<Landscape>>, Stopped> {
        let (problem, seed) =
            (context.problem.clone(), context.seed().wrapping_add(self.freshness.work));
        let (structure, budget) = (problem.structure(context.budget_mut())?, context.budget_mut());
        let model = &structure.model;
        if self.bottleneck.is_none() {
            self.bottleneck = Bottleneck::find(&structure);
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
            None => Some(context.landscape_at_hint()?),
        };
        self.attempt = landscape.map(|landscape| Attempt { landscape, cost });
        Ok(())
    }

    /// `None` if there is nothing more to try.
    fn search(&mut self, until: u64, context: &mut Context) -> Result<Option<Event>, Event> {
        let started = context.work();
        self.follow_pool(context)?;
        let Some(Attempt { landscape, cost }) = &mut self.attempt else { return Ok(None) };
        let before = landscape.violation();
        context.fire();
        if landscape.can_move() {
            self.list.run(landscape, until.min(context.next_offer()), context.budget_mut())?;
        }
        self.freshness.note(context.work() - started, landscape.violation() < before);
        if landscape.violation() > 0 {
            return Ok(landscape.can_move().then_some(Event::Paused));
        }
        let values = landscape.best_assignment(context.budget_mut());
        let (beaten, is_best) = (*cost, context.publish(values, &[])?);
        self.attempt = None;
        let goes_on = beaten != context.shared.solutions.best_cost();
        Ok(if is_best { Some(Event::Solution) } else { goes_on.then_some(Event::Paused) })
    }
}

impl Worker for TabuSearch {
    fn readiness(&self, _: &Context) -> Readiness {
        if self.is_spent { Readiness::Spent } else { Readiness::Ready }
    }

    fn run(&mut self, until: u64, context: &mut Context) -> Result<Event, Event> {
        let event = if self.is_spent { None } else { self.search(until, context)? };
        self.is_spent = event.is_none();
        Ok(event.unwrap_or(Event::Paused))
    }

    fn end_slice(&mut self, _: &mut Context) -> Result<Report, Event> {
        Ok(Report { prospect: Some(self.freshness.get()), ..Report::default() })
    }

    fn summary(&self) -> String {
        let left = |it: &Attempt| format!("; violation {}", it.landscape.violation());
        format!("{} moves{}", self.list.moves, self.attempt.as_ref().map(left).unwrap_or_default())
    }
}
