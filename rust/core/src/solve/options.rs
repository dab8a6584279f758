//! What a caller can ask of a search.

use std::sync::Arc;
use std::time::Duration;

use super::log::Log;
use crate::base::{Named, Techniques};
use crate::classic::{Bounding, Classic};
use crate::cp::compile::ArcConsistency;
use crate::cp::search::guidance::{Guidance, OrderFunction};
use crate::cp::search::trace::SharedTrace;
use crate::local::Local;
use crate::model::{Branch, Model, Restarts, ValueOrder, VarId, VarOrder};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Algorithm {
    #[default]
    Auto,
    /// Propagation at every node, and chronological backtracking.
    Mac,
    /// The same, jumping back to the deepest decision in the conflict set.
    MacCbj,
    /// The same, learning a nogood from each failure.
    Learn,
    Textbook(Classic),
    Local(Local),
}

/// An algorithm's own settings. Those left out are the solver's to choose.
#[derive(Clone, Debug, Default)]
pub struct Params {
    /// Enumeration never restarts.
    pub restarts: Option<Restarts>,
    /// Failures before the first restart; at least 1.
    pub restart_base: Option<u64>,
    /// Nogoods learnt between the first two clean-ups of the store; at least 1.
    pub nogood_limit: Option<u64>,
    pub bounding: Option<Bounding>,
    /// The moves of a local search between two starts; at least 1.
    pub max_flips: Option<u64>,
    /// The chance of a random move.
    pub walk: Option<f64>,
    /// The moves for which a variable may not return to a value.
    pub tenure: Option<u64>,
    /// That of each heating, above zero; and the factor from one stage to the next, below one.
    pub temperature: Option<f64>,
    pub cooling: Option<f64>,
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub algorithm: Algorithm,
    pub params: Params,
    pub var_order: Option<VarOrder>,
    pub value_order: Option<ValueOrder>,
    pub search: Vec<Branch>,
    pub functions: Vec<Arc<dyn OrderFunction>>,
    /// The search that the model comes with, which `auto` tries among others.
    pub annotation: Vec<Branch>,
    pub arc_consistency: Option<ArcConsistency>,
    pub hint: Vec<(VarId, i64)>,
    pub seed: u64,
    pub time_limit: Option<Duration>,
    pub node_limit: Option<u64>,
    /// In bytes, for the whole process.
    pub memory_limit: Option<usize>,
    /// Zero counts as one.
    pub threads: usize,
    /// Only for a named algorithm on one thread, with at most one objective.
    pub trace: Option<SharedTrace>,
    /// It stops once the gap is at most this.
    pub gap: Option<f64>,
    pub log: Option<Log>,
    /// Whether the objective is the weight of broken soft constraints.
    pub is_penalty: bool,
    /// The objective measures how far the constraints are from holding.
    pub is_repair: bool,
    /// For tests and benchmarks: the parts of `auto` to use.
    pub techniques: Techniques,
    /// For tests: the words of memory for learnt nogoods, in place of the usual.
    pub nogood_ceiling: Option<usize>,
    /// For tests: whether to treat a few tasks as if they were too many for a Boolean per pair.
    pub never_order_pairs: bool,
    /// For tests: the work of `auto`'s shortest slice, in place of the usual.
    pub shortest_slice: Option<u64>,
    /// For tests: the work that `auto`'s engine has to itself, in place of the usual.
    pub head_start: Option<u64>,
    /// For hunting bugs: panic on learning a nogood that this solution violates.
    pub witness: Option<Vec<i64>>,
}

impl Options {
    /// The hint, if it gives every variable a value.
    pub(crate) fn hinted_assignment(&self, model: &Model) -> Option<Vec<i64>> {
        let mut values = vec![None; model.variables().len()];
        self.hint.iter().for_each(|&(var, value)| values[var.index()] = Some(value));
        values.into_iter().collect()
    }

    /// Whether `auto` may search in any way that it likes.
    pub(crate) fn is_free(&self) -> bool {
        self.algorithm == Algorithm::Auto
            && self.search.is_empty()
            && self.var_order.is_none()
            && self.value_order.is_none()
            && self.arc_consistency.is_none()
    }

    pub(crate) fn guidance(&self) -> Guidance {
        let is_auto = self.algorithm == Algorithm::Auto;
        let follows_annotation = is_auto && self.var_order.is_none() && self.search.is_empty();
        Guidance {
            var_order: self.var_order,
            value_order: self.value_order,
            search: self.search.clone(),
            annotation: if follows_annotation { self.annotation.clone() } else { Vec::new() },
            functions: self.functions.clone(),
            hint: self.hint.clone(),
            seed: self.seed,
            arc_consistency: self.arc_consistency,
            restarts: self.params.restarts,
            restart_base: self.params.restart_base,
            nogood_limit: self.params.nogood_limit,
            nogood_ceiling: self.nogood_ceiling,
            trace: self.trace.clone(),
            never_order_pairs: self.never_order_pairs,
            techniques: is_auto.then_some(self.techniques),
            witness: self.witness.clone(),
        }
    }
}

impl Named for Algorithm {
    const NAMES: &'static [(&'static str, Self)] = &[
        ("auto", Self::Auto),
        ("mac", Self::Mac),
        ("mac-cbj", Self::MacCbj),
        ("learn", Self::Learn),
        ("gt", Self::Textbook(Classic::Gt)),
        ("bt", Self::Textbook(Classic::Bt)),
        ("bj", Self::Textbook(Classic::Bj)),
        ("graph-bj", Self::Textbook(Classic::GraphBj)),
        ("cbj", Self::Textbook(Classic::Cbj)),
        ("vscbj", Self::Textbook(Classic::VsCbj)),
        ("bm", Self::Textbook(Classic::Bm)),
        ("dbt", Self::Textbook(Classic::Dbt)),
        ("lds", Self::Textbook(Classic::Lds)),
        ("fc", Self::Textbook(Classic::Fc)),
        ("fc-cbj", Self::Textbook(Classic::FcCbj)),
        ("cffc", Self::Textbook(Classic::CfFc)),
        ("pla", Self::Textbook(Classic::Pla)),
        ("gac", Self::Textbook(Classic::Gac)),
        ("gac-cbj", Self::Textbook(Classic::GacCbj)),
        ("cfgac", Self::Textbook(Classic::CfGac)),
        ("tree", Self::Textbook(Classic::Tree)),
        ("cutset", Self::Textbook(Classic::Cutset)),
        ("min-conflicts", Self::Local(Local::MinConflicts)),
        ("min-conflicts-walk", Self::Local(Local::MinConflictsWalk)),
        ("hill-climbing", Self::Local(Local::HillClimbing)),
        ("steepest-walk", Self::Local(Local::SteepestWalk)),
        ("tabu", Self::Local(Local::Tabu)),
        ("annealing", Self::Local(Local::Annealing)),
        ("gsat", Self::Local(Local::Gsat)),
        ("breakout", Self::Local(Local::Breakout)),
    ];
}
