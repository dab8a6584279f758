//! What an algorithm gives back.

use std::collections::BTreeMap;

use crate::base::CompileError;

/// A wipe-out is [`CompileError::Refuted`].
pub type Outcome<T = ()> = Result<T, CompileError>;

/// For two variables in order, the pairs of remaining values that the constraints allow and
/// inference has ruled out, sorted.
pub type RemovedPairs = BTreeMap<[usize; 2], Vec<(i64, i64)>>;
