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
