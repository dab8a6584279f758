//! What is read from plain models, and that searching the decisions alone loses no optimum.

use std::sync::Arc;

use fastrand::Rng;

use super::{Bottleneck, Reach, Role, Shapes, Structure, look_ups};
use crate::base::Budget;
use crate::model::{Evaluator, IntSet, Model, Node, Relation, Rows};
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

#[test]
fn tables_with_keys_become_look_ups_with_the_same_solutions() {
    let mut restated = 0;
    for seed in 0..400 {
        let (rng, mut sketch) = (&mut Rng::with_seed(seed), Sketch::default());
        let lo = rng.i64(-1..2);
        let new = |_| {
            let var = sketch.model.new_variable(IntSet::interval(lo, lo + 2)).unwrap();
            sketch.model.expr_of(var)
        };
        let all: Vec<_> = (0..4).map(new).collect();
        if rng.bool() {
            sketch.distinct(&all[..rng.usize(2..4)]);
        }
        for _ in 0..2 {
            let (keys, lacks_twins, is_turned) = (rng.usize(1..3), rng.bool(), rng.bool());
            let mut rows = Vec::new();
            for at in (0..3i64.pow(keys as u32)).chain(rng.bool().then_some(1)) {
                let mut row = [lo + at % 3, lo + at / 3][..keys].to_vec();
                let is_gap = if lacks_twins { at % 4 == 0 } else { rng.u8(..8) == 0 };
                row.push(if rng.u8(..40) == 0 { Rows::ANY } else { lo + rng.i64(0..4) });
                row.rotate_right(is_turned.into());
                rows.extend((!is_gap).then_some(row));
            }
            let rows = Rows::new(keys + 1, rows.len(), rows.concat()).unwrap().into();
            let items = (0..=keys).map(|_| all[rng.usize(..4)]).collect();
            sketch.require(Node::Table { items, rows, forbidden: false });
        }
        if let Some(model) = look_ups::restate(&sketch.model, &mut Budget::default()).unwrap() {
            assert_eq!(brute_force(&model), brute_force(&sketch.model), "{model:?}");
            restated += 1;
        }
    }
    assert!(restated > 200, "{restated}");
}

#[test]
fn a_cost_that_a_table_gives_is_no_decision() {
    let mut sketch = Sketch::default();
    let (places, cost) = (sketch.variables(3, 3), sketch.variables(1, 9)[0]);
    sketch.distinct(&places);
    let cells = (0..9).filter(|at| at % 4 != 0).flat_map(|at| [at / 3, at % 3, 8 - at]);
    let rows = Rows::new(3, 6, cells.collect()).unwrap().into();
    let items = [places[0], places[1], cost].into();
    sketch.require(Node::Table { items, rows, forbidden: false });
    let (structure, _) = read(&sketch.minimise([(1, cost)], 1).model);
    assert_eq!(structure.complete(&[1, 2, 0], &mut Evaluator::default()), [1, 2, 0, 3]);
    assert_eq!(structure.model.constraints().len(), 2);
}
