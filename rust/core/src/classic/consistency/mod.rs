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
mod filter;
mod level;
mod linear;
mod lists;
mod mackworth;
mod neighbourhood;
mod outcome;
mod path;
mod pc4;
mod relations;
mod sieve;
mod strong;
mod triangles;

use sieve::Sieve;

pub use cost::Cost;
pub use filter::{ArcAlgorithm, ArcFilter};
pub use level::Consistency;
pub use linear::Linear;
pub use outcome::RemovedPairs;
pub use path::PathAlgorithm;
