//! The linear side of a model, noted down while it is lowered. The objective's
//! terms and the linear relaxation are read from it. Each family's `rows.rs` notes its own part,
//! and turns that into rows.

use rustc_hash::FxHashMap;

use super::sum::Comparison;
use crate::kernel::{Atom, Var, View};

/// Past this many terms and atoms there is no relaxation, and only an objective needs equations.
pub const MOST_NOTED: usize = 1 << 18;

#[derive(Debug, Default)]
pub struct LinearRows {
    /// Those that hold without condition.
    pub comparisons: Vec<Comparison>,
    /// Those of more than two terms that hold under a condition.
    pub implied: Vec<(Atom, Comparison)>,
    pub clauses: Vec<Vec<Atom>>,
    /// An index and a result, with the pairs of their values in order.
    pub look_ups: Vec<([Var; 2], Vec<[i64; 2]>)>,
    pub all_different: Vec<Vec<View>>,
    /// The successors of each circuit, partial or not.
    pub tours: Vec<Vec<View>>,
    /// The 0/1 views that stand for atoms.
    pub indicators: FxHashMap<Atom, View>,
    pub size: usize,
    pub implied_size: usize,
    pub has_objective: bool,
}

impl LinearRows {
    pub fn new(has_objective: bool) -> Self {
        Self { has_objective, ..Self::default() }
    }

    pub fn is_whole(&self) -> bool {
        self.size <= MOST_NOTED
    }

    /// Says whether there is room for something of that size.
    pub fn admit(&mut self, size: usize) -> bool {
        self.size += size;
        self.is_whole()
    }
}
