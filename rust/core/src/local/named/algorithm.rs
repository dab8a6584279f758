//! The textbook local searches by name.

/// `docs/large-problems.md` describes each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Local {
    MinConflicts,
    MinConflictsWalk,
    HillClimbing,
    SteepestWalk,
    Tabu,
    Annealing,
    Gsat,
    Breakout,
}

/// Those left out are the search's own to choose.
#[derive(Clone, Debug, Default)]
pub struct LocalParams {
    /// The moves between two starts; at least 1.
    pub max_flips: Option<u64>,
    /// The chance of a random move.
    pub walk: Option<f64>,
    /// The moves for which a variable may not return to a value.
    pub tenure: Option<u64>,
    /// That of each heating, above zero; and the factor from one stage to the next, below one.
    pub temperature: Option<f64>,
    pub cooling: Option<f64>,
}
