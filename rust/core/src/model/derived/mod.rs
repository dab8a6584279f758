//! What is defined by plainer expressions.
//!
//! A front end has its own kind of expression, so these are written over [`Expressions`]. Where one
//! gives a bare node, the front end builds that too, and may note how it was written.

mod expressions;
mod fleet;
mod modes;
mod resources;
mod sliding_sum;
mod task;

pub use expressions::{Expressions, Made};
pub use fleet::predecessor_domains;
pub use modes::{Activity, Mode, Timing, Work};
pub use resources::{cumulative_over_time, reservoir};
pub use sliding_sum::sliding_sum;
pub use task::End;
