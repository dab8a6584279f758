//! Row weighting, on models whose variables have two values.

use super::outlook::Freshness;
use crate::base::Stopped;
use crate::cp::search::engine::Event;
use crate::local::{Landscape, Weigher};
use crate::solve::context::Context;
use crate::solve::weights::WEIGHTING;
use crate::solve::worker::{Readiness, Report, Worker};
use crate::structure::{Reach, Structure};

#[derive(Default)]
pub struct Weighting {
    search: Option<Box<(Landscape, Weigher)>>,
    is_spent: bool,
    freshness: Freshness,
}

fn build(context: &mut Context) -> Result<Option<Box<(Landscape, Weigher)>>, Stopped> {
    let (model, seed) = (context.problem.model.clone(), context.seed());
    if model.variables().any(|var| model.domain(var).len() > 2) {
        return Ok(None);
    }
    // Choices would hide the columns.
    let structure = Structure::new(model, Reach::Equations, context.budget_mut())?;
    let mut landscape = Landscape::new(structure.into(), seed, context.budget_mut())?;
    let Some(mut weigher) = Weigher::new(&mut landscape, context.budget_mut())? else {
        return Ok(None);
    };
    landscape.start(&[], context.budget_mut())?;
    weigher.follow(&landscape);
    context.fire();
    Ok(Some(Box::new((landscape, weigher))))
}

impl Worker for Weighting {
    fn readiness(&self, _: &Context) -> Readiness {
        if self.is_spent { Readiness::Spent } else { Readiness::Ready }
    }

    fn run(&mut self, until: u64, context: &mut Context) -> Result<Event, Event> {
        if self.search.is_none() && !self.is_spent {
            self.search = build(context)?;
            self.is_spent = self.search.is_none();
        }
        let Some((landscape, weigher)) = self.search.as_deref_mut() else {
            return Ok(Event::Paused);
        };
        let (started, before) = (context.work(), landscape.costs().map(|costs| costs[0]));
        weigher.run(landscape, until.min(context.next_offer()), context.budget_mut())?;
        let has_gained = landscape.costs().map(|costs| costs[0]) != before;
        self.freshness.note(context.work() - started, has_gained);
        Ok(if context.publish_from(landscape)? { Event::Solution } else { Event::Paused })
    }

    /// Its gains come ever more seldom, so it has a prospect for as long as it leads.
    fn end_slice(&mut self, context: &mut Context) -> Result<Report, Event> {
        let own = self.search.as_ref().and_then(|it| it.0.costs()).map(|costs| costs[0]);
        let leads = own.is_some() && own <= context.shared.solutions.best_cost();
        let prospect = WEIGHTING[usize::from(leads)] * (2.0 * self.freshness.get()).min(1.0);
        Ok(Report { prospect: Some(prospect), ..Report::default() })
    }

    fn summary(&self) -> String {
        self.search.as_ref().map_or_else(String::new, |it| format!("{} steps", it.1.steps))
    }
}
