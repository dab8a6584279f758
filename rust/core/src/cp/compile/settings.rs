//! The choices that a lowering leaves open.

use crate::base::{Named, Techniques};
use crate::model::{Objective, Strength};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ArcConsistency {
    Ac3,
    Ac2001,
    Bitwise,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Settings {
    /// If given, every constraint on two variables is tabulated and revised this way.
    pub arc_consistency: Option<ArcConsistency>,
    /// If given, replaces the strength that each all-different asks for.
    pub strength: Option<Strength>,
    /// Whether to leave constraints as they are stated, when a table would remove more.
    pub never_tabulate: bool,
    /// Whether different constraints share an operation on the same operands. That removes more
    /// than they would on their own.
    pub shares_operations: bool,
    /// The parts of `auto` that are in use, if it is.
    pub techniques: Option<Techniques>,
    /// What the search will optimise.
    pub objective: Option<Objective>,
    /// Whether to note down the linear side.
    pub notes_rows: bool,
    /// For tests: whether to treat a few tasks as if they were too many for a Boolean per pair.
    pub never_order_pairs: bool,
    /// For tests: whether to treat a few items as if they were too many for a Boolean per value.
    pub never_decompose_counts: bool,
    /// For tests: whether to treat a short circuit as one too long for holes.
    pub never_punch_tours: bool,
    /// For tests: whether to treat a short sum as a long one.
    pub always_track: bool,
    /// Whether a redundant propagator runs every time, however little it removes.
    pub never_skip: bool,
}

impl Named for ArcConsistency {
    const NAMES: &'static [(&'static str, Self)] =
        &[("ac3", Self::Ac3), ("ac2001", Self::Ac2001), ("bitwise", Self::Bitwise)];
}
