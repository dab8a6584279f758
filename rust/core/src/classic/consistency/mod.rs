//! The textbook consistency algorithms, each with the data structures of its paper.
//!
//! All work on a `sieve`, and state their `cost` before they start. The models that come here
//! are node consistent, and have no constraint on fewer than two variables. In the costs, n counts
//! the variables, e the constraints and d the values of one variable.

mod ac2001;
mod ac4;
mod ac5;
mod ac6;
mod ac7;
mod arcs;
mod cost;
mod directional;
mod linear;
mod lists;
mod mackworth;
mod neighbourhood;
mod path;
mod pc4;
mod relations;
mod sieve;
mod strong;
mod triangles;

use std::collections::BTreeMap;

pub use arcs::{ArcAlgorithm, ArcFilter};
pub use cost::Cost;
pub use linear::Linear;
pub use path::PathAlgorithm;
use sieve::Sieve;

use crate::base::{Budget, CompileError};
use crate::model::{IntSet, Model};

/// A wipe-out is [`CompileError::Refuted`].
type Outcome<T = ()> = Result<T, CompileError>;

/// For two variables in order, the pairs of remaining values that the constraints allow and
/// inference has ruled out, sorted.
pub type RemovedPairs = BTreeMap<[usize; 2], Vec<(i64, i64)>>;

/// The levels that are reached by testing tuples alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Consistency {
    Directional,
    Path(PathAlgorithm),
    RestrictedPath,
    PathInverse,
    NeighbourhoodInverse,
    /// Strong (i, j)-consistency. Neither is zero.
    Strong(usize, usize),
}

impl Consistency {
    pub fn needs_binary_model(self) -> bool {
        matches!(self, Self::Path(_) | Self::RestrictedPath | Self::PathInverse)
    }

    /// The values left to each variable, and the pairs removed between them.
    pub fn enforce(
        self,
        model: Model,
        budget: &mut Budget,
    ) -> Outcome<(Vec<IntSet>, RemovedPairs)> {
        Sieve::new(model, budget)?.with_budget(budget, |sieve| {
            let mut pairs = RemovedPairs::new();
            match self {
                Self::Directional => directional::enforce(sieve)?,
                Self::Path(algorithm) => pairs = path::enforce(algorithm, sieve)?,
                Self::RestrictedPath => triangles::enforce_restricted_path(sieve)?,
                Self::PathInverse => triangles::enforce_path_inverse(sieve)?,
                Self::NeighbourhoodInverse => neighbourhood::enforce(sieve)?,
                Self::Strong(given, further) => pairs = strong::enforce(given, further, sieve)?,
            }
            let domains = sieve.vars().map(|var| sieve.domain(var)).collect::<Outcome<_>>()?;
            Ok((domains, pairs))
        })
    }
}
