//! Conflict analysis.

pub mod analysis;
pub mod minimise;
#[cfg(test)]
mod tests;
