//! How a variable follows from others.

use crate::model::{Evaluator, ExprId, IntSet, Model};

/// Sums are kept within this, so that they can be added up in an `i64`.
const WIDEST: i128 = 1 << 61;

/// `(constant + Σ terms) / divisor`, from a constraint.
#[derive(Debug)]
pub struct Need {
    pub constraint: ExprId,
    pub terms: Vec<(i64, ExprId)>,
    pub constant: i128,
    /// Above one only for a variable of two values.
    pub divisor: i64,
}

/// A variable keeps to its domain, and then its constraints may break.
#[derive(Debug)]
pub enum Definition {
    Equal(Need),
    /// The variable times the sign is the least that is no less than any of these.
    Least {
        sign: i64,
        needs: Vec<Need>,
    },
}

impl Need {
    /// Of the sum. `None` if it is too wide.
    pub fn bounds(&self, model: &Model) -> Option<(i128, i128)> {
        let (mut lo, mut hi, mut size) = (self.constant, self.constant, self.constant.abs());
        for &(weight, term) in &self.terms {
            let range = Some(model.range(term)).filter(|range| range.is_narrow())?;
            let (a, b) = (i128::from(weight) * range.lo, i128::from(weight) * range.hi);
            size = Some(size + a.abs().max(b.abs())).filter(|&size| size <= WIDEST)?;
            (lo, hi) = (lo + a.min(b), hi + a.max(b));
        }
        (size <= WIDEST).then_some((lo, hi))
    }

    pub fn is_total(&self, model: &Model) -> bool {
        self.terms.iter().all(|term| !model.range(term.1).partial)
    }

    fn value(&self, evaluator: &Evaluator) -> i128 {
        let term =
            |&(weight, term): &(i64, _)| i128::from(weight) * evaluator.value(term).unwrap_or(0);
        -(-self.constant - self.terms.iter().map(term).sum::<i128>())
            .div_euclid(self.divisor.into())
    }
}

impl Definition {
    pub fn needs(&self) -> &[Need] {
        match self {
            Self::Equal(need) => std::slice::from_ref(need),
            Self::Least { needs, .. } => needs,
        }
    }

    /// Its terms must have been evaluated.
    pub fn value(&self, domain: &IntSet, evaluator: &Evaluator) -> i64 {
        let most = self.needs().iter().map(|need| need.value(evaluator)).max().unwrap_or(0);
        domain.nearest(if matches!(self, Self::Least { sign: -1, .. }) { -most } else { most })
    }
}
