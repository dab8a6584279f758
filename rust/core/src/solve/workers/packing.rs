//! Offers the best solution with its items in fewer bins, for as long as that is a better one.

use std::sync::Arc;

use super::sub_search::solve;
use crate::base::{Stopped, Technique};
use crate::cp::search::engine::Event;
use crate::cp::search::guidance::Goal;
use crate::local::Packer;
use crate::model::Evaluator;
use crate::presolve::Cutter;
use crate::solve::context::Context;
use crate::solve::options::Options;
use crate::solve::problem::Problem;
use crate::solve::weights::{FRESH_FOR, PACKING};
use crate::solve::worker::{Readiness, Report, Worker};
use crate::structure::{Bins, Structure};

/// For finding the other decisions, such as loads and whether a bin is open.
const COMPLETION_WORK: u64 = 1 << 20;

struct Search {
    structure: Arc<Structure>,
    packer: Packer,
    /// Only where there are other decisions.
    cutter: Option<Cutter>,
    /// By decision, with the last packing that was whole; and whether that has yet to be offered.
    decided: Vec<i64>,
    has_news: bool,
    /// The pool's best cost when it last looked.
    seen: i64,
    /// The thread's work when it began or last gained, and whether it ever has.
    fruitful_at: u64,
    has_gained: bool,
}

#[derive(Default)]
pub struct Packing {
    search: Option<Box<Search>>,
    is_spent: bool,
}

impl Search {
    fn new(context: &mut Context) -> Result<Option<Self>, Stopped> {
        let structure = context.problem.clone().structure(context.budget_mut())?;
        let Some(bins) = Bins::find(&structure, context.budget_mut())? else { return Ok(None) };
        context.budget_mut().reserve(4 * bins.count * bins.decisions.len())?;
        context.fire();
        Ok(Some(Self {
            packer: Packer::new(bins, &structure, context.seed()),
            structure,
            cutter: None,
            decided: Vec::new(),
            has_news: false,
            seen: i64::MAX,
            fruitful_at: context.work(),
            has_gained: false,
        }))
    }

    /// False if no bin can be emptied.
    fn advance(&mut self, until: u64, context: &mut Context) -> Result<bool, Stopped> {
        let best = context.shared.solutions.best().filter(|best| best.cost() < self.seen);
        let budget = context.budget_mut();
        if let Some(best) = best {
            let values = self.structure.model.variables().zip(best.values.iter().copied());
            let known = self.structure.decide(values).into_iter().zip(&self.structure.decisions);
            self.decided = known.map(|(value, all)| value.unwrap_or(all.nearest(0))).collect();
            self.seen = best.cost();
            self.packer.load(&self.decided);
            budget.spend(4 * best.values.len())?;
        }
        // Until it is known that fewer bins are better, each packing is offered.
        while !self.has_news || (self.has_gained && budget.work() < until) {
            if self.packer.is_packed() && !self.packer.empty_one(budget)? {
                return Ok(false);
            }
            self.packer.mend(until, budget)?;
            if !self.packer.is_packed() {
                break;
            }
            self.packer.store(&mut self.decided);
            self.has_news = true;
        }
        Ok(true)
    }

    /// Values for all variables, with the best that the other decisions can do.
    fn complete(&mut self, context: &mut Context) -> Result<Option<Vec<i64>>, Event> {
        let Structure { model, roles, domains, .. } = &*self.structure;
        let values = self.structure.complete(&self.decided, &mut Evaluator::default());
        context.budget_mut().spend(2 * model.exprs().len())?;
        let is_other = |decision: u32| self.packer.bins.decisions.binary_search(&decision).is_err();
        let others =
            model.variables().filter(|var| roles[var.index()].decision().is_some_and(is_other));
        let free = Vec::from_iter(others.map(|var| (var, domains[var.index()].clone())));
        if free.is_empty() {
            return Ok(Some(values));
        }
        let cutter = match &mut self.cutter {
            Some(cutter) => cutter,
            unbuilt => unbuilt.insert(Cutter::new(
                model.clone(),
                &self.structure.followers(),
                context.budget_mut(),
            )?),
        };
        cutter.load(&values, context.budget_mut())?;
        let Some(mut part) = cutter.cut(&free, context.budget_mut())? else { return Ok(None) };
        let techniques = [Technique::Learning, Technique::Definitions].into_iter().collect();
        let model = std::mem::take(&mut part.model).into();
        let problem =
            Problem::new(model, Goal::Solve, Options { techniques, ..Options::default() });
        let Some(best) = solve(problem, COMPLETION_WORK, context)?.0.solutions.best() else {
            return Ok(None);
        };
        cutter.accept(&part, &best.values, context.budget_mut());
        Ok(Some(cutter.solution().to_vec()))
    }
}

impl Worker for Packing {
    fn readiness(&self, context: &Context) -> Readiness {
        match context.shared.solutions.best_cost() {
            _ if self.is_spent => Readiness::Spent,
            Some(_) => Readiness::Ready,
            None => Readiness::Idle,
        }
    }

    fn run(&mut self, until: u64, context: &mut Context) -> Result<Event, Event> {
        if self.search.is_none() && !self.is_spent {
            self.search = Search::new(context)?.map(Box::new);
            self.is_spent = self.search.is_none();
        }
        let Some(search) = self.search.as_deref_mut().filter(|_| !self.is_spent) else {
            return Ok(Event::Paused);
        };
        self.is_spent = !search.advance(until.min(context.next_offer()), context)?;
        if !std::mem::take(&mut search.has_news) {
            return Ok(Event::Paused);
        }
        let is_best = search.complete(context)?.and_then(|values| context.publish_if_valid(values));
        let best = context.shared.solutions.best_cost().unwrap_or(i64::MAX);
        if is_best != Some(true) {
            // Unless another thread has been quicker, fewer bins are not what is wanted.
            self.is_spent |= best == search.seen;
            return Ok(Event::Paused);
        }
        (search.seen, search.fruitful_at, search.has_gained) = (best, context.work(), true);
        Ok(Event::Solution)
    }

    fn end_slice(&mut self, context: &mut Context) -> Result<Report, Event> {
        let prospect = self.search.as_ref().map(|it| {
            let freshness = FRESH_FOR * it.fruitful_at as f64 / context.work().max(1) as f64;
            PACKING[usize::from(it.has_gained)] * freshness.min(1.0).sqrt()
        });
        Ok(Report { prospect, ..Report::default() })
    }

    fn summary(&self) -> String {
        let summary = |it: &Search| format!("{} steps; {} bins", it.packer.steps, it.packer.used());
        self.search.as_deref().map_or_else(String::new, summary)
    }
}
