//! Looks for a first solution by local search: a greedy start from the hint, then feasibility jump.

use crate::cp::search::engine::Event;
use crate::local::Landscape;
use crate::solve::context::Context;
use crate::solve::worker::{Readiness, Report, Worker};

#[derive(Default)]
pub struct FirstSolution {
    landscape: Option<Box<Landscape>>,
    /// The least violation when the slice began.
    violation: i128,
    is_spent: bool,
}

impl Worker for FirstSolution {
    fn readiness(&self, context: &Context) -> Readiness {
        let is_spent = self.is_spent || context.shared.solutions.best_cost().is_some();
        if is_spent { Readiness::Spent } else { Readiness::Ready }
    }

    fn run(&mut self, until: u64, context: &mut Context) -> Result<Event, Event> {
        if self.readiness(context) == Readiness::Spent {
            return Ok(Event::Paused);
        }
        let landscape = match &mut self.landscape {
            Some(landscape) => landscape,
            unbuilt => {
                let landscape = context.landscape_at_hint()?;
                self.violation = landscape.violation();
                context.fire();
                unbuilt.insert(landscape)
            }
        };
        self.is_spent = !landscape.can_move();
        if !self.is_spent {
            landscape.jump(until, context.budget_mut())?;
        }
        if !context.publish_from(landscape)? {
            return Ok(Event::Paused);
        }
        context.landscape = self.landscape.take();
        Ok(Event::Solution)
    }

    fn end_slice(&mut self, _: &mut Context) -> Result<Report, Event> {
        let now = self.landscape.as_ref().map_or(0, |landscape| landscape.violation());
        let before = std::mem::replace(&mut self.violation, now);
        Ok(Report {
            prospect: Some(4.0 * (before - now) as f64 / before.max(1) as f64),
            ..Report::default()
        })
    }

    fn summary(&self) -> String {
        self.landscape
            .as_ref()
            .map_or_else(String::new, |it| format!("violation {}", it.violation()))
    }
}
