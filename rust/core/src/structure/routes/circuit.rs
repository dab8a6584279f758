//! Reads a plain model's circuit as routes: one for each stretch between two depots.

use std::sync::Arc;

use super::arcs::{ArcGap, Arcs, Tour, circuit_variables};
use super::decoding::{Decoding, Link, Links, Output};
use super::dimensions::{self, Dimension};
use super::fleet::{Clock, Fleet, MOST_CLOCKS, NEVER, Vehicle};
use crate::base::{Budget, Stopped};
use crate::model::{IntSet, Legs, Matrix, Measure, Model, Node, Times};
use crate::structure::cases::{Anchors, Cases, Choices, Gap, Substitution, eliminate, inline};
use crate::structure::residue::{Leftovers, cost_terms};
use crate::structure::rows::{conjuncts, variable};

/// Leaves a model of links, and of the points that are looked up by them.
fn prepare(
    model: &Arc<Model>,
    budget: &mut Budget,
) -> Result<Option<(Substitution, Choices, Tour)>, Stopped> {
    let Some((variables, is_partial, _)) = circuit_variables(model) else { return Ok(None) };
    let (mut substitution, mut choices) = (Substitution::new(model.clone()), Choices::none(model));
    let links = variables.each_ref().map(|all| {
        let link = |&(var, offset): &(_, i64)| {
            choices.add(
                var,
                IntSet::from_intervals(
                    model.domain(var).within(-offset, all.len() as i64 - 1 - offset),
                )
                .into(),
            );
            Link {
                choice: choices.of(var).expect("it was added"),
                offset: -offset,
                heads: Vec::new(),
            }
        };
        Vec::from_iter(all.iter().map(link))
    });
    let mut anchors = Anchors::default();
    for expr in model.exprs() {
        if let Node::Element(element) = model.node(expr) {
            budget.spend(element.entries.len())?;
            anchors
                .points
                .extend(element.entries.iter().filter_map(|&entry| variable(model, entry)));
            if anchors.points.len() > 2 * model.variables().len() {
                anchors.points.sort_unstable();
                anchors.points.dedup();
            }
        }
    }
    let kept = Vec::from_iter(
        variables.iter().flatten().map(|it| it.0).chain(anchors.points.iter().copied()),
    );

    let is_distinct = choices.list.len() == links[0].len() + links[1].len();
    if !is_distinct
        || !inline(&mut substitution, &kept, budget)?
        || !eliminate(&mut substitution, &choices, &anchors, budget)?
    {
        return Ok(None);
    }
    Ok(circuit_variables(&substitution.model)
        .map(|(.., own)| (substitution, choices, Tour { links, is_partial, own })))
}

pub fn read(
    model: &Arc<Model>,
    budget: &mut Budget,
) -> Result<Option<(Fleet, Decoding, Leftovers)>, Stopped> {
    let Some((substitution, choices, mut tour)) = prepare(model, budget)? else { return Ok(None) };
    let model = substitution.model.clone();
    let Some((costs, fixed_cost)) = cost_terms(&model) else { return Ok(None) };
    let (mut cases, mut arcs, mut leftovers) =
        (Cases::new(&model, &choices), Arcs::new(&tour, &choices), Leftovers::default());
    cases.keeps_met_gaps = true;
    for constraint in conjuncts(&model).into_iter().filter(|it| !tour.own.contains(it)) {
        leftovers.constraints.extend(
            (!arcs.read_constraint(&tour, &mut cases, constraint, budget)?).then_some(constraint),
        );
    }
    for (weight, term) in costs {
        leftovers.costs.extend(
            (!arcs.read_cost(&tour, &mut cases, weight, term, budget)?).then_some((weight, term)),
        );
    }
    budget.spend(4 * arcs.gaps.len() + arcs.costs.len())?;
    let (mut dimensions, is_read) = dimensions::find(&arcs, model.variables().len());
    let unread = arcs
        .constraints
        .iter()
        .filter(|it| dimensions.len() > MOST_CLOCKS || !is_read[it.1.clone()].iter().all(|&it| it));
    leftovers.constraints.extend(unread.map(|it| it.0));
    dimensions.truncate(MOST_CLOCKS);
    let mut bounds = cases.bounds;
    for &(constraint, Gap { from, to, lag }) in &arcs.bounds {
        match from
            .map(|it| it.point())
            .or(to)
            .filter(|&point| dimensions.iter().any(|it| it.points.contains(&Some(point))))
        {
            Some(point) if to.is_some() => {
                bounds[point.index()].0 = bounds[point.index()].0.max(lag)
            }
            Some(point) => bounds[point.index()].1 = bounds[point.index()].1.min(-lag),
            None => leftovers.constraints.push(constraint),
        }
    }
    // The circuit may name each node's predecessor, and then time runs against it.
    let is_reversed = dimensions.iter().map(|it| it.sign).sum::<i64>() < 0;
    if is_reversed {
        dimensions.iter_mut().for_each(Dimension::reverse);
        tour.links.swap(0, 1);
    }
    let layout = Layout::new(&arcs, &dimensions, is_reversed, tour.is_partial);
    let Some(mut fleet) = layout.fleet(fixed_cost, tour.is_partial) else { return Ok(None) };
    let mut measures = Vec::new();
    for dimension in &dimensions {
        let Some((clock, outputs)) = layout.clock(&model, dimension, &bounds) else {
            return Ok(None);
        };
        let places =
            |end: fn(&Vehicle) -> u32| fleet.vehicles.iter().map(|it| end(it).into()).collect();
        let travel = Legs {
            table: clock.travel.clone(),
            starts: places(|it| it.start),
            ends: places(|it| it.end),
        };
        let Clock { service, opens, leave, .. } = clock.clone();
        measures.push((Measure::Times(Times { travel, service, opens, leave }), outputs));
        fleet.clocks.push(clock);
    }
    let (depots, links) = (
        fleet.vehicles.iter().map(|it| (it.start, it.end)).collect(),
        Links::Circuit { nodes: layout.nodes, choices: tour.links },
    );
    let decoding = Decoding { substitution, choices, links, measures, stops: fleet.stops, depots };
    Ok(Some((fleet, decoding, leftovers)))
}

/// The nodes as places: the stops, and then the depots in the order of the circuit.
struct Layout<'a> {
    arcs: &'a Arcs,
    is_reversed: bool,
    nodes: Vec<u32>,
    places: Vec<usize>,
    stops: usize,
}

impl<'a> Layout<'a> {
    fn new(arcs: &'a Arcs, dimensions: &[Dimension], is_reversed: bool, is_partial: bool) -> Self {
        let count = arcs.nodes as u32;
        let (mut nodes, mut depots): (Vec<_>, Vec<_>) =
            (0..count).partition(|&it| dimensions.iter().all(|all| all.is_inner[it as usize]));
        if depots.is_empty() {
            let required =
                (0..arcs.nodes).find(|&node| !is_partial || !arcs.is_allowed(node, node));
            depots.push(nodes.remove(required.unwrap_or(0)));
        }
        let mut this =
            Self { arcs, is_reversed, stops: nodes.len(), nodes, places: vec![0; arcs.nodes] };
        // A depot that can only lead to one other is followed by that, and the rest by any that is left.
        let forced = |depot: u32| {
            let mut allowed = (0..count)
                .filter(|&other| other != depot && arcs.is_allowed_way(depot, other, is_reversed));
            allowed.next().filter(|_| allowed.next().is_none())
        };
        let bound = Vec::from_iter(depots.iter().filter_map(|&depot| forced(depot)));
        let mut next = Some(0);
        while let Some(at) = next {
            let depot = depots.remove(at);
            this.nodes.push(depot);
            let wanted = forced(depot).and_then(|other| depots.iter().position(|&it| it == other));
            next = wanted
                .or(depots.iter().position(|it| !bound.contains(it)))
                .or((!depots.is_empty()).then_some(0));
        }
        this.nodes.iter().enumerate().for_each(|(place, &node)| this.places[node as usize] = place);
        this
    }

    /// The cost of going between two places, if that is allowed.
    fn leg(&self, from: usize, to: usize) -> Option<i64> {
        let (tail, head) = if self.is_reversed { (to, from) } else { (from, to) };
        let (tail, head) = (self.nodes[tail] as usize, self.nodes[head] as usize);
        self.arcs.is_allowed(tail, head).then(|| self.arcs.cost(tail, head))
    }

    fn fleet(&self, fixed_cost: i64, is_partial: bool) -> Option<Fleet> {
        let (side, stops) = (self.nodes.len(), self.stops);
        let dearest = self.arcs.costs.iter().map(|cost| cost.saturating_abs()).max().unwrap_or(0);
        let forbidden = if self.arcs.is_forbidden.is_empty() {
            NEVER
        } else {
            dearest.checked_add(1)?.checked_mul(2 * side as i64)?
        };
        let cells = (0..side)
            .flat_map(|from| (0..side).map(move |to| self.leg(from, to).unwrap_or(forbidden)));
        let has_table = !self.arcs.costs.is_empty() || !self.arcs.is_forbidden.is_empty();
        let costs = if has_table { Some(Arc::new(Matrix::new(side, cells).ok()?)) } else { None };
        let mut fleet = Fleet { fixed_cost, forbidden, ..Fleet::new(stops, Vec::new()) };
        for start in stops..side {
            let end = if start + 1 < side { start + 1 } else { stops };
            let idle = self.leg(start, end).filter(|_| start != end || is_partial);
            fleet.fixed_cost = fleet.fixed_cost.checked_add(idle.unwrap_or(0))?;
            let vehicle = Vehicle::between(start as u32, end as u32);
            fleet.vehicles.push(Vehicle {
                costs: costs.clone(),
                fixed_cost: -idle.unwrap_or(0),
                must_drive: idle.is_none(),
                ..vehicle
            });
        }
        for stop in (0..stops).filter(|_| is_partial) {
            fleet.absences[stop] = self.leg(stop, stop).unwrap_or(NEVER);
        }
        Some(fleet)
    }

    /// Each vehicle leaves at zero, and what its depot really has goes into its first leg.
    fn clock(
        &self,
        model: &Model,
        dimension: &Dimension,
        bounds: &[(i64, i64)],
    ) -> Option<(Clock, Vec<Vec<Output>>)> {
        let (side, stops, sign) = (self.nodes.len(), self.stops, dimension.sign);
        let point = |place: usize| dimension.points[self.nodes[place] as usize];
        let ends = |place: usize| {
            point(place)
                .map(|it| bounds[it.index()])
                .map_or((0, 0), |(lo, hi)| if sign > 0 { (lo, hi) } else { (-hi, -lo) })
        };
        let (mut travel, mut is_reached) = (vec![i64::MIN; side * side], vec![false; side]);
        dimension
            .gaps
            .iter()
            .filter(|gap| gap.to.is_some())
            .for_each(|gap| is_reached[self.places[gap.head as usize]] = true);
        let closes_at = |place: usize| if is_reached[place] { ends(place).1 } else { 0 };
        for &ArcGap { tail, head, from, to, lag } in &dimension.gaps {
            let (tail, head) = (self.places[tail as usize], self.places[head as usize]);
            let left = if tail >= stops && from.is_some() { ends(tail).0 } else { 0 };
            let cell = &mut travel[tail * side + head];
            if (from.is_some() || tail >= stops) && (to.is_some() || head >= stops) {
                *cell = (*cell).max(left + lag + if to.is_some() { 0 } else { closes_at(head) });
            }
        }
        // An arc of which nothing is said asks for nothing.
        let least = |at: usize| {
            let (from, to) = (at / side, at % side);
            (if to < stops || is_reached[to] { ends(to).0 } else { 0 })
                - if from < stops { ends(from).1 } else { 0 }
        };
        let travel = travel
            .into_iter()
            .enumerate()
            .map(|(at, cell)| if cell == i64::MIN { least(at) } else { cell });
        let last = |vehicle: usize| stops + (vehicle + 1) % (side - stops);
        let places = Vec::from_iter((0..stops).chain((0..side - stops).map(last)));
        let clock = Clock {
            travel: Arc::new(Matrix::new(side, travel).ok()?),
            service: vec![0; stops].into(),
            opens: (0..stops).map(|stop| ends(stop).0).collect(),
            leave: vec![0; side - stops].into(),
            closes: places.iter().map(|&place| closes_at(place)).collect(),
            lateness: Vec::new(),
        };
        let output = |&place: &usize| {
            let (sign, offset) =
                if is_reached[place] { (sign, 0) } else { (0, sign * ends(place).0) };
            Vec::from_iter(point(place).map(|var| Output {
                expr: model.expr_of(var),
                sign,
                offset,
            }))
        };
        Some((clock, places.iter().map(output).collect()))
    }
}
