//! Projects whose activities each need one machine at most, and whose cost is a makespan.
//!
//! There a schedule is a disjunctive `graph`, and only its critical path matters. `moves` lists
//! what may shorten that, `tabu` searches with those, and `windows` does so in a part of a large one.

mod graph;
mod moves;
mod tabu;
mod windows;

pub use graph::is_shop;
pub use tabu::Tabu;
pub use windows::Windows;
