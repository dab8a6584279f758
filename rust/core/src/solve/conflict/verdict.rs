//! What is known of one constraint, and of a set of them.

/// What is known of a constraint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Undecided,
    /// Without it, the others that are left have a solution.
    Needed,
    Dropped,
}

pub enum Verdict {
    /// A value for each variable.
    Feasible(Vec<i64>),
    /// With the undecided constraints that the proof used, if those are known.
    Infeasible(Option<Vec<usize>>),
    Stopped,
}
