//! Singleton arc consistency (Barták, Foundations of Constraint Programming).
//!
//! A value stays if arc consistency wipes out no domain once its variable has it. Every value is
//! tried again after any removal: O(en²d⁴) checks on binary constraints. It runs on the kernel, so
//! that global constraints have their propagators.

use super::closure::{Closure, Scoped, size_of_domain};
use crate::base::CompileError;
use crate::classic::consistency::Cost;
use crate::cp::compile::{ArcConsistency, kernel_var};
use crate::kernel::{Kernel, Reason};
use crate::model::{Model, VarId};

/// Up to these sizes, binary constraints become tables unasked: for a variable, and in all.
const MOST_VALUES: u64 = 1 << 12;
const MOST_PAIRS: u64 = 1 << 24;

/// `linked` are the variables of the constraints that are not unary.
pub fn enforce(
    model: &Model,
    constraints: &[Scoped],
    linked: &[VarId],
    algorithm: Option<ArcConsistency>,
    kernel: &mut Kernel,
) -> Result<(), CompileError> {
    let algorithm =
        algorithm.or(suits_tables(model, constraints).then_some(ArcConsistency::Ac2001));
    let mut closure = Closure::new(model, constraints, algorithm, kernel)?;
    closure.enforce(kernel)?;

    let values =
        |vars: &[VarId]| vars.iter().map(|&var| size_of_domain(var, kernel) as f64).sum::<f64>();
    let scopes = constraints.iter().map(|it| &it.scope[..]).filter(|scope| scope.len() > 1);
    // Each trial may visit every value under every constraint.
    let steps = values(linked) * scopes.map(values).sum::<f64>();
    Cost { steps, ..Cost::default() }.require_affordable()?;

    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for &var in linked {
            let own = kernel_var(var.index());
            for value in kernel.cx.to_set(own).values() {
                kernel.cx.budget.spend(8)?;
                if kernel.cx.is_fixed(own) || kernel.cx.is_false(own.equal(value)) {
                    continue;
                }
                kernel.cx.budget.stats.nodes += 1;
                if !closure.survives(var, value, kernel)? {
                    kernel.cx.budget.stats.failures += 1;
                    kernel
                        .cx
                        .post(own.not_equal(value), Reason::AXIOM)
                        .or(Err(CompileError::Refuted))?;
                    closure.enforce(kernel)?;
                    has_changed = true;
                }
            }
        }
    }
    Ok(())
}

/// A table spares a search for supports in every trial.
fn suits_tables(model: &Model, constraints: &[Scoped]) -> bool {
    let mut pairs = 0;
    constraints.iter().filter(|it| it.scope.len() == 2).all(|it| {
        let [a, b] = [0, 1].map(|side| model.domain(it.scope[side]).len());
        a.max(b) <= MOST_VALUES && {
            pairs += a * b;
            pairs <= MOST_PAIRS
        }
    })
}
