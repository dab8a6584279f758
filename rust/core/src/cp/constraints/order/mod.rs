//! Chains, lexicographic order and the precedence of values.

pub mod lower;
pub mod not_all_equal;
