//! What a caller can say about how a tree is searched.

use std::fmt::Debug;
use std::sync::Arc;

use super::trace::SharedTrace;
use crate::base::{Technique, Techniques};
use crate::cp::compile::ArcConsistency;
use crate::model::{Branch, ExprId, IntSet, Restarts, ValueOrder, VarId, VarOrder};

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

/// What is left out is the search's own to choose.
#[derive(Clone, Debug, Default)]
pub struct Guidance {
    pub var_order: Option<VarOrder>,
    pub value_order: Option<ValueOrder>,
    /// The caller's own search, which every strategy follows.
    pub search: Vec<Branch>,
    /// The search that the model comes with, which only some strategies follow.
    pub annotation: Vec<Branch>,
    pub functions: Vec<Arc<dyn OrderFunction>>,
    pub hint: Vec<(VarId, i64)>,
    pub seed: u64,
    pub arc_consistency: Option<ArcConsistency>,
    pub restarts: Option<Restarts>,
    pub restart_base: Option<u64>,
    pub nogood_limit: Option<u64>,
    pub nogood_ceiling: Option<usize>,
    pub never_order_pairs: bool,
    pub trace: Option<SharedTrace>,
    /// The parts of `auto` that are in use, if it is.
    pub techniques: Option<Techniques>,
    /// A solution that no learnt nogood may rule out.
    pub witness: Option<Vec<i64>>,
}

impl Guidance {
    /// Whether the caller has said which variables to decide.
    pub fn is_directed(&self) -> bool {
        self.var_order.is_some() || !self.search.is_empty()
    }

    pub fn uses(&self, technique: Technique) -> bool {
        self.techniques.is_some_and(|techniques| techniques.has(technique))
    }
}
