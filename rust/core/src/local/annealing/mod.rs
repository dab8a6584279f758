//! `auto`'s simulated annealing. It sets its own temperatures, weights and choice of moves.

mod annealer;
mod cooling;
mod multipliers;
mod peaks;
mod penalties;
mod prices;
mod wheel;

pub use annealer::Annealer;
pub use prices::Prices;
