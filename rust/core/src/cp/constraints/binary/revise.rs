//! Three ways to find the values that have lost their supports, with `d` values on each side.

use super::network::{Arc, Network};
use crate::kernel::{Context, Domains, Outcome, Var, Word, bits};

pub trait Revise: Send + Sized {
    fn new(network: &Network, domains: &mut Domains) -> Self;

    /// Whether any of `supports` is among the source's remaining slots. It counts its checks.
    /// `memory` numbers the arc and the value, below `Network::memory_size`.
    fn is_supported(
        &mut self,
        memory: usize,
        supports: &[u64],
        source: &[u64],
        cx: &mut Context,
    ) -> bool;

    fn revise_neighbours(
        &mut self,
        network: &Network,
        var: Var,
        source: &[u64],
        cx: &mut Context,
    ) -> Outcome {
        revise_each_arc(self, network, var, source, cx)
    }
}

fn revise_each_arc(
    method: &mut impl Revise,
    network: &Network,
    var: Var,
    source: &[u64],
    cx: &mut Context,
) -> Outcome {
    for (position, arc) in network.arcs.span(var.index()).zip(network.arcs.get(var.index())) {
        for index in 0..cx.word_count(arc.target) {
            let mut lost = 0;
            for bit in bits::ones(cx.live_word(arc.target, index)) {
                let slot = index * 64 + bit;
                let supports = network.supports_of(arc, slot);
                lost |=
                    u64::from(!method.is_supported(arc.first_memory + slot, supports, source, cx))
                        << bit;
            }
            if lost != 0 {
                let reason = cx.reason(position as u32);
                cx.remove_slots(arc.target, index, lost, reason)?;
            }
        }
    }
    Ok(())
}

/// Tests the source's values one by one from `from` on, and returns the first support.
fn first_support(supports: &[u64], source: &[u64], from: usize, cx: &mut Context) -> Option<usize> {
    let later = bits::members(&source[from / 64..]).map(|slot| slot + from / 64 * 64);
    later.filter(|&slot| slot >= from).find(|&slot| {
        cx.budget.stats.checks += 1;
        bits::test(supports, slot)
    })
}

/// Searches each support from the start: `d²` checks a revision (Mackworth, 1977).
pub struct Ac3;

impl Revise for Ac3 {
    fn new(_: &Network, _: &mut Domains) -> Self {
        Self
    }

    fn is_supported(
        &mut self,
        _: usize,
        supports: &[u64],
        source: &[u64],
        cx: &mut Context,
    ) -> bool {
        first_support(supports, source, 0, cx).is_some()
    }
}

/// Resumes after the last support found: `d²` checks along a whole branch (Bessière, Régin, Yap
/// and Zhang, 2005).
pub struct Ac2001 {
    /// One more than the last support's slot, or zero before any was found.
    resume_at: Word,
}

impl Revise for Ac2001 {
    fn new(network: &Network, domains: &mut Domains) -> Self {
        Self { resume_at: domains.new_words(network.memory_size, 0) }
    }

    fn is_supported(
        &mut self,
        memory: usize,
        supports: &[u64],
        source: &[u64],
        cx: &mut Context,
    ) -> bool {
        let from = cx.load(self.resume_at.at(memory)) as usize;
        if from > 0 && bits::test(source, from - 1) {
            return true;
        }
        let found = first_support(supports, source, from, cx);
        found.inspect(|&slot| cx.store(self.resume_at.at(memory), slot as u64 + 1)).is_some()
    }
}

/// Tests 64 values at a time, starting with the word that last held a support (AC3bit+rm:
/// Lecoutre and Vion, 2008).
///
/// Where a variable and its neighbours each fit in a word, it goes the other way: the union of
/// what the variable's values support is built for all neighbours at once, in vector instructions.
pub struct Bitwise {
    residues: Vec<u32>,
    /// For such a variable, where its matrix starts: a row per slot, a word per arc. Then the most
    /// of its values that one value of a neighbour rules out: while it has more, all are supported.
    matrix_of: Vec<Option<(usize, u32)>>,
    matrices: Vec<u64>,
    union: Vec<u64>,
}

impl Revise for Bitwise {
    fn new(network: &Network, domains: &mut Domains) -> Self {
        let mut matrices = Vec::new();
        let is_small = |arc: &Arc| arc.source_words == 1 && domains.word_count(arc.target) == 1;
        let matrix_of = domains.vars().map(|var| {
            let (arcs, start) = (network.arcs.get(var.index()), matrices.len());
            arcs.iter().all(is_small).then(|| {
                matrices.resize(start + arcs.len() * domains.slot_count(var), 0);
                let (live, mut most_conflicts) =
                    (if arcs.is_empty() { 0 } else { domains.live_word(var, 0) }, 0);
                for (column, arc) in arcs.iter().enumerate() {
                    for slot in bits::ones(domains.live_word(arc.target, 0)) {
                        let conflicts = live & !network.supports_of(arc, slot)[0];
                        most_conflicts = most_conflicts.max(conflicts.count_ones());
                        for row in bits::members(network.supports_of(arc, slot)) {
                            matrices[start + row * arcs.len() + column] |= 1 << slot;
                        }
                    }
                }
                (start, most_conflicts)
            })
        });
        let matrix_of = matrix_of.collect();
        Self { residues: vec![0; network.memory_size], matrix_of, matrices, union: Vec::new() }
    }

    #[inline]
    fn is_supported(
        &mut self,
        memory: usize,
        supports: &[u64],
        source: &[u64],
        cx: &mut Context,
    ) -> bool {
        let mut meets = |index: usize| {
            cx.budget.stats.checks += 1;
            supports[index] & source[index] != 0
        };
        let residue = &mut self.residues[memory];
        meets(*residue as usize)
            || (0..source.len())
                .find(|&index| meets(index))
                .map(|index| *residue = index as u32)
                .is_some()
    }

    fn revise_neighbours(
        &mut self,
        network: &Network,
        var: Var,
        source: &[u64],
        cx: &mut Context,
    ) -> Outcome {
        let Some((start, most_conflicts)) = self.matrix_of[var.index()] else {
            return revise_each_arc(self, network, var, source, cx);
        };
        if source[0].count_ones() > most_conflicts {
            return Ok(());
        }
        let arcs = network.arcs.get(var.index());
        let (matrix, first) = (&self.matrices[start..], network.arcs.span(var.index()).start);
        let live = source[0];
        cx.budget.stats.checks += arcs.len() as u64 * u64::from(live.count_ones());
        // Up to three rows are read in place, with repeats if there are fewer.
        let [a, b, c] = if live.count_ones() <= 3 {
            let last = live.ilog2();
            let slots =
                [live.trailing_zeros(), (live & (live - 1)).trailing_zeros().min(last), last];
            slots.map(|slot| &matrix[slot as usize * arcs.len()..][..arcs.len()])
        } else {
            self.union.clear();
            self.union.resize(arcs.len(), 0);
            bits::add_rows(&mut self.union, matrix, live);
            [&self.union[..arcs.len()]; 3]
        };
        for from in (0..arcs.len()).step_by(64) {
            // Which neighbours lose values is hard to predict, so they are found without branching.
            let mut losers = 0;
            for at in from..arcs.len().min(from + 64) {
                let lost = cx.live_word(arcs[at].target, 0) & !(a[at] | b[at] | c[at]);
                losers |= u64::from(lost != 0) << (at - from);
            }
            for at in bits::ones(losers).map(|bit| from + bit) {
                // An earlier arc to the same neighbour may have removed them.
                let lost = cx.live_word(arcs[at].target, 0) & !(a[at] | b[at] | c[at]);
                if lost != 0 {
                    let reason = cx.reason((first + at) as u32);
                    cx.remove_slots(arcs[at].target, 0, lost, reason)?;
                }
            }
        }
        Ok(())
    }
}
