//! Constraints that the solver can only call.

pub mod propagator;
