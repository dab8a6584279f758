//! A linear program whose columns are variables and atoms.

use std::ops::Neg;

use crate::kernel::{Atom, Domains, Var, gcd};
use crate::lp::simplex::Simplex;

/// The most that the terms of a row can come to, signs aside, so that its sums fit in `i64`.
pub const LARGEST: i128 = 1 << 61;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Column {
    Value(Var),
    /// 1 if the atom is true. It is `x = v` or `x >= v`.
    Truth(Atom),
}

/// `lo <= Σ weight · column <= hi`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Row {
    pub terms: Vec<(usize, i64)>,
    pub lo: i64,
    pub hi: i64,
}

/// `constant + sign · column`.
#[derive(Clone, Copy, Debug)]
pub struct Affine {
    pub term: Option<(usize, i64)>,
    pub constant: i64,
}

/// A step that a tour may take from some node.
pub struct Leg {
    pub to: usize,
    pub taken: Affine,
}

/// A function that something is at or above.
#[derive(Clone, Copy, Debug)]
pub enum Curve<T = Affine> {
    /// `argument · (argument + shift)`.
    Parabola {
        argument: T,
        shift: i64,
        above: T,
    },
    /// One that is convex where its argument lies.
    Power {
        argument: T,
        exponent: i64,
        above: T,
    },
    Product {
        factors: [T; 2],
        above: T,
    },
}

/// A job with its least length and demand.
#[derive(Clone, Copy)]
pub struct User {
    pub start: Affine,
    pub end: Affine,
    pub present: Affine,
    pub length: i64,
    pub demand: i64,
}

pub struct Usage {
    pub users: Vec<User>,
    pub capacity: i64,
}

#[derive(Default)]
pub struct Program {
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
    /// By column. With the constant they make the objective.
    pub costs: Vec<i64>,
    pub constant: i64,
    /// For each tour through all its nodes, the legs from each.
    pub tours: Vec<Vec<Vec<Leg>>>,
    pub curves: Vec<Curve>,
    pub usages: Vec<Usage>,
}

impl Affine {
    pub fn constant(constant: i64) -> Self {
        Self { term: None, constant }
    }
}

impl Neg for Affine {
    type Output = Self;

    fn neg(self) -> Self {
        Self { term: self.term.map(|(at, sign)| (at, -sign)), constant: -self.constant }
    }
}

impl<T: Copy> Curve<T> {
    pub fn map<U>(self, mut convert: impl FnMut(T) -> Option<U>) -> Option<Curve<U>> {
        Some(match self {
            Self::Parabola { argument, shift, above } => {
                Curve::Parabola { argument: convert(argument)?, shift, above: convert(above)? }
            }
            Self::Power { argument, exponent, above } => {
                Curve::Power { argument: convert(argument)?, exponent, above: convert(above)? }
            }
            Self::Product { factors: [x, y], above } => {
                Curve::Product { factors: [convert(x)?, convert(y)?], above: convert(above)? }
            }
        })
    }
}

/// Adds up the weights of each column, and leaves out those that come to nothing.
pub fn merge(terms: &mut Vec<(usize, i128)>) {
    terms.sort_unstable();
    terms.dedup_by(|next, kept| {
        kept.1 += if next.0 == kept.0 { next.1 } else { 0 };
        next.0 == kept.0
    });
    terms.retain(|&(_, weight)| weight != 0);
}

/// One without rows, and what the costs were divided by. Ties among them would make it stall.
pub fn perturbed_simplex(
    costs: &[i64],
    bounds: &[(i64, i64)],
    rng: &mut fastrand::Rng,
) -> (Simplex, f64) {
    let scale = costs.iter().map(|cost| cost.abs()).fold(1, i64::max) as f64;
    let perturbed = |(&cost, &(lo, hi)): (&i64, &(i64, i64))| {
        (cost as f64 + 1e-6 * (1.0 + rng.f64()) / (hi - lo).max(1) as f64) / scale
    };
    (Simplex::new(costs.iter().zip(bounds).map(perturbed).collect()), scale)
}

fn reach(weight: f64, (lo, hi): (i64, i64)) -> f64 {
    weight.abs() * lo.abs().max(hi.abs()).max(1) as f64
}

impl Row {
    /// `Σ terms <= limit` for integers within those bounds, with its weights as small as they can
    /// be. `None` if it always holds, or its numbers are too large.
    pub fn at_most(
        mut terms: Vec<(usize, i128)>,
        limit: i128,
        bounds: impl Fn(usize) -> (i64, i64),
    ) -> Option<Self> {
        merge(&mut terms);
        let size: f64 = terms.iter().map(|&(at, weight)| reach(weight as f64, bounds(at))).sum();
        (size < (1u128 << 120) as f64).then_some(())?;
        let top = |&(at, weight): &(usize, i128)| {
            weight * i128::from(if weight > 0 { bounds(at).1 } else { bounds(at).0 })
        };
        let excess = Some(terms.iter().map(top).sum::<i128>() - limit).filter(|&it| it > 0)?;
        // Any step down from the top that gains the excess is as good as a longer one.
        terms.retain(|term| bounds(term.0).0 < bounds(term.0).1);
        terms.iter_mut().for_each(|term| term.1 = term.1.clamp(-excess, excess));
        let factor =
            Some(terms.iter().fold(0, |it, term| gcd(term.1.abs(), it))).filter(|&it| it > 0)?;
        let limit = (terms.iter().map(top).sum::<i128>() - excess).div_euclid(factor);
        let divided = terms.into_iter().map(|(at, weight)| (at, weight / factor));
        let mut row = Self::equal(divided, limit, &bounds)?;
        row.lo = row.range(bounds).0.min(row.hi);
        Some(row)
    }

    /// `None` if its numbers are too large. The columns must differ.
    pub fn equal(
        terms: impl Iterator<Item = (usize, i128)>,
        total: i128,
        bounds: impl Fn(usize) -> (i64, i64),
    ) -> Option<Self> {
        let narrow = |number: i128| (number.abs() <= LARGEST).then_some(number as i64);
        let terms = terms.map(|(at, weight)| Some((at, narrow(weight)?))).collect::<Option<_>>()?;
        Some(Self { terms, lo: narrow(total)?, hi: narrow(total)? }).filter(|row| row.fits(bounds))
    }

    pub fn fits(&self, bounds: impl Fn(usize) -> (i64, i64)) -> bool {
        let reaches = self.terms.iter().map(|&(at, weight)| reach(weight as f64, bounds(at)));
        reaches.sum::<f64>().max(self.lo.abs().max(self.hi.abs()) as f64) < LARGEST as f64
    }

    /// The least and the most that its terms can come to.
    pub fn range(&self, bounds: impl Fn(usize) -> (i64, i64)) -> (i64, i64) {
        self.terms.iter().fold((0, 0), |(least, most), &(at, weight)| {
            let (a, b) = (weight * bounds(at).0, weight * bounds(at).1);
            (least + a.min(b), most + a.max(b))
        })
    }

    #[inline]
    pub fn sum(&self, value: impl Fn(usize) -> f64) -> f64 {
        self.terms.iter().map(|&(at, weight)| weight as f64 * value(at)).sum()
    }

    /// By how much a point misses the row.
    #[inline]
    pub fn excess(&self, value: impl Fn(usize) -> f64) -> f64 {
        let sum = self.sum(value);
        (self.lo as f64 - sum).max(sum - self.hi as f64)
    }

    pub fn squared_length(&self) -> f64 {
        self.terms.iter().map(|&(_, weight)| weight as f64 * weight as f64).sum()
    }

    /// Divided by its scale.
    pub fn enter(&self, simplex: &mut Simplex) {
        let scale = self.scale();
        let terms = self.terms.iter().map(|&(at, weight)| (at as u32, weight as f64 / scale));
        simplex.add_row(terms.collect(), self.lo as f64 / scale, self.hi as f64 / scale);
    }

    /// The largest weight.
    pub fn scale(&self) -> f64 {
        self.terms.iter().map(|&(_, weight)| weight.abs()).fold(1, i64::max) as f64
    }
}

impl Column {
    pub fn var(self) -> Var {
        match self {
            Self::Value(var) => var,
            Self::Truth(atom) => atom.var(),
        }
    }

    #[inline]
    pub fn bounds(self, domains: &Domains) -> (i64, i64) {
        match self {
            Self::Value(var) => domains.bounds(var),
            Self::Truth(atom) => (domains.is_true(atom).into(), (!domains.is_false(atom)).into()),
        }
    }

    pub fn at_least(self, value: i64) -> Atom {
        match self {
            Self::Value(var) => var.view().at_least(value),
            Self::Truth(atom) if value == 1 => atom,
            Self::Truth(_) => Atom::constant(value < 1),
        }
    }

    pub fn at_most(self, value: i64) -> Atom {
        !self.at_least(value + 1)
    }
}
