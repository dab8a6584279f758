//! Combines a few linear inequalities by Fourier-Motzkin elimination, rounding as it goes.
//!
//! Propagation would reach the same bounds, or contradiction, in a number of steps that grows with the
//! domains' width.

use super::inequality::Inequality;
use super::{Context, Outcome, Signed, Var};

/// Elimination can blow up, so it gives up beyond these.
const MOST_VARIABLES: usize = 256;
const MOST_WORK: u64 = 1 << 20;

/// Posts the bounds that elimination finds, or fails on a contradiction.
pub(super) fn eliminate(mut system: Vec<Inequality>, cx: &mut Context) -> Outcome {
    let mut vars: Vec<Var> =
        system.iter().flat_map(|inequality| inequality.weights.keys().copied()).collect();
    vars.sort_unstable();
    vars.dedup();
    if vars.len() > MOST_VARIABLES {
        return Ok(());
    }
    let give_up_at = cx.budget.work() + MOST_WORK;
    loop {
        cx.budget.charge(vars.len() * system.len());
        let count = |var, sign| {
            system.iter().filter(|inequality| inequality.weight(var).signum() == sign).count() + 1
        };
        // Eliminating a variable of unit weights loses nothing about the integers (Pugh, 1992).
        let is_inexact =
            |var| system.iter().any(|inequality| inequality.weight(var).unsigned_abs() > 1);
        let cost = |var| (is_inexact(var), count(var, 1) * count(var, -1));
        let cheapest = (0..vars.len()).min_by_key(|&at| cost(vars[at]));
        let Some(cheapest) = cheapest else { return Ok(()) };
        let var = vars.swap_remove(cheapest);
        // The bounds come last, so that a contradiction that needs none is found first.
        let side = |sign: i128, signed: Signed| {
            let bound = Inequality::new(
                signed.at_least(cx.lower(signed)),
                [(-1, signed)],
                (-cx.lower(signed)).into(),
            );
            let having = system.iter().filter(|inequality| inequality.weight(var).signum() == sign);
            having.cloned().chain([bound]).collect::<Vec<_>>()
        };
        let (above, below) = (side(1, -var.plus()), side(-1, var.plus()));
        system.retain(|inequality| inequality.weight(var) == 0);
        for (upper, lower) in
            above.iter().flat_map(|upper| below.iter().map(move |lower| (upper, lower)))
        {
            cx.budget.charge(16 * (upper.weights.len() + lower.weights.len()));
            match upper.combine(lower, var) {
                _ if cx.budget.work() > give_up_at => return Ok(()),
                Some(sum) if sum.weights.len() > 1 => system.push(sum),
                Some(sum) => sum.post(cx)?,
                None => {}
            }
        }
    }
}

impl Inequality {
    /// For an inequality on at most one variable, whose weight is then one or minus one.
    fn post(self, cx: &mut Context) -> Outcome {
        let (var, weight) =
            self.weights.first_key_value().map_or((Var::ZERO, 1), |(&var, &weight)| (var, weight));
        let view = if weight > 0 { var.view() } else { -var.view() };
        if self.total >= cx.max(view).into() {
            return Ok(());
        }
        let (bound, reason) =
            (self.total.max(i128::from(cx.min(view)) - 1) as i64, cx.list_reason(self.premises));
        cx.set_max(view, bound, reason)
    }
}
