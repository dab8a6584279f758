//! One thread of a team.

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::sync::mpsc::SyncSender;

use super::link::{Best, Link};
use super::{Report, Shared, lock};
use crate::base::{Budget, Technique};
use crate::cp::search::engine::{Engine, Event};
use crate::cp::search::guidance::Goal;
use crate::kernel::Kernel;
use crate::solve::outcome::{SolveError, Step};
use crate::solve::plan::plan;
use crate::solve::portfolio::Portfolio;
use crate::solve::problem::{Checker, Problem};

/// `None` if it is for another worker to say how the search ended.
type Ending = Result<Option<Step>, SolveError>;

pub struct Worker {
    number: usize,
    problem: Arc<Problem>,
    shared: Arc<Shared>,
    reports: SyncSender<Report>,
    budget: Budget,
    checker: Checker,
    /// The bound on the cost that it last told the others.
    told_bound: i64,
}

impl Worker {
    pub(super) fn new(
        number: usize,
        problem: Arc<Problem>,
        shared: Arc<Shared>,
        reports: SyncSender<Report>,
        budget: &Budget,
    ) -> Self {
        let team = shared.clone();
        let budget = budget.for_thread(Box::new(move |progress| {
            *lock(&team.progress[number]) = *progress;
            let is_over = team.is_over.load(Ordering::Relaxed);
            if is_over { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        }));
        let checker = Checker::default();
        Self { number, problem, shared, reports, budget, checker, told_bound: i64::MIN }
    }

    pub fn run(mut self) {
        // Kept out here so that the report need not wait until the search has been freed.
        let mut portfolio = None;
        let ending = catch_unwind(AssertUnwindSafe(|| self.search(&mut portfolio)));
        let ending = ending.unwrap_or_else(|panic| Err(SolveError::from_panic(&*panic)));
        if let Some(ending) = ending.transpose() {
            // If nobody is listening, nobody needs to know.
            drop(self.reports.send(Report::End(ending)));
        }
    }

    fn search(&mut self, slot: &mut Option<Portfolio>) -> Ending {
        let mut kernel = Kernel::default();
        kernel.cx.budget = std::mem::take(&mut self.budget);

        let portfolio = match plan(&self.problem, Some(self.number), &mut kernel) {
            Ok(portfolio) => slot.insert(portfolio),
            Err(error) => return error.into_ending().map(Some),
        };
        let (search, is_solving) =
            (&mut portfolio.search, matches!(self.problem.goal, Goal::Solve));
        let shares = is_solving && self.problem.options.techniques.has(Technique::NogoodSharing);
        let var_count = search.kernel.cx.var_count();
        search.link = Some(Link::new(self.shared.clone(), self.number, var_count, shares));
        (search.takes_turns, search.settings.node_limit) = (true, 0);
        search.start_from_hint();
        let ending =
            if is_solving { self.solve(portfolio, var_count) } else { self.enumerate(portfolio) };
        self.publish(&portfolio.search);
        ending
    }

    fn publish(&self, search: &Engine) {
        *lock(&self.shared.progress[self.number]) = search.kernel.cx.budget.progress;
    }

    fn hand_on(&self) -> bool {
        self.reports.send(Report::Solution(self.checker.last.clone())).is_ok()
    }

    fn solve(&mut self, portfolio: &mut Portfolio, var_count: usize) -> Ending {
        loop {
            let (event, search) = (portfolio.next(), &mut portfolio.search);
            match event {
                Event::Paused => self.make_contact(search),
                Event::Exhausted => return Ok(Some(Step::Exhausted)),
                Event::Stopped | Event::Refuted => return Ok(Some(Step::Stopped)),
                Event::Solution => {
                    search.stats().solutions += 1;
                    self.checker.check(&self.problem, search)?;
                    self.publish(search);
                    let (minimum, cx) = (search.settings.minimum.as_ref(), &search.kernel.cx);
                    let cost = minimum.map_or(0, |minimum| cx.min(minimum.view));
                    // Reporting under the lock keeps the reports in order of cost.
                    let mut best = lock(&self.shared.best);
                    if best.as_ref().is_none_or(|best| cost < best.cost) {
                        let values =
                            cx.vars().take(var_count).map(|var| cx.bounds(var).0).collect();
                        *best = Some(Best { cost, values });
                        self.shared.best_cost.store(cost, Ordering::SeqCst);
                        self.hand_on();
                    }
                    if minimum.is_none() {
                        return Ok(Some(Step::Stopped));
                    }
                }
            }
        }
    }

    fn make_contact(&mut self, search: &mut Engine) {
        let best = lock(&self.shared.best).as_ref().map(|best| (best.cost, best.values.clone()));
        if let Some((cost, values)) = best {
            search.take_over(cost, Some(&values));
        }
        let link = search.link.as_mut().expect("there are other threads");
        if let Some(view) = search.settings.minimum.as_ref().map(|minimum| minimum.view) {
            let bound = search.kernel.cx.root_lower(view.signed) + view.offset;
            if std::mem::replace(&mut self.told_bound, bound) < bound {
                link.offer(&[view.at_most(bound - 1)], 1);
            }
        }
        link.send();
    }

    fn enumerate(&mut self, portfolio: &mut Portfolio) -> Ending {
        while let Some(part) = self.shared.backlog.take(&self.shared.is_over) {
            let mut event = part.enter(&mut portfolio.search).err().unwrap_or(Event::Paused);
            while matches!(event, Event::Paused | Event::Solution) {
                event = portfolio.next();
                if event == Event::Paused {
                    self.shared.backlog.relieve(&mut portfolio.search);
                } else if event == Event::Solution && !self.list(&mut portfolio.search)? {
                    return Ok(None);
                }
            }
            self.publish(&portfolio.search);
            if event == Event::Stopped {
                return Ok(Some(Step::Stopped));
            } else if self.shared.backlog.finish() {
                return Ok(Some(Step::Exhausted));
            }
        }
        Ok(None)
    }

    /// Says whether anyone is still listening.
    fn list(&mut self, search: &mut Engine) -> Result<bool, SolveError> {
        search.stats().solutions += 1;
        let is_counting = self.shared.is_counting.load(Ordering::Relaxed);
        if !is_counting || Checker::samples(search.stats().solutions) {
            self.checker.check(&self.problem, search)?;
        }
        Ok(is_counting || self.hand_on())
    }
}
