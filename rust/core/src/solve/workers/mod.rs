//! The workers. `provers` lists those that drive the engine, and `roster` all of a thread's.

mod compilation;
mod cores;
mod driver;
mod kept_parts;
mod lp_feasibility;
mod neighbourhoods;
mod objective_probing;
mod provers;
mod relaxation;
mod roster;
mod shaving;
mod small_core;
mod tree;

pub use provers::provers;
pub use roster::roster;
