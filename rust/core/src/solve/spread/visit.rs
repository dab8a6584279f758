//! Searches one region of a piece, as far as the order allows.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::layout::Piece;
use super::{Allowance, Finding, Leftover, Order, Reply};
use crate::base::{CompileError, Named, Stats};
use crate::cp::compile::kernel_var;
use crate::cp::region::{Region, cut};
use crate::cp::search::engine::Event;
use crate::cp::search::guidance::Goal;
use crate::kernel::Origin;
use crate::model::Model;
use crate::solve::context::Context;
use crate::solve::outcome::{SolveError, Step};
use crate::solve::scheduler::Scheduler;
use crate::solve::series::Series;
use crate::solve::shared::Shared;
use crate::solve::workers::provers;

/// The work between two looks at the allowance.
const STRIDE: u64 = 1 << 14;
/// With this many nodes to spend it cuts when half are gone, since reaching the limit loses the rest.
const FEWEST_NODES_HALVED: u64 = 1000;
/// After this long, cutting makes do with the regions that it has.
const CUTTING_TIME: Duration = Duration::from_millis(200);

pub struct Visit<'a> {
    pub model: &'a Model,
    pub is_counting: bool,
    pub order: &'a Order,
    pub series: Series,
    pub reply: Reply,
}

impl Visit<'_> {
    pub fn search(&mut self, piece: &Piece) -> Result<Finding, SolveError> {
        let region = Region::from_bytes(&self.order.region)
            .ok_or_else(|| SolveError::Internal("a subproblem was damaged on its way".into()))?;
        let mut finding = Finding::default();
        let problem = &piece.problem;
        let mut context = match self.compile(piece) {
            Ok(context) => context,
            Err(error) => {
                self.reply.is_stopped = error.into_ending()? == Step::Stopped;
                return Ok(finding);
            }
        };
        let entered = region.enter(problem.is_enumeration(), context.engine());
        entered.map_err(|cause| SolveError::Refused(cause.into()))?;
        let recruits = provers(&mut context);
        if let Some((cost, values)) = &self.order.best {
            let carried = context.reduced().carry(values).into_iter();
            let engine = context.engine();
            if let Some(minimum) = &engine.minimum {
                engine.kernel.add_nogood([minimum.view.at_least(*cost)], Origin::NONE);
            }
            engine.take_over(*cost, carried.map(|(var, value)| (kernel_var(var.index()), value)));
        }
        let mut scheduler = Scheduler::new(context, recruits);
        let event = self.explore(&mut scheduler, &mut finding);
        scheduler.context.step_of(event)?;
        let engine = scheduler.context.engine();
        self.reply.is_stopped = event == Event::Stopped;
        if event == Event::Paused {
            let cuttings = cut(engine, self.order.allowance.ways, Instant::now() + CUTTING_TIME);
            self.reply.is_stopped = cuttings.is_err();
            let leftovers = cuttings.into_iter().flatten().map(|it| Leftover {
                region: it.region.to_bytes(),
                bound: it.bound.or(Some(0)),
                group: it.group.filter(|_| !matches!(problem.goal, Goal::Solve)),
            });
            finding.left = leftovers.collect();
        }
        let view = engine.minimum.as_ref().map(|minimum| minimum.view);
        finding.bound =
            Some(view.map_or(0, |it| engine.kernel.cx.root_lower(it.signed) + it.offset));
        finding.variables = piece.variables.clone().filter(|_| !self.is_counting);
        self.series.retire(*engine.stats());
        self.reply.work += engine.work();
        Ok(finding)
    }

    /// Each region gets an engine of its own, so that every worker can take it for the whole tree.
    fn compile(&mut self, Piece { problem, .. }: &Piece) -> Result<Context, CompileError> {
        problem.reduced(&mut self.series.limits().budget())?;
        let (shared, started) = (Arc::new(Shared::new(problem)), Instant::now());
        let mut context =
            Context::new(problem.clone(), shared, None, self.series.limits().budget());
        context.is_counting = self.is_counting;
        context.compile()?;
        self.reply.setup = (context.work(), started.elapsed());
        Ok(context)
    }

    /// Ends with `Paused` if there is more to search.
    fn explore(&self, scheduler: &mut Scheduler, finding: &mut Finding) -> Event {
        let Allowance { work, time, solutions, patience, node_limit, .. } = self.order.allowance;
        let most_nodes = node_limit.filter(|&it| it >= FEWEST_NODES_HALVED).map(|it| it / 2);
        let (stride, started) =
            (STRIDE.min(work).min(most_nodes.unwrap_or(u64::MAX)), Instant::now());
        let end = scheduler.context.work().saturating_add(work.saturating_sub(self.reply.work));
        let mut pause_at = scheduler.context.work() + stride;
        loop {
            let event = scheduler.run(pause_at.saturating_sub(scheduler.context.work()));
            let context = &scheduler.context;
            if event == Event::Paused {
                let Stats { failures, nodes, .. } = context.budget().stats;
                let is_descending = finding.count == 0 && failures < patience;
                if (context.work() >= end && !is_descending)
                    || finding.count >= solutions
                    || most_nodes.is_some_and(|most| nodes >= most)
                    || started.elapsed() >= time
                {
                    return event;
                }
                pause_at = context.work() + stride;
                continue;
            } else if event != Event::Solution {
                return event;
            }
            finding.count += 1;
            if finding.count >= solutions {
                // The path shows that a solution was listed only once the search has left it.
                pause_at = 0;
            }
            if !context.problem.is_enumeration() {
                // Those beyond the caller's variables are the flags of soft constraints.
                finding.values.clone_from(&context.checker.values);
                finding.values.truncate(self.model.variables().len());
                finding.source = context.worker.name();
                if !context.problem.is_optimising() {
                    return Event::Exhausted;
                }
                finding.cost = context.shared.solutions.best_cost().expect("it has one");
            } else if !self.is_counting {
                finding.values.extend(&context.checker.values);
            }
        }
    }
}
