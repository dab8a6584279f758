//! Answers a call, by one search or several.
//!
//! A `run` is one search for at most one objective, by the engine with its `scout` or by a textbook
//! algorithm. A
//! `ranking` of objectives, a model of independent `parts` and a minimal `conflict` each take a
//! `series` of runs. A `local` search takes all objectives at once. `propagate`
//! enforces a level of consistency.

mod conflict;
mod levels;
mod local;
pub(crate) mod options;
pub(crate) mod outcome;
mod parts;
pub(crate) mod plan;
mod portfolio;
pub(crate) mod problem;
mod propagate;
mod ranking;
mod run;
mod scout;
mod seating;
mod series;
mod shares;
mod solver;
mod split;
pub mod spread;
pub(crate) mod team;
mod workers;

pub use options::{Algorithm, Options, Params};
pub use outcome::{SolveError, Step};

pub use conflict::{Explainer, Member};
pub use local::Nearest;
pub use propagate::{Level, Propagated, propagate};
pub use solver::{Score, Solver};

pub use crate::classic::{Bounding, Classic};
pub use crate::cp::compile::ArcConsistency;
pub use crate::cp::search::guidance::{Goal, OrderFunction};
pub use crate::cp::search::trace::{Fate, SharedTrace, Trace, TraceNode};
pub use crate::local::Local;
