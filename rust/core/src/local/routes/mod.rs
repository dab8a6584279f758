//! Searches for routes.
//!
//! A `plan` holds each vehicle's `route` with summaries of its beginnings and ends, which price a
//! change in constant time. `ruin_and_recreate` anneals with `removal`, `insertion` and
//! `exchanges`, under any rules. A single tour has `lin_kernighan`.

mod exchanges;
mod insertion;
mod lin_kernighan;
mod neighbours;
mod plan;
mod removal;
mod route;
mod ruin_and_recreate;
#[cfg(test)]
mod tests;
mod tour;

pub use lin_kernighan::LinKernighan;
pub use plan::Plan;
pub use ruin_and_recreate::RuinAndRecreate;
