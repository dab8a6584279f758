//! Opens, closes and moves the sites that clients choose among, in cycles that grow longer.

use super::outlook::Outlook;
use crate::base::Stopped;
use crate::cp::search::engine::Event;
use crate::local::{Landscape, Locator};
use crate::solve::context::Context;
use crate::solve::worker::{Readiness, Report, Worker};
use crate::structure::sites;

#[derive(Default)]
pub struct SiteSearch {
    search: Option<(Box<Landscape>, Locator)>,
    is_spent: bool,
    outlook: Outlook,
}

fn build(context: &mut Context) -> Result<Option<(Box<Landscape>, Locator)>, Stopped> {
    let problem = context.problem.clone();
    let sites = sites(&*problem.structure(context.budget_mut())?, context.budget_mut())?;
    if sites.is_empty() {
        return Ok(None);
    }
    let mut landscape = context.take_landscape()?;
    context.place(&mut landscape)?;
    let locator = Locator::new(&sites, &mut landscape, context.budget_mut())?;
    Ok(locator.inspect(|_| context.fire()).map(|locator| (landscape, locator)))
}

impl Worker for SiteSearch {
    fn readiness(&self, _: &Context) -> Readiness {
        if self.is_spent { Readiness::Spent } else { Readiness::Ready }
    }

    fn run(&mut self, until: u64, context: &mut Context) -> Result<Event, Event> {
        if self.search.is_none() && !self.is_spent {
            self.search = build(context)?;
            self.is_spent = self.search.is_none();
        }
        let Some((landscape, locator)) = &mut self.search else { return Ok(Event::Paused) };
        if locator.is_frozen() {
            locator.begin_cycle();
        }
        locator.run(landscape, until.min(context.next_offer()), context.budget_mut())?;
        if locator.is_frozen() {
            self.outlook.review(locator.outcome);
        }
        if !context.publish_from(landscape)? {
            return Ok(Event::Paused);
        }
        self.outlook.note_lead();
        Ok(Event::Solution)
    }

    fn end_slice(&mut self, context: &mut Context) -> Result<Report, Event> {
        let prospect = self.outlook.prospect(context.shared.solutions.best_cost());
        Ok(Report { prospect: Some(prospect), ..Report::default() })
    }

    fn summary(&self) -> String {
        let summary =
            |it: &(_, Locator)| format!("{}; {} steps", self.outlook.summary(), it.1.steps);
        self.search.as_ref().map_or_else(String::new, summary)
    }
}
