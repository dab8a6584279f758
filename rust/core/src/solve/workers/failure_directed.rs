//! Failure-directed search (Vilím, Laborie and Shaw, 2015): proves that a schedule cannot be
//! improved, by heading for failures. `cp/branching/ratings.rs` chooses its branches, and
//! it learns from each failure.

use super::driver::Driver;
use super::tree::Tree;
use crate::cp::search::engine::{Engine, Event};
use crate::solve::worker::Readiness;

const EASY_FAILURES: u64 = 20_000;

pub struct FailureDirected(pub Tree);

impl Driver for FailureDirected {
    /// It is no way to find a first solution, and learning alone ends an easy search sooner.
    fn readiness(&self, engine: &Engine) -> Readiness {
        let has_none = engine.minimum.as_ref().is_some_and(|minimum| minimum.best.is_none());
        let is_easy = engine.kernel.cx.budget.stats.failures < EASY_FAILURES;
        if !self.0.is_first && (has_none || is_easy) {
            Readiness::Reluctant
        } else {
            Readiness::Ready
        }
    }

    fn begin_slice(&mut self, engine: &mut Engine) {
        let ratings = engine.brancher.experience.ratings.as_mut();
        ratings.expect("its strategy has been adopted").refresh(&mut engine.kernel.cx);
        self.0.begin_slice(engine);
    }

    fn run(&mut self, engine: &mut Engine, until: u64) -> Result<Event, Event> {
        self.0.run(engine, until)
    }

    fn summary(&self) -> String {
        self.0.summary()
    }
}
