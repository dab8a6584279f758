//! Finds the routes in a model: `stated` as such, or as a `circuit` with look-ups and implications.
//! Whatever does not fit a [`Fleet`] is left to the [residue](super::Residue).

mod arcs;
mod circuit;
mod companions;
mod decoding;
mod dimensions;
mod fleet;
mod reader;
mod stated;
mod stop_rules;

pub use fleet::{Fleet, MOST_CLOCKS, MOST_PEAKS, NEVER, NO_BUNDLE, Vehicle};
pub use reader::Routing;
