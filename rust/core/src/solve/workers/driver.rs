//! What the workers that drive a thread's engine have in common. They share its nogoods, its
//! scores and the parts of the tree that it has searched, and each leaves it at the root.

use crate::base::Technique;
use crate::cp::search::engine::{Engine, Event};
use crate::cp::search::recipe::Recipe;
use crate::cp::search::strategy::Recovery;
use crate::solve::context::Context;
use crate::solve::worker::{Readiness, Report, Worker};

/// The work between two looks at what the other threads have found.
const WORK_PER_CONTACT: u64 = 1 << 14;

/// The methods are a [`Worker`]'s, without the dealings with the stores.
pub trait Driver: Send {
    fn readiness(&self, _engine: &Engine) -> Readiness {
        Readiness::Ready
    }

    fn begin_slice(&mut self, _engine: &mut Engine) {}

    fn run(&mut self, engine: &mut Engine, until: u64) -> Result<Event, Event>;

    fn overtime(&mut self, _slice: u64, _engine: &mut Engine) -> u64 {
        0
    }

    /// Called at the root. Gives its prospect.
    fn end_slice(&mut self, _engine: &mut Engine) -> Result<Option<f64>, Event> {
        Ok(None)
    }

    /// The worker that should have the next slice, once this one has ended.
    fn next(&mut self, _engine: &Engine) -> Option<Technique> {
        None
    }

    fn summary(&self) -> String {
        String::new()
    }
}

pub struct OnEngine<D> {
    pub driver: D,
    pub recipe: Recipe,
}

impl<D: Driver> Worker for OnEngine<D> {
    fn readiness(&self, context: &Context) -> Readiness {
        context.try_engine().map_or(Readiness::Spent, |engine| self.driver.readiness(engine))
    }

    fn begin_slice(&mut self, context: &mut Context) -> Result<(), Event> {
        context.engine().adopt(self.recipe)?;
        if context.update_engine(true)? {
            context.engine().return_to_root()?;
        }
        let engine = context.engine();
        engine.kernel.shelve_learnt_nogoods(self.recipe.recovery != Recovery::Learn)?;
        self.driver.begin_slice(engine);
        Ok(())
    }

    fn run(&mut self, until: u64, context: &mut Context) -> Result<Event, Event> {
        let has_company = context.thread.is_some();
        let until = if has_company { until.min(context.work() + WORK_PER_CONTACT) } else { until };
        loop {
            match self.driver.run(context.engine(), until).unwrap_or_else(|event| event) {
                // Another thread has done as well.
                Event::Solution if !context.publish_from_engine()? => {}
                Event::Paused if has_company => {
                    context.update_engine(false)?;
                    return Ok(Event::Paused);
                }
                event => return Ok(event),
            }
        }
    }

    fn overtime(&mut self, slice: u64, context: &mut Context) -> u64 {
        self.driver.overtime(slice, context.engine())
    }

    fn end_slice(&mut self, context: &mut Context) -> Result<Report, Event> {
        let engine = context.engine();
        engine.stats().restarts += 1;
        engine.return_to_root()?;
        let prospect = self.driver.end_slice(engine)?;
        engine.brancher.end_slice();
        engine.kernel.cx.shrink_layouts();
        Ok(Report { prospect, next: self.driver.next(engine), ..Report::default() })
    }

    fn summary(&self) -> String {
        self.driver.summary()
    }
}
