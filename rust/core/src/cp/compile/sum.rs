//! Weighted sums of kernel variables, and the normal form of their comparisons.

use crate::cp::constraints::linear::Term;
use crate::kernel::{Atom, Domains, View, gcd};
use crate::model::Relation;

/// `constant + Σ terms`.
#[derive(Clone, Debug, Default)]
pub struct Sum {
    pub terms: Vec<Term<i128>>,
    pub constant: i128,
}

/// What every comparison comes to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Test {
    AtMost,
    Equal,
    NotEqual,
}

/// `Σ terms test total`, where the weights have no common factor.
#[derive(Clone, Debug)]
pub struct Comparison {
    pub terms: Vec<Term<i128>>,
    pub test: Test,
    pub total: i128,
}

impl Sum {
    pub fn of(parts: impl IntoIterator<Item = (i64, View)>) -> Self {
        let mut sum = Self::default();
        parts.into_iter().for_each(|(weight, view)| sum.add(weight.into(), view));
        sum
    }

    pub fn add(&mut self, weight: i128, view: View) {
        self.constant += weight * i128::from(view.offset);
        self.terms.push(Term { weight, signed: view.signed });
    }

    /// Merges repeated variables, folds fixed ones into the constant, and makes weights positive.
    pub fn normalise(&mut self, domains: &Domains) {
        for Term { weight, signed } in &mut self.terms {
            if signed.is_negated() {
                (*weight, *signed) = (-*weight, -*signed);
            }
        }
        self.terms.sort_unstable_by_key(|term| term.signed);
        self.terms.dedup_by(|next, kept| {
            kept.weight += if next.signed == kept.signed { next.weight } else { 0 };
            next.signed == kept.signed
        });
        self.terms.retain_mut(|Term { weight, signed }| {
            if *weight < 0 {
                (*weight, *signed) = (-*weight, -*signed);
            }
            let value = domains.value(signed.view());
            self.constant += *weight * i128::from(value.unwrap_or(0));
            *weight != 0 && value.is_none()
        });
    }

    /// `self relation 0`.
    pub fn compare(mut self, relation: Relation, domains: &Domains) -> Comparison {
        self.normalise(domains);
        let Self { mut terms, mut constant } = self;
        if matches!(relation, Relation::Gt | Relation::Ge) {
            terms.iter_mut().for_each(|term| term.signed = -term.signed);
            constant = -constant;
        }
        let (test, mut total) = match relation {
            Relation::Eq => (Test::Equal, -constant),
            Relation::Ne => (Test::NotEqual, -constant),
            Relation::Le | Relation::Ge => (Test::AtMost, -constant),
            Relation::Lt | Relation::Gt => (Test::AtMost, -constant - 1),
        };
        let factor = terms.iter().fold(0, |factor, term| gcd(term.weight, factor));
        if factor > 1 && test != Test::AtMost && total % factor != 0 {
            return Comparison { terms: Vec::new(), test, total: 1 };
        } else if factor > 1 {
            terms.iter_mut().for_each(|term| term.weight /= factor);
            total = total.div_euclid(factor);
        }
        Comparison { terms, test, total }
    }
}

/// The least and the greatest value of `Σ terms`.
pub fn bounds_of(terms: &[Term<i128>], domains: &Domains) -> (i128, i128) {
    terms.iter().fold((0, 0), |(lo, hi), &Term { weight, signed }| {
        (
            lo + weight * i128::from(domains.lower(signed)),
            hi + weight * i128::from(domains.upper(signed)),
        )
    })
}

impl Comparison {
    /// An inequality in place of a comparison with the sum's least or greatest value.
    pub fn one_sided(mut self, domains: &Domains) -> Self {
        if self.test == Test::AtMost || self.terms.len() <= 2 {
            return self;
        }
        let ((lo, hi), is_equal) = (bounds_of(&self.terms, domains), self.test == Test::Equal);
        if self.total == lo || self.total == hi {
            if (self.total == hi) == is_equal {
                self.terms.iter_mut().for_each(|term| term.signed = -term.signed);
                self.total = -self.total;
            }
            (self.test, self.total) = (Test::AtMost, self.total - i128::from(!is_equal));
        }
        self
    }

    /// The one atom that says the same, if there is one.
    pub fn as_atom(&self, domains: &Domains) -> Option<Atom> {
        let ((lo, hi), total) = (bounds_of(&self.terms, domains), self.total);
        let constant = |truth| Some(Atom::constant(truth));
        match (self.test, &self.terms[..]) {
            (Test::AtMost, _) if hi <= total || total < lo => constant(hi <= total),
            (_, _) if hi < total || total < lo => constant(self.test == Test::NotEqual),
            (_, []) => constant(self.test == Test::Equal),
            (Test::AtMost, [term]) => Some(term.signed.view().at_most(total as i64)),
            (Test::Equal, [term]) => Some(term.signed.view().equal(total as i64)),
            (Test::NotEqual, [term]) => Some(term.signed.view().not_equal(total as i64)),
            _ => None,
        }
    }
}
