//! Local search: a full assignment, kept up to date under moves.
//!
//! `build` turns a model into `invariants`. The `named` searches change one variable at a time,
//! as the textbooks do. Those of `auto` work in a `landscape` of the model's real decisions.

mod annealing;
mod build;
mod cooling;
mod frank_wolfe;
mod invariants;
mod jump;
mod landscape;
mod moves;
mod named;
mod packing;
mod record;
pub mod routes;
pub mod schedule;
mod side_rules;
mod sites;
mod specialist;
mod tabu;
mod thermostat;
mod walker;
mod weighting;

pub use annealing::{Annealer, Prices};
pub use frank_wolfe::Mixer;
pub use landscape::Landscape;
pub use named::{Local, LocalParams, LocalSearch};
pub use packing::Packer;
pub use sites::Locator;
pub use specialist::{Keeper, Question, Specialist};
pub use tabu::TabuList;
pub use weighting::Weigher;
