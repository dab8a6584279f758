//! The network against recomputation and against the evaluator, on random models and moves.

use std::sync::Arc;

use fastrand::Rng;

use super::blame::Suspects;
use super::network::{Change, Network};
use super::sampling::any_value;
use crate::base::Budget;
use crate::local::build::build;
use crate::model::{Evaluator, Global, Node, Relation};
use crate::structure::{Reach, Structure};
use crate::tests::plans::Sketch;
use crate::tests::{aimed_model, for_all};

/// Computed from nothing, at the values of another network's variables if one is given.
fn fresh(structure: &Structure, like: Option<&Network>) -> Network {
    let mut network = build(structure, &mut Budget::default()).unwrap();
    let searched = ..network.variables.end as usize;
    like.inspect(|other| network.values[searched].copy_from_slice(&other.values[searched]));
    network.reset(false, &mut Budget::default()).unwrap();
    network.variables.clone().for_each(|variable| network.place(variable));
    network.complete();
    network
}

fn check_against_evaluator(network: &Network, structure: &Structure) {
    let (model, mut evaluator) = (&*structure.model, Evaluator::default());
    let values = structure.complete(network.decisions(), &mut evaluator);
    let is_solution = evaluator.is_solution(model, &values)
        && model.objectives().iter().all(|it| evaluator.value(it.expr).is_some());
    assert_eq!(network.violation == 0, is_solution, "{model:?}");
    // A variable whose definition is undefined may be anything.
    if !is_solution && !structure.definitions.is_empty() {
        return;
    }
    let (penalties, objectives) =
        network.costs().split_at(network.costs().len() - model.objectives().len());
    let broken = model.preferences().iter().filter(|it| !evaluator.holds(it.constraint));
    assert_eq!(penalties.iter().sum::<i64>(), broken.map(|it| it.weight).sum::<i64>(), "{model:?}");
    for (objective, &cost) in model.objectives().iter().zip(objectives) {
        let cost = objective.sense.orient(cost);
        assert!(evaluator.value(objective.expr).is_none_or(|it| it == cost.into()), "{model:?}");
    }
}

fn check_against_recomputation(network: &Network, structure: &Structure) {
    let again = fresh(structure, Some(network));
    let kept = |network: &Network| -> Vec<i64> {
        let cells = network.values.iter().zip(&network.cells);
        cells.filter(|it| !it.1.is_dormant).map(|it| *it.0).collect()
    };
    assert_eq!((kept(network), network.violation), (kept(&again), again.violation));
    assert_eq!(network.broken.members().len(), again.broken.members().len());
    assert!(again.broken.members().iter().all(|&it| network.broken.contains(it)));
}

/// Moves one decision at a time, and then all at once by a reset.
fn check_moves(structure: &Structure, rng: &mut Rng) -> Network {
    let (model, mut network) = (&structure.model, fresh(structure, None));
    let mut suspects = Suspects::new(&network);
    check_against_evaluator(&network, structure);
    for _ in 0..if network.variables.is_empty() { 0 } else { 20 } {
        let variable = rng.u32(network.variables.clone());
        let value = any_value(&network.domains[variable as usize], rng);
        assert!(network.list_suspects(&mut suspects, usize::MAX / 2));
        let (before, floor) = (network.violation, network.best_possible(variable));
        let is_overfilled = before == 0 && network.overfills(&[(variable, value)], 0.0);
        let (foreseen, change) = (network.probe(variable, value), network.assign(variable, value));

        assert!(!is_overfilled || network.violation > 0, "{model:?}");
        check_against_recomputation(&network, structure);
        check_against_evaluator(&network, structure);
        // Floating point holds small changes exactly.
        if before.max(network.violation) < 1 << 50 {
            assert_eq!(foreseen.hard, change.hard, "{model:?}");
            assert!(floor.is_none_or(|floor: Change| floor <= change), "{model:?}");
            assert_eq!(change.hard, (network.violation - before) as f64, "{model:?}");
        }
        let error = (foreseen.soft - change.soft).abs();
        assert!(error <= 1e-9 * change.soft.abs().max(1.0), "{foreseen:?} {change:?} {model:?}");
        assert!(network.violation >= before || suspects.variables.contains(variable), "{model:?}");
    }
    for variable in network.variables.clone().map(|it| it as usize) {
        network.values[variable] = any_value(&network.domains[variable], rng);
    }
    network.reset(true, &mut Budget::default()).unwrap();
    check_against_recomputation(&network, structure);
    network
}

#[test]
fn incremental_violation_equals_recomputation() {
    for_all(3000, |draw| {
        let mut rng = Rng::with_seed(draw.below(1000) as u64);
        let model = Arc::new(aimed_model(draw));
        let reach = if rng.bool() { Reach::All } else { Reach::Equations };
        check_moves(&Structure::new(model, reach, &mut Budget::default()).unwrap(), &mut rng);
    });
}

#[test]
fn costs_of_pairs_are_foreseen() {
    for_all(20, |draw| {
        let mut sketch = Sketch::default();
        let items = sketch.variables(4, 4);
        let pairs = (0..4).flat_map(|a| (0..a).map(move |b| (a, b)));
        let cost = |(a, b): (usize, usize)| {
            let entries = (0..16).map(|_| draw.between(0, 9));
            let entry = sketch.look_up(entries, &[items[a], items[b]], 4);
            (draw.pick(&[1, 3, -2]), entry)
        };
        let terms = Vec::from_iter(pairs.map(cost));
        let model = sketch.minimise(terms, 0).model;
        let structure = Structure::new(model, Reach::Equations, &mut Budget::default()).unwrap();
        assert!(!check_moves(&structure, &mut Rng::with_seed(0)).pairs.is_empty());
    });
}

#[test]
fn fields_price_moves_of_several_decisions() {
    for_all(10, |draw| {
        let (mut sketch, rng) = (Sketch::default(), &mut Rng::with_seed(draw.below(1000) as u64));
        let items = sketch.variables(60, 3);
        let entries = Vec::from_iter((0..9).map(|_| draw.between(0, 9)));
        let cost = |(a, b): (usize, usize)| {
            (draw.pick(&[1, 3, -2]), sketch.look_up(entries.clone(), &[items[a], items[b]], 3))
        };
        let terms = Vec::from_iter((0..60).flat_map(|a| (0..a).map(move |b| (a, b))).map(cost));
        let model = sketch.minimise(terms, 0).model;
        let structure = Structure::new(model, Reach::Equations, &mut Budget::default()).unwrap();
        let mut network = fresh(&structure, None);
        assert!(!network.fields.is_empty());
        for _ in 0..20 {
            (0..rng.usize(1..6)).for_each(|_| network.set(rng.u32(1..8), rng.i64(0..3)));
            network.change();
            if rng.bool() {
                network.commit()
            } else {
                network.undo()
            }
            check_against_evaluator(&network, &structure);
        }
    });
}

/// Only so many items and values get a tally. All but a few items are constants, each on a value
/// of its own, so that some moves meet the limits.
#[test]
fn tallies_equal_recomputation() {
    for_all(20, |draw| {
        let (mut sketch, count) = (Sketch::default(), 260);
        let mut operands = Vec::from_iter((3..count).map(|value| sketch.constant(value)));
        operands.extend((0..3).map(|_| sketch.between(-1, 3)));
        for value in 0..count {
            let limits = [i64::from(value > 2 || draw.one_in(3)), 1 + i64::from(value < 3)];
            operands.extend(limits.map(|limit| sketch.constant(limit)));
        }
        let global = if draw.one_in(2) {
            Global::Cardinality { values: (0..count).collect() }
        } else {
            Global::BinPacking { sizes: (0..count).map(|at| 1 + at / (count - 1)).collect() }
        };
        sketch.global(global, operands);
        let structure =
            Structure::new(sketch.model.into(), Reach::Equations, &mut Budget::default()).unwrap();
        let rng = &mut Rng::with_seed(draw.below(1000) as u64);
        assert!(!check_moves(&structure, rng).tallies.is_empty());
    });
}

#[test]
fn a_swap_overfills_a_limit_exactly_if_its_trial_breaks_one() {
    let (mut sketch, rng) = (Sketch::default(), &mut Rng::with_seed(0));
    let items = sketch.variables(12, 6);
    (0..9).for_each(|first| sketch.distinct(&items[first..first + 4]));
    let structure = Structure::new(sketch.model.into(), Reach::All, &mut Budget::default());
    let (mut network, mut outcomes) = (fresh(&structure.unwrap(), None), [0; 2]);
    network.variables.clone().for_each(|it| _ = network.assign(it, i64::from(it % 6)));
    for _ in 0..500 {
        let (a, b) = (rng.u32(1..7), rng.u32(7..13));
        let changes = [(a, network.values[b as usize]), (b, network.values[a as usize])];
        let is_overfilled = network.overfills(&changes, 0.5);
        changes.iter().for_each(|&(variable, value)| network.set(variable, value));
        assert_eq!(is_overfilled, network.change().hard > 0.0);
        if is_overfilled {
            network.undo()
        } else {
            network.commit()
        }
        outcomes[usize::from(is_overfilled)] += 1;
    }
    assert!(outcomes[0] > 20 && outcomes[1] > 20, "{outcomes:?}");
}

#[test]
fn all_values_are_priced_at_once_as_one_by_one() {
    let (mut sketch, rng) = (Sketch::default(), &mut Rng::with_seed(0));
    let items = sketch.variables(10, 7);
    for (a, b) in (0..10).flat_map(|a| (0..a).map(move |b| (a, b))) {
        let other = sketch.sum([(if rng.bool() { 1 } else { -1 }, items[b])], rng.i64(0..5));
        sketch.require(Node::Compare(Relation::Ne, [items[a], other]));
    }
    let structure = Structure::new(sketch.model.into(), Reach::All, &mut Budget::default());
    let (mut network, mut clashes) = (fresh(&structure.unwrap(), None), Vec::new());
    for _ in 0..200 {
        let variable = rng.u32(network.variables.clone());
        let old = network.values[variable as usize] as usize;
        assert!(network.probe_all(variable, &mut clashes));
        for value in 0..7 {
            assert_eq!(network.probe(variable, value as i64).hard, clashes[value] - clashes[old]);
        }
        network.assign(variable, rng.i64(0..7));
    }
}
