//! What a caller can say about how a tree is searched.

use std::fmt::Debug;

use crate::model::{ExprId, IntSet};

/// An order of the caller's own. Items that the caller does not know may be among those offered.
pub trait OrderFunction: Debug + Send + Sync {
    /// The position of the one to decide, among items with the values that they have left.
    fn pick_item(&self, candidates: &[(ExprId, IntSet)]) -> usize;
    /// One of the values.
    fn pick_value(&self, item: ExprId, values: &IntSet) -> i64;
}

#[derive(Clone, Debug)]
pub enum Goal {
    /// One solution; with an objective, ever better ones up to the optimum.
    Solve,
    /// Every assignment of the variables once, whatever the objective. With `on`, every
    /// assignment of those expressions; each must pass `Range::require_narrow`.
    Enumerate { on: Option<Vec<ExprId>> },
}
