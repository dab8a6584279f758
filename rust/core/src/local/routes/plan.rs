//! All routes, with a way back to the last state that was kept, the side rules, and the best so far.

use std::sync::Arc;

use fastrand::Rng;

use super::route::{Route, width};
use crate::base::{Budget, IndexSet, Stopped};
use crate::local::Keeper;
use crate::local::side_rules::{Score, SideRules, own_values};
use crate::model::Evaluator;
use crate::structure::routes::{Fleet, NEVER, NO_BUNDLE, Routing};

/// The vehicle of a stop that is on none.
pub const NOWHERE: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub struct Spot {
    pub vehicle: u32,
    pub index: u32,
}

pub struct Plan {
    pub(super) routing: Arc<Routing>,
    pub(super) routes: Vec<Route>,
    /// By stop.
    pub(super) spots: Vec<Spot>,
    pub(super) absent: IndexSet,
    /// Of the routes and the absent stops, without the side rules; and the routes' lengths.
    pub(super) score: Score,
    pub(super) length: i64,
    /// The vehicles that have changed since the plan was last kept, and their routes then.
    touched: IndexSet,
    saved: Vec<Route>,
    pub(super) side: Option<SideRules>,
    shares: Vec<Vec<i64>>,
    list: Vec<usize>,
    pub(super) best: Score,
    best_lists: Vec<Vec<usize>>,
    best_decisions: Vec<i64>,
    /// Whether no rule ties one stop to another.
    is_loose: bool,
    pub(super) rng: Rng,
    pub(super) work: usize,
    evaluator: Evaluator,
}

fn absence(fleet: &Fleet, stop: u32) -> Score {
    match fleet.absences[stop as usize] {
        NEVER => Score { violation: 1, cost: 0 },
        cost => Score { violation: 0, cost },
    }
}

impl Score {
    fn minus(self, other: Self) -> Self {
        Self { violation: self.violation - other.violation, cost: self.cost - other.cost }
    }
}

impl Plan {
    /// With no stop visited.
    pub fn new(routing: Arc<Routing>, seed: u64, budget: &mut Budget) -> Result<Self, Stopped> {
        let (fleet, count) = (&routing.fleet, routing.fleet.vehicles.len());
        let mut plan = Self {
            routes: fleet.vehicles.iter().map(|_| Route::default()).collect(),
            spots: vec![Spot { vehicle: NOWHERE, index: 0 }; fleet.stops],
            absent: IndexSet::below(fleet.stops),
            score: Score { violation: 0, cost: fleet.fixed_cost },
            length: 0,
            touched: IndexSet::below(count),
            saved: fleet.vehicles.iter().map(|_| Route::default()).collect(),
            side: routing
                .residue
                .as_ref()
                .map(|residue| SideRules::new(residue, seed, budget))
                .transpose()?,
            shares: Vec::new(),
            list: Vec::new(),
            best: Score::WORST,
            best_lists: vec![Vec::new(); count],
            best_decisions: Vec::new(),
            is_loose: [&fleet.bundles, &fleet.earlier, &fleet.rivals]
                .iter()
                .all(|all| all.items().is_empty()),
            rng: Rng::with_seed(seed),
            work: 0,
            evaluator: Evaluator::default(),
            routing: routing.clone(),
        };
        (0..fleet.stops as u32).for_each(|stop| plan.mark_absent(fleet, stop));
        for (number, vehicle) in fleet.vehicles.iter().enumerate() {
            plan.routes[number].places = vec![vehicle.start, vehicle.end];
            plan.settle(fleet, number);
        }
        Ok(plan)
    }

    pub(super) fn pay(&mut self, budget: &mut Budget) -> Result<(), Stopped> {
        budget.spend(
            std::mem::take(&mut self.work) + self.side.as_mut().map_or(0, SideRules::take_work),
        )
    }

    fn mark_absent(&mut self, fleet: &Fleet, stop: u32) {
        self.absent.insert(stop);
        (self.spots[stop as usize].vehicle, self.score) =
            (NOWHERE, self.score.plus(absence(fleet, stop)));
    }

    fn mark_present(&mut self, fleet: &Fleet, stop: u32, spot: Spot) {
        if std::mem::replace(&mut self.spots[stop as usize], spot).vehicle == NOWHERE {
            self.absent.remove(stop);
            self.score = self.score.minus(absence(fleet, stop));
        }
    }

    fn touch(&mut self, vehicle: usize) {
        if !self.touched.contains(vehicle as u32) {
            self.touched.insert(vehicle as u32);
            self.saved[vehicle].copy_from(&self.routes[vehicle]);
            self.work += 4;
        }
    }

    /// Takes in a route whose places have changed.
    fn settle(&mut self, fleet: &Fleet, vehicle: usize) {
        let (old, length) = (self.routes[vehicle].score, self.routes[vehicle].length);
        self.locate(fleet, vehicle, 1);
        self.routes[vehicle].refresh(fleet, vehicle);
        if !self.is_loose {
            let faults = self.routes[vehicle].stops().iter().map(|&stop| self.faults(fleet, stop));
            self.routes[vehicle].score.violation += faults.sum::<i64>();
        }
        let route = &self.routes[vehicle];
        (self.score, self.length) =
            (self.score.minus(old).plus(route.score), self.length - length + route.length);
        self.work += 4 + route.places.len() * (1 + width(fleet)) / 2;
    }

    fn locate(&mut self, fleet: &Fleet, vehicle: usize, first: usize) {
        for index in first..self.routes[vehicle].places.len() - 1 {
            self.mark_present(
                fleet,
                self.routes[vehicle].places[index],
                Spot { vehicle: vehicle as u32, index: index as u32 },
            );
        }
    }

    /// The rules between stops that a visited one breaks.
    fn faults(&self, fleet: &Fleet, stop: u32) -> i64 {
        let (own, at) = (self.spots[stop as usize], stop as usize);
        let is_here = |other: &&u32| self.spots[**other as usize].vehicle == own.vehicle;
        let members = if fleet.bundle_of[at] == NO_BUNDLE {
            &[]
        } else {
            fleet.bundles.get(fleet.bundle_of[at] as usize)
        };
        let later = fleet
            .earlier
            .get(at)
            .iter()
            .filter(is_here)
            .filter(|&&it| self.spots[it as usize].index > own.index);
        (later.count()
            + fleet.rivals.get(at).iter().filter(is_here).count()
            + usize::from(!members.iter().all(|it| is_here(&it)))) as i64
    }

    /// Puts stops in the place of a stretch of a route. Those that leave it are then absent, and
    /// those that come must be.
    pub(super) fn replace(
        &mut self,
        fleet: &Fleet,
        vehicle: usize,
        stretch: std::ops::Range<usize>,
        stops: &[u32],
    ) {
        self.touch(vehicle);
        stretch
            .clone()
            .for_each(|index| self.mark_absent(fleet, self.routes[vehicle].places[index]));
        self.routes[vehicle].places.splice(stretch, stops.iter().copied());
        self.settle(fleet, vehicle);
    }

    /// Takes these stops off their routes.
    pub(super) fn remove(&mut self, fleet: &Fleet, stops: &[u32]) {
        let mut vehicles = std::mem::take(&mut self.list);
        vehicles.clear();
        for &stop in stops {
            let vehicle = self.spots[stop as usize].vehicle;
            if vehicle != NOWHERE {
                vehicles
                    .extend((!vehicles.contains(&(vehicle as usize))).then_some(vehicle as usize));
                self.mark_absent(fleet, stop);
            }
        }
        for &vehicle in &vehicles {
            self.touch(vehicle);
            self.routes[vehicle].places.retain(|&it| {
                self.spots.get(it as usize).is_none_or(|spot| spot.vehicle != NOWHERE)
            });
            self.settle(fleet, vehicle);
        }
        self.list = vehicles;
    }

    /// Puts an absent stop after that index. It must fit there.
    pub(super) fn insert(&mut self, fleet: &Fleet, vehicle: usize, index: usize, stop: u32) {
        let route = &self.routes[vehicle];
        if width(fleet) > 0
            || !self.is_loose
            || route.is_empty()
            || route.score.violation > 0
            || fleet.forbidden < NEVER
        {
            return self.replace(fleet, vehicle, index + 1..index + 1, &[stop]);
        }
        self.touch(vehicle);
        let (route, own) = (&mut self.routes[vehicle], &fleet.vehicles[vehicle]);
        let legs = [own.leg(route.places[index], stop), own.leg(stop, route.places[index + 1])];
        let longer = legs[0] + legs[1] - std::mem::replace(&mut route.legs[index], legs[1]);
        let dearer = fleet.price(stop, vehicle) + if fleet.is_unpriced { 0 } else { longer };
        route.legs.insert(index, legs[0]);
        route.places.insert(index + 1, stop);
        route
            .loads
            .iter_mut()
            .zip(&fleet.loads)
            .for_each(|(total, load)| *total += load.amounts[stop as usize]);
        (route.length, route.score.cost) = (route.length + longer, route.score.cost + dearer);
        (self.length, self.score.cost) = (self.length + longer, self.score.cost + dearer);
        self.work += 4 + route.places.len() / 8;
        self.locate(fleet, vehicle, index + 1);
    }

    /// Tells the side rules of one route as it is now.
    pub(super) fn report(&mut self, vehicle: usize) {
        let (Some(side), Routing { decoding, inputs, .. }) = (&mut self.side, &*self.routing)
        else {
            return;
        };
        self.list.clear();
        self.list.extend(self.routes[vehicle].stops().iter().map(|&stop| stop as usize));
        decoding.along(vehicle, &self.list, &mut self.shares, |expr, value| {
            tell(side, inputs[expr.index()], value)
        });
        self.work += 4 + 2 * self.list.len();
    }

    /// Tells them of a stop, if it is on no route.
    pub(super) fn report_absent(&mut self, stop: u32) {
        let Routing { decoding, inputs, .. } = &*self.routing;
        if let Some(side) = self.side.as_mut().filter(|_| self.absent.contains(stop)) {
            decoding.of_unvisited(stop as usize, |expr, it| tell(side, inputs[expr.index()], it));
        }
    }

    /// Tells them of all that has changed since the plan was last kept.
    fn report_changes(&mut self) {
        let has_side_rules = self.side.is_some();
        for at in (0..self.touched.members().len()).take_while(|_| has_side_rules) {
            let vehicle = self.touched.members()[at] as usize;
            self.report(vehicle);
            for index in 0..self.saved[vehicle].stops().len() {
                self.report_absent(self.saved[vehicle].stops()[index]);
            }
        }
    }

    /// With the side rules.
    pub(super) fn whole_score(&mut self) -> Score {
        self.report_changes();
        self.score.plus(self.side.as_mut().map_or(Score::default(), SideRules::mended_score))
    }

    /// Makes this the state to go back to, given its whole score.
    pub(super) fn keep(&mut self, score: Score) {
        self.touched.clear();
        self.side.iter_mut().for_each(SideRules::keep);
        if score < self.best {
            self.best = score;
            for (list, route) in self.best_lists.iter_mut().zip(&self.routes) {
                list.clear();
                list.extend(route.stops().iter().map(|&stop| stop as usize));
            }
            self.side.iter().for_each(|side| side.decisions().clone_into(&mut self.best_decisions));
            self.work += self.spots.len() / 8;
        }
    }

    pub(super) fn undo(&mut self, fleet: &Fleet) {
        for at in 0..self.touched.members().len() {
            let vehicle = self.touched.members()[at] as usize;
            let (new, old) = (&mut self.routes[vehicle], &mut self.saved[vehicle]);
            (self.score, self.length) = (
                self.score.minus(new.score).plus(old.score),
                self.length - new.length + old.length,
            );
            std::mem::swap(new, old);
        }
        for at in 0..self.touched.members().len() {
            let vehicle = self.touched.members()[at] as usize;
            for index in 1..self.saved[vehicle].places.len() - 1 {
                let stop = self.saved[vehicle].places[index];
                self.spots[stop as usize].index = NOWHERE;
            }
        }
        (0..self.touched.members().len())
            .for_each(|at| self.locate(fleet, self.touched.members()[at] as usize, 1));
        for at in 0..self.touched.members().len() {
            let vehicle = self.touched.members()[at] as usize;
            for index in 1..self.saved[vehicle].places.len() - 1 {
                let stop = self.saved[vehicle].places[index];
                if self.spots[stop as usize].index == NOWHERE {
                    self.mark_absent(fleet, stop);
                }
            }
            self.work += 2 + self.saved[vehicle].places.len() / 4;
        }
        // The sums over vehicles must follow too.
        self.report_changes();
        self.side.iter_mut().for_each(|side| side.undo_to(0));
        self.touched.clear();
    }

    /// Goes to these lists and keeps them. Gives the whole score.
    pub(super) fn load(&mut self, lists: &[Vec<usize>]) -> Score {
        let routing = self.routing.clone();
        (0..lists.len()).for_each(|vehicle| {
            self.replace(&routing.fleet, vehicle, 1..self.routes[vehicle].places.len() - 1, &[])
        });
        for (vehicle, list) in lists.iter().enumerate() {
            self.replace(
                &routing.fleet,
                vehicle,
                1..1,
                &Vec::from_iter(list.iter().map(|&stop| stop as u32)),
            );
        }
        (0..self.spots.len() as u32).for_each(|stop| self.report_absent(stop));
        let score = self.whole_score();
        self.keep(score);
        score
    }

    pub(super) fn return_to_best(&mut self) -> Score {
        self.side.iter_mut().for_each(|side| side.restore(&self.best_decisions));
        self.load(&self.best_lists.clone())
    }

    pub(super) fn adopt(&mut self, solution: &[i64]) -> Score {
        let routing = self.routing.clone();
        let (values, lists) = routing.decoding.read(solution, &mut self.evaluator);
        self.side
            .iter_mut()
            .zip(&routing.residue)
            .for_each(|(side, residue)| side.adopt(residue, &values));
        self.work += values.len();
        self.load(&lists)
    }
}

impl Keeper for Plan {
    fn best(&self) -> Score {
        self.best
    }

    fn assignment(&mut self, budget: &mut Budget) -> Vec<i64> {
        let Routing { decoding, residue, .. } = &*self.routing;
        budget.charge(decoding.model().exprs().len());
        let others = own_values(residue.as_ref(), &self.best_decisions, &mut self.evaluator);
        decoding.assignment(&self.best_lists, others.into_iter(), &mut self.evaluator)
    }
}

#[inline]
fn tell(side: &mut SideRules, input: u32, value: i64) {
    if input != u32::MAX {
        side.set(input as usize, value);
    }
}
