//! What a model refuses.

/// The largest magnitude of a variable, or of any expression other than a compared sum.
///
/// It leaves room to add a few values and offsets in an `i64`.
pub const VALUE_LIMIT: i64 = 1 << 60;

/// Why a variable or an expression cannot be part of a model.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ModelError {
    #[error("a variable needs at least one value")]
    EmptyDomain,
    #[error("{0} could pass the solver's limit of ±2**60; use smaller bounds or scale down")]
    TooLarge(&'static str),
    #[error("the terms of this sum could pass the solver's limit of ±2**120; scale them down")]
    SumTooLarge,
    #[error("{0} needs at least one item")]
    NoItems(&'static str),
    #[error("a Boolean expression is needed here")]
    NotBoolean,
    #[error("{0}")]
    Malformed(&'static str),
    #[error("{what}: expected {expected}, found {found}")]
    Mismatch { what: &'static str, expected: usize, found: usize },
}
