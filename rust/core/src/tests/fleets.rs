//! Seeded routing models, with any mix of rules, stated as routes, a circuit or a flow.

use std::sync::Arc;

use fastrand::Rng;

use super::plans::Sketch;
use crate::model::Relation::{Eq, Ge, Le, Lt, Ne};
use crate::model::{ExprId, Function, Global, IntSet, Legs, Matrix, Measure, Model, Node, Times};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    OneWay,
    Capacity,
    Windows,
    Prizes,
    // The rest are not for a circuit.
    SoftWindows,
    Range,
    Mixed,
    Skills,
    Pickups,
    Together,
    Apart,
    /// These have no fast path.
    Balance,
    Positions,
    LinkedVariable,
    // Only for a circuit: it names each node's predecessor; it has a second that is its inverse.
    Backward,
    Twin,
    // Only for a flow: it is conserved; its rules have a big M; some arcs are missing.
    Balanced,
    BigM,
    Sparse,
    /// Its degrees are counts, and its least loads are constraints, on which a tight M relies.
    Restated,
}

/// Those that routes can have.
pub const RULES: [Rule; 14] = [
    Rule::OneWay,
    Rule::Capacity,
    Rule::Windows,
    Rule::Prizes,
    Rule::SoftWindows,
    Rule::Range,
    Rule::Mixed,
    Rule::Skills,
    Rule::Pickups,
    Rule::Together,
    Rule::Apart,
    Rule::Balance,
    Rule::Positions,
    Rule::LinkedVariable,
];

use Rule::*;

/// Over the stops and then two depots.
fn distances(rng: &mut Rng, stops: usize, is_one_way: bool) -> Arc<Matrix> {
    let points = Vec::from_iter((0..stops + 2).map(|_| (rng.i64(0..30), rng.i64(0..30))));
    let pairs = points.iter().flat_map(|a| points.iter().map(move |b| (a.0 - b.0, a.1 - b.1)));
    let cells = pairs.map(|(x, y)| x.abs() + y.abs() + if is_one_way { rng.i64(0..20) } else { 0 });
    Matrix::new(stops + 2, cells).unwrap().into()
}

fn windows(rng: &mut Rng, stops: usize) -> Vec<(i64, i64)> {
    (0..stops).map(|_| rng.i64(0..12 * stops as i64)).map(|opens| (opens, opens + 90)).collect()
}

pub fn routes(rng: &mut Rng, stops: usize, vehicles: usize, rules: &[Rule]) -> Arc<Model> {
    let (mut sketch, mut costs, has) =
        (Sketch::default(), Vec::new(), |rule| rules.contains(&rule));
    let nodes = (stops + vehicles) as i64;
    let domain = |node: i64| {
        (0..nodes)
            .filter(|&it| {
                if node < stops as i64 {
                    it != node || has(Prizes)
                } else {
                    it == node || it < stops as i64
                }
            })
            .collect::<IntSet>()
    };
    let variables =
        Vec::from_iter((0..nodes).map(|node| sketch.model.new_variable(domain(node)).unwrap()));
    let previous = Vec::from_iter(variables.iter().map(|&var| sketch.model.expr_of(var)));
    sketch.global(Global::Routes { vehicles }, previous.clone());
    let mut along = |measure: Measure| {
        let (count, list) = (
            measure.entries(stops),
            sketch.push(Node::Function(Function::Along(measure).into(), previous.clone().into())),
        );
        Vec::from_iter(
            (0..count)
                .map(|at| sketch.push(Node::Function(Function::Entry(at).into(), [list].into()))),
        )
    };
    let depot = |vehicle: usize| (stops + if has(Mixed) { vehicle % 2 } else { 0 }) as i64;
    let legs = Legs {
        table: distances(rng, stops, has(OneWay)),
        starts: (0..vehicles).map(depot).collect(),
        ends: vec![depot(1); vehicles].into(),
    };
    let (amounts, windows) =
        (Vec::from_iter((0..stops).map(|_| rng.i64(1..6))), windows(rng, stops));
    let changes =
        (0..stops).map(|stop| amounts[stop / 2] * if stop % 2 == 0 { 1 } else { -1 }).collect();
    let (service, opens, leave) =
        (vec![2; stops].into(), windows.iter().map(|it| it.0).collect(), vec![0; vehicles].into());
    let begin = along(Measure::Times(Times { travel: legs.clone(), service, opens, leave }));
    let (vehicle, position, total) = (
        along(Measure::Vehicle { vehicles }),
        along(Measure::Position { vehicles }),
        along(Measure::Total(legs)),
    );
    let room = amounts.iter().sum::<i64>() / vehicles as i64 + 4;
    let (load, peak) = (
        along(Measure::Load { vehicles, amounts: amounts.into() }),
        along(Measure::Peak { vehicles, changes }),
    );

    for at in 0..vehicles {
        let limits = [
            (Capacity, load[at], room + if has(Mixed) { 3 * at as i64 } else { 0 }),
            (Pickups, peak[at], 6),
            (Range, total[at], 110),
        ];
        limits
            .into_iter()
            .filter(|it| has(it.0))
            .for_each(|(_, expr, limit)| sketch.limit(expr, Le, limit));
        if has(Mixed) {
            costs.extend([
                (at as i64 % 2, total[at]),
                (rng.i64(0..20), sketch.compare(previous[stops + at], Ne, (stops + at) as i64)),
            ]);
        }
    }
    for (stop, &(opens, closes)) in windows.iter().enumerate() {
        let other = (stop + 1) % stops;
        if has(Windows) {
            sketch.limit(begin[stop], Le, closes);
        }
        if has(SoftWindows) {
            let items = [sketch.constant(0), sketch.sum([(1, begin[stop])], -opens - 15)];
            costs.push((rng.i64(1..3), sketch.push(Node::Max(items.into()))));
        }
        if has(Prizes) {
            costs.push((rng.i64(5..40), sketch.compare(previous[stop], Eq, stop as i64)));
        }
        if has(Skills) && stop % 3 == 0 {
            sketch.limit(vehicle[stop], Ne, rng.i64(0..vehicles as i64));
        }
        let pairs = [
            (Pickups, Eq, &vehicle, 2, 0),
            (Pickups, Lt, &position, 2, 0),
            (Together, Eq, &vehicle, 6, 0),
            (Together, Eq, &vehicle, 6, 1),
            (Apart, Ne, &vehicle, 4, 3),
        ];
        for (_, relation, of, ..) in
            pairs.into_iter().filter(|it| has(it.0) && stop % it.3 == it.4 && other > stop)
        {
            sketch.require(Node::Compare(relation, [of[stop], of[other]]));
        }
    }
    if has(Balance) {
        costs.push((2, sketch.push(Node::Max(total[..vehicles].into()))));
    }
    if has(Positions) {
        let sum = sketch.sum([(1, position[0]), (2, position[1]), (-1, position[2])], 0);
        sketch.limit(sum, Ge, 3);
    }
    if has(LinkedVariable) {
        let (size, sizes) = (sketch.between(0, 2), [room / 2, room, 4 * room]);
        let limit = sketch.look_up(sizes, &[size], 3);
        sketch.require(Node::Compare(Le, [load[0], limit]));
        costs.push((1, sketch.look_up([0, 7, 30], &[size], 3)));
    }
    sketch.minimise(costs.into_iter().chain([(1, total[vehicles])]), 0).model
}

/// One circuit through a copy of the depot for each vehicle.
pub fn circuit(rng: &mut Rng, stops: usize, vehicles: usize, rules: &[Rule]) -> Arc<Model> {
    let (mut sketch, has, nodes) =
        (Sketch::default(), |rule| rules.contains(&rule), stops + vehicles);
    let (table, windows, links) =
        (distances(rng, stops, has(OneWay)), windows(rng, stops), sketch.variables(nodes, nodes));
    sketch.global(Global::Circuit { is_partial: has(Prizes) }, links.clone());
    if has(Twin) {
        let twins = sketch.variables(nodes, nodes);
        sketch.global(Global::Inverse, [&links[..], &twins].concat());
    }
    let prizes = Vec::from_iter((0..nodes).map(|_| rng.i64(5..40)));
    let cost = |node: usize, other: usize| match (node.min(stops), other.min(stops)) {
        _ if node == other && has(Prizes) => prizes[node],
        (a, b) if a == b => 0,
        (a, b) if has(Backward) => table.get(b, a),
        (a, b) => table.get(a, b),
    };
    let legs = Vec::from_iter((0..nodes).map(|node| {
        sketch.look_up((0..nodes).map(|other| cost(node, other)), &[links[node]], nodes)
    }));
    (stops..nodes)
        .filter(|_| has(Prizes))
        .for_each(|depot| sketch.limit(links[depot], Ne, depot as i64));
    let amounts = Vec::from_iter((0..stops).map(|_| rng.i64(1..6)));
    let mut points = |ends: &dyn Fn(usize) -> (i64, i64)| -> Vec<ExprId> {
        (0..nodes)
            .map(|node| {
                if node < stops {
                    sketch.between(ends(node).0, ends(node).1)
                } else {
                    sketch.constant(0)
                }
            })
            .collect()
    };
    let room = amounts.iter().sum::<i64>() / vehicles as i64 + 4;
    let (load, begin) = (points(&|stop| (amounts[stop], room)), points(&|stop| windows[stop]));
    for node in 0..stops {
        if has(Capacity) {
            let before = sketch.select(links[node], load.clone());
            let rule = sketch.relate(before, amounts[node], Eq, load[node]);
            sketch.model.add(rule).unwrap();
        }
        if has(Windows) && has(Backward) {
            let before = sketch.select(links[node], begin.clone());
            let arrival = sketch.sum([(1, before), (1, legs[node])], 2);
            sketch.require(Node::Compare(Le, [arrival, begin[node]]));
        }
    }
    // As implications, one for each arc.
    for (node, next) in (0..nodes).flat_map(|node| (0..stops).map(move |next| (node, next))) {
        if has(Windows) && !has(Backward) && node != next {
            let (is_taken, rule) = (
                sketch.compare(links[node], Eq, next as i64),
                sketch.relate(begin[node], cost(node, next) + 2, Le, begin[next]),
            );
            sketch.imply(&[is_taken], rule);
        }
    }
    sketch.minimise(legs.into_iter().map(|leg| (1, leg)), 0).model
}

/// A Boolean for each arc, with ranks unless there are loads. The depot is the node after the stops.
pub fn flow(rng: &mut Rng, stops: usize, vehicles: usize, rules: &[Rule]) -> Arc<Model> {
    let (mut sketch, has) = (Sketch::default(), |rule| rules.contains(&rule));
    let (table, windows) = (distances(rng, stops, has(OneWay)), windows(rng, stops));
    let amounts = Vec::from_iter((0..stops).map(|_| if has(Capacity) { rng.i64(1..6) } else { 1 }));
    let room = amounts.iter().sum::<i64>() / if has(Capacity) { vehicles as i64 } else { 1 } + 4;
    let load = Vec::from_iter(amounts.iter().map(|&amount| {
        let load = sketch.between(if has(Restated) { 0 } else { amount }, room);
        if has(Restated) {
            sketch.limit(load, Ge, amount);
        }
        load
    }));
    let begin = Vec::from_iter(windows.iter().map(|it| sketch.between(it.0, it.1)));
    let (mut degrees, mut costs) = (vec![[Vec::new(), Vec::new()]; stops + 1], Vec::new());
    let zero = sketch.constant(0);
    for (tail, head) in (0..=stops).flat_map(|tail| (0..=stops).map(move |head| (tail, head))) {
        let is_inner = tail.max(head) < stops;
        // The first stop of a sparse graph can only come last.
        if tail == head || (is_inner && has(Sparse) && (tail == 0 || rng.u32(..4) == 0)) {
            continue;
        }
        let (arc, length) = (sketch.between(0, 1), table.get(tail, head));
        degrees[tail][0].push((1, arc));
        degrees[head][1].push((1, arc));
        costs.push((length, arc));
        let mut gaps = Vec::new();
        if is_inner {
            let [from, to] = if has(Backward) { [head, tail] } else { [tail, head] };
            gaps.push((load[from], amounts[to], load[to], if has(Restated) { room } else { 1000 }));
        }
        if has(Windows) && head < stops {
            gaps.push((*begin.get(tail).unwrap_or(&zero), length + 2, begin[head], 1000));
        }
        for (from, lag, to, big) in gaps {
            if has(BigM) {
                let excused = sketch.sum([(1, from), (big, arc)], lag - big);
                sketch.require(Node::Compare(Le, [excused, to]));
            } else {
                let rule = sketch.relate(from, lag, Le, to);
                sketch.imply(&[arc], rule);
            }
        }
    }
    for [leaving, entering] in &degrees[..stops] {
        let visits = if has(Prizes) { sketch.between(0, 1) } else { sketch.constant(1) };
        costs.push((-rng.i64(5..40), visits));
        let [leaving, entering] = [leaving, entering].map(|arcs| {
            if has(Restated) && !has(Balanced) {
                let operands = arcs.iter().map(|it| it.1).chain([sketch.constant(1)]).collect();
                sketch.push(Node::Count(operands))
            } else {
                sketch.sum(arcs.clone(), 0)
            }
        });
        sketch.require(Node::Compare(Eq, [entering, visits]));
        sketch.require(Node::Compare(Eq, [leaving, if has(Balanced) { entering } else { visits }]));
    }
    let used = sketch.sum(degrees[stops][0].clone(), 0);
    sketch.limit(used, if rng.bool() { Le } else { Eq }, vehicles as i64);
    if has(Apart) {
        let some = sketch.sum([costs[0].1, costs[9].1, costs[20].1].map(|arc| (2, arc)), 0);
        sketch.limit(some, Ge, 2);
    }
    sketch.minimise(costs, 0).model
}
