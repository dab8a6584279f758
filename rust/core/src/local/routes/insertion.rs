//! Puts an absent stop, or a bundle of them, where it adds least and fits. It looks next to the
//! stop's neighbours first, and passes over a place now and then (Christiaens and Vanden Berghe, 2020).

use rustc_hash::FxHashSet;

use super::neighbours;
use super::plan::{NOWHERE, Plan};
use super::removal::members;
use super::route::width;
use crate::base::{Budget, Grouped, Stopped};
use crate::structure::routes::{Fleet, NEVER};

const NEIGHBOURS: usize = 20;
/// One in this many of the places that would be the best so far is passed over.
const BLINK: u32 = 100;
/// One insertion in this many looks everywhere, though it has a place near by.
const THOROUGH: u32 = 8;
/// The side rules are asked about at most so many places, and so many on one route.
const ASKED: (usize, usize) = (8, 3);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Place {
    cost: i64,
    vehicle: usize,
    /// After which the stop goes, and after which of the same old indices a second does.
    index: usize,
    second: usize,
    /// The stop that goes first.
    first: u32,
}

const NO_PLACE: Place = Place { cost: NEVER, vehicle: usize::MAX, index: 0, second: 0, first: 0 };

#[derive(Clone, Copy, Default)]
pub struct Manner {
    /// Whether the side rules are asked too; and if so, the price of a violation.
    pub penalty: Option<f64>,
    /// Whether an optional stop goes in even at a loss.
    pub is_eager: bool,
    /// An unused vehicle that is to be tried as if it cost nothing to use.
    pub invited: Option<usize>,
}

pub struct Inserter {
    pub near: Grouped<u32>,
    classes: Grouped<u32>,
    pub class_of: Vec<u32>,
    places: Vec<Place>,
}

impl Inserter {
    pub fn new(fleet: &Fleet, budget: &mut Budget) -> Result<Self, Stopped> {
        let (classes, class_of) = neighbours::classes(fleet);
        budget.spend(fleet.vehicles.len() * fleet.stops)?;
        Ok(Self {
            near: neighbours::of_stops(fleet, NEIGHBOURS, true, budget)?,
            classes,
            class_of,
            places: Vec::new(),
        })
    }

    /// Says whether the stop, with its bundle, has gone in.
    pub fn insert(&mut self, plan: &mut Plan, fleet: &Fleet, stop: u32, manner: Manner) -> bool {
        let all = members(fleet, &stop);
        let absence = all
            .iter()
            .fold(0, |sum: i64, &it| sum.saturating_add(fleet.absences[it as usize]).min(NEVER));
        let mut best = Place { cost: if manner.is_eager { NEVER } else { absence }, ..NO_PLACE };
        let is_asking = manner.penalty.is_some() && all.len() != 2;
        self.places.clear();
        if all.len() == 1 && !is_asking {
            self.try_near(plan, fleet, stop, &mut best);
        }
        let is_placed = best.vehicle != usize::MAX && plan.rng.u32(..THOROUGH) > 0;
        let first = plan.rng.usize(..plan.routes.len());
        for class in (0..self.classes.keys()).map(|class| self.classes.get(class)) {
            let (before, after) = class.split_at(first % class.len());
            let mut is_idle_tried = false;
            for vehicle in after.iter().chain(before).map(|&it| it as usize) {
                let is_idle = plan.routes[vehicle].is_empty();
                let is_passed = match is_idle {
                    true => {
                        std::mem::replace(&mut is_idle_tried, true)
                            && manner.invited != Some(vehicle)
                            && !is_asking
                    }
                    false => is_placed,
                };
                if is_passed || !admits(plan, fleet, vehicle, all) {
                    continue;
                }
                let discount =
                    if is_idle && manner.invited == Some(vehicle) { NEVER / 4 } else { 0 };
                let mut own = Place {
                    cost: if is_asking { NEVER } else { best.cost + discount },
                    ..NO_PLACE
                };
                match *all {
                    [a, b] => {
                        let orders = [[a, b], [b, a]]
                            .into_iter()
                            .filter(|pair| !fleet.earlier.get(pair[0] as usize).contains(&pair[1]));
                        orders.for_each(|pair| try_pair(plan, fleet, vehicle, pair, &mut own));
                    }
                    _ => {
                        let listed = self.places.len();
                        for index in allowed_indices(plan, fleet, vehicle, stop) {
                            own.cost = if is_asking { NEVER } else { own.cost };
                            self.places.extend(
                                (try_place(plan, fleet, vehicle, index, stop, &mut own)
                                    && is_asking)
                                    .then_some(own),
                            );
                        }
                        self.places[listed..].sort_unstable();
                        self.places.truncate(listed + ASKED.1);
                    }
                }
                best = if own.vehicle != usize::MAX && own.cost - discount < best.cost {
                    Place { cost: own.cost - discount, ..own }
                } else {
                    best
                };
            }
        }
        plan.work += plan.routes.len() / 4;
        if let Some(penalty) = manner.penalty.filter(|_| !self.places.is_empty()) {
            best = self.ask_side_rules(plan, fleet, stop, penalty);
            best.vehicle =
                if best.cost < absence || manner.is_eager { best.vehicle } else { usize::MAX };
        }
        match *all {
            _ if best.vehicle == usize::MAX => return false,
            [_] => plan.insert(fleet, best.vehicle, best.index, stop),
            [a, b] => {
                let order = if best.first == a { [a, b] } else { [b, a] };
                let between = &plan.routes[best.vehicle].places[best.index + 1..best.second + 1];
                let stops = [&order[..1], between, &order[1..]].concat();
                plan.replace(fleet, best.vehicle, best.index + 1..best.second + 1, &stops);
            }
            _ => return insert_in_turn(plan, fleet, all, best),
        }
        true
    }

    #[inline]
    fn try_near(&self, plan: &mut Plan, fleet: &Fleet, stop: u32, best: &mut Place) {
        let (mut known, is_ordered) = ((NOWHERE, false), !fleet.earlier.items().is_empty());
        for &other in self.near.get(stop as usize).iter().filter(|_| !is_ordered) {
            let spot = plan.spots[other as usize];
            if spot.vehicle != known.0 {
                known = (
                    spot.vehicle,
                    spot.vehicle != NOWHERE && admits(plan, fleet, spot.vehicle as usize, &[stop]),
                );
            }
            if known.1 {
                try_place(plan, fleet, spot.vehicle as usize, spot.index as usize - 1, stop, best);
                try_place(plan, fleet, spot.vehicle as usize, spot.index as usize, stop, best);
            }
        }
        plan.work += NEIGHBOURS / 4;
    }

    /// Tries the cheapest places in turn, until one is no worse by the side rules than none at all.
    fn ask_side_rules(&mut self, plan: &mut Plan, fleet: &Fleet, stop: u32, penalty: f64) -> Place {
        self.places.sort_unstable();
        let ask = |plan: &mut Plan, vehicle: usize| {
            plan.report(vehicle);
            plan.side.as_mut().map(|side| side.score()).unwrap_or_default()
        };
        let (mut best, scale) =
            ((f64::MAX, self.places[0]), if fleet.is_unpriced { 0.1 } else { 1.0 });
        for &place in self.places.iter().take(ASKED.0) {
            let before = ask(plan, place.vehicle);
            plan.insert(fleet, place.vehicle, place.index, stop);
            let rise = ask(plan, place.vehicle).above(before, penalty);
            plan.remove(fleet, &[stop]);
            plan.report_absent(stop);
            ask(plan, place.vehicle);
            best = if scale * place.cost as f64 + rise < best.0 {
                (scale * place.cost as f64 + rise, place)
            } else {
                best
            };
            if rise <= 0.0 && before.violation == 0 {
                break;
            }
        }
        Place { cost: best.0 as i64, ..best.1 }
    }
}

/// Whether the vehicle may take these stops at all.
#[inline]
fn admits(plan: &Plan, fleet: &Fleet, vehicle: usize, stops: &[u32]) -> bool {
    let is_welcome = |&stop: &u32| {
        let mut rivals = fleet.rivals.get(stop as usize).iter();
        fleet.price(stop, vehicle) < NEVER
            && rivals.all(|&it| plan.spots[it as usize].vehicle != vehicle as u32)
    };
    plan.routes[vehicle].has_room(fleet, vehicle, stops, &[]) && stops.iter().all(is_welcome)
}

/// After all that must come before the stop, and before all that must come after it.
fn allowed_indices(
    plan: &Plan,
    fleet: &Fleet,
    vehicle: usize,
    stop: u32,
) -> std::ops::Range<usize> {
    let places = &plan.routes[vehicle].places;
    if fleet.earlier.items().is_empty() {
        return 0..places.len() - 1;
    }
    // Room must be left for absent stops that are to come in between.
    let indices = |links: &Grouped<u32>| {
        let (mut found, mut unread, mut seen) = (Vec::new(), vec![stop], FxHashSet::default());
        while let Some(next) = unread.pop() {
            for &other in links.get(next as usize) {
                match plan.spots[other as usize] {
                    spot if spot.vehicle == vehicle as u32 => found.push(spot.index as usize),
                    spot if spot.vehicle == NOWHERE && seen.insert(other) => unread.push(other),
                    _ => {}
                }
            }
        }
        found.into_iter()
    };
    let last = places.len() - 1;
    indices(&fleet.earlier).max().unwrap_or(0)..indices(&fleet.later).min().unwrap_or(last)
}

/// Says whether it has become the best.
#[inline(always)]
fn try_place(
    plan: &mut Plan,
    fleet: &Fleet,
    vehicle: usize,
    index: usize,
    stop: u32,
    best: &mut Place,
) -> bool {
    let (route, own) = (&plan.routes[vehicle], &fleet.vehicles[vehicle]);
    let cost = own.leg(route.places[index], stop) + own.leg(stop, route.places[index + 1])
        - route.legs[index]
        + fleet.price(stop, vehicle);
    plan.work += 1;
    let lateness = (cost < best.cost)
        .then(|| route.splice(fleet, vehicle, (index, index + 1), [stop]))
        .flatten();
    let Some(cost) =
        lateness.map(|it| cost + it).filter(|&cost| cost < best.cost && plan.rng.u32(..BLINK) > 0)
    else {
        return false;
    };
    *best = Place { cost, vehicle, index, second: index, first: stop };
    true
}

/// The best places on one route for two stops in this order.
fn try_pair(plan: &mut Plan, fleet: &Fleet, vehicle: usize, [a, b]: [u32; 2], best: &mut Place) {
    let (route, own) = (&plan.routes[vehicle], &fleet.vehicles[vehicle]);
    let (places, price) = (&route.places, fleet.price(a, vehicle) + fleet.price(b, vehicle));
    let is_soft = fleet.clocks.iter().any(|clock| !clock.lateness.is_empty());
    for index in 0..places.len() - 1 {
        let reached = price + own.leg(places[index], a) - route.legs[index];
        let mut cursor = route.cursor(fleet, index);
        let detour = reached + own.leg(a, places[index + 1]);
        plan.work += 1;
        if detour >= best.cost || !cursor.visit(fleet, vehicle, a) {
            continue;
        }
        for second in index..places.len() - 1 {
            let (base, from) = if second == index {
                (reached, a)
            } else {
                (detour - route.legs[second], places[second])
            };
            if second > index && width(fleet) > 0 && !cursor.visit(fleet, vehicle, from) {
                break;
            }
            cursor.lateness -=
                if is_soft && second > index { route.lateness_at(fleet, second) } else { 0 };
            let (cost, mut ahead) =
                (base + own.leg(from, b) + own.leg(b, places[second + 1]), cursor);
            plan.work += 1 + width(fleet) / 2;
            let lateness = (cost < best.cost && ahead.visit(fleet, vehicle, b))
                .then(|| ahead.join(fleet, vehicle, route, second + 1));
            if let Some(cost) = lateness
                .flatten()
                .map(|it| cost + it)
                .filter(|&cost| cost < best.cost && plan.rng.u32(..BLINK) > 0)
            {
                *best = Place { cost, vehicle, index, second, first: a };
            }
        }
    }
}

/// The first of a bundle goes to its place, and the others to their best on that vehicle, or none does.
fn insert_in_turn(plan: &mut Plan, fleet: &Fleet, all: &[u32], mut place: Place) -> bool {
    let vehicle = place.vehicle;
    for (turn, &stop) in all.iter().enumerate() {
        if turn > 0 {
            place = NO_PLACE;
            allowed_indices(plan, fleet, vehicle, stop)
                .for_each(|index| _ = try_place(plan, fleet, vehicle, index, stop, &mut place));
        }
        if place.vehicle == usize::MAX {
            plan.remove(fleet, all);
            return false;
        }
        plan.insert(fleet, vehicle, place.index, stop);
    }
    true
}
