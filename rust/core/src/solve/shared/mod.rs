//! The stores in which the workers of one search meet, on one thread or on several.

mod backlog;
mod bounds;
mod nogoods;
mod solutions;
mod stores;

pub use backlog::Backlog;
pub use solutions::Solution;
pub use stores::Shared;
