//! Turns a model into a network. `numbers` and `violations` say which invariants each expression
//! needs, `wiring` lays them out, and `linking` gives each source its edges.

mod builder;
mod defined;
mod globals;
mod linking;
mod numbers;
mod pairing;
mod violations;
mod wiring;

pub use builder::build;
