//! Reads a model, and says what is in it.
//!
//! Everything is found in the plain model, whichever calls or file it came from. Nothing here
//! decides an answer: a search that follows a misread structure only finds less.

mod bins;
mod bottleneck;
mod cases;
mod choices;
mod decisions;
mod definition;
mod distance;
mod equations;
mod load;
mod look_ups;
mod order;
mod residue;
pub mod routes;
mod rows;
pub mod schedule;
mod shapes;
mod sites;
mod slacks;
#[cfg(test)]
mod tests;
mod totals;
mod unary;

pub use bins::Bins;
pub use bottleneck::Bottleneck;
pub use decisions::{Reach, Role, Structure};
pub use definition::{Definition, Need};
pub use distance::is_distance;
pub use residue::Residue;
pub use shapes::{LARGEST_TUPLE, Shapes};
pub use sites::{Site, sites};
pub use unary::{Scope, scopes};
