//! Property tests that compare the solver with brute force over the evaluator.
//!
//! Set `PROPTEST_CASES` for a longer run, and `PROPTEST_RNG_SEED` for other cases.

mod arguments;
mod components;
mod conflicts;
mod counting;
mod counts;
mod draw;
pub mod fleets;
mod generate;
mod generate_globals;
mod generate_plans;
mod globals;
mod harness;
mod kept_engine;
mod local_search;
mod memory;
pub mod plans;
mod planted;
mod presolve;
pub mod projects;
mod proofs;
mod propagators;
mod routes;
mod schedules;
mod sequences;
mod shops;
mod techniques;
mod whole_models;

pub use draw::{Draw, for_all};
pub use local_search::aimed_model;
pub use techniques::any_case;

use crate::model::{Evaluator, Model};

/// A case that runs for this long has hung.
const HANG: std::time::Duration = std::time::Duration::from_secs(30);

/// Every solution, in lexicographic order.
pub fn brute_force(model: &Model) -> Vec<Vec<i64>> {
    let mut assignments = vec![Vec::new()];
    for var in model.variables() {
        let extend = |start: &Vec<i64>| {
            model
                .domain(var)
                .values()
                .map(|value| [&start[..], &[value]].concat())
                .collect::<Vec<_>>()
        };
        assignments = assignments.iter().flat_map(extend).collect();
    }
    let mut evaluator = Evaluator::default();
    assignments.retain(|assignment| evaluator.is_solution(model, assignment));
    assignments
}
