//! Solves a model as blocks that only sums tie together, such as a roster's rows under its cover.
//!
//! Each of the `blocks` holds a mixture of its valid rows, and each linking sum has a price. The
//! `mixer` moves the mixtures toward the rows that are cheapest at those prices, which solves the
//! relaxation that column generation would. Then it rewards agreement until each mixture is one row.

mod beam;
mod blocks;
mod curve;
mod link;
mod mixer;
mod mixture;
mod pace;
mod sums;
#[cfg(test)]
mod tests;

pub use mixer::Mixer;
