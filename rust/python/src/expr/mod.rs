//! Immutable expression trees that belong to no model.
//!
//! Each node is checked as it is built, so a fault is reported on the line that wrote it.

pub mod arithmetic;
mod build;
pub mod calendar;
pub mod functions;
pub mod globals;
pub mod kind;
pub mod maker;
pub mod matrix;
mod operand;
mod operators;
mod print;
pub mod rational;
mod regular;
pub mod resources;
pub mod routes;
pub mod sequences;
pub mod shortfall;
pub mod sums;
pub mod symbols;
pub mod tables;
pub mod tasks;
mod tree;

pub use kind::Kind;
pub use operand::require_narrow;
pub use rational::Rational;
pub use tree::{Expr, Form, Operand, calls_python};
