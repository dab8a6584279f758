//! The items spell a path through a layered graph: an unrolled automaton, or a decision diagram.
//!
//! Domain consistent over distinct variables (Pesant, 2004). A run visits the live bundles of the
//! layers that have lost a value or a node. An explanation takes two passes over the graph, and is
//! minimal (Gange, Stuckey and Szymanek, 2011).

pub mod classes;
pub mod layers;
pub mod lower;
pub mod sequence;

pub use layers::Layers;

use super::status_after_one_run;
use crate::kernel::{
    Atom, Context, Domains, Outcome, Past, Priority, Propagator, Status, Subscriptions, View, Word,
};
use layers::Layer;

pub struct Regular {
    layers: Vec<Layer>,
    status: Status,
    /// The nodes that are on some path.
    live_nodes: Word,
    /// By layer: how many bundles are live, which come first, and its item's size when last read.
    live_bundles: Word,
    sizes: Word,
    /// Where each layer's labels begin among all.
    first_labels: Vec<usize>,
    /// Scratch: by layer, whether a run has visited it; by label, all ones or none; sets of nodes.
    is_touched: Vec<bool>,
    open: Vec<u64>,
    reached: Vec<u64>,
    leading_on: Vec<u64>,
    /// By label, the last explanation of its removal. Nogoods rest on the same ones again and again.
    remembered: Vec<Option<Vec<Atom>>>,
}

fn mask(flag: bool) -> u64 {
    u64::from(flag).wrapping_neg()
}

impl Regular {
    /// There must be an item, and none may have a value that its layer lacks when this runs.
    pub fn new(Layers { layers, nodes }: Layers, domains: &mut Domains) -> Self {
        let items: Vec<View> = layers.iter().map(|layer| layer.item).collect();
        let mut first_labels = vec![0];
        layers.iter().for_each(|layer| {
            first_labels.push(first_labels[first_labels.len() - 1] + layer.values.len())
        });
        let mut words_of = |values: &[u64]| {
            let first = domains.new_words(values.len(), 0);
            values.iter().enumerate().for_each(|(at, &value)| domains.store(first.at(at), value));
            first
        };
        let counts: Vec<u64> = layers.iter().map(|layer| layer.bundles.len() as u64).collect();
        Self {
            status: status_after_one_run(&items),
            live_nodes: words_of(&nodes),
            live_bundles: words_of(&counts),
            sizes: domains.new_words(layers.len(), 0),
            is_touched: vec![false; layers.len()],
            open: vec![0; first_labels[layers.len()]],
            remembered: vec![None; first_labels[layers.len()]],
            first_labels,
            reached: nodes.clone(),
            leading_on: nodes,
            layers,
        }
    }

    /// Keeps the live nodes of some words that were reached, and says whether any was lost.
    #[inline]
    fn keep_reached(&self, words: std::ops::Range<usize>, cx: &mut Context) -> bool {
        words.fold(false, |has_lost, index| {
            let live = cx.load(self.live_nodes.at(index));
            cx.store(self.live_nodes.at(index), live & self.reached[index]);
            has_lost | (live & !self.reached[index] != 0)
        })
    }

    /// Drops a layer's dead bundles, and marks the nodes at one end of the others. `open` says
    /// which of its values are left, and afterwards which are supported.
    #[inline(always)]
    fn follow<const FORWARD: bool>(&mut self, depth: usize, cx: &mut Context) -> bool {
        let Layer { item, values, bundles, from, to } = &mut self.layers[depth];
        let (words, count) = (if FORWARD { to } else { from }.clone(), self.live_bundles.at(depth));
        let is_left = &mut self.open[self.first_labels[depth]..][..values.len()];
        for (is_left, &value) in is_left.iter_mut().zip(&*values) {
            *is_left = mask(FORWARD && cx.contains(*item, value));
        }
        self.reached[words.clone()].iter_mut().for_each(|word| *word = 0);
        let (live, mut kept) = (cx.load(count) as usize, 0);
        for position in 0..live {
            let bundle = bundles[position];
            let ends = [bundle.from, bundle.to].map(|at| cx.load(self.live_nodes.at(at as usize)));
            let mut targets = bundle.after(ends[0]) & ends[1];
            if FORWARD {
                targets &= is_left[bundle.label as usize];
                self.reached[bundle.to as usize] |= targets;
            } else {
                self.reached[bundle.from as usize] |= bundle.before(targets);
                is_left[bundle.label as usize] |= targets;
            }
            bundles.swap(kept, position);
            kept += usize::from(targets != 0);
        }
        cx.budget.charge(6 + live);
        cx.store(count, kept as u64);
        self.keep_reached(words, cx)
    }

    fn remove_unsupported(&self, depth: usize, cx: &mut Context) -> Outcome {
        let (Layer { item, values, .. }, reason) = (&self.layers[depth], cx.reason(depth as u32));
        for (&value, &support) in values.iter().zip(&self.open[self.first_labels[depth]..]) {
            if support == 0 {
                cx.remove(*item, value, reason)?;
            }
        }
        if self.status == Status::Fixpoint {
            let size = cx.size(item.var());
            cx.store(self.sizes.at(depth), size);
        }
        Ok(())
    }

    /// Supposes a layer's value taken, if one is given, and cites each removal that alone stands
    /// between the nodes that the root reaches and those that reach the end.
    fn find_cut(&mut self, supposed: Option<(usize, i64)>, past: Past, premises: &mut Vec<Atom>) {
        let Self { layers, first_labels, open, reached, leading_on, .. } = self;
        leading_on.fill(0);
        leading_on[0] = 1;
        for (depth, Layer { item, values, bundles, .. }) in layers.iter().enumerate().rev() {
            let open = &mut open[first_labels[depth]..];
            for (open, &value) in open.iter_mut().zip(values) {
                *open = mask(match supposed {
                    Some((at, taken)) if at == depth => value == taken,
                    _ => !past.is_true(item.not_equal(value)),
                });
            }
            for bundle in bundles {
                leading_on[bundle.from as usize] |=
                    bundle.before(leading_on[bundle.to as usize]) & open[bundle.label as usize];
            }
        }
        reached.fill(0);
        reached[layers[0].from.start] = 1;
        for (depth, Layer { item, values, bundles, .. }) in layers.iter().enumerate() {
            let open = &mut open[first_labels[depth]..][..values.len()];
            if supposed.is_none_or(|(at, _)| at != depth) {
                for (open, &value) in open.iter_mut().zip(values) {
                    *open |= mask(past.was_possible(*item, value));
                }
                for bundle in bundles {
                    let bridges = bundle.after(reached[bundle.from as usize])
                        & leading_on[bundle.to as usize];
                    if bridges & open[bundle.label as usize] != 0 {
                        open[bundle.label as usize] = 0;
                        premises.push(item.not_equal(values[bundle.label as usize]));
                    }
                }
            }
            for bundle in bundles {
                reached[bundle.to as usize] |=
                    bundle.after(reached[bundle.from as usize]) & open[bundle.label as usize];
            }
        }
    }
}

impl Propagator for Regular {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        let items: Vec<View> = self.layers.iter().map(|layer| layer.item).collect();
        subscriptions.demon(0, Priority::Long).on_changes(&items);
    }

    /// The payload is the layer that lost a value; past the last, no path was left.
    fn propagate(&mut self, _: u32, cx: &mut Context) -> Outcome<Status> {
        let (count, mut has_lost_nodes) = (self.layers.len(), false);
        cx.budget.charge(count);
        for depth in 0..count {
            let size = cx.size(self.layers[depth].item.var());
            self.is_touched[depth] = has_lost_nodes || size != cx.load(self.sizes.at(depth));
            if self.is_touched[depth] {
                cx.store(self.sizes.at(depth), size);
                has_lost_nodes = self.follow::<true>(depth, cx);
                if cx.load(self.live_bundles.at(depth)) == 0 {
                    let reason = cx.reason(count as u32);
                    return Err(cx.fail(reason));
                }
            }
        }
        for depth in (0..count).rev() {
            if has_lost_nodes || self.is_touched[depth] {
                has_lost_nodes = self.follow::<false>(depth, cx);
                self.remove_unsupported(depth, cx)?;
            }
        }
        Ok(self.status)
    }

    fn explain(&mut self, payload: u32, needed: Atom, past: Past, premises: &mut Vec<Atom>) {
        let depth = payload as usize;
        let Some(layer) = self.layers.get(depth) else {
            return self.find_cut(None, past, premises);
        };
        let value = layer.item.value_in(needed);
        let label = self.first_labels[depth] + layer.values.partition_point(|&other| other < value);
        let known = self.remembered[label].take();
        let is_valid = known.as_ref().is_some_and(|cut| cut.iter().all(|&atom| past.is_true(atom)));
        let mut cut = known.unwrap_or_default();
        if !is_valid {
            cut.clear();
            self.find_cut(Some((depth, value)), past, &mut cut);
        }
        premises.extend(&cut);
        self.remembered[label] = Some(cut);
    }
}
