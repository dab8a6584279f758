//! Compiles the model, and recruits the workers that need an engine.
//!
//! It cannot pause. So where it would take long, it waits until the local searches have had a
//! comparable amount of work. If it does not fit in memory, they go on alone. They prove nothing,
//! so the search then ends once the work has doubled without a better solution.

use super::provers::provers;
use crate::base::CompileError;
use crate::cp::search::engine::Event;
use crate::solve::context::Context;
use crate::solve::outcome::SolveError;
use crate::solve::worker::{Readiness, Report, Worker};

/// It waits for this many times its own work while they have no solution, once they have one, and
/// once specialists have.
const PATIENCE: [f64; 3] = [0.5, 2.0, 4.0];

#[derive(Default)]
pub struct Compilation {
    /// An estimate of its work, or zero if it need not wait.
    pub effort: u64,
    /// Once it has not fitted: the work and the best cost when it last looked.
    last_look: Option<(u64, Option<i64>)>,
}

impl Worker for Compilation {
    fn readiness(&self, context: &Context) -> Readiness {
        let best = context.shared.solutions.best_cost();
        let patience = PATIENCE[best.map_or(0, |_| 1 + usize::from(context.has_specialists))];
        if let Some((work, _)) = self.last_look {
            return if context.work() > 2 * work { Readiness::Ready } else { Readiness::Idle };
        }
        match () {
            _ if context.try_engine().is_some() => Readiness::Spent,
            _ if (context.work() as f64) < patience * self.effort as f64 => Readiness::Reluctant,
            _ => Readiness::Ready,
        }
    }

    fn run(&mut self, _: u64, context: &mut Context) -> Result<Event, Event> {
        let best = context.shared.solutions.best_cost();
        if let Some((_, before)) = self.last_look {
            self.last_look = Some((context.work(), best));
            return if best == before { Err(Event::Stopped) } else { Ok(Event::Paused) };
        }
        match context.compile() {
            Ok(()) => Ok(Event::Paused),
            Err(CompileError::Stopped) if context.budget_mut().recover_memory() => {
                self.last_look = Some((context.work(), best));
                Ok(Event::Paused)
            }
            Err(CompileError::Stopped) => Err(Event::Stopped),
            Err(CompileError::Refuted) => Err(Event::Exhausted),
            Err(CompileError::TooLarge(cause)) => Err(context.fail(SolveError::Refused(cause))),
        }
    }

    fn end_slice(&mut self, context: &mut Context) -> Result<Report, Event> {
        let recruits = if self.last_look.is_some() { Vec::new() } else { provers(context) };
        Ok(Report { recruits, ..Report::default() })
    }
}
