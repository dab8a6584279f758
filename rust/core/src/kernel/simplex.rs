//! Solves a few linear inequalities in rational numbers, exactly, however wide the ranges are.
//!
//! The method is that of Dutertre and de Moura (2006). A contradiction is checked by adding up the
//! inequalities, so the tableau need not be trusted.

use std::collections::BTreeMap;

use super::inequality::Inequality;
use super::{Atom, Var};
use crate::base::Budget;
use crate::model::gcd;

const MOST_CELLS: usize = 1 << 15;
const MOST_WORK: u64 = 1 << 22;

type Ranges = BTreeMap<Var, (i64, i64)>;

#[derive(Clone, Copy, Debug)]
pub(super) struct Value {
    pub floor: i64,
    pub is_whole: bool,
}

pub(super) enum Verdict {
    Point(Vec<(Var, Value)>),
    /// Premises of inequalities and ends of ranges, which cannot all hold.
    Contradiction(Vec<Atom>),
}

/// `None` if it is too large, overflows, or takes too much work. Each variable must have a range.
pub(super) fn solve(
    system: &[Inequality],
    ranges: &Ranges,
    budget: &mut Budget,
) -> Option<Verdict> {
    let open: Vec<Var> =
        ranges.keys().copied().filter(|var| ranges[var].0 < ranges[var].1).collect();
    if system.is_empty() || system.len() * open.len() > MOST_CELLS {
        return None;
    }
    let mut tableau = Tableau::new(system, &open, ranges)?;
    let (give_up_at, mut pivots) = (budget.work() + MOST_WORK, 0);
    while budget.work() < give_up_at {
        budget.charge(2 * system.len() * (open.len() + 1));
        let violations = tableau.violations()?;
        // Taking the first unknown, here and among the columns, rules out cycles (Bland, 1977).
        let violation = match pivots > system.len() {
            true => violations.iter().min_by_key(|it| tableau.rows[it.row].basic),
            false => violations.iter().max_by_key(|it| it.excess.unsigned_abs()),
        };
        let Some(&Violation { row, bound, excess }) = violation else {
            let fixed = ranges.iter().filter(|(_, (lo, hi))| lo == hi);
            let fixed = fixed.map(|(&var, &(floor, _))| (var, Value { floor, is_whole: true }));
            let point = open.into_iter().zip(tableau.values()?).chain(fixed);
            return Some(Verdict::Point(point.collect()));
        };
        match tableau.column_to_move(row, -excess.signum()) {
            Some(column) => tableau.pivot(row, column, bound)?,
            None => return check(system, tableau.multipliers(row), ranges),
        }
        pivots += 1;
    }
    None
}

/// Adds up multiples of inequalities, given by position, and sees that the ranges miss the sum.
fn check(
    system: &[Inequality],
    multipliers: impl Iterator<Item = (usize, i128)>,
    ranges: &Ranges,
) -> Option<Verdict> {
    let (mut weights, mut slack, mut premises) = (BTreeMap::<Var, i128>::new(), 0_i128, Vec::new());
    for (at, times) in multipliers {
        let times = times.checked_abs()?;
        for (&var, weight) in &system[at].weights {
            let sum = weights.entry(var).or_default();
            *sum = sum.checked_add(weight.checked_mul(times)?)?;
        }
        slack = slack.checked_add(system[at].total.checked_mul(times)?)?;
        premises.extend(&system[at].premises);
    }
    for (var, weight) in weights.into_iter().filter(|&(_, weight)| weight != 0) {
        let (view, (lo, hi)) = (var.view(), ranges[&var]);
        let (end, atom) = if weight > 0 { (lo, view.at_least(lo)) } else { (hi, view.at_most(hi)) };
        slack = slack.checked_sub(weight.checked_mul(end.into())?)?;
        premises.push(atom);
    }
    (slack < 0).then_some(Verdict::Contradiction(premises))
}

/// `scale · basic = Σ weight · column`, with a positive scale.
struct Row {
    basic: usize,
    scale: i128,
    weights: Vec<i128>,
}

/// A basic unknown that is beyond a bound: above it if the excess is positive.
struct Violation {
    row: usize,
    bound: i128,
    excess: i128,
}

/// Its unknowns are the open variables, and then their part of each inequality's left side.
struct Tableau {
    rows: Vec<Row>,
    /// Each unknown that is not basic, and its value.
    columns: Vec<(usize, i128)>,
    ranges: Vec<(Option<i128>, i128)>,
}

impl Tableau {
    fn new(system: &[Inequality], open: &[Var], ranges: &Ranges) -> Option<Self> {
        let of_open = || open.iter().map(|var| ranges[var]);
        let mut tableau = Self {
            rows: Vec::new(),
            columns: of_open().map(|(lo, hi)| 0.clamp(lo, hi).into()).enumerate().collect(),
            ranges: of_open().map(|(lo, hi)| (Some(lo.into()), hi.into())).collect(),
        };
        for inequality in system {
            let (mut weights, mut total) = (vec![0; open.len()], inequality.total);
            for (var, &weight) in &inequality.weights {
                match open.binary_search(var) {
                    Ok(column) => weights[column] = weight,
                    Err(_) => {
                        total = total.checked_sub(weight.checked_mul(ranges[var].0.into())?)?
                    }
                }
            }
            tableau.rows.push(Row { basic: tableau.ranges.len(), scale: 1, weights });
            tableau.ranges.push((None, total));
        }
        Some(tableau)
    }

    /// The value of the row's unknown, times its scale.
    fn sum(&self, row: &Row) -> Option<i128> {
        let mut terms = row.weights.iter().zip(&self.columns).filter(|(weight, _)| **weight != 0);
        terms.try_fold(0_i128, |sum, (weight, it)| sum.checked_add(weight.checked_mul(it.1)?))
    }

    fn violations(&self) -> Option<Vec<Violation>> {
        let mut violations = Vec::new();
        for (at, row) in self.rows.iter().enumerate() {
            let (sum, (lo, hi)) = (self.sum(row)?, self.ranges[row.basic]);
            for (bound, sign) in lo.map(|lo| (lo, -1)).into_iter().chain([(hi, 1)]) {
                let excess = sum.checked_sub(bound.checked_mul(row.scale)?)?;
                if excess.signum() == sign {
                    violations.push(Violation { row: at, bound, excess });
                }
            }
        }
        Some(violations)
    }

    /// The column of the first unknown that can move the row's in the direction.
    fn column_to_move(&self, row: usize, direction: i128) -> Option<usize> {
        let may_help = |&column: &usize| {
            let (unknown, value) = self.columns[column];
            match self.rows[row].weights[column].signum() * direction {
                1 => value < self.ranges[unknown].1,
                -1 => self.ranges[unknown].0.is_none_or(|lo| value > lo),
                _ => false,
            }
        };
        (0..self.columns.len()).filter(may_help).min_by_key(|&column| self.columns[column].0)
    }

    /// The inequalities that a row is made of, by position, each with its multiple up to the sign.
    fn multipliers(&self, row: usize) -> impl Iterator<Item = (usize, i128)> {
        let (row, unknowns) = (&self.rows[row], self.columns.iter().map(|column| column.0));
        let terms = unknowns.zip(&row.weights).chain([(row.basic, &row.scale)]);
        terms.filter(|(_, weight)| **weight != 0).filter_map(|(unknown, &weight)| {
            Some((unknown.checked_sub(self.columns.len())?, weight))
        })
    }

    /// Those of the open variables, once no unknown is out of range.
    fn values(&self) -> Option<Vec<Value>> {
        let mut values = vec![Value { floor: 0, is_whole: true }; self.columns.len()];
        for &(unknown, value) in self.columns.iter().filter(|it| it.0 < self.columns.len()) {
            values[unknown].floor = value as i64;
        }
        for row in self.rows.iter().filter(|row| row.basic < self.columns.len()) {
            let sum = self.sum(row)?;
            values[row.basic] =
                Value { floor: sum.div_euclid(row.scale) as i64, is_whole: sum % row.scale == 0 };
        }
        Some(values)
    }

    /// Swaps the unknowns of a row and a column, and gives the row's the value.
    fn pivot(&mut self, at: usize, column: usize, value: i128) -> Option<()> {
        let Row { basic, scale, mut weights } = self.rows.swap_remove(at);
        let pivot = std::mem::replace(&mut weights[column], -scale);
        for weight in &mut weights {
            *weight = weight.checked_mul(-pivot.signum())?;
        }
        let solved = Row { basic: self.columns[column].0, scale: pivot.checked_abs()?, weights };
        self.columns[column] = (basic, value);
        for row in self.rows.iter_mut().filter(|row| row.weights[column] != 0) {
            let times = std::mem::take(&mut row.weights[column]);
            row.scale = row.scale.checked_mul(solved.scale)?;
            let mut factor = row.scale;
            for (weight, added) in row.weights.iter_mut().zip(&solved.weights) {
                *weight =
                    weight.checked_mul(solved.scale)?.checked_add(added.checked_mul(times)?)?;
                factor = gcd(weight.checked_abs()?, factor);
            }
            if factor > 1 {
                row.scale /= factor;
                row.weights.iter_mut().for_each(|weight| *weight /= factor);
            }
        }
        self.rows.push(solved);
        Some(())
    }
}
