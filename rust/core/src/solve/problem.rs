//! What is searched, and the way from its solutions back to checked ones of the caller's model.

use std::sync::Arc;

use super::{Algorithm, Options, SolveError};
use crate::base::{Budget, CompileError};
use crate::cp::compile::kernel_var;
use crate::cp::search::engine::Engine;
use crate::cp::search::guidance::Goal;
use crate::model::{Branch, Evaluator, ExprId, Model};
use crate::presolve::{Images, Presolved, presolve};

/// Counting checks this many solutions, and after that one in this many.
const SAMPLE_PERIOD: u64 = 64;

#[derive(Clone)]
pub struct Problem {
    pub model: Arc<Model>,
    pub goal: Goal,
    pub options: Options,
    /// The caller's model and where its variables went, if `model` is a presolved one.
    original: Option<(Arc<Model>, Arc<Images>)>,
}

impl Problem {
    pub fn new(model: Arc<Model>, goal: Goal, mut options: Options) -> Self {
        if options.is_directed() || options.algorithm != Algorithm::Auto {
            options.annotation.clear();
        }
        Self { model, goal, options, original: None }
    }

    pub fn original(&self) -> &Arc<Model> {
        self.original.as_ref().map_or(&self.model, |(original, _)| original)
    }

    /// After presolving, makes a hint of these values of the caller's first variables.
    pub fn head_for(&mut self, values: &[i64]) {
        let hint: Vec<_> = self.original().variables().zip(values.iter().copied()).collect();
        self.options.hint = match &self.original {
            Some((_, images)) => images.carry(&self.model, &hint),
            None => hint,
        };
    }

    /// Only `auto` presolves, and only when no option speaks of the model's variables as they
    /// were stated.
    pub fn presolve(&mut self, budget: &mut Budget) -> Result<(), CompileError> {
        let Self { model, goal, options, .. } = self;
        let is_left_to_solver = options.algorithm == Algorithm::Auto
            && options.var_order.is_none()
            && options.value_order.is_none()
            && options.arc_consistency.is_none()
            && options.functions.is_empty();
        if !is_left_to_solver {
            return Ok(());
        }
        // A hint or an order asks for particular solutions first, so none may be dropped.
        let may_drop = matches!(goal, Goal::Solve)
            && options.hint.is_empty()
            && options.search.is_empty()
            && options.witness.is_none();
        let on = match goal {
            Goal::Enumerate { on: Some(on) } => &mut on[..],
            _ => &mut [],
        };
        let branches = options.search.iter_mut().chain(&mut options.annotation);
        let mut named: Vec<&mut ExprId> =
            branches.flat_map(|Branch { items, .. }| items).chain(on).collect();
        let wanted: Vec<ExprId> = named.iter().map(|expr| **expr).collect();
        let Some(Presolved { model: reduced, images, wanted }) =
            presolve(model, &wanted, options.techniques, may_drop, budget)?
        else {
            return Ok(());
        };
        named.iter_mut().zip(wanted).for_each(|(expr, image)| **expr = image);
        options.hint = images.carry(&reduced, &options.hint);
        if let Some(witness) = &mut options.witness {
            let pairs: Vec<_> = model.variables().zip(witness.iter().copied()).collect();
            witness.truncate(reduced.variables().len());
            for (var, value) in images.carry(&reduced, &pairs) {
                witness[var.index()] = value;
            }
        }
        self.original = Some((std::mem::replace(model, Arc::new(reduced)), Arc::new(images)));
        Ok(())
    }
}

/// A solution that the evaluator has accepted.
#[derive(Clone, Default)]
pub struct Checked {
    /// In the order of the caller's variables.
    pub assignment: Vec<i64>,
    pub objective: Option<i64>,
}

#[derive(Default)]
pub struct Checker {
    pub last: Checked,
    evaluator: Evaluator,
    reduced: Vec<i64>,
}

impl Checker {
    /// Whether the solution with this number is among those that counting checks.
    pub fn samples(number: u64) -> bool {
        number < SAMPLE_PERIOD || number.is_multiple_of(SAMPLE_PERIOD)
    }

    /// Accepts a hint that gives every variable a value, if that is a solution.
    pub fn accepts_hint(&mut self, Problem { model, options, .. }: &Problem) -> bool {
        let Some(values) = options.hinted_assignment(model) else { return false };
        if !self.evaluator.is_solution(model, &values) {
            return false;
        }
        let objective = model.objective().map(|objective| self.evaluator.value(objective.expr));
        if objective == Some(None) {
            return false;
        }
        let objective = objective.flatten().map(|value| value as i64);
        self.last = Checked { assignment: values, objective };
        true
    }

    /// Checks the solution that the search is at.
    pub fn check(&mut self, problem: &Problem, search: &mut Engine) -> Result<(), SolveError> {
        let (cx, model) = (&mut search.kernel.cx, problem.original());
        let Self { last: Checked { assignment, .. }, evaluator, reduced } = self;
        reduced.clear();
        reduced.extend(problem.model.variables().map(|var| cx.bounds(kernel_var(var.index())).0));
        match &problem.original {
            Some((_, images)) => images.recover(&problem.model, reduced, evaluator, assignment),
            None => std::mem::swap(assignment, reduced),
        }
        let claimed = search.settings.minimum.as_ref().map(|it| it.orient(cx.min(it.view)));
        self.check_last(model, claimed.is_some(), &mut cx.budget)?;
        if self.last.objective != claimed {
            return Err(SolveError::Internal("the search miscalculated the objective".into()));
        }
        Ok(())
    }

    /// Checks the assignment in `last`, and works out its objective if that counts.
    pub fn check_last(
        &mut self,
        model: &Model,
        is_scored: bool,
        budget: &mut Budget,
    ) -> Result<(), SolveError> {
        let Self { last: Checked { assignment, objective }, evaluator, .. } = self;
        budget.charge(2 * model.exprs().len());
        if !evaluator.is_solution(model, assignment) {
            let is_inside =
                model.variables().all(|var| model.domain(var).contains(assignment[var.index()]));
            let broken =
                model.constraints().iter().position(|&it| is_inside && !evaluator.holds(it));
            let what = broken.map_or("a domain".into(), |at| format!("constraint {at}"));
            let fault = format!("the search returned an assignment that breaks {what}");
            return Err(SolveError::Internal(fault));
        }
        if let Some(stated) = model.objective().filter(|_| is_scored) {
            let undefined =
                || SolveError::Internal("the search left the objective undefined".into());
            *objective = Some(evaluator.value(stated.expr).ok_or_else(undefined)? as i64);
            budget.progress.objective = *objective;
        }
        Ok(())
    }
}
