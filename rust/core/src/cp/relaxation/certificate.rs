//! Turns the simplex method's multipliers into an exact inequality (Neumaier and Shcherbina, 2004).
//!
//! Any multipliers at all give one that holds, so rounding errors can cost strength but never a
//! solution.

use super::program::Program;
use crate::kernel::{Atom, Context, Outcome, Reason, View};

/// Multipliers are scaled to at most this, and costs by at most `FINEST`.
const LARGEST_MULTIPLIER: f64 = (1u64 << 44) as f64;
const FINEST: f64 = (1u64 << 30) as f64;

/// `scale · objective >= constant + Σ weight · column`.
#[derive(Default)]
pub struct Certificate {
    scale: i128,
    constant: i128,
    weights: Vec<i128>,
}

fn cheapest(weight: i128, (lo, hi): (i64, i64)) -> i128 {
    weight * i128::from(if weight > 0 { lo } else { hi })
}

impl Certificate {
    /// Adds up rows, given by number with their multipliers, and perhaps the costs.
    /// Returns the work that it took.
    pub fn combine(
        &mut self,
        program: &Program,
        multipliers: &[(usize, f64)],
        has_costs: bool,
    ) -> usize {
        let largest = multipliers.iter().map(|(_, it)| it.abs()).fold(f64::MIN_POSITIVE, f64::max);
        let scale = LARGEST_MULTIPLIER / largest;
        let scale = if has_costs { scale.min(FINEST).floor() } else { scale };
        self.scale = if has_costs { scale as i128 } else { 0 };
        self.constant = self.scale * i128::from(program.constant);
        self.weights.clear();
        self.weights.extend(program.costs.iter().map(|&cost| self.scale * i128::from(cost)));
        let mut work = self.weights.len();
        for &(row, multiplier) in multipliers {
            let multiplier = (multiplier * scale).clamp(-LARGEST_MULTIPLIER, LARGEST_MULTIPLIER);
            let (row, multiplier) = (&program.rows[row], i128::from(multiplier as i64));
            self.constant += multiplier * i128::from(if multiplier > 0 { row.lo } else { row.hi });
            row.terms.iter().for_each(|&(at, it)| self.weights[at] -= multiplier * i128::from(it));
            work += row.terms.len() / 2;
        }
        work
    }

    /// For one without costs: the bounds of the columns that contradict it, if they do. Those that
    /// are not needed are left out, for `root_bounds` to stand in.
    pub fn nogood(
        &self,
        program: &Program,
        bounds: &[(i64, i64)],
        root_bounds: &[(i64, i64)],
    ) -> Option<Vec<Atom>> {
        let mut excess = Some(self.least(bounds)).filter(|&least| least > 0)?;
        let gain = |(column, &weight): (usize, &i128)| {
            (cheapest(weight, bounds[column]) - cheapest(weight, root_bounds[column]), column)
        };
        let mut gains: Vec<_> = self.weights.iter().enumerate().map(gain).collect();
        gains.retain(|&(gain, _)| gain > 0);
        gains.sort_unstable();
        let is_spare = |&(gain, _): &(i128, usize)| {
            excess -= gain;
            excess > 0
        };
        let atom = |(_, at): (i128, usize)| {
            let (column, (lo, hi)) = (program.columns[at], bounds[at]);
            if self.weights[at] > 0 { column.at_least(lo) } else { column.at_most(hi) }
        };
        Some(gains.into_iter().skip_while(is_spare).map(atom).collect())
    }

    fn least(&self, bounds: &[(i64, i64)]) -> i128 {
        let terms = self.weights.iter().zip(bounds).map(|(&weight, &it)| cheapest(weight, it));
        self.constant + terms.sum::<i128>()
    }

    /// Raises the objective's bound, and rules out whatever would cost too much. `bounds` are the
    /// columns'. It gives no reasons, so it is only for a search that does not ask for them.
    pub fn enforce(
        &self,
        program: &Program,
        bounds: &[(i64, i64)],
        objective: View,
        cx: &mut Context,
    ) -> Outcome {
        debug_assert!(!cx.is_explaining());
        let least = self.least(bounds);
        let slack = self.scale * i128::from(cx.max(objective)) - least;
        if slack < 0 {
            return Err(cx.fail(Reason::AXIOM));
        }
        for ((column, &weight), &(lo, hi)) in program.columns.iter().zip(&self.weights).zip(bounds)
        {
            if weight.abs() * i128::from(hi - lo) > slack {
                let room = (slack / weight.abs()) as i64;
                let atom =
                    if weight > 0 { column.at_most(lo + room) } else { column.at_least(hi - room) };
                cx.post(atom, Reason::AXIOM)?;
            }
        }
        if self.scale > 0 && cx.level() == 0 && least > self.scale * i128::from(cx.min(objective)) {
            cx.set_min(objective, -(-least).div_euclid(self.scale) as i64, Reason::AXIOM)?;
        }
        Ok(())
    }
}
