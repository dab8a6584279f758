//! Each stop's nearest others, and the vehicles that are alike.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::base::{Budget, Grouped, Stopped};
use crate::structure::routes::{Fleet, NEVER};

/// Waiting counts for this part of a distance (Vidal, Crainic, Gendreau and Prins, 2013).
const WAITING: f64 = 0.2;

/// The nearest first, by a measure of going from one stop to another.
pub fn nearest(
    stops: usize,
    count: usize,
    distance: impl Fn(u32, u32) -> i64,
    budget: &mut Budget,
) -> Result<Grouped<u32>, Stopped> {
    let (mut lists, mut others, count) = (Grouped::default(), Vec::new(), count.min(stops - 1));
    for stop in 0..stops as u32 {
        // Most are ruled out by the worst of those kept so far.
        let mut bound = i64::MAX;
        others.clear();
        for other in (stop + 1..stops as u32).chain(0..stop) {
            others.extend(Some((distance(stop, other), other)).filter(|it| it.0 < bound));
            if others.len() > 3 * count {
                bound = others.select_nth_unstable(count).1.0;
                others.truncate(count);
            }
        }
        others.sort_unstable();
        lists.push(others.iter().take(count).map(|it| it.1));
        budget.spend(stops / 4 + 8 * count)?;
    }
    Ok(lists)
}

/// By cost; and with `heeds_times` also by how well two can follow each other.
pub fn of_stops(
    fleet: &Fleet,
    count: usize,
    heeds_times: bool,
    budget: &mut Budget,
) -> Result<Grouped<u32>, Stopped> {
    let vehicle = fleet.vehicles.iter().find(|it| it.costs.is_some()).unwrap_or(&fleet.vehicles[0]);
    let Some(clock) = fleet
        .clocks
        .iter()
        .find(|clock| heeds_times && clock.opens.iter().any(|&it| it != clock.opens[0]))
    else {
        return nearest(fleet.stops, count, |a, b| vehicle.leg(a, b), budget);
    };
    let sample = |of: &dyn Fn(u32, u32) -> i64| {
        (1..fleet.stops as u32).map(|it| of(it - 1, it).abs() as f64).sum::<f64>().max(1.0)
    };
    let rate = sample(&|a, b| vehicle.leg(a, b).min(fleet.forbidden / fleet.stops as i64))
        / sample(&|a, b| clock.travel.get(a as usize, b as usize));
    let one_way = |a: u32, b: u32| {
        let (from, to) = (a as usize, b as usize);
        let busy = clock.service[from] + clock.travel.get(from, to);
        let (waiting, lateness) = (
            clock.opens[to] - busy - clock.closes[from].min(NEVER / 2),
            clock.opens[from] + busy - clock.closes[to],
        );
        vehicle.leg(a, b).saturating_add(
            (rate * (WAITING * waiting.max(0) as f64 + lateness.max(0) as f64)) as i64,
        )
    };
    nearest(fleet.stops, count, |a, b| one_way(a, b).min(one_way(b, a)), budget)
}

/// The vehicles that no rule of the fleet tells apart, and by vehicle its class.
pub fn classes(fleet: &Fleet) -> (Grouped<u32>, Vec<u32>) {
    let (mut numbers, mut classes) = (FxHashMap::default(), Vec::new());
    for (number, vehicle) in fleet.vehicles.iter().enumerate() {
        let mut traits = vec![vehicle.fixed_cost, vehicle.must_drive.into()];
        traits.extend(fleet.loads.iter().chain(&fleet.peaks).map(|load| load.limits[number]));
        for clock in &fleet.clocks {
            let (due, weight) =
                clock.lateness.get(fleet.stops + number).copied().unwrap_or_default();
            traits.extend([clock.leave[number], clock.closes[fleet.stops + number], due, weight]);
            traits.extend((0..fleet.stops).flat_map(|it| {
                [
                    clock.travel.get(vehicle.start as usize, it),
                    clock.travel.get(it, vehicle.end as usize),
                ]
            }));
        }
        traits.extend((0..fleet.stops as u32).flat_map(|it| {
            [vehicle.leg(vehicle.start, it), vehicle.leg(it, vehicle.end), fleet.price(it, number)]
        }));
        let count = numbers.len() as u32;
        classes.push(*numbers.entry(FxBuildHasher.hash_one(traits)).or_insert(count));
    }
    (
        Grouped::new(
            numbers.len(),
            classes.iter().zip(0..).map(|(&class, vehicle)| (class as usize, vehicle)),
        ),
        classes,
    )
}
