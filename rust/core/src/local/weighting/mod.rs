//! Row weighting, for programs in two-valued decisions with small coefficients: covers, packings,
//! independent sets and weighted clauses.

mod program;
mod search;

pub use search::Weigher;
