//! The moves of `auto`'s local search. Each keeps some structure true, so that most of its tries
//! land on a sensible plan. A move sets decisions in the network's trial, and says whether it did.

mod block;
mod chain;
mod change;
mod kempe;
mod kind;
mod leaning;
mod mover;
mod permutation;
mod rows;
mod swap;
mod tuple;

pub use kind::Kind;
pub use mover::Mover;
pub use rows::Diagram;
