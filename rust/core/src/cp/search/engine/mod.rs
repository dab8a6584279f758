//! The search loop: propagate, then go on by a `descent`, a `recovery` or a `restart`.
//!
//! An engine can be kept. Those who drive it can pause it, change its strategy, ask it under
//! assumptions, confine it to the subtree under some decisions, and extend its model.

mod descent;
mod recovery;
mod restart;
mod witness;

use std::sync::Arc;

use super::exchange::Exchange;
use super::guidance::{Goal, Guidance};
use super::lazy_orders::LazyOrders;
use super::objective::Minimum;
use super::path::Path;
use super::plan::Plan;
use super::recipe::Recipe;
use super::restarts::CleanUpSchedule;
use super::strategy::{Recovery, Strategy};
use crate::base::{Budget, CompileError, Stats, Stopped, Technique};
use crate::cp::branching::brancher::{Brancher, Decision};
use crate::cp::compile::{self, Costs, kernel_var};
use crate::cp::learning::analysis::Analysis;
use crate::cp::region::Journal;
use crate::cp::relaxation::Relaxation;
use crate::kernel::{Atom, Halt, Kernel, Origin, Outcome, Reason, Var, Word};
use crate::model::{Model, Sense, VarId};

const DEFAULT_NOGOOD_LIMIT: u64 = 1000;

/// On a resource of n tasks a descent makes n² changes, and keeps some seventy bytes for each. The
/// limit is this and a few for each variable, and grows by a small part each time that it is met.
const MOST_CHANGES: usize = 1 << 20;
const CHANGES_PER_VARIABLE: usize = 16;
const GROWTH_OF_CHANGES: usize = 64;

/// Why the loop has returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// The engine's domains hold it.
    Solution,
    /// There is no further solution.
    Exhausted,
    /// There is none under the assumptions, or within the confinement.
    Refuted,
    /// The work that was allowed has been done.
    Paused,
    /// A limit was reached. The search cannot go on.
    Stopped,
}

impl From<Stopped> for Event {
    fn from(_: Stopped) -> Self {
        Self::Stopped
    }
}

/// The outcome of a change still to be propagated, or else the end of this run.
type Move = Result<Outcome, Event>;

pub struct Engine {
    pub kernel: Kernel,
    pub plan: Plan,
    /// `None` without an objective, or to enumerate.
    pub minimum: Option<Minimum>,
    pub strategy: Strategy,
    pub brancher: Brancher,
    /// With the other threads, if there are any.
    pub exchange: Option<Exchange>,
    /// Kept if another process may have to take over.
    pub journal: Option<Journal>,
    pub relaxation: Option<Box<Relaxation>>,
    pub path: Path,
    pub work_at_restart: u64,
    /// The shares of the tree that past runs have searched, added up.
    pub share_searched: f64,

    pub has_listed: bool,
    /// Whether other strategies will come after this one, and need to know where it has been.
    pub is_shared: bool,
    /// The levels that learnt nogoods have spanned, and those that were open then, added up.
    pub levels_spanned: [u64; 2],
    /// That of the first strategy that it adopted.
    pub first_recipe: Option<Recipe>,
    /// That of the strategy in use, and the other strategies that have been made.
    recipe: Option<Recipe>,
    strategies: Vec<(Recipe, Strategy)>,
    clean_ups: CleanUpSchedule,
    lazy_orders: Option<LazyOrders>,
    /// The changes along one branch at which it restarts, once there is a solution.
    most_changes: usize,
    /// A value for each compiled variable, which no learnt nogood may rule out.
    witness: Option<Vec<i64>>,
    analysis: Analysis,
    assumptions: Vec<Atom>,
    /// The first assumption that may not be true.
    next_assumption: Word,
    /// Up to this level the path records which solutions have been listed, so learning may not
    /// jump below it (Gebser, Kaufmann and Schaub, 2009).
    floor: usize,
    /// The level that serves as the root while the search is confined, and otherwise zero.
    given: usize,
    is_at_solution: bool,
    /// Whether hints have just been given up.
    is_misled: bool,
}

impl Engine {
    /// Compiles the model. It takes the budget, unless there is an error, and must adopt a
    /// strategy before it runs.
    pub fn new(
        model: Arc<Model>,
        goal: &Goal,
        guidance: Guidance,
        budget: &mut Budget,
    ) -> Result<Self, CompileError> {
        let witness = guidance.witness.as_ref().filter(|_| matches!(goal, Goal::Solve));
        let witness = witness
            .map(|solution| Self::complete_witness(&model, &guidance, solution))
            .transpose()?;
        let mut kernel = Kernel::default();
        std::mem::swap(&mut kernel.cx.budget, budget);
        let (mut plan, brancher) = Plan::new(model, goal, guidance, &mut kernel)
            .inspect_err(|_| std::mem::swap(&mut kernel.cx.budget, budget))?;
        let on_demand = std::mem::take(&mut plan.compiled.on_demand);
        let Plan { model, guidance, compiled, scope } = &plan;
        let is_large_schedule = !on_demand.is_empty() && !scope.is_enumeration;
        let orders_on_demand = is_large_schedule
            && guidance.value_order.is_none()
            && guidance.techniques.is_none_or(|it| it.has(Technique::OrdersOnDemand));
        let minimum = model.objective().zip(compiled.objective).map(|(objective, exposed)| {
            kernel.add_nogood([exposed.defined.at_most(0)], Origin::NONE);
            let step = compiled.costs.as_ref().map_or(1, Costs::step);
            Minimum::new(exposed.view, objective.sense == Sense::Maximize, step)
        });
        guidance.nogood_ceiling.iter().for_each(|&words| kernel.set_nogood_ceiling(words));
        Ok(Self {
            next_assumption: kernel.cx.new_words(1, 0),
            work_at_restart: kernel.cx.budget.work(),
            clean_ups: CleanUpSchedule::new(guidance.nogood_limit.unwrap_or(DEFAULT_NOGOOD_LIMIT)),
            lazy_orders: orders_on_demand.then(|| LazyOrders::new(on_demand)),
            most_changes: match is_large_schedule {
                true => MOST_CHANGES + CHANGES_PER_VARIABLE * kernel.cx.var_count(),
                false => usize::MAX,
            },
            kernel,
            plan,
            minimum,
            witness,
            strategy: Strategy::default(),
            recipe: None,
            first_recipe: None,
            strategies: Vec::new(),
            brancher,
            exchange: None,
            journal: None,
            share_searched: 0.0,
            relaxation: None,
            analysis: Analysis::default(),
            assumptions: Vec::new(),
            path: Path::default(),
            floor: 0,
            given: 0,
            is_at_solution: false,
            is_misled: false,
            has_listed: false,
            is_shared: false,
            levels_spanned: [0; 2],
        })
    }

    /// Takes on the constraints that have been added to its model, and keeps what it has learnt.
    /// There must be no new variable, and it must have been compiled without `Prices`.
    pub fn extend(&mut self, model: Arc<Model>) -> Result<(), CompileError> {
        debug_assert!(!self.plan.guidance.uses(Technique::Prices));
        debug_assert_eq!(model.variables().len(), self.plan.model.variables().len());
        self.return_to_root().map_err(|ending| match ending {
            Event::Stopped => CompileError::Stopped,
            _ => CompileError::Refuted,
        })?;
        let posted = self.plan.model.constraints().len();
        compile::extend(&model, posted, &mut self.kernel)?;
        (self.plan.model, self.plan.scope.var_count) = (model, self.kernel.cx.var_count());
        self.brancher.grow(self.kernel.cx.var_count());

        // The next strategy to be made begins them again, with the new constraints.
        (self.brancher.experience.degrees, self.brancher.experience.failure_rates) = (None, None);
        self.strategies.clear();
        Ok(self.recipe.take().map_or(Ok(()), |recipe| self.adopt(recipe))?)
    }

    /// The value of one of the model's variables, at a solution.
    pub fn value(&self, var: VarId) -> i64 {
        self.kernel.cx.bounds(kernel_var(var.index())).0
    }

    pub fn work(&self) -> u64 {
        self.kernel.cx.budget.work()
    }

    /// That of the best solution that it has found or been told of.
    pub fn best_cost(&self) -> Option<i64> {
        self.minimum.as_ref()?.best
    }

    pub fn stats(&mut self) -> &mut Stats {
        &mut self.kernel.cx.budget.stats
    }

    /// Goes on until something happens, or the work count reaches `until` after at least one move.
    pub fn run(&mut self, until: u64) -> Event {
        let mut has_moved = false;
        let mut change = if self.is_at_solution { self.leave_solution() } else { Ok(Ok(())) };
        loop {
            let state = match change {
                Ok(outcome) => outcome.map_err(Halt::from).and_then(|()| self.kernel.propagate()),
                Err(event) => return event,
            };
            change = match state {
                Ok(()) if std::mem::replace(&mut has_moved, true) && self.work() >= until => {
                    return Event::Paused;
                }
                Ok(()) => self.descend(),
                Err(Halt::Conflict) => self.recover(),
                Err(Halt::Stopped) => return Event::Stopped,
            };
        }
    }

    /// Goes back to the root, ends any confinement, and propagates. What was learnt is kept.
    pub fn return_to_root(&mut self) -> Result<(), Event> {
        if std::mem::take(&mut self.is_at_solution) {
            self.record_solution();
        }
        if std::mem::take(&mut self.given) > 0 {
            self.path = Path::default();
            self.backtrack(0);
            self.kernel.forget_passing_nogoods();
        }
        self.restart()?.map_err(|_| Event::Exhausted)?;
        match self.kernel.propagate() {
            Ok(()) => {
                self.minimum.iter().for_each(|minimum| minimum.report(&self.kernel.cx));
                Ok(())
            }
            Err(Halt::Conflict) => Err(Event::Exhausted),
            Err(Halt::Stopped) => Err(Event::Stopped),
        }
    }

    /// Only at the root.
    pub fn adopt(&mut self, recipe: Recipe) -> Result<(), Stopped> {
        if self.recipe == Some(recipe) {
            return Ok(());
        }
        let (experience, cx) = (&mut self.brancher.experience, &mut self.kernel.cx);
        let strategy = match self.strategies.iter().position(|it| it.0 == recipe) {
            Some(at) => self.strategies.swap_remove(at).1,
            None => self.plan.strategy(recipe, experience, cx)?,
        };
        cx.set_explaining(strategy.recovery != Recovery::Backtrack);
        self.first_recipe.get_or_insert(recipe);
        let last = std::mem::replace(&mut self.strategy, strategy);
        self.strategies.extend(self.recipe.replace(recipe).map(|recipe| (recipe, last)));
        Ok(())
    }

    /// Looks only for solutions in which these atoms hold. Only at the root.
    pub fn assume(&mut self, assumptions: Vec<Atom>) {
        debug_assert_eq!(self.path.depth(), 0);
        self.assumptions = assumptions;
        self.kernel.cx.store(self.next_assumption, 0);
    }

    pub fn assumptions(&self) -> &[Atom] {
        &self.assumptions
    }

    /// Adds an assumption that is already a decision, with only assumptions before it.
    pub fn commit_to(&mut self, decision: Atom) {
        self.assumptions.push(decision);
    }

    /// After [`Event::Refuted`] under learning: assumptions that cannot all hold.
    pub fn core(&mut self) -> Result<Vec<Atom>, Stopped> {
        let denied = self.assumptions[self.kernel.cx.load(self.next_assumption) as usize];
        self.analysis.begin_with(!denied, &self.kernel);
        let activity = &mut self.brancher.experience.activity;
        self.analysis.find_conflict_set(&mut self.kernel, activity)?;
        Ok([denied].into_iter().chain(self.analysis.nogood.iter().copied()).collect())
    }

    /// Opens one level for those of the atoms that are open, as the first must be, and propagates.
    /// If that fails, takes them back and returns false.
    pub fn attempt(&mut self, atoms: &[Atom]) -> Result<bool, Stopped> {
        let mut outcome = self.kernel.decide(atoms[0]);
        self.path.descend(Decision { atom: atoms[0], is_projected: true }, 1.0);
        for &atom in &atoms[1..] {
            if self.kernel.cx.is_open(atom) {
                outcome = outcome.and_then(|()| self.kernel.cx.post(atom, Reason::DECISION));
            }
        }
        match outcome.map_err(Halt::from).and_then(|()| self.kernel.propagate()) {
            Ok(()) => Ok(true),
            Err(Halt::Stopped) => Err(Stopped),
            Err(Halt::Conflict) => {
                self.backtrack(self.path.depth() - 1);
                Ok(false)
            }
        }
    }

    /// Takes the current node for the root, until [`Engine::return_to_root`]. What is learnt
    /// meanwhile leaves out all that is true here, so it is short, and is forgotten afterwards.
    pub fn confine(&mut self) {
        self.given = self.path.depth();
        if self.given > 0 {
            self.kernel.begin_passing_nogoods();
        }
    }

    /// Takes a solution that was found elsewhere for the best so far, and heads for these values
    /// of the kernel's variables.
    pub fn take_over(&mut self, cost: i64, values: impl IntoIterator<Item = (Var, i64)>) {
        if let Some(minimum) = &mut self.minimum {
            minimum.best = Some(minimum.best.map_or(cost, |best| best.min(cost)));
            self.brancher.head_for(values);
        }
    }

    /// What follows from these values, if they can all be taken. Only at the root, before the
    /// cut-off of their own cost is in force.
    pub fn consequences(&mut self, values: &[(Var, i64)]) -> Result<Vec<(Var, i64)>, Stopped> {
        // A new engine is not yet at a fixpoint. The kernel remembers a conflict at the root.
        if let Err(halt) = self.kernel.propagate() {
            return if halt == Halt::Stopped { Err(Stopped) } else { Ok(Vec::new()) };
        }
        let mut atoms: Vec<Atom> = values.iter().map(|&(var, value)| var.equal(value)).collect();
        atoms.retain(|&atom| self.kernel.cx.is_open(atom));
        if atoms.is_empty() || !self.attempt(&atoms)? {
            return Ok(Vec::new());
        }
        // A condition that nothing has refuted is safe to make true.
        let cx = &self.kernel.cx;
        let settled = cx.vars().filter(|&var| cx.is_fixed(var) || cx.is_pair(var));
        let values = settled.map(|var| (var, cx.bounds(var).1)).collect();
        self.backtrack(0);
        Ok(values)
    }

    #[inline]
    pub fn backtrack(&mut self, level: usize) {
        if self.strategy.uses_activity {
            self.brancher.reopen_variables(level, &self.kernel.cx);
        }
        self.kernel.backtrack(level);
        self.path.truncate(level);
    }
}
