//! Each price equals recomputation, and a plan's score is the evaluator's, whatever the rules.

use std::sync::Arc;

use fastrand::Rng;

use super::exchanges::improve;
use super::route::Route;
use super::*;
use crate::base::Budget;
use crate::local::Specialist;
use crate::model::{Evaluator, Model};
use crate::structure::routes::Routing;
use crate::tests::fleets::Rule::*;
use crate::tests::fleets::{RULES, circuit, flow, routes};

fn plan(model: &Arc<Model>, seed: u64) -> Plan {
    let budget = &mut Budget::default();
    Plan::new(Routing::find(model, budget).unwrap().expect("it has routes").into(), seed, budget)
        .unwrap()
}

fn shuffled(rng: &mut Rng, stops: usize, vehicles: usize) -> Vec<Vec<usize>> {
    let (mut lists, mut order) = (vec![Vec::new(); vehicles], Vec::from_iter(0..stops));
    rng.shuffle(&mut order);
    order.into_iter().for_each(|stop| lists[rng.usize(..vehicles)].push(stop));
    lists
}

fn agrees(search: &mut dyn Specialist, model: &Model, place: &str) -> bool {
    let (budget, mut evaluator) = (&mut Budget::default(), Evaluator::default());
    (0..4).for_each(|_| search.advance(budget.work() + 10_000, budget).unwrap());
    let (values, score) = (search.keeper().assignment(budget), search.keeper().best());
    assert_eq!(evaluator.is_solution(model, &values), score.violation == 0, "{place}");
    if score.violation == 0 {
        assert_eq!(evaluator.value(model.objectives()[0].expr), Some(score.cost.into()), "{place}");
        search.adopt(&values, budget).unwrap();
        assert_eq!(search.keeper().best(), score, "{place}");
    }
    score.violation == 0
}

#[test]
fn scores_are_the_evaluators() {
    let solved = (0..200).filter(|&seed| {
        let rng = &mut Rng::with_seed(seed);
        let mix =
            Vec::from_iter(RULES.into_iter().chain([Backward, Twin]).filter(|_| rng.u32(..4) == 0));
        let model = if seed % 4 == 0 && !mix.contains(&Prizes) {
            circuit(rng, 12, 3, &mix)
        } else {
            routes(rng, 12, 3, &mix)
        };
        let mut search = RuinAndRecreate::new(plan(&model, seed), &mut Budget::default()).unwrap();
        agrees(&mut search, &model, &format!("seed {seed}, {mix:?}"))
    });
    assert!(solved.count() > 120);
}

#[test]
fn only_odd_rules_are_left_to_the_side() {
    let rng = &mut Rng::with_seed(0);
    for rule in RULES {
        assert_eq!(
            plan(&routes(rng, 12, 3, &[rule]), 0).side.is_some(),
            matches!(rule, Balance | Positions | LinkedVariable),
            "{rule:?}"
        );
    }
    for mix in [&[Capacity, Twin][..], &[Windows], &[Capacity, Windows, Backward]] {
        let plan = plan(&circuit(rng, 12, 3, mix), 0);
        assert!(plan.side.is_none() && plan.routes.len() == 3, "{mix:?}");
    }
}

#[test]
fn a_load_that_is_fixed_where_the_times_end_is_counted_from_there() {
    let solved = (0..20).filter(|&seed| {
        let model = circuit(&mut Rng::with_seed(seed), 9, 3, &[Capacity, Windows]);
        let mut search = RuinAndRecreate::new(plan(&model, seed), &mut Budget::default()).unwrap();
        agrees(&mut search, &model, &format!("seed {seed}"))
    });
    assert!(solved.count() > 10);
}

#[test]
fn booleans_for_arcs_are_routes() {
    let solved = (0..120).filter(|&seed| {
        let rng = &mut Rng::with_seed(seed);
        let rules = [OneWay, Capacity, Windows, Prizes, Backward, Balanced, BigM, Sparse, Apart];
        let (mut mix, vehicles) =
            (Vec::from_iter(rules.into_iter().filter(|_| rng.u32(..3) == 0)), rng.usize(1..4));
        // A balance with one arc on a side looks just like the row of an optional stop.
        if mix.contains(&Sparse) {
            mix.retain(|&it| it != Balanced);
        }
        mix.extend((seed % 2 == 1).then_some(Restated));
        let (model, place) = (flow(rng, 8, vehicles, &mix), format!("seed {seed}, {mix:?}"));
        let plan = plan(&model, seed);
        let fleet = &plan.routing.fleet;
        if !mix.contains(&Sparse) {
            assert_eq!(plan.side.is_some(), mix.contains(&Apart), "{place}");
            assert_eq!((fleet.stops, fleet.vehicles.len()), (8, vehicles), "{place}");
            // Neither a rank nor a load needs a clock.
            assert_eq!(fleet.clocks.len(), usize::from(mix.contains(&Windows)), "{place}");
        }
        let mut search = RuinAndRecreate::new(plan, &mut Budget::default()).unwrap();
        agrees(&mut search, &model, &place)
    });
    assert!(solved.count() > 70);
}

#[test]
fn summaries_price_a_splice_as_a_new_route_does() {
    let mut fits = 0;
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let mut plan = plan(&routes(rng, 8, 3, &[OneWay, Windows, SoftWindows, Pickups]), seed);
        plan.load(&shuffled(rng, 8, 3));
        let (fleet, old) = (&plan.routing.fleet, &mut plan.routes[0]);
        old.refresh(fleet, 0);
        let before = rng.usize(..old.places.len() - 1);
        let (after, stops) =
            (rng.usize(before + 1..old.places.len()), [rng.u32(..8), rng.u32(..8)]);
        let mut new = Route::default();
        new.places = [&old.places[..=before], &stops, &old.places[after..]].concat();
        new.refresh(fleet, 0);
        let gone: i64 = (before + 1..after).map(|index| old.lateness_at(fleet, index)).sum();
        let lateness = (new.score.violation == 0)
            .then_some(new.score.cost - new.length - (old.score.cost - old.length - gone));
        if old.score.violation == 0 {
            assert_eq!(old.splice(fleet, 0, (before, after), stops), lateness, "seed {seed}");
            fits += usize::from(lateness.is_some());
        }
    }
    assert!(fits > 20, "{fits}");
}

#[test]
fn exchanges_gain_and_are_undone() {
    let mut gains = 0;
    for seed in 0..100 {
        let rng = &mut Rng::with_seed(seed);
        let model = routes(rng, 12, 3, &[RULES[seed as usize % 8]]);
        let (mut plan, mut fresh, lists) =
            (plan(&model, seed), plan(&model, seed), shuffled(rng, 12, 3));
        let (first, routing) = (plan.load(&lists), plan.routing.clone());
        for _ in 0..50 {
            let before = plan.score;
            let has_gained =
                improve(&mut plan, &routing.fleet, &[0; 3], rng.u32(..6), rng.u32(6..12));
            assert!(
                if has_gained { plan.score <= before } else { plan.score == before },
                "seed {seed}"
            );
            let now = Vec::from_iter(
                plan.routes.iter().map(|it| it.stops().iter().map(|&it| it as usize).collect()),
            );
            assert_eq!(fresh.load(&now), plan.score, "seed {seed}");
            gains += usize::from(has_gained);
        }
        plan.undo(&routing.fleet);
        assert_eq!(plan.score, first);
    }
    assert!(gains > 200, "{gains}");
}

#[test]
fn lin_kernighan_keeps_count_of_its_gains() {
    for seed in 0..20 {
        let rng = &mut Rng::with_seed(seed);
        let mix = Vec::from_iter([OneWay, Mixed].into_iter().filter(|_| rng.bool()));
        let model = routes(rng, 40, 1, &mix);
        let mut search = LinKernighan::new(plan(&model, seed), &mut Budget::default()).unwrap();
        assert!(agrees(&mut search, &model, &format!("seed {seed}")));
    }
}
