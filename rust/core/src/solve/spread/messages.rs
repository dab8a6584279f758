//! What passes between the caller and a process that searches.

use std::ops::Range;
use std::time::Duration;

use crate::base::Stats;
use crate::model::VarId;
use crate::solve::log::Extract;

/// A subproblem. Costs are objectives, negated where they are maximised.
pub struct Order {
    /// The least costs of the levels that are settled. The next level is the one to optimise.
    pub held: Vec<i64>,
    /// Some of the model's independent pieces, or `None` for all.
    pub pieces: Option<Range<usize>>,
    /// Of a single piece: the region to search, and the cost and values of its best solution.
    pub region: Vec<u8>,
    pub best: Option<(i64, Vec<i64>)>,
    pub allowance: Allowance,
}

pub struct Allowance {
    /// Past any of these three the rest is cut up. The time does not count compiling.
    pub work: u64,
    pub time: Duration,
    pub solutions: u64,
    /// With no solution and fewer failures than this, it passes `work`: a descent cannot be
    /// handed on.
    pub patience: u64,
    /// The number of regions to cut it into.
    pub ways: usize,
    /// These two stop the search with no account of the rest.
    pub time_limit: Option<Duration>,
    pub node_limit: Option<u64>,
}

/// How the model falls into pieces.
pub struct Survey {
    pub pieces: usize,
    /// What the objective adds to those of the pieces.
    pub constant: i128,
    /// When counting, the sizes of the variables that are in no piece.
    pub free_sizes: Vec<u64>,
}

pub struct Leftover {
    pub region: Vec<u8>,
    /// No solution in it costs less, unless it is no better than the best so far.
    pub bound: Option<i64>,
    /// Those of a finding that have the same number hold at most one solution among them.
    pub group: Option<usize>,
}

/// What came of one piece.
#[derive(Default)]
pub struct Finding {
    pub count: u64,
    /// The solutions, end to end: all that were listed, or the best, or none when counting.
    pub values: Vec<i64>,
    /// Whose values they are, unless the piece is the whole model.
    pub variables: Option<Vec<VarId>>,
    /// Of the best. It is zero in a piece with no objective, and so is the bound.
    pub cost: i64,
    /// The name of the worker that found it.
    pub source: &'static str,
    /// For the whole region, as a leftover's is.
    pub bound: Option<i64>,
    pub left: Vec<Leftover>,
}

#[derive(Default)]
pub struct Reply {
    /// Only if the order was for all pieces.
    pub survey: Option<Survey>,
    /// For the first few pieces of the order. The others were not begun.
    pub findings: Vec<Finding>,
    /// Whether a limit was reached, so that the findings do not say what is left.
    pub is_stopped: bool,
    pub stats: Stats,
    pub work: u64,
    /// What it took to compile the last piece.
    pub setup: (u64, Duration),
    /// If the call has a log, what the job has entered since its last reply.
    pub log: Option<Extract>,
}
