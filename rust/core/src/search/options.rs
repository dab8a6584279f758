//! What a caller can ask of a search.

use std::fmt::Debug;
use std::sync::Arc;
use std::time::Duration;

use super::SharedTrace;
use crate::Techniques;
pub use crate::compile::ArcConsistency;
use crate::model::{ExprId, IntSet, Model, VarId};
use crate::propagators::cost_network::log2;

/// A choice that users make by name.
pub trait Named: Copy + 'static {
    const NAMES: &'static [(&'static str, Self)];

    fn from_name(name: &str) -> Option<Self> {
        Self::NAMES.iter().find(|(known, _)| *known == name).map(|&(_, choice)| choice)
    }
}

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

/// `docs/large-problems.md` describes each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Local {
    MinConflicts,
    MinConflictsWalk,
    HillClimbing,
    SteepestWalk,
    Tabu,
    Annealing,
    Gsat,
    Breakout,
}

/// `docs/algorithms.md` describes each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Classic {
    Gt,
    Bt,
    Bj,
    GraphBj,
    Cbj,
    VsCbj,
    Bm,
    Dbt,
    Lds,
    Fc,
    FcCbj,
    CfFc,
    Pla,
    Gac,
    GacCbj,
    CfGac,
    Tree,
    Cutset,
}

/// How a textbook search closes in on the optimum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bounding {
    /// It goes on for a better solution.
    Step,
    /// It starts again for one in the better half of the gap.
    Bisect,
}

/// An order of the caller's own. Items that the caller does not know may be among those offered.
pub trait OrderFunction: Debug + Send + Sync {
    /// The position of the one to decide, among items with the values that they have left.
    fn pick_item(&self, candidates: &[(ExprId, IntSet)]) -> usize;
    /// One of the values.
    fn pick_value(&self, item: ExprId, values: &IntSet) -> i64;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VarOrder {
    Input,
    Dom,
    Deg,
    DomThenDeg,
    DomOverDeg,
    DomOverWdeg,
    Activity,
    Smallest,
    Largest,
    Random,
    Bandwidth,
    MaxCardinality,
    /// By the function at this position in the options.
    Called(usize),
    /// For `auto` alone, so it has no name.
    FailureRate,
    /// The most values first. Only FlatZinc asks for it, so it has no name.
    LargestDom,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ValueOrder {
    Min,
    Max,
    Median,
    Random,
    Split,
    ReverseSplit,
    /// The value that leaves the others the most values, by their sum and by their product.
    LeastConstraining,
    Promise,
    Called(usize),
}

/// When to go back to the root. Intervals are counted in failures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Restarts {
    Never,
    Luby,
    Geometric,
}

/// Expressions to branch on. An order left out is the search's own.
#[derive(Clone, Debug)]
pub struct Branch {
    /// Each must pass `Range::require_narrow`.
    pub items: Vec<ExprId>,
    pub var_order: Option<VarOrder>,
    pub value_order: Option<ValueOrder>,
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
    pub advice: Vec<Branch>,
    pub arc_consistency: Option<ArcConsistency>,
    pub hint: Vec<(VarId, i64)>,
    pub seed: u64,
    pub time_limit: Option<Duration>,
    pub node_limit: Option<u64>,
    /// Zero counts as one.
    pub threads: usize,
    /// Only for a named algorithm on one thread, with at most one objective.
    pub trace: Option<SharedTrace>,
    /// Whether the objective is the weight of broken soft constraints.
    pub is_penalty: bool,
    /// For tests and benchmarks: the parts of `auto` to use.
    pub techniques: Techniques,
    /// For tests: the words of memory for learnt nogoods, in place of the usual.
    pub nogood_ceiling: Option<usize>,
    /// For tests: the work of `auto`'s shortest turn, in place of the usual.
    pub shortest_turn: Option<u64>,
    /// For tests: the work before the first turn of `auto`'s local search, in place of the usual.
    pub scout_due_at: Option<u64>,
    /// For hunting bugs: panic on learning a nogood that this solution violates.
    pub witness: Option<Vec<i64>>,
}

#[derive(Clone, Debug)]
pub enum Goal {
    /// One solution; with an objective, ever better ones up to the optimum.
    Solve,
    /// Every assignment of the variables once, whatever the objective. With `on`, every
    /// assignment of those expressions; each must pass `Range::require_narrow`.
    Enumerate { on: Option<Vec<ExprId>> },
}

impl Options {
    /// The hint, if it gives every variable a value.
    pub(crate) fn hinted_assignment(&self, model: &Model) -> Option<Vec<i64>> {
        let mut values = vec![None; model.variables().len()];
        self.hint.iter().for_each(|&(var, value)| values[var.index()] = Some(value));
        values.into_iter().collect()
    }

    /// Whether the caller has said which variables to decide.
    pub(crate) fn is_directed(&self) -> bool {
        self.var_order.is_some() || !self.search.is_empty()
    }
}

impl ValueOrder {
    /// What a variable with this many values left adds to the score of a value that looks ahead.
    pub(crate) fn worth_of(self, values: u64) -> i128 {
        match (self, values) {
            (Self::Promise, 0) => -(1 << 80),
            (Self::Promise, _) => log2(values as i64).into(),
            _ => values.into(),
        }
    }
}

impl VarOrder {
    /// Whether it is settled before the search.
    pub(crate) fn is_static(self) -> bool {
        matches!(self, Self::Input | Self::Deg | Self::Bandwidth | Self::MaxCardinality)
    }
    pub(super) fn needs_degrees(self) -> bool {
        matches!(self, Self::Deg | Self::DomThenDeg | Self::DomOverDeg | Self::DomOverWdeg)
    }
    /// Whether failures change what it picks.
    pub(crate) fn learns(self) -> bool {
        matches!(self, Self::DomOverWdeg | Self::Activity | Self::FailureRate)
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

impl Named for VarOrder {
    const NAMES: &'static [(&'static str, Self)] = &[
        ("input", Self::Input),
        ("dom", Self::Dom),
        ("deg", Self::Deg),
        ("dom+deg", Self::DomThenDeg),
        ("dom/deg", Self::DomOverDeg),
        ("dom/wdeg", Self::DomOverWdeg),
        ("activity", Self::Activity),
        ("smallest", Self::Smallest),
        ("largest", Self::Largest),
        ("random", Self::Random),
        ("bandwidth", Self::Bandwidth),
        ("max-cardinality", Self::MaxCardinality),
    ];
}

impl Named for ValueOrder {
    const NAMES: &'static [(&'static str, Self)] = &[
        ("min", Self::Min),
        ("max", Self::Max),
        ("median", Self::Median),
        ("random", Self::Random),
        ("split", Self::Split),
        ("reverse-split", Self::ReverseSplit),
        ("least-constraining", Self::LeastConstraining),
        ("promise", Self::Promise),
    ];
}

impl Named for ArcConsistency {
    const NAMES: &'static [(&'static str, Self)] =
        &[("ac3", Self::Ac3), ("ac2001", Self::Ac2001), ("bitwise", Self::Bitwise)];
}

impl Named for Bounding {
    const NAMES: &'static [(&'static str, Self)] =
        &[("step", Self::Step), ("bisect", Self::Bisect)];
}

impl Named for Restarts {
    const NAMES: &'static [(&'static str, Self)] =
        &[("none", Self::Never), ("luby", Self::Luby), ("geometric", Self::Geometric)];
}
