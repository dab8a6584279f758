//! How a running solve stands, for whoever watches it.

use std::ops::ControlFlow;

use crate::base::Stats;

/// With several things to optimise, the objective and the bound are those of the one in hand.
#[derive(Clone, Copy, Debug, Default)]
pub struct Progress {
    pub stats: Stats,
    /// How many come before that one.
    pub level: usize,
    /// The best solution's objective.
    pub objective: Option<i64>,
    /// No solution has a better objective than this.
    pub bound: Option<i64>,
    /// The names of the workers that those two came from.
    pub source: &'static str,
    pub bound_source: &'static str,
}

/// Called when work starts and about 50 times a second after, in every phase.
/// `Break` stops the work as a limit does.
pub type Monitor = Box<dyn FnMut(&Progress) -> ControlFlow<()> + Send>;

/// The distance from the bound to the objective, as a share of the objective.
pub fn gap(objective: i64, bound: i64) -> f64 {
    let distance = objective.abs_diff(bound);
    if distance == 0 { 0.0 } else { distance as f64 / objective.unsigned_abs() as f64 }
}
