//! The search loop, and what steers it.

pub mod engine;
pub mod exchange;
pub mod guidance;
pub mod lazy_orders;
pub mod objective;
pub mod observed;
pub mod path;
pub mod plan;
pub mod recipe;
pub mod restarts;
pub mod strategy;
pub mod trace;
