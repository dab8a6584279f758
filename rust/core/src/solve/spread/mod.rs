//! The solver's side of a search that is spread over processes.
//!
//! A worker holds a [`Job`] and answers each [`Order`] with a [`Reply`], which has what it found
//! and what it has left. Nothing else passes between them, so a reply that is lost loses no more
//! than its own work. The caller keeps the accounts, and a [`Judge`] checks the solutions.

mod job;
mod judge;
mod layout;
mod messages;
mod visit;

pub use job::Job;
pub use judge::Judge;
pub use messages::{Allowance, Finding, Leftover, Order, Reply, Survey};
