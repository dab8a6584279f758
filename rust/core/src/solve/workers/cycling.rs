//! Drives a local search that works in cycles, and judges it by how they end.

use super::outlook::Outlook;
use crate::base::{Budget, Stopped};
use crate::cp::search::engine::Event;
use crate::local::Landscape;
use crate::solve::context::Context;
use crate::solve::worker::{Readiness, Report, Worker};

pub trait Cycles: Sized + Send {
    /// `None` if it does not suit the model.
    fn build(context: &mut Context) -> Result<Option<(Box<Landscape>, Self)>, Stopped>;

    /// Goes on with its cycle or begins the next, and reviews one that ends.
    fn advance(
        &mut self,
        landscape: &mut Landscape,
        outlook: &mut Outlook,
        until: u64,
        budget: &mut Budget,
    ) -> Result<(), Stopped>;

    fn prospect(outlook: &Outlook, best: Option<i64>) -> f64 {
        outlook.prospect(best)
    }

    /// For the log.
    fn summary(&self) -> String;
}

pub struct Cycling<C> {
    search: Option<(Box<Landscape>, C)>,
    is_spent: bool,
    outlook: Outlook,
}

impl<C> Default for Cycling<C> {
    fn default() -> Self {
        Self { search: None, is_spent: false, outlook: Outlook::default() }
    }
}

impl<C: Cycles> Worker for Cycling<C> {
    fn readiness(&self, _: &Context) -> Readiness {
        if self.is_spent { Readiness::Spent } else { Readiness::Ready }
    }

    fn run(&mut self, until: u64, context: &mut Context) -> Result<Event, Event> {
        if self.search.is_none() && !self.is_spent {
            self.search = C::build(context)?.inspect(|_| context.fire());
            self.is_spent = self.search.is_none();
        }
        let Some((landscape, cycles)) = &mut self.search else { return Ok(Event::Paused) };
        let until = until.min(context.next_offer());
        cycles.advance(landscape, &mut self.outlook, until, context.budget_mut())?;
        if !context.publish_from(landscape)? {
            return Ok(Event::Paused);
        }
        self.outlook.note_lead();
        Ok(Event::Solution)
    }

    fn end_slice(&mut self, context: &mut Context) -> Result<Report, Event> {
        let prospect = C::prospect(&self.outlook, context.shared.solutions.best_cost());
        Ok(Report { prospect: Some(prospect), ..Report::default() })
    }

    fn summary(&self) -> String {
        let summary = |it: &(_, C)| format!("{}; {}", self.outlook.summary(), it.1.summary());
        self.search.as_ref().map_or_else(String::new, summary)
    }
}
