//! Generalised arc consistency on the kernel, for any constraints.
//!
//! The propagators do what they can. Each constraint that they may leave short of arc consistency
//! is then filtered on its own, as a sum or by a search for supports, until nothing changes.

use std::sync::Arc;

use super::sums::filter_sum;
use super::supports::{filter_by_search, is_filtered_exactly};
use crate::base::CompileError;
use crate::cp::compile::{ArcConsistency, Settings, compile, kernel_var};
use crate::kernel::{Kernel, Reason};
use crate::model::{ExprId, IntSet, Model, Strength, VarId, Walker};

/// About a second.
const MOST_CREEPING_WORK: u64 = 1 << 28;

/// A constraint with its place in the model and its variables.
pub struct Scoped {
    pub position: usize,
    pub constraint: ExprId,
    pub scope: Vec<VarId>,
}

pub struct Closure<'a> {
    model: &'a Model,
    /// The constraints that may need a search.
    inexact: Vec<&'a Scoped>,
    /// For each, the total size of its domains when it last had one. They only shrink, so that
    /// tells whether they have changed.
    sizes_when_filtered: Vec<u128>,
    walker: Walker,
}

/// Runs the propagators to their fixpoint.
pub fn settle(kernel: &mut Kernel) -> Result<(), CompileError> {
    let most_work = kernel.cx.budget.work() + MOST_CREEPING_WORK;
    loop {
        kernel.propagate()?;
        if !kernel.is_unfinished() {
            return Ok(());
        } else if kernel.cx.budget.work() > most_work {
            let cause = "propagation is narrowing a wide domain in tiny steps; give tighter bounds";
            return Err(CompileError::TooLarge(cause.into()));
        }
    }
}

pub fn size_of_domain(var: VarId, kernel: &Kernel) -> u64 {
    kernel.cx.size(kernel_var(var.index()))
}

pub fn current_domains(
    vars: &[VarId],
    kernel: &mut Kernel,
) -> Result<Vec<(VarId, Arc<IntSet>)>, CompileError> {
    let with_domain = |&var: &VarId| {
        let domain = kernel.cx.to_set(kernel_var(var.index()));
        kernel.cx.budget.spend(16 + domain.intervals().len())?;
        Ok((var, Arc::new(domain)))
    };
    vars.iter().map(with_domain).collect()
}

impl<'a> Closure<'a> {
    /// Gives an empty kernel the model's variables and these constraints, and propagates.
    pub fn new(
        model: &'a Model,
        constraints: impl IntoIterator<Item = &'a Scoped>,
        arc_consistency: Option<ArcConsistency>,
        kernel: &mut Kernel,
    ) -> Result<Self, CompileError> {
        let (mut inexact, mut walker) = (Vec::from_iter(constraints), Walker::default());
        // A subexpression that two constraints shared would carry more than arc consistency does.
        let variables: Vec<_> =
            model.variables().map(|var| (var, model.domain(var).clone())).collect();
        let separate =
            model.restate(&variables, inexact.iter().map(|it| it.constraint), &mut walker);
        let strength = Some(Strength::Domain);
        let settings =
            Settings { arc_consistency, strength, never_skip: true, ..Settings::default() };
        compile(&separate, &[], settings, kernel)?;
        settle(kernel)?;
        // Naming an algorithm makes a table of each binary constraint.
        inexact.retain(|it| it.scope.len() != 2 || arc_consistency.is_none());
        Ok(Self { model, sizes_when_filtered: vec![u128::MAX; inexact.len()], inexact, walker })
    }

    pub fn enforce(&mut self, kernel: &mut Kernel) -> Result<(), CompileError> {
        self.enforce_up_to(usize::MAX, kernel)
    }

    /// Constraints of a greater arity get only their propagators.
    pub fn enforce_up_to(&mut self, arity: usize, kernel: &mut Kernel) -> Result<(), CompileError> {
        settle(kernel)?;
        let mut is_settled = false;
        while !std::mem::replace(&mut is_settled, true) {
            for (&Scoped { position, constraint, scope }, last_size) in
                self.inexact.iter().zip(&mut self.sizes_when_filtered)
            {
                kernel.cx.budget.spend(16 * scope.len())?;
                let size = scope.iter().map(|&var| u128::from(size_of_domain(var, kernel))).sum();
                if size == *last_size || scope.len() > arity {
                    continue;
                } else if is_filtered_exactly(self.model, *constraint, &kernel.cx) {
                    *last_size = size;
                    continue;
                }
                let domains = current_domains(scope, kernel)?;
                let alone = self.model.restate(&domains, [*constraint], &mut self.walker);
                let supported = match filter_sum(&alone, &mut kernel.cx.budget)? {
                    Some(supported) => supported,
                    None => filter_by_search(alone, *position, &mut kernel.cx.budget)?,
                };
                *last_size = supported.iter().map(|values| u128::from(values.len())).sum();
                is_settled &= *last_size == size;
                for ((var, before), after) in domains.iter().zip(supported) {
                    narrow(*var, before, &after, kernel)?;
                }
                settle(kernel)?;
            }
        }
        Ok(())
    }

    /// Whether the closure leaves values to every variable once this one has this value.
    /// Only at the root's fixpoint, to which it returns.
    pub fn survives(
        &mut self,
        var: VarId,
        value: i64,
        kernel: &mut Kernel,
    ) -> Result<bool, CompileError> {
        let sizes_at_root = self.sizes_when_filtered.clone();
        let outcome = match kernel.decide(kernel_var(var.index()).equal(value)) {
            Ok(()) => self.enforce(kernel),
            Err(_) => Err(CompileError::Refuted),
        };
        kernel.backtrack(0);
        self.sizes_when_filtered = sizes_at_root;
        match outcome {
            Err(CompileError::Refuted) => Ok(false),
            outcome => outcome.and(Ok(true)),
        }
    }
}

/// Only the root can take a whole set at once.
fn narrow(
    var: VarId,
    before: &IntSet,
    after: &IntSet,
    kernel: &mut Kernel,
) -> Result<(), CompileError> {
    let var = kernel_var(var.index());
    if kernel.cx.level() == 0 {
        kernel.restrict(var, after);
        return Ok(());
    }
    for value in before.values().filter(|&value| !after.contains(value)) {
        kernel.cx.budget.spend(4)?;
        kernel.cx.post(var.not_equal(value), Reason::DECISION).or(Err(CompileError::Refuted))?;
    }
    Ok(())
}
