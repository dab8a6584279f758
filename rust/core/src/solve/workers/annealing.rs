//! Improves solutions by simulated annealing.

use crate::cp::search::engine::Event;
use crate::local::{Annealer, Landscape};
use crate::solve::context::Context;
use crate::solve::worker::{Readiness, Worker};

/// Publishing costs a pass over the model, so between two there is this much work for each expression.
const WORK_BETWEEN_OFFERS: u64 = 200;

pub struct Annealing {
    /// The count of work at which it may begin.
    due_at: u64,
    search: Option<(Box<Landscape>, Annealer)>,
    is_spent: bool,
}

impl Annealing {
    pub fn new(due_at: u64) -> Self {
        Self { due_at, search: None, is_spent: false }
    }
}

impl Worker for Annealing {
    fn readiness(&self, context: &Context) -> Readiness {
        match () {
            _ if self.is_spent => Readiness::Spent,

            _ if context.work() < self.due_at => Readiness::Reluctant,
            _ => Readiness::Ready,
        }
    }

    fn run(&mut self, until: u64, context: &mut Context) -> Result<Event, Event> {
        if self.search.is_none() {
            let (mut landscape, best) =
                (context.take_landscape()?, context.shared.solutions.best());
            self.is_spent = !landscape.can_move();
            if self.is_spent {
                return Ok(Event::Paused);
            }
            match best {
                Some(best) => landscape.load(&best.values, context.budget_mut())?,
                None => landscape.start(&[], context.budget_mut())?,
            }
            landscape.prepare_rows(context.budget_mut())?;
            let prices = if crate::tune!("PRICED", 0.0) > 0.0 {
                crate::local::Prices::new(&landscape, context.budget_mut())?
            } else {
                None
            };
            let annealer = Annealer::new(&mut landscape, prices);
            self.search = Some((landscape, annealer));
        }
        let (landscape, annealer) = self.search.as_mut().expect("it has been built");
        let stride = (1 << 16) + WORK_BETWEEN_OFFERS * context.problem.model.exprs().len() as u64;
        annealer.run(landscape, until.min(context.work() + stride), context.budget_mut())?;
        Ok(if context.publish_from(landscape)? { Event::Solution } else { Event::Paused })
    }

    fn summary(&self) -> String {
        self.search.as_ref().map_or_else(String::new, |(_, annealer)| annealer.summary())
    }
}
