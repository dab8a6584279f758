//! A linear program whose columns are variables and atoms.

use crate::kernel::{Atom, Domains, Var};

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

/// A step that a tour may take from some node. It is taken `constant + weight · column` times.
pub struct Leg {
    pub to: usize,
    pub term: Option<(usize, i64)>,
    pub constant: i64,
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
}

impl Row {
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

    /// The largest weight.
    pub fn scale(&self) -> f64 {
        self.terms.iter().map(|&(_, weight)| weight.abs()).fold(1, i64::max) as f64
    }
}

impl Column {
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
