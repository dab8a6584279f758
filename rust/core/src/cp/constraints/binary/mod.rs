//! All of a model's tabulated binary constraints, as one network, kept arc consistent.
//!
//! The queue holds variables (McGregor, 1979): when one loses values, each neighbour is revised
//! against it, by one of the methods in `revise`.

mod lower;
mod network;
mod propagator;
mod relation;
mod revise;
mod rows;

pub use propagator::Binary;
pub use relation::Relation;
pub use revise::{Ac3, Ac2001, Bitwise, Revise};
