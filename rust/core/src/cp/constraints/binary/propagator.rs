//! Revises the neighbours of each variable that has lost values.

use super::network::Network;
use super::relation::Relation;
use super::revise::Revise;
use crate::kernel::{
    Atom, Context, Domains, Origin, Outcome, Past, Priority, Propagator, Status, Subscriptions,
    Var, bits,
};

pub struct Binary<R> {
    network: Network,
    method: R,
    /// Scratch: the source's remaining slots.
    source: Vec<u64>,
}

impl<R: Revise> Binary<R> {
    pub fn new(relations: &[Relation], domains: &mut Domains) -> Self {
        let network = Network::new(relations, domains);
        Self { method: R::new(&network, domains), network, source: Vec::new() }
    }
}

impl<R: Revise> Propagator for Binary<R> {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        let arcs = &self.network.arcs;
        for var in (0..arcs.keys()).filter(|&var| !arcs.get(var).is_empty()) {
            subscriptions.demon(var as u32, Priority::Immediate).on_change(Var::from_index(var));
        }
    }

    /// A payload is an arc's position.
    fn propagate(&mut self, tag: u32, cx: &mut Context) -> Outcome<Status> {
        let var = Var::from_index(tag as usize);
        let source = if cx.word_count(var) == 1 {
            &[cx.live_word(var, 0)][..]
        } else {
            self.source.clear();
            self.source.extend((0..cx.word_count(var)).map(|index| cx.live_word(var, index)));
            &self.source
        };
        let checks = cx.budget.stats.checks;
        let outcome = self.method.revise_neighbours(&self.network, var, source, cx);
        let checks = cx.budget.stats.checks - checks;
        cx.budget.charge(checks as usize / 4 + self.network.arcs.get(var.index()).len());
        outcome.and(Ok(Status::Fixpoint))
    }

    fn explain(&mut self, payload: u32, needed: Atom, past: Past, premises: &mut Vec<Atom>) {
        let arc = &self.network.arcs.items()[payload as usize];
        if let Some(value) = past.value(arc.source.view()) {
            return premises.push(arc.source.equal(value));
        }
        let slot = past.slot_of(arc.target, arc.target.view().value_in(needed));
        let supports = bits::members(self.network.supports_of(arc, slot.expect("it was there")));
        premises.extend(
            supports.map(|slot| arc.source.not_equal(past.value_in_slot(arc.source, slot))),
        );
    }

    fn origin(&self, payload: u32) -> Option<Origin> {
        Some(self.network.arcs.items()[payload as usize].origin)
    }
}
