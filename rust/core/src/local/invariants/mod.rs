//! A model as a `network` of invariants: numbers that are kept up to date as the decisions move.
//!
//! Most are a rule over a sum. The others have a file each, and whatever has none is `evaluated`.

pub mod blame;
pub mod distinct;
pub mod edges;
mod effect;
mod estimate;
pub mod evaluated;
pub mod extreme;
pub mod fields;
pub mod matches;
pub mod network;
pub mod pairs;
mod probe;
pub mod reading;
mod reset;
pub mod rule;
pub mod sampling;
mod screen;
mod start;
pub mod tally;
#[cfg(test)]
mod tests;
mod update;
pub mod word;
