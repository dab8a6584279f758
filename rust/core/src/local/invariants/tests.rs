//! The network against recomputation and against the evaluator, on random models and moves.

use std::sync::Arc;

use fastrand::Rng;

use super::blame::Suspects;
use super::network::{Change, Network};
use super::sampling::any_value;
use crate::base::Budget;
use crate::local::build::build;
use crate::model::Evaluator;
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

#[test]
fn incremental_violation_equals_recomputation() {
    for_all(3000, |draw| {
        let mut rng = Rng::with_seed(draw.below(1000) as u64);
        let model = Arc::new(aimed_model(draw));
        let reach = if rng.bool() { Reach::All } else { Reach::Equations };
        let structure = Structure::new(model.clone(), reach, &mut Budget::default()).unwrap();
        let mut network = fresh(&structure, None);
        let mut suspects = Suspects::new(&network);
        check_against_evaluator(&network, &structure);
        for _ in 0..if network.variables.is_empty() { 0 } else { 20 } {
            let variable = rng.u32(network.variables.clone());
            let value = any_value(&network.domains[variable as usize], &mut rng);
            assert!(network.list_suspects(&mut suspects, usize::MAX / 2));
            let (before, floor) = (network.violation, network.best_possible(variable));
            let is_overfilled = before == 0 && network.overfills(&[(variable, value)], 0.0);
            let (foreseen, change) =
                (network.probe(variable, value), network.assign(variable, value));

            assert!(!is_overfilled || network.violation > 0, "{model:?}");

            let again = fresh(&structure, Some(&network));
            let kept = |network: &Network| -> Vec<i64> {
                network
                    .values
                    .iter()
                    .zip(&network.cells)
                    .filter(|it| !it.1.is_dormant)
                    .map(|it| *it.0)
                    .collect()
            };
            assert_eq!((kept(&network), network.violation), (kept(&again), again.violation));
            assert_eq!(network.broken.members().len(), again.broken.members().len());
            assert!(again.broken.members().iter().all(|&it| network.broken.contains(it)));
            check_against_evaluator(&network, &structure);
            // Floating point holds small changes exactly.
            if before.max(network.violation) < 1 << 50 {
                assert_eq!(foreseen.hard, change.hard, "{model:?}");
                assert!(floor.is_none_or(|floor: Change| floor <= change), "{model:?}");
                assert_eq!(change.hard, (network.violation - before) as f64, "{model:?}");
            }
            assert!(
                network.violation >= before || suspects.variables.contains(variable),
                "{model:?}"
            );
        }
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
