//! Look-ups in an array or a dictionary.

pub mod look_up;
pub mod lower;
pub mod propagator;
