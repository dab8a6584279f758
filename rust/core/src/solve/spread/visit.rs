//! Searches one region of a piece, as far as the order allows.

use std::time::{Duration, Instant};

use super::layout::Piece;
use super::{Allowance, Finding, Job, Leftover, Order, Reply};
use crate::base::{CompileError, Stats};
use crate::cp::region::{Region, cut};
use crate::cp::search::engine::Event;
use crate::cp::search::guidance::Goal;
use crate::kernel::{Kernel, Origin};
use crate::solve::outcome::{SolveError, Step};
use crate::solve::plan::plan;
use crate::solve::portfolio::Portfolio;
use crate::solve::problem::{Checker, Problem};
use crate::solve::series::Series;

/// The work between two looks at the allowance.
const STRIDE: u64 = 1 << 14;
/// With this many nodes to spend it cuts when half are gone, since reaching the limit loses the rest.
const FEWEST_NODES_HALVED: u64 = 1000;
/// After this long, cutting makes do with the regions that it has.
const CUTTING_TIME: Duration = Duration::from_millis(200);

pub struct Visit<'a> {
    pub job: &'a Job,
    pub order: &'a Order,
    pub series: Series,
    pub reply: Reply,
}

impl Visit<'_> {
    pub fn search(&mut self, piece: &Piece) -> Result<Finding, SolveError> {
        let region = Region::from_bytes(&self.order.region)
            .ok_or_else(|| SolveError::Internal("a subproblem was damaged on its way".into()))?;
        let mut finding = Finding::default();
        let (problem, mut portfolio) = match self.compile(piece) {
            Ok(compiled) => compiled,
            Err(error) => {
                self.reply.is_stopped = error.into_ending()? == Step::Stopped;
                return Ok(finding);
            }
        };
        let search = &mut portfolio.search;
        region.enter(matches!(problem.goal, Goal::Enumerate { .. }), search)?;
        if let (Some((cost, _)), Some(minimum)) = (&self.order.best, &search.settings.minimum) {
            search.kernel.add_nogood([minimum.view.at_least(*cost)], Origin::NONE);
            search.take_over(*cost, None);
        }
        let event = self.explore(&problem, &mut portfolio, &mut finding)?;
        let search = &mut portfolio.search;
        self.reply.is_stopped = event == Event::Stopped;
        if event == Event::Paused {
            let cuttings = cut(search, self.order.allowance.ways, Instant::now() + CUTTING_TIME);
            self.reply.is_stopped = cuttings.is_err();
            let leftovers = cuttings.into_iter().flatten().map(|it| Leftover {
                region: it.region.to_bytes(),
                bound: it.bound.or(Some(0)),
                group: it.group.filter(|_| !matches!(problem.goal, Goal::Solve)),
            });
            finding.left = leftovers.collect();
        }
        let view = search.settings.minimum.as_ref().map(|minimum| minimum.view);
        finding.bound =
            Some(view.map_or(0, |it| search.kernel.cx.root_lower(it.signed) + it.offset));
        finding.variables = piece.variables.clone().filter(|_| !self.job.is_counting);
        self.series.retire(*search.stats());
        self.reply.work += search.work();
        Ok(finding)
    }

    /// Each region gets an engine of its own, so that every tactic can take it for the whole tree.
    fn compile(&mut self, piece: &Piece) -> Result<(Problem, Portfolio), CompileError> {
        let mut problem = piece.presolved(self.series.budget())?;
        problem.options.node_limit = self.series.nodes_left();
        self.order.best.iter().for_each(|(_, values)| problem.head_for(values));
        let (mut kernel, started) = (Kernel::default(), Instant::now());
        kernel.cx.budget = self.series.budget();
        let portfolio = plan(&problem, None, &mut kernel)?;
        self.reply.setup = (portfolio.search.work(), started.elapsed());
        Ok((problem, portfolio))
    }

    /// Ends with `Paused` if there is more to search.
    fn explore(
        &self,
        problem: &Problem,
        portfolio: &mut Portfolio,
        finding: &mut Finding,
    ) -> Result<Event, SolveError> {
        let Allowance { work, time, solutions, patience, node_limit, .. } = self.order.allowance;
        let most_nodes = node_limit.filter(|&it| it >= FEWEST_NODES_HALVED).map(|it| it / 2);
        let stride = STRIDE.min(work).min(most_nodes.unwrap_or(u64::MAX));
        let (started, mut checker) = (Instant::now(), Checker::default());
        let end = portfolio.search.work().saturating_add(work.saturating_sub(self.reply.work));
        let mut pause_at = portfolio.search.work() + stride;
        loop {
            let event = portfolio.next_within(pause_at.saturating_sub(portfolio.search.work()));
            let search = &mut portfolio.search;
            if event == Event::Paused {
                let Stats { failures, nodes, .. } = *search.stats();
                let is_descending = finding.count == 0 && failures < patience;
                if (search.work() >= end && !is_descending)
                    || finding.count >= solutions
                    || most_nodes.is_some_and(|most| nodes >= most)
                    || started.elapsed() >= time
                {
                    return Ok(event);
                }
                pause_at = search.work() + stride;
                continue;
            } else if event != Event::Solution {
                return Ok(event);
            }
            search.stats().solutions += 1;
            finding.count += 1;
            if !self.job.is_counting || Checker::samples(finding.count) {
                checker.check(problem, search)?;
            }
            if finding.count >= solutions {
                // The path shows that a solution was listed only once the search has left it.
                pause_at = 0;
            }
            if matches!(problem.goal, Goal::Solve) {
                // Those beyond the caller's variables are the flags of soft constraints.
                finding.values.clone_from(&checker.last.assignment);
                finding.values.truncate(self.job.model.variables().len());
                let Some(minimum) = &search.settings.minimum else { return Ok(Event::Exhausted) };
                finding.cost = search.kernel.cx.min(minimum.view);
            } else if !self.job.is_counting {
                finding.values.extend(&checker.last.assignment);
            }
        }
    }
}
