//! Search annotations: what a file or a caller says about the order of decisions.

use crate::base::Named;
use crate::model::ExprId;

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

impl VarOrder {
    /// Whether it is settled before the search.
    pub(crate) fn is_static(self) -> bool {
        matches!(self, Self::Input | Self::Deg | Self::Bandwidth | Self::MaxCardinality)
    }
    pub(crate) fn needs_degrees(self) -> bool {
        matches!(self, Self::Deg | Self::DomThenDeg | Self::DomOverDeg | Self::DomOverWdeg)
    }
    /// Whether failures change what it picks.
    pub(crate) fn learns(self) -> bool {
        matches!(self, Self::DomOverWdeg | Self::Activity | Self::FailureRate)
    }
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

impl Named for Restarts {
    const NAMES: &'static [(&'static str, Self)] =
        &[("none", Self::Never), ("luby", Self::Luby), ("geometric", Self::Geometric)];
}
