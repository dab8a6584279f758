//! The workers that a thread starts with. Those that need an engine come when it is compiled.

use super::annealing::Annealing;
use super::compilation::Compilation;
use super::effort::Effort;
use super::first_solution::FirstSolution;
use super::sub_models::SubModels;
use crate::base::Technique;
use crate::solve::context::Context;
use crate::solve::weights::{HEAD_START, LARGE, ROLE};
use crate::solve::worker::{Recruit, Worker};

pub fn roster(context: &Context) -> Vec<Recruit> {
    let (problem, options) = (&*context.problem, &context.problem.options);
    // With a thread to spare, the first only proves.
    let searches_locally = options.is_free()
        && !problem.is_enumeration()
        && context.thread.is_none_or(|thread| thread % 2 == 1)
        && !problem.model.calls_out();
    let mut workers: Vec<(Technique, Box<dyn Worker>)> = Vec::new();
    let mut compilation = Compilation::default();
    if searches_locally {
        let effort = Effort::of(&problem.model);
        // Without a hard constraint their first assignment is a solution.
        let large = if problem.model.constraints().is_empty() { HEAD_START } else { LARGE };
        // Their moves are not nodes, so under a limit on those they would come for free.
        let goes_first = crate::tune!("LSONLY", 0.0) > 0.0
            || effort.engine > large && options.node_limit.is_none();
        let due_at = options.head_start.unwrap_or(if goes_first {
            0
        } else {
            HEAD_START + 4 * effort.local
        });
        compilation.effort = if goes_first { effort.engine } else { 0 };
        if crate::tune!("LSONLY", 0.0) > 0.0 {
            compilation.effort = 1 << 50;
        }
        workers.push((Technique::FirstSolution, Box::new(FirstSolution::new(due_at))));
        if problem.is_optimising() {
            workers.push((Technique::Annealing, Box::new(Annealing::new(due_at))));
            workers.push((Technique::SubModels, Box::new(SubModels::new(due_at))));
        }
        workers.retain(|worker| options.techniques.has(worker.0));
    }
    workers.push((Technique::Compilation, Box::new(compilation)));
    let bias = if context.thread.is_some() { ROLE } else { 1.0 };
    workers.into_iter().map(|(technique, worker)| Recruit { technique, worker, bias }).collect()
}
