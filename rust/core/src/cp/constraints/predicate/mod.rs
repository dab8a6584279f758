//! Constraints that the solver can only call.

pub mod lower;
pub mod propagator;
