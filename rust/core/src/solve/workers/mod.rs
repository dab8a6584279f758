//! The workers. `provers` lists those that drive the engine, and `roster` all of a thread's.

mod annealing;
mod arms;
mod compilation;
mod congruences;
mod cores;
mod cycling;
mod diving;
mod driver;
mod effort;
mod failure_directed;
mod finale;
mod first_solution;
mod frank_wolfe;
mod free_parts;
mod kept_parts;
mod lp_feasibility;
mod neighbourhoods;
mod objective_probing;
mod outlook;
mod packing;
mod provers;
mod recognition;
mod relaxation;
mod roster;
mod shaving;
mod site_search;
mod small_core;
mod specialised;
mod sub_models;
mod sub_search;
mod tabu_search;
#[cfg(test)]
mod tests;
mod tree;
mod weighting;

pub use provers::provers;
pub use roster::roster;
