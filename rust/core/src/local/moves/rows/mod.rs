//! The best row by dynamic programming.
//!
//! The rules that look at a few neighbours in a line of decisions, automata among them, are
//! compiled into a layered `diagram` whose paths are the valid rows. A move prices each step by
//! what it does to the rest of the model, and takes a cheap `path` through a window of the row.

mod cone;
mod diagram;
mod lines;
mod path;
#[cfg(test)]
mod tests;

pub use diagram::Diagram;
pub use lines::Rows;
