//! An objective that is a sum or a product of small cost functions.

pub mod lower;
pub mod soft_arcs;
