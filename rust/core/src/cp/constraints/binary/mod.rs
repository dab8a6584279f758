//! All of a model's tabulated binary constraints, as one network, kept arc consistent.
//!
//! The queue holds variables (McGregor, 1979): when one loses values, each neighbour is revised
//! against it, by one of the methods in `revise`.

mod relation;
mod revise;

pub use relation::Relation;
pub use revise::{Ac3, Ac2001, Bitwise, Revise};

use crate::base::Grouped;
use crate::kernel::{
    Atom, Context, Domains, Origin, Outcome, Past, Priority, Propagator, Status, Subscriptions,
    Var, bits,
};

/// One direction of a constraint: the target's values need supports in the source.
#[derive(Clone, Copy, Debug)]
pub struct Arc {
    source: Var,
    target: Var,
    origin: Origin,
    /// For each of the target's slots, a bitset of the source's slots that support it.
    supports: usize,
    source_words: usize,
    /// Numbers the target's slots over all arcs, for what a method remembers about each.
    first_memory: usize,
}

pub struct Network {
    arcs: Grouped<Arc>,
    supports: Vec<u64>,
    memory_size: usize,
}

impl Network {
    fn new(relations: &[Relation], domains: &Domains) -> Self {
        let (mut arcs, mut supports, mut memory_size) = (Vec::new(), Vec::new(), 0);
        for relation in relations {
            for side in 0..2 {
                let (target, source) = (relation.vars[side], relation.vars[1 - side]);
                arcs.push(Arc {
                    source,
                    target,
                    origin: relation.origin,
                    supports: supports.len(),
                    source_words: domains.word_count(source),
                    first_memory: memory_size,
                });
                supports.extend_from_slice(&relation.supports[side]);
                memory_size += domains.slot_count(target);
            }
        }
        let arcs =
            Grouped::new(domains.var_count(), arcs.iter().map(|&arc| (arc.source.index(), arc)));
        Self { arcs, supports, memory_size }
    }

    #[inline]
    fn supports_of(&self, arc: &Arc, slot: usize) -> &[u64] {
        &self.supports[arc.supports + slot * arc.source_words..][..arc.source_words]
    }
}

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
