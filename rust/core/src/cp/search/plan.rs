//! What an engine keeps of its model and its guidance, to make each strategy when it is first used.

use std::sync::Arc;

use fastrand::Rng;

use super::guidance::{Goal, Guidance};
use super::recipe::Recipe;
use super::strategy::Strategy;
use crate::base::{CompileError, Stopped};
use crate::cp::branching::activity::Activity;
use crate::cp::branching::brancher::{Brancher, Experience};
use crate::cp::branching::degrees::Degrees;
use crate::cp::branching::failure_rates::FailureRates;
use crate::cp::branching::functions::Functions;
use crate::cp::branching::ratings::Ratings;
use crate::cp::branching::stages::{Lead, Scope};
use crate::cp::compile::{self, Compiled, kernel_var};
use crate::kernel::{Context, Kernel, View};
use crate::model::{ExprId, Model, VarOrder};

pub struct Plan {
    pub model: Arc<Model>,
    pub guidance: Guidance,
    pub scope: Scope,
    pub compiled: Compiled,
}

impl Plan {
    /// Compiles the model on a new kernel.
    pub fn new(
        model: Arc<Model>,
        goal: &Goal,
        guidance: Guidance,
        kernel: &mut Kernel,
    ) -> Result<(Self, Brancher), CompileError> {
        let (objective, on) = match goal {
            Goal::Solve => (model.objective(), None),
            Goal::Enumerate { on } => (None, on.as_deref()),
        };
        let is_enumeration = matches!(goal, Goal::Enumerate { .. });
        let mut wanted: Vec<ExprId> = on.unwrap_or_default().to_vec();
        let branches = guidance.search.iter().chain(&guidance.annotation);
        wanted.extend(branches.flat_map(|branch| &branch.items));
        let settings = compile::Settings {
            arc_consistency: guidance.arc_consistency,
            shares_operations: guidance.techniques.is_some(),
            techniques: guidance.techniques,
            objective,
            notes_rows: guidance.techniques.is_some() && !is_enumeration,
            never_order_pairs: guidance.never_order_pairs,
            ..Default::default()
        };
        let mut compiled = compile::compile(&model, &wanted, settings, kernel)?;
        let exposed = std::mem::take(&mut compiled.wanted);
        let (projected, branched) = exposed.split_at(on.map_or(0, <[_]>::len));
        let (projected, cx) = (on.and(Some(projected)), &mut kernel.cx);
        let scope = Scope::new(&model, &guidance, is_enumeration, projected, branched.into(), cx)?;

        let mut functions = Functions { list: guidance.functions.clone(), ..Functions::default() };
        if !functions.list.is_empty() {
            let own =
                model.variables().map(|var| (kernel_var(var.index()).view(), model.expr_of(var)));
            functions.items.extend(exposed.iter().map(|it| it.view).zip(wanted).chain(own));
        }
        let plan = Self { model, guidance, scope, compiled };
        let brancher = plan.brancher(functions, kernel)?;
        Ok((plan, brancher))
    }

    fn brancher(&self, functions: Functions, kernel: &mut Kernel) -> Result<Brancher, Stopped> {
        let Self { model, guidance, scope, compiled } = self;
        let first_auxiliary = kernel_var(model.variables().len());
        // Enumeration tries every value, and an expression may take few of those in its range.
        let may_lead = |start: &View| {
            scope.may_come_first(start.var())
                && (!scope.is_enumeration || start.var() < first_auxiliary)
        };
        let mut rng = Rng::with_seed(guidance.seed);
        let (activity, cx) = (self.activity(&mut rng, kernel)?, &mut kernel.cx);
        let (mut targets, mut hints) = (vec![None; cx.var_count()], Vec::new());
        for &(var, value) in guidance.hint.iter().filter(|it| model.domain(it.0).contains(it.1)) {
            let var = kernel_var(var.index());
            targets[var.index()] = Some(value);
            hints.extend(scope.may_come_first(var).then(|| var.equal(value)));
        }
        let experience = Experience {
            starts: compiled.starts.iter().copied().filter(may_lead).collect(),
            activity,
            degrees: None,
            failure_rates: None,
            ratings: None,
            targets,
            has_solution: false,
            first_auxiliary,
            rng,
            functions,
        };
        Ok(Brancher::new(experience, hints, cx))
    }

    fn activity(&self, rng: &mut Rng, kernel: &mut Kernel) -> Result<Activity, Stopped> {
        let mut candidates = self.scope.activity_candidates(&self.guidance, kernel);
        if self.guidance.seed != 0 {
            rng.shuffle(&mut candidates);
        }
        kernel.cx.budget.spend(4 * candidates.len())?;
        Ok(Activity::new(kernel.cx.var_count(), &candidates))
    }

    /// Makes the scores and the remembered values those of a search that has had no hint and has
    /// not begun. Only at the root.
    pub fn forget(&self, experience: &mut Experience, kernel: &mut Kernel) -> Result<(), Stopped> {
        experience.activity = self.activity(&mut experience.rng, kernel)?;
        experience.targets.fill(None);
        if let Some(degrees) = &mut experience.degrees {
            *degrees = Degrees::new(&self.model, &mut kernel.cx)?;
        }
        if let Some(rates) = &mut experience.failure_rates {
            *rates = FailureRates::new(kernel.cx.var_count());
        }
        Ok(())
    }

    /// Also begins the scores that its orders go by. Only at the root.
    pub fn strategy(
        &self,
        recipe: Recipe,
        experience: &mut Experience,
        cx: &mut Context,
    ) -> Result<Strategy, Stopped> {
        let orders = || recipe.var_orders(&self.guidance);
        if experience.degrees.is_none() && orders().any(VarOrder::needs_degrees) {
            experience.degrees = Some(Degrees::new(&self.model, cx)?);
        }
        if orders().any(|order| order == VarOrder::FailureRate) {
            experience.failure_rates.get_or_insert_with(|| FailureRates::new(cx.var_count()));
        }
        if recipe.lead == Lead::Failures {
            experience.ratings.get_or_insert_with(|| Ratings::new(&self.compiled.starts, cx));
        }
        cx.budget.spend(cx.var_count() / 4)?;
        let costs = self.compiled.costs.as_ref().map_or(&[][..], |costs| &costs.terms);
        Ok(recipe.strategy(&self.guidance, &self.scope, costs, cx))
    }
}
