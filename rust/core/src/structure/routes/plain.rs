//! Reads the tour of a plain model as routes: one for each stretch between two depots.

use std::sync::Arc;

use super::arcs::{Arcs, Ties};
use super::decoding::{Decoding, Flag, Links};
use super::dimensions::{self, Dimension};
use super::fleet::{Fleet, MOST_CLOCKS};
use super::layout::Layout;
use super::{circuit, flow};
use crate::base::{Budget, Grouped, Stopped};
use crate::model::Model;
use crate::structure::cases::{Cases, Gap};
use crate::structure::residue::{Leftovers, cost_terms};
use crate::structure::rows::{Rows, conjuncts};

/// Each takes a table of all pairs.
const MOST_DIMENSIONS: usize = 8;

pub fn read(
    model: &Arc<Model>,
    budget: &mut Budget,
) -> Result<Option<(Fleet, Decoding, Leftovers)>, Stopped> {
    let prepared = match circuit::prepare(model, budget)? {
        None => flow::prepare(model, budget)?,
        found => found,
    };
    let Some((substitution, choices, tour)) = prepared else { return Ok(None) };
    let model = substitution.model.clone();
    let Some((costs, fixed_cost)) = cost_terms(&model) else { return Ok(None) };
    let (mut cases, mut arcs, mut leftovers) =
        (Cases::new(&model, &choices), Arcs::new(&tour, &choices), Leftovers::default());
    cases.keeps_met_gaps = true;
    if matches!(tour.ties, Ties::Flow { .. }) {
        tighten(&mut cases, budget)?;
    }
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
    let mut is_complete = dimensions.len() <= MOST_DIMENSIONS;
    dimensions.truncate(MOST_DIMENSIONS);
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
    }
    let layout = Layout::new(&tour, &arcs, &dimensions, is_reversed);
    let fixed_cost = fixed_cost.saturating_add(arcs.fixed_cost);
    let Some(mut fleet) = layout.fleet(fixed_cost, tour.is_partial) else { return Ok(None) };
    let mut measures = Vec::new();
    for dimension in &dimensions {
        budget.spend(4 * tour.nodes * tour.nodes)?;
        let Some((clock, measured)) = layout.clock(&model, dimension, &bounds) else {
            return Ok(None);
        };
        measures.push(measured);
        match layout.load(&clock) {
            // A mere rank never binds.
            Some(load) if load.amounts.iter().sum::<i64>() <= load.limits[0] => {}
            Some(load) => fleet.loads.push(load),
            None if fleet.clocks.len() < MOST_CLOCKS => fleet.clocks.push(clock),
            None => is_complete = false,
        }
    }
    let unread =
        arcs.constraints.iter().filter(|it| !is_complete || is_read[it.1.clone()].contains(&false));
    leftovers.constraints.extend(unread.map(|it| it.0));

    let links = match tour.ties {
        Ties::Circuit(mut choices) => {
            choices.rotate_left(is_reversed.into());
            Links::Circuit { nodes: layout.nodes, choices }
        }
        Ties::Flow { mut flags, .. } => {
            let turned = |it: &mut Flag| std::mem::swap(&mut it.tail, &mut it.head);
            flags.iter_mut().filter(|_| is_reversed).for_each(turned);
            Links::Flow { flags, watched: Grouped::default() }
        }
    };
    let depots = fleet.vehicles.iter().map(|it| (it.start, it.end)).collect();
    let decoding = Decoding { substitution, choices, links, measures, stops: fleet.stops, depots };
    Ok(Some((fleet, decoding, leftovers)))
}

/// A big M is often just big enough for bounds that are stated as constraints.
fn tighten(cases: &mut Cases, budget: &mut Budget) -> Result<(), Stopped> {
    let rows = Rows::new(cases.model, budget)?;
    for (var, lo, hi) in rows.list.iter().filter_map(|row| row.as_bounds(cases.model)) {
        let bounds = &mut cases.bounds[var.index()];
        let tighter = (bounds.0.max(lo), bounds.1.min(hi));
        // With one value it would be read as a constant, and never be given that value.
        *bounds = if tighter.0 < tighter.1 { tighter } else { *bounds };
    }
    Ok(())
}
