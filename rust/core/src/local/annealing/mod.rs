//! `auto`'s simulated annealing. It sets its own temperatures, weights and choice of moves.

mod annealer;
mod multipliers;
mod peaks;
mod penalties;
mod prices;
#[cfg(test)]
mod tests;
mod wheel;

pub use annealer::Annealer;
pub use penalties::Penalties;
pub use prices::Prices;
