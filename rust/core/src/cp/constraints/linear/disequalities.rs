//! All of a model's unconditional `x != ±y + c`, as one graph.
//!
//! Domain consistent on each: fixing a variable removes a value from each of its neighbours.

use crate::base::Grouped;
use crate::kernel::{
    Atom, Context, Origin, Outcome, Past, Priority, Propagator, Status, Subscriptions, Var, View,
    bits,
};

#[derive(Clone, Copy, Debug)]
pub struct Disequality {
    pub sides: [View; 2],
    pub origin: Origin,
}

#[derive(Clone, Copy)]
struct Edge {
    source: Var,
    /// Must differ from the source's value.
    target: View,
    origin: Origin,
}

pub struct Disequalities {
    edges: Grouped<Edge>,
}

impl Disequalities {
    pub fn new(disequalities: &[Disequality], var_count: usize) -> Self {
        let edges = disequalities.iter().flat_map(|&Disequality { sides: [x, y], origin }| {
            [(x, y), (y, x)].map(|(from, to)| {
                let shifted = to + -from.offset;
                let target = if from.signed.is_negated() { -shifted } else { shifted };
                (from.var().index(), Edge { source: from.var(), target, origin })
            })
        });
        Self { edges: Grouped::new(var_count, edges) }
    }
}

impl Propagator for Disequalities {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        for var in (0..self.edges.keys()).filter(|&var| !self.edges.get(var).is_empty()) {
            subscriptions.demon(var as u32, Priority::Immediate).on_fixed(Var::from_index(var));
        }
    }

    fn propagate(&mut self, var: u32, cx: &mut Context) -> Outcome<Status> {
        if let Some(value) = cx.value(Var::from_index(var as usize).view()) {
            let span = self.edges.span(var as usize);
            cx.budget.charge(span.len());
            for (first, edges) in span.step_by(64).zip(self.edges.get(var as usize).chunks(64)) {
                for position in
                    bits::ones(cx.candidates_for(edges.iter().map(|edge| edge.target), value))
                {
                    let reason = cx.reason((first + position) as u32);
                    cx.remove(edges[position].target, value, reason)?;
                }
            }
        }
        Ok(Status::Fixpoint)
    }

    fn explain(&mut self, payload: u32, needed: Atom, _: Past, premises: &mut Vec<Atom>) {
        let edge = self.edges.items()[payload as usize];
        premises.push(edge.source.equal(edge.target.value_in(needed)));
    }

    fn origin(&self, payload: u32) -> Option<Origin> {
        Some(self.edges.items()[payload as usize].origin)
    }
}
