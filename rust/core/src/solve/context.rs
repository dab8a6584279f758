//! What the workers of one thread have in common: the problem, the stores, the budget, and an
//! engine once the model has been compiled.

use std::sync::Arc;

use super::checker::Checker;
use super::outcome::{SolveError, Step};
use super::problem::{Problem, Reduced};
use super::shared::{Shared, Solution};
use crate::base::{Budget, CompileError, Named, Stopped, Technique};
use crate::cp::compile::kernel_var;
use crate::cp::search::engine::{Engine, Event};
use crate::cp::search::exchange::Exchange;
use crate::kernel::Var;
use crate::local::Landscape;

/// For each expression of the model.
const WORK_BETWEEN_OFFERS: u64 = 100;

pub struct Context {
    pub problem: Arc<Problem>,
    pub shared: Arc<Shared>,
    /// This one's number, if there are other threads.
    pub thread: Option<usize>,
    /// It holds the last solution that this thread has checked.
    pub checker: Checker,
    /// Whether only a sample of the solutions needs checking.
    pub is_counting: bool,
    /// Why a worker has stopped, if it was not for a limit.
    pub error: Option<SolveError>,
    /// The worker that is running.
    pub worker: Technique,
    /// The work that compiling took.
    pub setup: u64,
    /// The first local search leaves it here for the next.
    pub landscape: Option<Box<Landscape>>,
    /// Whether it has specialists for nearly all of the model.
    pub has_specialists: bool,
    /// Whether priced annealing has yet to show what it can do, so that no other may take all the time.
    pub awaits_prices: bool,
    prover: Option<(Box<Engine>, Arc<Reduced>)>,
    /// Until the engine takes it.
    budget: Budget,
    /// The bound on the cost that the engine was last told.
    told_bound: Option<i64>,
}

impl Context {
    pub fn new(
        problem: Arc<Problem>,
        shared: Arc<Shared>,
        thread: Option<usize>,
        budget: Budget,
    ) -> Self {
        Self {
            problem,
            shared,
            thread,
            checker: Checker::default(),
            is_counting: false,
            error: None,
            worker: Technique::Compilation,
            setup: 0,
            landscape: None,
            has_specialists: false,
            awaits_prices: false,
            prover: None,
            budget,
            told_bound: None,
        }
    }

    pub fn budget(&self) -> &Budget {
        self.prover.as_ref().map_or(&self.budget, |(engine, _)| &engine.kernel.cx.budget)
    }

    pub fn budget_mut(&mut self) -> &mut Budget {
        self.prover.as_mut().map_or(&mut self.budget, |(engine, _)| &mut engine.kernel.cx.budget)
    }

    pub fn work(&self) -> u64 {
        self.budget().work()
    }

    /// The options' seed on the first thread, and another on each of the rest.
    pub fn seed(&self) -> u64 {
        let offset = (self.thread.unwrap_or(0) as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        self.problem.options.seed.wrapping_add(offset)
    }

    pub fn try_engine(&self) -> Option<&Engine> {
        self.prover.as_ref().map(|(engine, _)| &**engine)
    }

    pub fn engine(&mut self) -> &mut Engine {
        &mut self.prover.as_mut().expect("the model has been compiled").0
    }

    pub fn reduced(&self) -> &Reduced {
        &self.prover.as_ref().expect("the model has been compiled").1
    }

    /// Does nothing if there is an engine already. It stops while there is still memory to search.
    pub fn compile(&mut self) -> Result<(), CompileError> {
        if self.prover.is_some() {
            return Ok(());
        }
        self.budget.leave_room(true);
        let outcome = self.build_engine();
        self.budget_mut().leave_room(false);
        outcome
    }

    fn build_engine(&mut self) -> Result<(), CompileError> {
        let reduced = self.problem.reduced(&mut self.budget)?;
        let mut guidance = reduced.guidance.clone();
        guidance.seed = self.seed();
        let (model, started) = (reduced.model.clone(), self.work());
        let mut engine = Engine::new(model, &reduced.goal, guidance, &mut self.budget)?;
        self.setup = engine.work() - started;
        engine.minimum.iter_mut().for_each(|it| it.bound = self.shared.bounds.cost.clone());
        if self.thread.is_some() {
            let shares = !self.problem.is_enumeration()
                && self.problem.options.techniques.has(Technique::NogoodSharing);
            let var_count = if shares { engine.kernel.cx.var_count() } else { 0 };
            engine.exchange = Some(Exchange { var_count, ..Exchange::default() });
            engine.is_shared = true;
        }
        self.prover = Some((Box::new(engine), reduced));
        Ok(())
    }

    /// The one that an earlier worker has left, or else a new one.
    pub fn take_landscape(&mut self) -> Result<Box<Landscape>, Stopped> {
        if let Some(landscape) = self.landscape.take() {
            return Ok(landscape);
        }
        let (problem, seed) = (self.problem.clone(), self.seed());
        let structure = problem.structure(self.budget_mut())?;
        Ok(Box::new(Landscape::new(structure, seed, self.budget_mut())?))
    }

    /// The same, at a greedy start from the hint.
    pub fn landscape_at_hint(&mut self) -> Result<Box<Landscape>, Stopped> {
        let (mut landscape, problem) = (self.take_landscape()?, self.problem.clone());
        landscape.start(&problem.options.hint, self.budget_mut())?;
        Ok(landscape)
    }

    /// Puts a landscape at the best solution, or else at a greedy start.
    pub fn place(&mut self, landscape: &mut Landscape) -> Result<(), Stopped> {
        match self.shared.solutions.best() {
            Some(best) => landscape.load(&best.values, self.budget_mut()),
            None => landscape.start(&[], self.budget_mut()),
        }
    }

    /// Notes that the running worker has found something to work on.
    pub fn fire(&mut self) {
        let worker = self.worker;
        self.budget_mut().fire(worker);
    }

    /// Publishing costs a pass over the model, so a local search waits for this count of work.
    pub fn next_offer(&self) -> u64 {
        self.work() + (1 << 16) + WORK_BETWEEN_OFFERS * self.problem.model.exprs().len() as u64
    }

    /// Publishes a landscape's best, if that is a solution which beats the pool's.
    pub fn publish_from(&mut self, landscape: &mut Landscape) -> Result<bool, Event> {
        let is_better =
            |costs: &&[i64]| self.shared.solutions.best().is_none_or(|best| **costs < *best.costs);
        let Some(costs) = landscape.costs().filter(is_better).map(<[_]>::to_vec) else {
            return Ok(false);
        };
        let values = landscape.best_assignment(self.budget_mut());
        self.publish(values, &costs)
    }

    /// The event that ends a search which has met this error.
    pub fn fail(&mut self, error: SolveError) -> Event {
        self.error = Some(error);
        Event::Stopped
    }

    /// What an event of the scheduler's means to the caller. `None` for a pause.
    pub fn step_of(&mut self, event: Event) -> Result<Option<Step>, SolveError> {
        Ok(match event {
            Event::Paused => None,
            Event::Solution => Some(Step::Solution),
            Event::Exhausted => Some(Step::Exhausted),
            Event::Stopped | Event::Refuted => {
                self.error.take().map_or(Ok(Some(Step::Stopped)), Err)?
            }
        })
    }

    /// Checks a solution and offers it to the pool. Says whether it is the best.
    pub fn publish(&mut self, values: Vec<i64>, costs: &[i64]) -> Result<bool, Event> {
        self.checker.values = values;
        self.offer(costs, Vec::new())
    }

    /// The same for what rests on a reading of the model's structure. `None` if it is no solution.
    pub fn publish_if_valid(&mut self, values: Vec<i64>) -> Option<bool> {
        let (mut checker, problem) = (Checker::default(), self.problem.clone());
        checker.values = values;
        let costs = checker.score(&problem.model, self.budget_mut()).ok()?;
        self.checker = checker;
        Some(self.store(costs, Vec::new()))
    }

    /// The same for the solution that the engine is at. Without an objective each one is news.
    pub fn publish_from_engine(&mut self) -> Result<bool, Event> {
        let (engine, reduced) = self.prover.as_mut().expect("the model has been compiled");
        if self.problem.is_enumeration() {
            engine.stats().solutions += 1;
            if !self.is_counting || Checker::samples(engine.stats().solutions) {
                self.checker.read(reduced, engine);
                let verdict = self.checker.check(&self.problem.model, &mut engine.kernel.cx.budget);
                verdict.map_err(|error| self.fail(error))?;
            }
            return Ok(true);
        }
        self.checker.read(reduced, engine);
        let cx = &engine.kernel.cx;
        let cost = engine.minimum.as_ref().map(|minimum| cx.min(minimum.view));
        let common = engine.exchange.as_ref().map_or(0, |exchange| exchange.var_count);
        let compiled = cx.vars().take(common).map(|var| cx.bounds(var).0).collect();
        Ok(self.offer(cost.as_slice(), compiled)? || cost.is_none())
    }

    /// The costs that the worker claims may be only the first few.
    fn offer(&mut self, claimed: &[i64], compiled: Vec<i64>) -> Result<bool, Event> {
        let (mut checker, problem) = (std::mem::take(&mut self.checker), self.problem.clone());
        let costs = checker.score(&problem.model, self.budget_mut());
        self.checker = checker;
        let (costs, source) = (costs.map_err(|error| self.fail(error))?, self.worker.name());
        if !costs.starts_with(claimed) {
            let fault = format!("the worker \"{source}\" miscalculated the objective");
            return Err(self.fail(SolveError::Internal(fault)));
        }
        Ok(self.store(costs, compiled))
    }

    /// Offers the checker's solution to the pool.
    fn store(&mut self, costs: Vec<i64>, compiled: Vec<i64>) -> bool {
        let (values, source) = (self.checker.values.clone(), self.worker.name());
        let is_best = self.shared.solutions.offer(Solution { values, costs, source, compiled });
        self.budget_mut().stats.solutions += u64::from(is_best);
        is_best
    }

    /// Tells the engine what the stores have that it does not. Says whether that may narrow the
    /// root, which only happens if it `is_at_root`.
    pub fn update_engine(&mut self, is_at_root: bool) -> Result<bool, Stopped> {
        let (engine, reduced) = self.prover.as_mut().expect("the model has been compiled");
        let Shared { solutions, bounds, nogoods, .. } = &*self.shared;
        let known = engine.minimum.as_ref().map(|minimum| minimum.best.unwrap_or(i64::MAX));
        let is_beaten = solutions.best_cost().is_some_and(|best| Some(best) < known);
        if let Some(best) = is_beaten.then(|| solutions.best()).flatten() {
            let mut values: Vec<(Var, i64)> =
                (0..).map(Var::from_index).zip(best.compiled.iter().copied()).collect();
            if values.is_empty() {
                engine.kernel.cx.budget.spend(4 * best.values.len())?;
                let carried = reduced.carry(&best.values).into_iter();
                values.extend(carried.map(|(var, value)| (kernel_var(var.index()), value)));
                if is_at_root {
                    values.extend(engine.consequences(&values)?);
                }
            }
            engine.take_over(best.cost(), values);
        }
        let Some((thread, exchange)) = self.thread.zip(engine.exchange.as_mut()) else {
            return Ok(is_beaten);
        };
        nogoods.exchange(thread, exchange);
        if let Some((minimum, bound)) = engine.minimum.as_ref().zip(bounds.cost.get())
            && self.told_bound.replace(bound) != Some(bound)
        {
            exchange.incoming.push(([minimum.view.at_most(bound - 1)].into(), 1));
        }
        if is_at_root {
            bounds.exchange_roots(exchange.var_count, &mut engine.kernel);
        }
        Ok(true)
    }
}
