//! Slack induction by string removals (Christiaens and Vanden Berghe, 2020): take some stops off,
//! put them back greedily, try the exchanges around them, and let annealing accept the result.
//!
//! A required stop that fits nowhere stays absent, and weighs more the longer it does. Side rules
//! are asked about the result, and the more often they object, the more often about each place too.

use super::exchanges::{improve, swap_vehicles};
use super::insertion::{Inserter, Manner};
use super::neighbours;
use super::plan::Plan;
use super::removal::{remove_strings, take_off};
use crate::base::{Budget, Grouped, Stopped};
use crate::local::side_rules::Score;
use crate::local::specialist::{Keeper, Specialist};
use crate::local::thermostat::{Cycles, Thermostat};
use crate::structure::routes::{Fleet, NEVER};

/// The first has so many steps for each stop, and a typical rise is the cost of a leg.
const CYCLES: Cycles = Cycles { first: 20.0, growth: 2.0, heat: 0.8, chill: 0.025 };
const ADJACENT: usize = 80;
/// The exchanges look at so many neighbours of each stop that has been put back.
const EXCHANGED: usize = 4;

pub struct RuinAndRecreate {
    plan: Plan,
    inserter: Inserter,
    adjacent: Grouped<u32>,
    thermostat: Thermostat,
    current: Score,
    removed: Vec<u32>,
    /// By stop, the steps for which it has been missing.
    neglect: Vec<u32>,
    /// How often the side rules have lately been the worse for a step that did not ask them.
    objections: f64,
    is_mixed: bool,
    steps: u64,
}

impl RuinAndRecreate {
    pub fn new(plan: Plan, budget: &mut Budget) -> Result<Self, Stopped> {
        let fleet = &plan.routing.fleet;
        let (inserter, adjacent) =
            (Inserter::new(fleet, budget)?, neighbours::of_stops(fleet, ADJACENT, false, budget)?);
        let cycles = Cycles { first: CYCLES.first * fleet.stops as f64, ..CYCLES };
        Ok(Self {
            thermostat: Thermostat::new(cycles),
            current: Score::WORST,
            removed: Vec::new(),
            neglect: vec![1; fleet.stops],
            objections: 0.5,
            is_mixed: plan.side.is_some() || inserter.class_of.iter().any(|&class| class > 0),
            steps: 0,
            plan,
            inserter,
            adjacent,
        })
    }

    fn construct(&mut self, fleet: &Fleet, budget: &mut Budget) -> Result<(), Stopped> {
        self.plan.load(&vec![Vec::new(); fleet.vehicles.len()]);
        self.removed.extend(0..fleet.stops as u32);
        take_off(&mut self.plan, fleet, &mut self.removed);
        self.sort_removed(fleet, 8);
        for &stop in &self.removed {
            self.inserter.insert(
                &mut self.plan,
                fleet,
                stop,
                Manner { is_eager: true, ..Manner::default() },
            );
            self.plan.pay(budget)?;
        }
        self.current = self.plan.whole_score();
        self.plan.keep(self.current);
        Ok(())
    }

    /// At random, or the largest, the most pressed, the farthest or the nearest first.
    fn sort_removed(&mut self, fleet: &Fleet, way: u32) {
        let (vehicle, removed) = (&fleet.vehicles[0], &mut self.removed);
        self.plan.rng.shuffle(removed);
        match (way, fleet.loads.first().or(fleet.peaks.first()), fleet.clocks.first()) {
            (4..6, _, Some(clock)) => {
                removed.sort_by_key(|&it| clock.closes[it as usize] - clock.opens[it as usize])
            }
            (4..8, Some(load), _) => removed.sort_by_key(|&it| -load.amounts[it as usize].abs()),
            (8..10, ..) => removed.sort_by_key(|&it| -vehicle.leg(vehicle.start, it)),
            (10, ..) => removed.sort_by_key(|&it| vehicle.leg(vehicle.start, it)),
            _ => {}
        }
    }

    fn begin_cycle(&mut self, fleet: &Fleet) {
        self.current = self.plan.return_to_best();
        let legs =
            self.plan.routes.iter().filter(|route| !route.is_empty()).flat_map(|route| &route.legs);
        let (sum, count) = legs
            .filter(|&&leg| leg < fleet.forbidden)
            .fold((0.0, 0.0), |it, &leg| (it.0 + leg.abs() as f64, it.1 + 1.0));
        self.thermostat.forget();
        self.thermostat
            .observe(f64::max(sum / count, 1.0) * if fleet.is_unpriced { 0.3 } else { 1.0 });
        self.thermostat.begin_cycle();
    }

    fn missing<'a>(&'a self, fleet: &'a Fleet) -> impl Iterator<Item = u32> {
        let absent = if self.plan.score.violation > 0 { self.plan.absent.members() } else { &[] };
        absent.iter().copied().filter(|&stop| fleet.absences[stop as usize] == NEVER)
    }

    fn ruin(&mut self, fleet: &Fleet) -> Manner {
        let missing = Vec::from_iter(self.missing(fleet));
        let (plan, mut manner) = (&mut self.plan, Manner::default());
        let mut seed = plan
            .rng
            .choice(&missing)
            .copied()
            .unwrap_or_else(|| plan.rng.u32(..fleet.stops as u32));
        let [a, b] = [(); 2].map(|()| plan.rng.usize(..fleet.vehicles.len()));
        match plan.rng.u32(..32) {
            0 | 1 if self.is_mixed && a != b => {
                swap_vehicles(plan, fleet, [a, b]);
                seed = plan.rng.choice(plan.routes[a].stops()).copied().unwrap_or(seed);
            }
            2 | 3 => manner.invited = Some(a),
            4 | 5 => plan
                .side
                .iter_mut()
                .filter(|side| side.has_decisions())
                .for_each(|side| side.kick()),
            _ => {}
        }
        remove_strings(plan, fleet, &self.adjacent, seed, &mut self.removed);
        // A vehicle that has been given more than it can take begins again.
        let overtaxed = [a, b]
            .into_iter()
            .filter(|&it| plan.routes[it].score.violation > 0 && self.current.violation == 0);
        let more = Vec::from_iter(
            overtaxed
                .flat_map(|it| plan.routes[it].stops())
                .chain(missing.iter().take(16))
                .copied(),
        );
        if !more.is_empty() {
            self.removed.extend(more);
            self.removed.sort_unstable();
            self.removed.dedup();
            take_off(plan, fleet, &mut self.removed);
        }
        let is_asking = plan.side.is_some() && plan.rng.f64() < 0.9 * self.objections;
        Manner {
            penalty: is_asking.then(|| self.thermostat.penalty()),
            is_eager: plan.rng.u32(..4) == 0,
            ..manner
        }
    }

    /// False if it has given up, as the result could not be accepted.
    fn recreate(&mut self, fleet: &Fleet, mut manner: Manner, limit: Option<i64>) -> bool {
        let way = self.plan.rng.u32(..11);
        self.sort_removed(fleet, way);
        let optional =
            |&stop: &u32| Some(fleet.absences[stop as usize]).filter(|&it| it < NEVER).unwrap_or(0);
        let mut prizes: i64 = self.removed.iter().map(optional).sum();
        for stop in &self.removed {
            let is_placed = self.inserter.insert(&mut self.plan, fleet, *stop, manner);
            (prizes, manner.invited) = (prizes - optional(stop), None);
            let is_lost = !is_placed && fleet.absences[*stop as usize] == NEVER;
            if limit.is_some_and(|limit| {
                is_lost
                    || (self.plan.score.cost - prizes > limit && fleet.bundles.items().is_empty())
            }) {
                return false;
            }
        }
        for &stop in self
            .removed
            .iter()
            .filter(|_| fleet.bundles.items().is_empty() && manner.penalty.is_none())
        {
            for &other in self.inserter.near.get(stop as usize).iter().take(EXCHANGED) {
                _ = improve(&mut self.plan, fleet, &self.inserter.class_of, stop, other)
                    || improve(&mut self.plan, fleet, &self.inserter.class_of, other, stop);
            }
        }
        true
    }

    fn step(&mut self, fleet: &Fleet) {
        self.steps += 1;
        self.thermostat.tick(self.current);
        let weigh = |this: &Self| {
            this.missing(fleet)
                .fold((0, 0), |it, stop| (it.0 + 1, it.1 + u64::from(this.neglect[stop as usize])))
        };
        let (missed, own, length) = (weigh(self), self.plan.score, self.plan.length);
        let tolerance = self.thermostat.tolerance(&mut self.plan.rng);
        let slack = tolerance + self.thermostat.scale();
        let is_plain =
            self.current.violation == 0 && self.current.cost == own.cost && !fleet.is_unpriced;
        let manner = self.ruin(fleet);
        if !self.recreate(fleet, manner, is_plain.then(|| own.cost.saturating_add(slack as i64))) {
            return self.plan.undo(fleet);
        }
        let (score, misses) = (self.plan.whole_score(), weigh(self));
        let penalty = self.thermostat.penalty();
        if manner.penalty.is_none() && self.plan.side.is_some() {
            let is_objection =
                score.above(self.plan.score, penalty) > self.current.above(own, penalty);
            self.objections += (f64::from(u8::from(is_objection)) - self.objections) / 64.0;
        }
        let guide = if fleet.is_unpriced { 0.1 * (self.plan.length - length) as f64 } else { 0.0 };
        let is_accepted = match misses == missed {
            true => score.above(self.current, penalty) + guide <= tolerance,
            false => misses.0 < missed.0 || misses.1 < missed.1,
        };
        if is_accepted {
            self.current = score;
            self.plan.keep(score);
        } else {
            self.plan.undo(fleet);
        }
        Vec::from_iter(self.missing(fleet))
            .into_iter()
            .for_each(|stop| self.neglect[stop as usize] += 1);
    }
}

impl Specialist for RuinAndRecreate {
    fn advance(&mut self, until: u64, budget: &mut Budget) -> Result<(), Stopped> {
        let routing = self.plan.routing.clone();
        if self.plan.best == Score::WORST {
            return self.construct(&routing.fleet, budget);
        }
        while budget.work() < until {
            if self.thermostat.is_frozen() {
                self.begin_cycle(&routing.fleet);
            }
            self.step(&routing.fleet);
            self.plan.pay(budget)?;
        }
        Ok(())
    }

    fn keeper(&mut self) -> &mut dyn Keeper {
        &mut self.plan
    }

    fn adopt(&mut self, solution: &[i64], budget: &mut Budget) -> Result<(), Stopped> {
        self.current = self.plan.adopt(solution);
        self.plan.pay(budget)
    }

    fn summary(&self) -> String {
        format!("{} steps in {} cycles", self.steps, self.thermostat.cycles())
    }
}
