//! The textbook local searches, which change one variable at a time.
//!
//! A `walker` finds moves, and each of the `methods` chooses among them in its own way.

mod algorithm;
mod annealing;
mod methods;
mod search;

pub use algorithm::{Local, LocalParams};
pub use search::LocalSearch;
