//! One way to search a tree: what to decide, when to restart, and what follows a conflict.

use super::restarts::RestartSchedule;
use crate::cp::branching::candidates::Stage;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Recovery {
    /// Refute the last decision.
    #[default]
    Backtrack,
    /// Refute the last decision that the conflict depends on.
    Backjump,
    /// Learn a nogood, and go back to where it first propagates.
    Learn,
}

#[derive(Default)]
pub struct Strategy {
    pub recovery: Recovery,
    pub stages: Vec<Stage>,
    /// Which scores its failures add to.
    pub uses_activity: bool,
    pub uses_degrees: bool,
    pub uses_failure_rates: bool,
    /// Whether it decides the rated choices first, and rates them.
    pub uses_ratings: bool,
    /// Whether to solve the linear relaxation at each node, and branch by it.
    pub uses_relaxation: bool,
    pub restarts: RestartSchedule,
    /// After a solution it goes back to the root to probe, if the stride is at least this long.
    pub shortest_stride: i64,
    /// Whether a variable whose decision failed stays first until it has a value (Lecoutre, Sais,
    /// Tabary and Vidal, 2009).
    pub returns_to_conflict: bool,
}
