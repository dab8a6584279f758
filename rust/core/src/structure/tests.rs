//! What is read from plain models, and that searching the decisions alone loses no optimum.

use std::sync::Arc;

use fastrand::Rng;

use super::{Bottleneck, Reach, Role, Shapes, Structure};
use crate::base::Budget;
use crate::model::{Evaluator, Model, Relation};
use crate::tests::plans::{self, Palette, Sketch};
use crate::tests::{any_case, brute_force, for_all};

fn read(model: &Arc<Model>) -> (Structure, Shapes) {
    let structure = Structure::new(model.clone(), Reach::All, &mut Budget::default()).unwrap();
    let shapes = Shapes::new(&structure, &mut Budget::default()).unwrap();
    (structure, shapes)
}

#[test]
fn booleans_become_a_choice_and_slacks_follow_from_it() {
    let mut sketch = Sketch::default();
    let (options, slacks) = (sketch.variables(4, 2), sketch.variables(2, 10));
    let count = sketch.sum(options.iter().map(|&it| (1, it)), 0);
    sketch.limit(count, Relation::Eq, 1);
    let balance = sketch.sum((1..).zip(options).chain([(1, slacks[0]), (-1, slacks[1])]), 0);
    sketch.limit(balance, Relation::Eq, 3);
    let (structure, _) = read(&sketch.minimise([(5, slacks[0]), (1, slacks[1])], 0).model);
    assert_eq!(structure.decisions.len(), 1);
    assert_eq!(structure.roles[4..], [Role::Defined; 2]);
    let complete = |position| structure.complete(&[position], &mut Evaluator::default());
    assert_eq!((complete(0), complete(3)), (vec![1, 0, 0, 0, 2, 0], vec![0, 0, 0, 1, 0, 1]));
}

#[test]
fn rows_columns_permutations_and_tuples_are_found() {
    let rng = &mut Rng::with_seed(0);
    let (_, roster) = read(&plans::roster(rng).model);
    let count = |stride| roster.strides.iter().filter(|&&it| it == stride).count();
    assert_eq!((count(1), count(21)), (12, 21));
    assert_eq!(read(&plans::layout(rng).model).1.permutations, [Vec::from_iter(0..16)]);
    let (_, timetable) = read(&plans::timetable(rng).model);
    assert!(matches!(&timetable.tuples[..], [(2, members)] if members.len() == 96));
}

#[test]
fn a_solution_s_decisions_give_one_that_is_no_worse() {
    for_all(1500, |draw| {
        let (model, _) = any_case(draw);
        let (structure, mut evaluator) = (read(&model).0, Evaluator::default());
        let objective = model.objective().unwrap();
        let cost = |values: &[i64]| {
            let mut evaluator = Evaluator::default();
            let is_solution = evaluator.is_solution(&model, values);
            evaluator
                .value(objective.expr)
                .filter(|_| is_solution)
                .map(|it| objective.sense.orient(it as i64))
        };
        for solution in brute_force(&model).into_iter().take(40) {
            let Some(before) = cost(&solution) else { continue };
            let decided = structure.decide(model.variables().zip(solution));
            let decided: Vec<i64> =
                decided.into_iter().map(|it| it.expect("all are given")).collect();
            let after = cost(&structure.complete(&decided, &mut evaluator));
            assert!(after.is_some_and(|after| after <= before), "{model:?}");
        }
    });
}

#[test]
fn a_tightened_bottleneck_has_solutions_and_only_better_ones() {
    for palette in Palette::ALL {
        let model = plans::colouring(&mut Rng::with_seed(0), [8, 2, 3], palette).model;
        let cost = |values: &[i64]| {
            let mut evaluator = Evaluator::default();
            assert!(evaluator.is_solution(&model, values), "{palette:?}");
            evaluator.value(model.objectives()[0].expr).unwrap() as i64
        };
        let worst = brute_force(&model).into_iter().max_by_key(|it| cost(it)).unwrap();
        let bottleneck = Bottleneck::find(&read(&model).0).expect("it is one");
        let better = brute_force(&bottleneck.tightened(&model, &worst, cost(&worst)).unwrap());
        assert!(!better.is_empty(), "{palette:?}");
        assert!(better.iter().all(|it| cost(it) < cost(&worst)), "{palette:?}");
    }
    assert!(Bottleneck::find(&read(&plans::layout(&mut Rng::with_seed(0)).model).0).is_none());
}
