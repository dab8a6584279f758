//! Solves a small model within a worker's slice.

use std::sync::Arc;

use super::provers::provers;
use crate::base::CompileError;
use crate::cp::search::engine::Event;
use crate::solve::context::Context;
use crate::solve::problem::Problem;
use crate::solve::scheduler::Scheduler;
use crate::solve::shared::Shared;

/// Searches on the thread's own budget. Gives the stores, and says whether it has finished.
pub fn solve(
    problem: Arc<Problem>,
    work: u64,
    outer: &mut Context,
) -> Result<(Arc<Shared>, bool), Event> {
    let (shared, solutions) = (Arc::new(Shared::new(&problem)), outer.budget().stats.solutions);
    let mut context =
        Context::new(problem, shared.clone(), None, std::mem::take(outer.budget_mut()));
    let (event, mut context) = match context.compile() {
        Ok(()) => {
            let (recruits, until) = (provers(&mut context), context.work() + context.setup + work);
            let mut scheduler = Scheduler::new(context, recruits);
            let mut event = Event::Solution;
            while event == Event::Solution {
                event = scheduler.run(until.saturating_sub(scheduler.context.work()));
            }
            (event, scheduler.context)
        }
        Err(CompileError::Refuted) => (Event::Exhausted, context),
        Err(CompileError::Stopped) => (Event::Stopped, context),
        Err(_) => (Event::Paused, context),
    };
    *outer.budget_mut() = std::mem::take(context.budget_mut());
    (outer.budget_mut().stats.solutions, outer.error) = (solutions, context.error.take());
    if event == Event::Stopped { Err(event) } else { Ok((shared, event == Event::Exhausted)) }
}
