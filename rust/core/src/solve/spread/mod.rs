//! The solver's side of a search that is spread over processes.
//!
//! A worker holds a [`Job`] and answers each [`Order`] with a [`Reply`], which has what it found
//! and what it has left. Nothing else passes between them, so a reply that is lost loses no more
//! than its own work. The caller keeps the accounts, and a [`Judge`] checks the solutions.

mod judge;
mod layout;
mod visit;

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

pub use judge::Judge;
use layout::Layout;
use visit::Visit;

use super::options::Options;
use super::outcome::SolveError;
use super::progress::Monitor;
use super::series::Series;
use crate::base::Stats;
use crate::cp::search::guidance::Goal;
use crate::model::{Model, VarId};
use crate::solve::limits::Limits;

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
}

/// One call, which any number of threads may work on.
pub struct Job {
    model: Arc<Model>,
    goal: Goal,
    is_counting: bool,
    options: Options,
    /// For the level of the latest order.
    layout: Mutex<Option<Arc<Layout>>>,
}

impl Job {
    /// The algorithm must be one of the engine's. Orders set the limits.
    pub fn new(model: Arc<Model>, goal: Goal, is_counting: bool, options: Options) -> Self {
        Self { model, goal, is_counting, options, layout: Mutex::default() }
    }

    pub fn judge(&self) -> Judge {
        Judge::new(self.model.clone(), matches!(self.goal, Goal::Solve), &self.options)
    }

    pub fn run(&self, order: &Order, monitor: Option<Monitor>) -> Result<Reply, SolveError> {
        let Allowance { time_limit, node_limit, .. } = order.allowance;
        let series = Series::new(Limits::new(
            &Options { time_limit, node_limit, ..Options::default() },
            monitor,
        ));
        let (layout, started) = (self.layout(&order.held)?, Instant::now());
        let survey = order.pieces.is_none().then(|| layout.survey());
        let pieces = layout.pieces.get(order.pieces.clone().unwrap_or(0..layout.pieces.len()));
        let pieces = pieces.ok_or_else(|| SolveError::Internal("a piece is missing".into()))?;
        let mut visit =
            Visit { job: self, order, series, reply: Reply { survey, ..Reply::default() } };
        for piece in pieces {
            let finding = visit.search(piece)?;
            let reply = &mut visit.reply;
            let is_last = reply.is_stopped || finding.count == 0 || !finding.left.is_empty();
            reply.findings.push(finding);
            let Allowance { work, time, .. } = order.allowance;
            if is_last || reply.work >= work || started.elapsed() >= time {
                break;
            }
        }
        Ok(Reply { stats: visit.series.total(Stats::default()), ..visit.reply })
    }

    fn layout(&self, held: &[i64]) -> Result<Arc<Layout>, SolveError> {
        let mut slot = self.layout.lock().unwrap_or_else(PoisonError::into_inner);
        match &*slot {
            Some(layout) if layout.held == held => Ok(layout.clone()),
            _ => Ok(slot.insert(Arc::new(Layout::new(self, held)?)).clone()),
        }
    }
}
