//! Answers a call, by one search or several.
//!
//! A `run` is one search for at most one objective. On each of its threads a `scheduler` hands
//! slices of work to `workers`, which meet in the `shared` stores. A `ranking` of objectives, a
//! model of independent `parts` and a minimal `conflict` each take a `series` of runs. A named
//! `local` search takes all objectives at once. `propagate` enforces a level of consistency.

mod checker;
mod conflict;
mod context;
mod levels;
mod limits;
mod local;
mod log;
mod options;
mod outcome;
mod parts;
mod problem;
mod progress;
mod propagate;
mod ranking;
mod run;
mod scheduler;
mod series;
mod shared;
mod solver;
mod split;
pub mod spread;
mod threads;
mod weights;
mod worker;
mod workers;

pub use conflict::{Explainer, Member};
pub use limits::Limits;
pub use local::Nearest;
pub use log::{Account, Log};
pub use options::{Algorithm, Options, Params};
pub use outcome::{Score, SolveError, Step};
pub use progress::{Monitor, Progress};
pub use propagate::{Level, Propagated, propagate};
pub use solver::Solver;

pub use crate::classic::{Bounding, Classic};
pub use crate::cp::compile::ArcConsistency;
pub use crate::cp::search::guidance::{Goal, OrderFunction};
pub use crate::cp::search::trace::{Fate, SharedTrace, Trace, TraceNode};
pub use crate::local::Local;
