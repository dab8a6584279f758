//! Combines a few linear inequalities by Fourier-Motzkin elimination, rounding as it goes.
//!
//! Propagation would reach the same bounds, or contradiction, in a number of steps that grows with the
//! domains' width.

use std::collections::BTreeMap;

use super::{Atom, Context, Outcome, Signed, Var};

/// Elimination can blow up, so it gives up beyond these.
const MOST_VARIABLES: usize = 256;
const MOST_WORK: u64 = 1 << 20;

/// `Σ weight · variable <= total`, which holds when the premises do.
#[derive(Clone, Debug)]
pub struct Inequality {
    weights: BTreeMap<Var, i128>,
    total: i128,
    premises: Vec<Atom>,
}

impl Inequality {
    /// The variables must differ.
    pub fn new(
        premise: Atom,
        terms: impl IntoIterator<Item = (i128, Signed)>,
        total: i128,
    ) -> Self {
        let unsigned = |(weight, signed): (i128, Signed)| {
            (signed.var(), weight * i128::from(signed.orient(1)))
        };
        Self { weights: terms.into_iter().map(unsigned).collect(), total, premises: vec![premise] }
    }

    fn weight(&self, var: Var) -> i128 {
        self.weights.get(&var).copied().unwrap_or(0)
    }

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

    /// Adds multiples of two inequalities so that the variable cancels; `None` on overflow.
    fn combine(&self, other: &Self, var: Var) -> Option<Self> {
        let (mine, theirs) = (other.weight(var).checked_abs()?, self.weight(var).checked_abs()?);
        let mix = |a: i128, b: i128| a.checked_mul(mine)?.checked_add(b.checked_mul(theirs)?);
        let mut weights = BTreeMap::new();
        for &var in self.weights.keys().chain(other.weights.keys()) {
            weights.insert(var, mix(self.weight(var), other.weight(var))?);
        }
        weights.retain(|_, weight| *weight != 0);
        let factor = weights
            .values()
            .try_fold(0, |factor, weight| Some(gcd(weight.checked_abs()?, factor)))?
            .max(1);
        weights.values_mut().for_each(|weight| *weight /= factor);
        let mut premises = [&self.premises[..], &other.premises].concat();
        premises.sort_unstable();
        premises.dedup();
        Some(Self { weights, total: mix(self.total, other.total)?.div_euclid(factor), premises })
    }
}

/// Of two numbers that are not negative.
pub fn gcd(mut a: i128, mut b: i128) -> i128 {
    while b > 1 {
        (a, b) = (b, a % b);
    }
    if b == 1 { 1 } else { a }
}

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
