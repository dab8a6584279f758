//! Cuts off a fractional vertex by rounding a row of the tableau (Gomory, 1960).
//!
//! Every column and every slack is a whole number. The rows are added up and rounded in integers,
//! so the cut holds whatever errors the multipliers have.

use super::program::Row;
use crate::base::{Budget, Stopped};
use crate::lp::simplex::Simplex;

/// What stands for one, in a multiplier and in a rounded weight.
const ONE: i128 = 1 << 42;
/// With the weights of a sum of rows up to this, all that follows fits in `i128`.
const LARGEST_SUM: f64 = (1u64 << 60) as f64;
/// Larger weights leave a multiplier too few bits.
const LARGEST_STATED: f64 = (1u64 << 30) as f64;
const LARGEST_WEIGHT: i128 = 1 << 20;
/// The simplex method would lose a smaller weight among its errors.
const SMALLEST_WEIGHT: i128 = 1 << 6;
/// So much of the violation, which is one, may go to leave a small weight out.
const TOLERATED_LOSS: f64 = ONE as f64 / 256.0;
/// Nearer to a whole number than one part in this many, rounding magnifies errors too much.
const NEAREST_TO_WHOLE: i128 = 50;

/// A column or a slack in an equation, measured from the bound that its value is nearer to.
struct Distance {
    weight: i128,
    bound: i128,
    /// 1 from the lower bound, −1 from the upper, and 0 if they are the same.
    direction: i128,
}

impl Distance {
    fn new(weight: i128, (lo, hi): (i64, i64), value: f64) -> Self {
        let (bound, direction) =
            if value - lo as f64 <= hi as f64 - value { (lo, 1) } else { (hi, -1) };
        Self { weight, bound: bound.into(), direction: if lo == hi { 0 } else { direction } }
    }

    /// Its weight in the cut, given the fraction that the distances must make up.
    fn rounded(&self, fraction: i128) -> i128 {
        let own = (self.weight * self.direction).rem_euclid(ONE);
        let (part, whole) =
            if own <= fraction { (own, fraction) } else { (ONE - own, ONE - fraction) };
        self.direction * ((ONE * part + whole - 1) / whole)
    }
}

/// The cuts from so many of the most fractional columns. `row_of` gives each of the simplex's rows,
/// with what it was divided by.
pub fn cuts<'a>(
    simplex: &mut Simplex,
    row_of: impl Fn(usize) -> (&'a Row, f64),
    bounds: &[(i64, i64)],
    most: usize,
    budget: &mut Budget,
) -> Result<Vec<Row>, Stopped> {
    let off_half = |at: usize| (simplex.value(at).rem_euclid(1.0) - 0.5).abs();
    let is_fractional = |&at: &usize| off_half(at) < 0.5 - 1.0 / NEAREST_TO_WHOLE as f64;
    let mut columns: Vec<_> = (0..bounds.len()).filter(is_fractional).collect();
    columns.sort_by(|&a, &b| off_half(a).total_cmp(&off_half(b)));
    let mut found = Vec::new();
    for column in columns.into_iter().take(most) {
        let unscaled = |(at, raw): (u32, f64)| {
            let (row, scale) = row_of(at as usize);
            (row, raw / scale)
        };
        let rows: Vec<_> = simplex.tableau_row(column).into_iter().map(unscaled).collect();
        let size: usize = rows.iter().map(|(row, _)| row.terms.len()).sum();
        budget.spend(2 * size + bounds.len())?;
        found.extend(cut(&rows, bounds, |at| simplex.value(at)));
    }
    Ok(found)
}

/// The cut from a sum of rows, each with its multiplier, for points within `bounds`.
pub fn cut(
    rows: &[(&Row, f64)],
    bounds: &[(i64, i64)],
    value: impl Fn(usize) -> f64,
) -> Option<Row> {
    let size: f64 = rows.iter().map(|(row, times)| row.scale() * times.abs() * ONE as f64).sum();
    if size > LARGEST_SUM || rows.iter().any(|(row, _)| row.scale() > LARGEST_STATED) {
        return None;
    }
    let (mut weights, mut slacks) = (vec![0; bounds.len()], Vec::new());
    for &(row, multiplier) in rows {
        let multiplier = i128::from((multiplier * ONE as f64).round() as i64);
        row.terms.iter().for_each(|&(at, it)| weights[at] += multiplier * i128::from(it));
        slacks.push(Distance::new(-multiplier, (row.lo, row.hi), row.sum(&value)));
    }
    let used = weights.iter_mut().enumerate().filter(|(_, weight)| **weight != 0);
    let columns: Vec<_> = used
        .map(|(at, weight)| (at, Distance::new(std::mem::take(weight), bounds[at], value(at))))
        .collect();
    let all = columns.iter().map(|(_, distance)| distance).chain(&slacks);
    let fraction = all.map(|it| -it.weight * it.bound).sum::<i128>().rem_euclid(ONE);
    if fraction.min(ONE - fraction) < ONE / NEAREST_TO_WHOLE {
        return None;
    }

    let mut least = ONE;
    for (at, column) in &columns {
        weights[*at] = column.rounded(fraction);
        least += weights[*at] * column.bound;
    }
    for ((row, _), slack) in rows.iter().zip(&slacks) {
        let rounded = slack.rounded(fraction);
        row.terms.iter().for_each(|&(at, it)| weights[at] += rounded * i128::from(it));
        least += rounded * slack.bound;
    }
    coarsened(&weights, least, bounds, value)
}

/// `Σ weight · column >= least` in small numbers. The bounds make up for what each weight loses,
/// so it is rounded the way that costs the least of the violation.
fn coarsened(
    weights: &[i128],
    mut least: i128,
    bounds: &[(i64, i64)],
    value: impl Fn(usize) -> f64,
) -> Option<Row> {
    let open = weights.iter().zip(bounds).filter(|(_, (lo, hi))| lo < hi);
    let unit = open.map(|(weight, _)| weight.abs()).max()? / LARGEST_WEIGHT + 1;
    let widths: f64 = bounds.iter().map(|(lo, hi)| lo.abs().max(hi.abs()) as f64).sum();
    (widths * (unit * LARGEST_WEIGHT) as f64 <= (1u128 << 120) as f64).then_some(())?;
    let (mut terms, mut most) = (Vec::new(), 0);
    for (at, &weight) in weights.iter().enumerate().filter(|it| *it.1 != 0) {
        let (lo, hi) = (i128::from(bounds[at].0), i128::from(bounds[at].1));
        let loss = |kept: i128| {
            let lost = weight - kept * unit;
            lost as f64 * (if lost > 0 { hi } else { lo } as f64 - value(at))
        };
        let kept = if weight.abs() >= SMALLEST_WEIGHT * unit {
            let below = weight.div_euclid(unit);
            below + i128::from(loss(below + 1) < loss(below))
        } else {
            let raised = SMALLEST_WEIGHT * weight.signum();
            if loss(0) <= loss(raised).max(TOLERATED_LOSS) { 0 } else { raised }
        };
        let kept = if lo == hi { 0 } else { kept };
        let lost = weight - kept * unit;
        least -= (lost * lo).max(lost * hi);
        most += (kept * lo).max(kept * hi);
        terms.extend((kept != 0).then_some((at, kept as i64)));
    }
    let least = -(-least).div_euclid(unit);
    let fits = least <= most && least.abs().max(most.abs()) <= 1 << 52;
    (fits && !terms.is_empty()).then_some(Row { terms, lo: least as i64, hi: most as i64 })
}
