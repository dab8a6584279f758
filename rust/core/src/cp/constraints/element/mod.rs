//! Look-ups in an array or a dictionary.

pub mod lower;
pub mod propagator;
