//! Lowers routes as one tour through all vehicles, and each measure as quantities carried along it.

use std::sync::Arc;

use super::carry::{Carry, Quantity};
use super::lengths::Lengths;
use crate::cp::compile::sum::Sum;
use crate::cp::compile::{Compiler, Lowered, Value};
use crate::cp::constraints::circuit::assignment::Assignment;
use crate::kernel::{Atom, View};
use crate::model::{ExprId, Global, Measure, Relation, Times};

/// Predecessors that are known to be routes.
#[derive(Clone, Copy)]
struct Fleet<'a> {
    previous: &'a [View],
    stops: usize,
}

impl Fleet<'_> {
    fn visits(self, stop: usize) -> Atom {
        self.previous[stop].not_equal(stop as i64)
    }

    fn vehicles(self) -> usize {
        self.previous.len() - self.stops
    }

    /// One that is zero as each vehicle starts, and at a node that comes before itself.
    fn quantity(self, arrivals: Vec<View>, departure: impl Fn(usize, View) -> View) -> Quantity {
        let leaving = (0..self.stops).map(|stop| departure(stop, arrivals[stop]));
        let departures = leaving.chain(vec![View::constant(0); self.vehicles()]).collect();
        Quantity { idle: vec![0; arrivals.len()], arrivals, departures, lengths: None }
    }
}

impl Compiler<'_> {
    pub fn post_routes(
        &mut self,
        condition: Atom,
        global: &Arc<Global>,
        previous: &[View],
        vehicles: usize,
    ) -> Lowered {
        if condition == Atom::TRUE {
            return self.require_routes(previous, vehicles).map(drop);
        }
        self.post_grand_tour(condition, Fleet { previous, stops: previous.len() - vehicles })?;
        self.post_checked(condition, global, previous, true)
    }

    /// Each vehicle's start is taken for the end of the one before.
    fn post_grand_tour(&mut self, condition: Atom, fleet: Fleet) -> Lowered {
        let Fleet { previous, stops } = fleet;
        for end in stops..previous.len() {
            self.spend(32 * fleet.vehicles())?;
            for start in (stops..previous.len()).filter(|&start| start != end) {
                self.imply(condition, previous[end].not_equal(start as i64));
            }
        }
        // With more vehicles, every tour has their ends on it.
        for stop in (0..stops).filter(|_| fleet.vehicles() < 2) {
            let is_used = (stops..previous.len()).map(|end| fleet.visits(end));
            self.clause(is_used.chain([!condition, !fleet.visits(stop)]));
        }
        let mut tour = previous.to_vec();
        tour[stops..].rotate_right(fleet.vehicles().min(1));
        self.post_circuit(condition, &tour, true)
    }

    /// Returns the vehicle of each stop.
    pub fn require_routes(&mut self, previous: &[View], vehicles: usize) -> Lowered<Vec<View>> {
        let (key, stops) = ((previous.to_vec(), vehicles), previous.len() - vehicles);
        if let Some(known) = self.fleets.vehicles.get(&key) {
            return Ok(known.clone());
        }
        let fleet = Fleet { previous, stops };
        self.post_grand_tour(Atom::TRUE, fleet)?;
        let of_stops = self.new_views(stops, (0, vehicles.max(1) as i64 - 1));
        if vehicles > 1 {
            let numbers = 0..vehicles as i64;
            let arrivals =
                [of_stops.clone(), numbers.clone().map(View::constant).collect()].concat();
            let idle = [vec![0; stops], numbers.collect()].concat();
            let quantity = Quantity { departures: arrivals.clone(), arrivals, idle, lengths: None };
            self.post_carry(fleet, quantity, false)?;
        }
        self.fleets.vehicles.insert(key, of_stops.clone());
        Ok(of_stops)
    }

    fn new_views(&mut self, count: usize, (lo, hi): (i64, i64)) -> Vec<View> {
        (0..count).map(|_| self.new_view(lo, hi)).collect()
    }

    /// Returns what arrives at the vehicles' ends. If the quantity never falls, the greatest of
    /// those holds every stop down, long before the stop has a vehicle.
    fn post_carry(
        &mut self,
        fleet: Fleet,
        quantity: Quantity,
        never_falls: bool,
    ) -> Lowered<Vec<View>> {
        self.spend(128 * fleet.previous.len())?;
        let ends = quantity.arrivals[fleet.stops..].to_vec();
        if never_falls && !ends.is_empty() {
            let ceiling = self.greatest(ends.clone());
            for stop in 0..fleet.stops {
                self.relate(fleet.visits(stop), quantity.departures[stop], Relation::Le, ceiling);
            }
        }
        let carry = Carry::new(fleet.previous, quantity, &mut self.kernel.cx);
        self.kernel.add_propagator(carry, self.origin);
        Ok(ends)
    }

    /// The lengths of all legs of some routes, which a total is to equal.
    pub fn post_total(&mut self, previous: &[View], lengths: Lengths, total: View) -> Lowered {
        let arrivals = self.new_views(previous.len(), lengths.bounds());
        let sum = Sum::of(arrivals.iter().map(|&leg| (1, leg)).chain([(-1, total)]));
        let fleet = Fleet { previous, stops: previous.len() };
        self.fleets.bounded.extend(previous.first());
        if !self.is_long_tour(previous.len()) {
            self.note_legs(previous, &arrivals, &lengths);
            if let Some(assignment) = Assignment::new(previous, lengths.clone(), total) {
                self.post_paced(Atom::TRUE, assignment);
            }
        }
        let quantity = fleet.quantity(arrivals, |_, _| View::constant(0));
        self.post_carry(fleet, Quantity { lengths: Some(lengths), ..quantity }, false)?;
        self.post_sum(Atom::TRUE, sum, Relation::Eq);
        Ok(())
    }

    /// Tells the linear relaxation that each leg is a look-up.
    fn note_legs(&mut self, previous: &[View], legs: &[View], lengths: &Lengths) {
        let cx = &mut self.kernel.cx;
        let Some(rows) = self.linear_rows.as_mut() else { return };
        for (node, (&from, &leg)) in previous.iter().zip(legs).enumerate() {
            if !cx.is_fixed(leg.var()) && rows.admit(cx.size(from.var()) as usize) {
                let pair =
                    |index| [index, leg.to_var(lengths.get(from.of_var(index) as usize, node))];
                let pairs = Vec::from_iter(cx.values(from.var().view()).map(pair));
                cx.budget.charge(2 * pairs.len());
                rows.look_ups.push(([from.var(), leg.var()], pairs));
            }
        }
    }

    /// The value of `entry`, which is at this position in the list of a measure.
    pub fn lower_entry(&mut self, entry: ExprId, along: ExprId, position: usize) -> Lowered<Value> {
        let (measure, operands) = self.model.measure(along).expect("the model has checked it");
        let is_visited = || self.value(operands[position]).view.not_equal(position as i64);
        let defined = if measure.is_partial() { is_visited() } else { Atom::TRUE };
        if matches!(measure, Measure::Total(_)) && position == measure.vehicles() {
            return Ok(Value { view: self.total_of(along, Some(entry))?, defined });
        } else if !self.fleets.entries.contains_key(&along) {
            let entries = self.lower_measure(along)?;
            self.fleets.entries.insert(along, entries);
        }
        Ok(Value { view: self.fleets.entries[&along][position], defined })
    }

    /// The predecessors of a measure, which are made to be routes, and the vehicle of each stop.
    fn routes_of(&mut self, along: ExprId) -> Lowered<(Vec<View>, Vec<View>)> {
        let (measure, operands) = self.model.measure(along).expect("the model has checked it");
        operands.iter().for_each(|&operand| self.clause([self.value(operand).defined]));
        let previous = Vec::from_iter(operands.iter().map(|&operand| self.value(operand).view));
        let vehicles = self.require_routes(&previous, measure.vehicles())?;
        Ok((previous, vehicles))
    }

    fn total_of(&mut self, along: ExprId, entry: Option<ExprId>) -> Lowered<View> {
        if let Some(&known) = self.fleets.totals.get(&along) {
            return Ok(known);
        }
        let Some((Measure::Total(legs), _)) = self.model.measure(along) else { unreachable!() };
        let (previous, vehicles) = self.routes_of(along)?;
        let range = self.model.range(along);
        let total = match entry {
            Some(entry) => self.result_view(entry),
            None => self.new_view(range.lo as i64, range.hi as i64),
        };
        self.post_total(&previous, Lengths::of_legs(legs, vehicles.len()), total)?;
        self.fleets.totals.insert(along, total);
        Ok(total)
    }

    fn lower_measure(&mut self, along: ExprId) -> Lowered<Vec<View>> {
        let (previous, vehicles) = self.routes_of(along)?;
        let (fleet, range) =
            (Fleet { previous: &previous, stops: vehicles.len() }, self.model.range(along));
        let (nodes, range) = (previous.len(), (range.lo as i64, range.hi as i64));
        match self.model.measure(along).expect("the model has checked it").0 {
            Measure::Vehicle { .. } => Ok(vehicles),
            Measure::Position { .. } => {
                let positions = self.new_views(fleet.stops, range);
                let counts = self.new_views(fleet.vehicles(), (0, fleet.stops as i64));
                let arrivals = [&positions[..], &counts].concat();
                self.post_carry(fleet, fleet.quantity(arrivals, |_, it| it + 1), false)?;
                Ok(positions)
            }
            Measure::Load { amounts, .. } => {
                Ok(self.running_sums(fleet, amounts, range)?.split_off(fleet.stops))
            }
            Measure::Peak { changes, .. } => {
                let sums = self.running_sums(fleet, changes, range)?;
                let arrivals = self.new_views(nodes, (0, range.1));
                let peak = |stop| self.greatest(vec![arrivals[stop], sums[stop] + changes[stop]]);
                let peaks = Vec::from_iter((0..fleet.stops).map(peak));
                self.post_carry(fleet, fleet.quantity(arrivals, |stop, _| peaks[stop]), true)
            }
            Measure::Total(legs) => {
                let lengths = Some(Lengths::of_legs(legs, fleet.stops));
                let quantity = fleet.quantity(self.new_views(nodes, range), |_, it| it);
                let ends =
                    self.post_carry(fleet, Quantity { lengths, ..quantity }, range.0 == 0)?;
                let total = self.total_of(along, None)?;
                let sum = Sum::of(ends.iter().map(|&end| (1, end)).chain([(-1, total)]));
                self.post_sum(Atom::TRUE, sum, Relation::Eq);
                Ok(ends)
            }
            Measure::Times(times) => self.lower_times(fleet, times, range),
        }
    }

    /// By node, the sum over the stops before it.
    fn running_sums(
        &mut self,
        fleet: Fleet,
        amounts: &[i64],
        range: (i64, i64),
    ) -> Lowered<Vec<View>> {
        let arrivals = self.new_views(fleet.previous.len(), range);
        let quantity = fleet.quantity(arrivals.clone(), |stop, it| it + amounts[stop]);
        let ends = self.post_carry(fleet, quantity, range.0 == 0)?;
        let mut balance = Sum::of(ends.into_iter().map(|end| (-1, end)));
        for (stop, &amount) in amounts.iter().enumerate() {
            balance.add(amount.into(), self.indicator(fleet.visits(stop)));
        }
        self.post_sum(Atom::TRUE, balance, Relation::Eq);
        Ok(arrivals)
    }

    fn lower_times(
        &mut self,
        fleet: Fleet,
        times: &Times,
        range: (i64, i64),
    ) -> Lowered<Vec<View>> {
        let Times { travel, service, opens, leave } = times;
        let arrivals = self.new_views(fleet.previous.len(), range);
        let begin = |(&arrival, &opens): (&View, &i64)| match leave.iter().min() {
            Some(&first) if first < opens => self.greatest(vec![arrival, View::constant(opens)]),
            _ => arrival,
        };
        let begins = Vec::from_iter(arrivals.iter().zip(&**opens).map(begin));
        let leaving = begins.iter().zip(&**service).map(|(&begin, &service)| begin + service);
        let quantity = Quantity {
            arrivals,
            departures: leaving.chain(leave.iter().map(|&it| View::constant(it))).collect(),
            idle: [&opens[..], leave].concat(),
            lengths: Some(Lengths::of_legs(travel, fleet.stops)),
        };
        Ok([begins, self.post_carry(fleet, quantity, true)?].concat())
    }
}
