//! Constraint programming: a model is lowered to the kernel, and its tree is searched.
//!
//! `compile` drives the lowering, which each family in `constraints` does for itself. The engine in
//! `search` decides by `branching`, and recovers from conflicts by `learning`. A `relaxation` bounds
//! the objective, and a `region` is a part of the tree as data.

pub mod branching;
pub mod compile;
pub mod constraints;
pub mod learning;
pub mod region;
pub mod relaxation;
pub mod search;
