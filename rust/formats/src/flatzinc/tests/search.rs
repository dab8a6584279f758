//! The first solution shows in which order a search annotation took the variables.

use arcwise_core::base::Named;
use arcwise_core::solve::{Algorithm, Goal, Options, Solver, Step};

use super::read;

fn first_solution(text: &str, algorithm: &str) -> Vec<i64> {
    let instance = read(text);
    let algorithm = Algorithm::from_name(algorithm).unwrap();
    let options = Options { algorithm, search: instance.search, ..Options::default() };
    let mut solver = Solver::new(instance.model, Goal::Solve, options, None);
    assert_eq!(solver.step().unwrap(), Step::Solution, "{text}");
    solver.assignment().to_vec()
}

#[test]
fn variables_are_taken_by_the_size_of_their_domains() {
    let cases =
        [("input_order", [1, 2, 3]), ("first_fail", [2, 3, 1]), ("anti_first_fail", [2, 1, 3])];
    for (select, expected) in cases {
        let text = format!(
            "var 1..5: x; var 1..7: y; var 1..3: z;
            constraint int_ne(x, y); constraint int_ne(x, z); constraint int_ne(y, z);
            solve :: int_search([x, y, z], {select}, indomain_min, complete) satisfy;"
        );
        for algorithm in ["auto", "mac", "learn", "fc"] {
            assert_eq!(first_solution(&text, algorithm), expected, "{select} by {algorithm}");
        }
    }
}
