//! The linear side of arithmetic: chords under a convex function between neighbouring integers,
//! and McCormick's planes (1976) under a product, at the bounds that the root has reached.

use crate::cp::compile::LinearRows;
use crate::cp::relaxation::builder::Builder;
use crate::cp::relaxation::point::{Cut, Point};
use crate::cp::relaxation::program::{Affine, Curve, Row};
use crate::kernel::{Domains, View};
use crate::model::Operator;

const MOST_CURVES: usize = 1 << 14;

impl LinearRows {
    /// For `result = x operator y`.
    pub fn note_operation(
        &mut self,
        operator: Operator,
        [x, y, result]: [View; 3],
        domains: &Domains,
    ) {
        if !self.has_objective || self.curves.len() >= MOST_CURVES {
            return;
        }
        let is_natural = domains.min(x) >= 0;
        let exponent =
            domains.value(y).filter(|&it| (2..64).contains(&it) && (it % 2 == 0 || is_natural));
        let floors =
            operator == Operator::FloorDiv || (operator == Operator::TruncDiv && is_natural);
        match (operator, exponent) {
            (Operator::Product, _) if x.var() == y.var() => {
                let (y, above) = if x.signed == y.signed { (y, result) } else { (-y, -result) };
                self.curves.push(Curve::Parabola {
                    argument: x,
                    shift: y.offset - x.offset,
                    above,
                });
                self.curves.push(Curve::Product { factors: [-x, y], above: -above });
            }
            (Operator::Power, Some(exponent)) => {
                self.curves.push(Curve::Power { argument: x, exponent, above: result });
            }
            _ if domains.is_fixed(y.var()) => {}
            (Operator::Product, _) if !domains.is_fixed(x.var()) => {
                self.curves.push(Curve::Product { factors: [x, y], above: result });
                self.curves.push(Curve::Product { factors: [-x, y], above: -result });
            }
            _ if floors && domains.min(y) > 0 => {
                self.curves.push(Curve::Product { factors: [result, y], above: x });
                self.curves.push(Curve::Product { factors: [-result + -1, y], above: -x + -1 });
            }
            _ => {}
        }
    }
}

impl Builder<'_> {
    pub fn curves(&mut self, linear_rows: &LinearRows) -> Vec<Curve> {
        linear_rows
            .curves
            .iter()
            .filter_map(|it| it.map(|view| self.affine_of_view(view)))
            .collect()
    }
}

pub fn cuts(curve: &Curve, point: &Point, found: &mut Vec<Row>) {
    let chord = |argument, above, height: &dyn Fn(i64) -> Option<i128>| {
        let (lo, hi) = point.bounds_of(argument);
        let left = (point.value_of(argument).floor() as i64).min(hi - 1).max(lo);
        let fitting = |at| height(at).filter(|it| it.unsigned_abs() < 1 << 62);
        let slope = fitting(left + 1)? - fitting(left)?;
        let mut cut = Cut::new(fitting(left)? - slope * i128::from(left));
        cut.add(slope, argument);
        cut.add(-1, above);
        cut.if_violated(point)
    };
    match *curve {
        Curve::Parabola { argument, shift, above } => {
            let height = |at: i64| Some(i128::from(at) * (i128::from(at) + i128::from(shift)));
            found.extend(chord(argument, above, &height));
        }
        Curve::Power { argument, exponent, above } => {
            found.extend(chord(argument, above, &|at| Operator::Power.apply(at, exponent)));
        }
        Curve::Product { factors, above } => {
            found.extend(
                planes(factors, above, point).into_iter().filter_map(|it| it.if_violated(point)),
            );
        }
    }
}

/// Where a factor has two values, these say all that the curve does.
pub fn planes([x, y]: [Affine; 2], above: Affine, point: &Point) -> [Cut; 2] {
    let (xs, ys) = (point.bounds_of(x), point.bounds_of(y));
    [[xs.0, ys.0], [xs.1, ys.1]].map(|corner| {
        let [a, b] = corner.map(i128::from);
        let mut cut = Cut::new(-a * b);
        [(b, x), (a, y), (-1, above)].into_iter().for_each(|(it, form)| cut.add(it, form));
        cut
    })
}
