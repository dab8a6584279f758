//! What a text evaluates to.

use std::sync::Arc;

use arcwise_core::model::{ExprId, IntSet};

use super::operators::Function;

#[derive(Clone)]
pub enum Item {
    Int(i64),
    Expr(ExprId),
    Sum(Box<Sum>),
    Set(Arc<IntSet>),
    /// It holds no further tuple.
    Tuple(Arc<[Item]>),
    /// As in `(le,4)`.
    Operator(Function),
    Star,
    /// A cell without a domain, in a compact list.
    Hole,
}

impl Item {
    pub fn is_hole(&self) -> bool {
        matches!(self, Self::Hole)
    }
}

#[derive(Clone, Default)]
pub struct Sum {
    pub terms: Vec<(i64, ExprId)>,
    pub(super) constant: i64,
}

impl Sum {
    /// Adds a multiple of another sum, unless a number would overflow.
    pub(super) fn absorb(
        &mut self,
        weight: i64,
        terms: &[(i64, ExprId)],
        constant: i64,
    ) -> Option<()> {
        let constant = self.constant.checked_add(constant.checked_mul(weight)?)?;
        terms.iter().try_for_each(|(inner, _)| inner.checked_mul(weight).map(drop))?;
        self.terms.extend(terms.iter().map(|&(inner, term)| (inner * weight, term)));
        self.constant = constant;
        Some(())
    }
}
