//! Routes and their measures, through the harness; and what is proven of them, by work.

use std::cell::Cell;
use std::sync::Arc;

use fastrand::Rng;

use super::for_all;
use super::generate::{Builder, RELATIONS};
use super::generate_globals::global;
use super::generate_plans::function;
use super::harness::{Claim, check_model};
use super::plans::Sketch;
use super::proofs::{at_root, bound, prove};
use super::techniques::require;
use crate::base::{Technique, Techniques};
use crate::cp::compile::Settings;
use crate::cp::search::engine::Event;
use crate::model::{Function, Global, Legs, Matrix, Measure, Model, Node, Relation, Times};
use crate::solve::Options;

#[test]
fn measures_along_routes() {
    for_all(300, |draw| {
        let mut builder = Builder::new(draw);
        let (stops, vehicles) = builder.draw.pick(&[(3, 2), (4, 1), (2, 3), (3, 1)]);
        let previous = builder.routes(stops, vehicles);
        for _ in 0..2 {
            let entries = builder.entries(&previous, vehicles);
            let sides = [builder.draw.pick(&entries), builder.literal(0, 5)];
            let relation = builder.draw.pick(&RELATIONS);
            let tests = [Node::Compare(relation, sides), Node::Any([].into())];
            let [test, never] = tests.map(|node| builder.push(node));
            let escape = if builder.draw.one_in(2) { builder.boolean_variable() } else { never };
            let constraint = builder.push(Node::Any([escape, test].into()));
            builder.model.add(constraint).unwrap();
        }
        let settings =
            Settings { never_punch_tours: builder.draw.one_in(5), ..Settings::default() };
        check_model(&builder.model, Claim::Check, settings, builder.draw);
    });
}

#[test]
fn a_limit_on_the_total_prunes_by_assignment() {
    let firings = Cell::new(0);
    for_all(200, |draw| {
        let mut builder = Builder::new(draw);
        let (stops, vehicles) = builder.draw.pick(&[(3, 2), (4, 1)]);
        let previous = builder.routes(stops, vehicles);
        let legs = Measure::Total(builder.legs(stops, vehicles, 9));
        let along = builder.push(function(Function::Along(legs), previous));
        let total = builder.push(function(Function::Entry(vehicles), [along]));
        let limit = builder.variable_in([2, 5, 7, 10].into_iter().collect());
        require(&mut builder, Node::Compare(Relation::Le, [total, limit]));
        let fired = check_model(&builder.model, Claim::Check, Settings::default(), builder.draw);
        firings.set(firings.get() + usize::from(fired.has(Technique::AssignmentBound)));
    });
    assert!(firings.get() >= 30, "{firings:?}");
}

fn distances(rng: &mut Rng, places: usize) -> Matrix {
    let points = Vec::from_iter((0..places).map(|_| (rng.i64(0..1000), rng.i64(0..1000))));
    let between = |a: (i64, i64), b: (i64, i64)| ((a.0 - b.0).pow(2) + (a.1 - b.1).pow(2)).isqrt();
    Matrix::new(places, points.iter().flat_map(|&a| points.iter().map(move |&b| between(a, b))))
        .unwrap()
}

/// The shortest routes of vans from one depot, with a capacity and windows of this width.
pub fn deliveries(rng: &mut Rng, stops: usize, vehicles: usize, window: i64) -> Arc<Model> {
    let mut sketch = Sketch::default();
    let previous = sketch.variables(stops + vehicles, stops + vehicles);
    sketch.require(global(Global::Routes { vehicles }, &previous[..]));
    (0..stops).for_each(|stop| sketch.limit(previous[stop], Relation::Ne, stop as i64));
    let depots: Arc<[i64]> = vec![stops as i64; vehicles].into();
    let legs =
        Legs { table: distances(rng, stops + 1).into(), starts: depots.clone(), ends: depots };
    let opens: Arc<[i64]> = (0..stops).map(|_| rng.i64(700..3000)).collect();
    let (service, leave) = (vec![50; stops].into(), vec![0; vehicles].into());
    let times = Times { travel: legs.clone(), service, opens: opens.clone(), leave };
    let amounts = (0..stops).map(|_| rng.i64(1..10)).collect();
    let [times, loads, totals] =
        [Measure::Times(times), Measure::Load { vehicles, amounts }, Measure::Total(legs)]
            .map(|measure| sketch.push(function(Function::Along(measure), &previous[..])));
    let closes = opens.iter().enumerate().map(|(stop, opens)| (times, stop, opens + window));
    let capacities = (0..vehicles).map(|van| (loads, van, (7 * stops / vehicles) as i64));
    for (along, position, limit) in closes.chain(capacities) {
        let entry = sketch.push(function(Function::Entry(position), [along]));
        sketch.limit(entry, Relation::Le, limit);
    }
    let total = sketch.push(function(Function::Entry(vehicles), [totals]));
    sketch.least_of(total)
}

/// The shortest circuit, as a sum of look-ups.
pub fn tour(rng: &mut Rng, cities: usize) -> Arc<Model> {
    let (mut sketch, table) = (Sketch::default(), distances(rng, cities));
    let successors = sketch.variables(cities, cities);
    sketch.require(global(Global::Circuit { is_partial: false }, &successors[..]));
    let leg = |(city, &next)| (1, sketch.look_up(table.row(city), &[next], cities));
    let legs = Vec::from_iter(successors.iter().enumerate().map(leg));
    sketch.minimise(legs, 0).model
}

#[test]
fn a_dozen_stops_with_windows_are_proven() {
    let mut engine = at_root(deliveries(&mut Rng::with_seed(1), 12, 3, 600), &Options::default());
    assert!(prove(&mut engine, 1 << 22).is_some());
}

#[test]
fn assignment_raises_the_bound_of_a_plain_tour() {
    let all = Techniques::default();
    let [with, without] = [all, all.without(Technique::AssignmentBound)].map(|techniques| {
        bound(&at_root(
            tour(&mut Rng::with_seed(1), 40),
            &Options { techniques, ..Options::default() },
        ))
    });
    assert!(with > without + without / 10, "{with} {without}");
}

#[test]
fn a_long_circuit_takes_a_few_changes_for_each_node() {
    let mut sketch = Sketch::default();
    let successors = sketch.variables(3000, 3000);
    sketch.require(global(Global::Circuit { is_partial: false }, successors));
    let mut engine = at_root(sketch.model.into(), &Options::default());
    assert_eq!(engine.run(1 << 26), Event::Solution);
    assert!(engine.kernel.cx.change_count() < 8 * 3000, "{}", engine.kernel.cx.change_count());
}
