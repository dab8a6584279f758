//! Finds the schedule in a model: activities with modes, the links between them, and resources.
//!
//! `anchors` and `rules` read the model case by case. `activities` says which points and choices
//! take part, and `modes`, `links` and `disjunctions` make a [`Project`] of what is said of those.
//! Whatever does not fit is left to the [residue](super::Residue).

mod activities;
mod anchors;
mod decoding;
mod disjunctions;
mod holds;
mod links;
mod modes;
mod orders;
mod project;
mod reader;
mod rules;
mod spans;
mod usage;

pub use decoding::Source;
pub use project::{Activity, Anchor, Link, Mode, Moment, NO_LAG, NONE, Project, Resource, Use};
pub use reader::Schedule;
