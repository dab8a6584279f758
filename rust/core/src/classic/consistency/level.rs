//! The levels beyond arc consistency, and the algorithm for each.

use super::outcome::{Outcome, RemovedPairs};
use super::path::PathAlgorithm;
use super::sieve::Sieve;
use super::{directional, neighbourhood, path, strong, triangles};
use crate::base::Budget;
use crate::model::{IntSet, Model};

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
