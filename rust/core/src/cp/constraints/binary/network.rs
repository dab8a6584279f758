//! The arcs of all binary constraints, with their supports side by side.

use super::relation::Relation;
use crate::base::Grouped;
use crate::kernel::{Domains, Origin, Var};

/// One direction of a constraint: the target's values need supports in the source.
#[derive(Clone, Copy, Debug)]
pub struct Arc {
    pub(super) source: Var,
    pub(super) target: Var,
    pub(super) origin: Origin,
    /// For each of the target's slots, a bitset of the source's slots that support it.
    supports: usize,
    pub(super) source_words: usize,
    /// Numbers the target's slots over all arcs, for what a method remembers about each.
    pub(super) first_memory: usize,
}

pub struct Network {
    pub(super) arcs: Grouped<Arc>,
    supports: Vec<u64>,
    pub(super) memory_size: usize,
}

impl Network {
    pub(super) fn new(relations: &[Relation], domains: &Domains) -> Self {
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
    pub(super) fn supports_of(&self, arc: &Arc, slot: usize) -> &[u64] {
        &self.supports[arc.supports + slot * arc.source_words..][..arc.source_words]
    }
}
