//! Lowers a model to kernel variables, nogoods and propagators.
//!
//! `usage` first finds how each expression is used. `values` then gives a view to each one whose
//! value is needed, operands first. Last, `logic` works down from the constraints, with a list of
//! requirements `condition → expression` in place of recursion.

pub mod compiler;
pub mod costs;
pub mod flatten;
pub mod global;
pub mod linear_rows;
pub mod logic;
pub mod passes;
pub mod prices;
pub mod settings;
pub mod sum;
pub mod usage;
pub mod values;

pub use super::constraints::linear::lower::post_at_most;
pub use compiler::{Compiler, Lowered, Value, kernel_var};
pub use costs::Costs;
pub use linear_rows::LinearRows;
pub use passes::{Compiled, Exposed, Order, compile, extend};
pub use settings::{ArcConsistency, Settings};
pub use sum::{Comparison, Test, bounds_of};
