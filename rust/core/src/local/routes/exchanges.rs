//! The classical moves that make two near stops neighbours, each priced in constant time: a string
//! goes over (Or-opt) or changes places with another (swap, cross), two routes exchange their ends
//! (2-opt*), or a stretch of one is turned round (2-opt). A move is made only if it gains.

use std::ops::Range;

use super::plan::{NOWHERE, Plan};
use super::route::width;
use crate::structure::routes::Fleet;

const LONGEST_STRING: usize = 3;

/// A stretch of a route, by its indices.
#[derive(Clone)]
struct Stretch {
    vehicle: usize,
    span: Range<usize>,
}

/// Tries to bring a stop right before another. Says whether the plan has gained.
pub fn improve(plan: &mut Plan, fleet: &Fleet, class_of: &[u32], stop: u32, other: u32) -> bool {
    let [a, b] = [stop, other].map(|it| plan.spots[it as usize]);
    if a.vehicle == NOWHERE || b.vehicle == NOWHERE {
        return false;
    }
    let ([first, second], [i, j]) =
        ([a.vehicle, b.vehicle].map(|it| it as usize), [a.index, b.index].map(|it| it as usize));
    let (route, rival) = (&plan.routes[first], &plan.routes[second]);
    plan.work += 2;
    // Some leg that goes must be longer than the one that comes.
    if fleet.vehicles[first].leg(stop, other) >= route.legs[i].max(rival.legs[j - 1]) {
        return false;
    } else if first == second {
        return j > i + 1 && reverse(plan, fleet, first, i + 1..j + 1);
    }
    let ends = [route, rival].map(|it| it.places.len() - 1);
    let stretch = |vehicle: usize, span: Range<usize>| Stretch { vehicle, span };
    if class_of[first] == class_of[second]
        && exchange(plan, fleet, [stretch(first, i + 1..ends[0]), stretch(second, j..ends[1])])
    {
        return true;
    }
    let lengths = (1..=LONGEST_STRING.min(ends[1] - j))
        .flat_map(|coming| (0..=2.min(ends[0] - i - 1)).map(move |going| (coming, going)));
    lengths.into_iter().any(|(coming, going)| {
        exchange(
            plan,
            fleet,
            [stretch(first, i + 1..i + 1 + going), stretch(second, j..j + coming)],
        )
    })
}

/// What one route's legs gain by taking the other's stretch for its own. What lies within a
/// stretch is left out, since the two routes together keep that.
fn gain(plan: &Plan, fleet: &Fleet, own: &Stretch, other: &Stretch) -> i64 {
    let (route, vehicle) = (&plan.routes[own.vehicle], &fleet.vehicles[own.vehicle]);
    let (before, after, coming) = (
        route.places[own.span.start - 1],
        route.places[own.span.end],
        &plan.routes[other.vehicle].places[other.span.clone()],
    );
    let old = route.legs[own.span.start - 1]
        + if own.span.is_empty() { 0 } else { route.legs[own.span.end - 1] };
    old - match coming {
        [] if own.span.len() == route.stops().len() => -vehicle.fixed_cost,
        [] => vehicle.leg(before, after),
        &[first, ..] => vehicle.leg(before, first) + vehicle.leg(coming[coming.len() - 1], after),
    }
}

/// Whether a route can take the other's stretch for its own. Ends are joined by their summaries.
fn fits(plan: &Plan, fleet: &Fleet, own: &Stretch, other: &Stretch) -> bool {
    let (route, rival) = (&plan.routes[own.vehicle], &plan.routes[other.vehicle]);
    let coming = &rival.places[other.span.clone()];
    let is_in_time = match coming.len() > LONGEST_STRING && width(fleet) > 0 {
        true => route.cursor(fleet, own.span.start - 1).join(
            fleet,
            own.vehicle,
            rival,
            other.span.start,
        ),
        false => route.splice(
            fleet,
            own.vehicle,
            (own.span.start - 1, own.span.end),
            coming.iter().copied(),
        ),
    };
    is_in_time.is_some()
        && route.has_room(fleet, own.vehicle, coming, &route.places[own.span.clone()])
}

fn exchange(plan: &mut Plan, fleet: &Fleet, [a, b]: [Stretch; 2]) -> bool {
    plan.work += 2;
    gain(plan, fleet, &a, &b) + gain(plan, fleet, &b, &a) > 0
        && fits(plan, fleet, &a, &b)
        && fits(plan, fleet, &b, &a)
        && swap_if_better(plan, fleet, [a, b])
}

/// The rules between stops and the prices are only seen once a move is made.
fn swap_if_better(plan: &mut Plan, fleet: &Fleet, [a, b]: [Stretch; 2]) -> bool {
    let (before, [first, second]) = (
        (plan.score, plan.length),
        [&a, &b].map(|it| plan.routes[it.vehicle].places[it.span.clone()].to_vec()),
    );
    let put = |plan: &mut Plan, [first, second]: [&[u32]; 2]| {
        plan.replace(fleet, b.vehicle, b.span.start..b.span.start + second.len(), &[]);
        plan.replace(fleet, a.vehicle, a.span.start..a.span.start + first.len(), second);
        plan.replace(fleet, b.vehicle, b.span.start..b.span.start, first);
    };
    put(plan, [&first, &second]);
    let is_better = (plan.score, plan.length) < before;
    if !is_better {
        put(plan, [&second, &first]);
    }
    is_better
}

/// Lets two vehicles take each other's stops, whatever that costs.
pub fn swap_vehicles(plan: &mut Plan, fleet: &Fleet, [a, b]: [usize; 2]) {
    let [first, second] = [a, b].map(|it| plan.routes[it].stops().to_vec());
    plan.replace(fleet, b, 1..1 + second.len(), &[]);
    plan.replace(fleet, a, 1..1 + first.len(), &second);
    plan.replace(fleet, b, 1..1, &first);
}

fn reverse(plan: &mut Plan, fleet: &Fleet, vehicle: usize, span: Range<usize>) -> bool {
    let (route, own, before) =
        (&plan.routes[vehicle], &fleet.vehicles[vehicle], (plan.score, plan.length));
    let [outer, first, last, next] =
        [span.start - 1, span.start, span.end - 1, span.end].map(|index| route.places[index]);
    let turned = || route.places[span.clone()].iter().rev().copied();
    if own.leg(outer, last) + own.leg(first, next)
        >= route.legs[span.start - 1] + route.legs[span.end - 1]
        || route.splice(fleet, vehicle, (span.start - 1, span.end), turned()).is_none()
    {
        return false;
    }
    let mut stops = Vec::from_iter(turned());
    plan.replace(fleet, vehicle, span.clone(), &stops);
    stops.reverse();
    let is_better = (plan.score, plan.length) < before;
    if !is_better {
        plan.replace(fleet, vehicle, span, &stops);
    }
    is_better
}
