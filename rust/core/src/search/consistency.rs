//! Enforces a level of consistency, and reports the domains that are left.

use std::sync::Arc;

use super::supports::{filter_by_search, is_filtered_exactly};
use super::{ArcConsistency, Level, SolveError};
use crate::compile::{CompileError, Settings, compile, kernel_var};
use crate::kernel::{Budget, Engine, Monitor, Stats};
use crate::model::{ExprId, IntSet, Model, Strength, VarId, Walker};

/// About a second.
const MOST_CREEPING_WORK: u64 = 1 << 28;

#[derive(Clone, Debug)]
pub struct Propagated {
    /// In variable order; `None` after a wipe-out.
    pub domains: Option<Vec<IntSet>>,
    pub stats: Stats,
}

/// `None` if the monitor stopped it.
pub fn propagate(
    model: &Model,
    level: Level,
    algorithm: Option<ArcConsistency>,
    monitor: Option<Monitor>,
) -> Result<Option<Propagated>, SolveError> {
    let mut engine = Engine::default();
    engine.cx.budget = Budget::new(None, monitor);
    let settings = Settings { arc_consistency: algorithm, ..Settings::default() };
    let outcome = match level {
        Level::Search => run(model, settings, &mut engine),
        Level::Bounds => run(
            model,
            Settings { strength: Some(Strength::Bounds), never_tabulate: true, ..settings },
            &mut engine,
        ),
        Level::Node | Level::Arc => {
            enforce_arc_consistency(model, level == Level::Node, settings, &mut engine)
        }
    };
    let domain = |var: VarId| match level {
        Level::Bounds => {
            let (lo, hi) = engine.cx.bounds(kernel_var(var.index()));
            IntSet::from_intervals(model.domain(var).within(lo, hi))
        }
        _ => engine.cx.to_set(kernel_var(var.index())),
    };
    let domains = match outcome {
        Ok(()) => Some(model.variables().map(domain).collect()),
        Err(CompileError::Refuted) => None,
        Err(CompileError::Stopped) => return Ok(None),
        Err(CompileError::TooLarge(message)) => return Err(SolveError::Refused(message)),
    };
    Ok(Some(Propagated { domains, stats: engine.cx.budget.progress.stats }))
}

fn run(model: &Model, settings: Settings, engine: &mut Engine) -> Result<(), CompileError> {
    compile(model, &[], settings, engine)?;
    settle(engine)
}

fn settle(engine: &mut Engine) -> Result<(), CompileError> {
    let most_work = engine.cx.budget.work() + MOST_CREEPING_WORK;
    loop {
        engine.propagate()?;
        if !engine.is_unfinished() {
            return Ok(());
        } else if engine.cx.budget.work() > most_work {
            let cause = "propagation is narrowing a wide domain in tiny steps; give tighter bounds";
            return Err(CompileError::TooLarge(cause.into()));
        }
    }
}

/// The propagators do what they can. Each constraint that they may leave short of arc
/// consistency is then searched on its own for supports, until nothing changes.
fn enforce_arc_consistency(
    model: &Model,
    only_unary: bool,
    settings: Settings,
    engine: &mut Engine,
) -> Result<(), CompileError> {
    let mut walker = Walker::default();
    let mut scoped: Vec<(usize, ExprId, Vec<VarId>)> = Vec::new();
    for (position, &constraint) in model.constraints().iter().enumerate() {
        let scope = walker.scope(model, constraint);
        engine.cx.budget.spend(16 * scope.len())?;
        if !only_unary || scope.len() <= 1 {
            scoped.push((position, constraint, scope));
        }
    }
    // A subexpression that two constraints shared would carry more than arc consistency does.
    let variables: Vec<_> = model.variables().map(|var| (var, model.domain(var).clone())).collect();
    let separate =
        model.restate(&variables, scoped.iter().map(|&(_, constraint, _)| constraint), &mut walker);
    run(&separate, Settings { strength: Some(Strength::Domain), ..settings }, engine)?;

    let is_tabulated = |scope: &[VarId]| scope.len() == 2 && settings.arc_consistency.is_some();
    scoped.retain(|(_, _, scope)| !is_tabulated(scope));
    // Domains only shrink, so their total size tells whether a scope has changed.
    let mut sizes_when_filtered = vec![u128::MAX; scoped.len()];
    let mut is_settled = false;
    while !std::mem::replace(&mut is_settled, true) {
        for ((position, constraint, scope), last_size) in
            scoped.iter().zip(&mut sizes_when_filtered)
        {
            engine.cx.budget.spend(16 * scope.len())?;
            let size =
                scope.iter().map(|var| u128::from(engine.cx.size(kernel_var(var.index())))).sum();
            if size == *last_size || is_filtered_exactly(model, *constraint, &engine.cx) {
                continue;
            }
            let domains: Vec<_> = scope
                .iter()
                .map(|&var| (var, Arc::new(engine.cx.to_set(kernel_var(var.index())))))
                .collect();
            let alone = model.restate(&domains, [*constraint], &mut walker);
            let supported = filter_by_search(alone, *position, &mut engine.cx.budget)?;
            *last_size = supported.iter().map(|values| u128::from(values.len())).sum();
            is_settled &= *last_size == size;
            for (var, values) in scope.iter().zip(supported) {
                engine.restrict(kernel_var(var.index()), &values);
            }
            settle(engine)?;
        }
    }
    Ok(())
}
