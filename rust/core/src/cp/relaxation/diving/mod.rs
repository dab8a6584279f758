//! Seeks solutions of a program in floating point, with no engine and no certificates.
//!
//! A `part` is what is left of the `whole` once some columns are fixed, and a `search` branches on
//! it. Nothing here proves anything: the engine completes and checks what is found.

mod draw;
mod part;
mod search;
#[cfg(test)]
mod tests;
mod whole;

pub use draw::{Beyond, Walk};
pub use part::Part;
pub use search::{Method, Progress, Search, Vertex};
pub use whole::Whole;
