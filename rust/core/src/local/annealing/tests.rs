//! Every kind of move is taken where its structure is, and leaves the invariants true.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::{Annealer, Prices};
use crate::base::Budget;
use crate::local::Landscape;
use crate::local::moves::Kind;
use crate::model::Evaluator;
use crate::structure::{Reach, Structure};
use crate::tests::plans::{self, Plan};

/// The kinds of move that a short cycle takes.
fn anneal(Plan { model, .. }: Plan, is_priced: bool) -> BTreeSet<&'static str> {
    let budget = &mut Budget::default();
    let structure = Structure::new(model.clone(), Reach::All, budget).unwrap();
    let mut landscape = Landscape::new(structure.into(), 0, budget).unwrap();
    landscape.start(&[], budget).unwrap();
    let prices =
        is_priced.then(|| Prices::new(&landscape, budget).unwrap().expect("capacities bind"));
    let mut annealer = Annealer::new(&mut landscape, prices, budget).unwrap();
    annealer.heat(&mut landscape, 1.0, 1e6);
    let mut evaluator = Evaluator::default();
    while !annealer.is_frozen() {
        annealer.run(&mut landscape, budget.work() + 50_000, budget).unwrap();
        let network = &mut landscape.mover.walker.network;
        let values = landscape.structure.complete(network.decisions(), &mut evaluator);
        assert_eq!(evaluator.is_solution(&model, &values), network.violation == 0);
        evaluator.evaluate(&model, &values);
        assert_eq!(evaluator.value(model.objectives()[0].expr), Some(network.costs()[0].into()));
        let kept = (network.violation, network.broken.members().len());
        network.reset(true, budget).unwrap();
        assert_eq!(kept, (network.violation, network.broken.members().len()));
    }
    annealer.taken().filter(|it| it.1 > 0).map(|it| it.0).collect()
}

#[test]
fn each_move_is_taken_where_its_structure_is() {
    let rng = &mut Rng::with_seed(0);
    let cases = [
        (anneal(plans::roster(rng), false), vec![Kind::Row, Kind::BlockSwap, Kind::BlockChange]),
        (
            anneal(plans::layout(rng), false),
            vec![Kind::Swap, Kind::Shift, Kind::Reverse, Kind::Slide],
        ),
        (
            anneal(plans::timetable(rng), false),
            vec![Kind::TupleChange, Kind::TupleFollow(0), Kind::TupleFollow(1), Kind::Kempe],
        ),
        (anneal(plans::assignment(rng), true), vec![Kind::Change, Kind::Chain]),
        (anneal(plans::balance(rng), false), vec![Kind::Swap]),
    ];
    for (taken, kinds) in &cases {
        assert!(kinds.iter().all(|kind| taken.contains(kind.name())), "{kinds:?} of {taken:?}");
    }
    let untried = Kind::ALL.into_iter().filter(|kind| !cases.iter().any(|it| it.1.contains(kind)));
    assert_eq!(Vec::from_iter(untried), [Kind::TupleFollow(2)]);
}

#[test]
fn no_move_breaks_a_lone_permutation() {
    let taken = anneal(plans::layout(&mut Rng::with_seed(0)), false);
    let breaking = [Kind::Change, Kind::Chain, Kind::BlockChange, Kind::Kempe];
    assert!(breaking.iter().all(|kind| !taken.contains(kind.name())), "{taken:?}");
}
