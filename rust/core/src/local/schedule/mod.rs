//! Searches for schedules. A solution is an order and modes, and the times follow from them.
//!
//! The `generator` turns any list of activities into a timetable, and the `planner` scores that and
//! keeps the best. `dispatch` makes first lists and `annealing` improves them, for any project.
//! The others need more structure and are faster for it, and hand their results to the planner.

mod annealing;
mod best_fit;
mod blocks;
mod cycles;
mod dispatch;
mod evolution;
mod generator;
mod job_insertion;
mod jobs;
mod justification;
mod list_moves;
mod neighbourhoods;
mod network;
mod partial_order;
mod planner;
mod posting;
mod priorities;
mod profile;
mod reinsertion;
mod sequencing;
mod shop;
mod skyline;
mod sub_model;
#[cfg(test)]
mod tests;
mod timetable;

pub use annealing::ListAnnealing;
pub use best_fit::BestFit;
pub use blocks::Blocks;
pub use dispatch::Dispatch;
pub use evolution::Evolution;
pub use job_insertion::JobInsertion;
pub use justification::Justification;
pub use neighbourhoods::Neighbourhoods;
pub use planner::Planner;
pub use posting::Posting;
pub use reinsertion::Reinsertion;
pub use sequencing::Sequencing;
pub use shop::{Tabu, Windows};
