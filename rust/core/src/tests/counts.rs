//! Node counts that a change meant only for speed must leave alone.

use std::sync::Arc;

use crate::cp::search::guidance::Goal;
use crate::model::{IntSet, Model, Node, Strength, ValueOrder, VarOrder};
use crate::solve::{Algorithm, Options, Solver, Step};

fn queens(n: i64, strength: Strength) -> Model {
    let mut model = Model::default();
    let columns: Vec<_> =
        (0..n).map(|_| model.new_variable(IntSet::interval(0, n - 1)).unwrap()).collect();
    for slope in [0, 1, -1] {
        let items = columns.iter().zip(0..).map(|(&column, row)| {
            let terms = [(1, model.expr_of(column))].into();
            model.push(Node::Linear { terms, constant: slope * row }).unwrap()
        });
        let node =
            Node::AllDifferent { items: items.collect(), except: None, strength: Some(strength) };
        let constraint = model.push(node).unwrap();
        model.add(constraint).unwrap();
    }
    model
}

/// Solutions, nodes and failures, in input order.
fn counts(model: Model, algorithm: Algorithm) -> (u64, u64, u64) {
    let options = Options {
        algorithm,
        var_order: Some(VarOrder::Input),
        value_order: Some(ValueOrder::Min),
        ..Options::default()
    };
    let mut solver = Solver::new(Arc::new(model), Goal::Enumerate { on: None }, options, None);
    assert_eq!(solver.count(), Ok(Step::Exhausted));
    let stats = solver.progress().stats;
    (stats.solutions, stats.nodes, stats.failures)
}

/// Gecode 6.2 reports the same failures, and one more node for the root.
#[test]
fn twelve_queens_take_the_tree_that_gecode_takes() {
    assert_eq!(counts(queens(12, Strength::Value), Algorithm::Mac), (14_200, 292_202, 131_902));
}

#[test]
fn eight_queens_at_each_strength_and_by_each_algorithm() {
    let strengths = [Strength::Value, Strength::Bounds, Strength::Domain];
    let by_strength = strengths.map(|strength| counts(queens(8, strength), Algorithm::Mac));
    let algorithms = [Algorithm::MacCbj, Algorithm::Learn];
    let by_algorithm = algorithms.map(|algorithm| counts(queens(8, Strength::Value), algorithm));
    assert_eq!(by_strength, [(92, 830, 324), (92, 790, 304), (92, 760, 289)]);
    assert_eq!(by_algorithm, [(92, 830, 324), (92, 534, 293)]);
}
