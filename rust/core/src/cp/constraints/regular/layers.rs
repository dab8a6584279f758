//! An automaton unrolled over a sequence: a layer of edges for each item.
//!
//! Nodes are bits. Edges of one value that move bits equally far form a bundle, which a mask and a
//! rotation follow all at once. An automaton that counts has only a few bundles in a layer.

use std::hash::Hash;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::Stopped;
use crate::kernel::{Context, View, bits};
use crate::model::{Automaton, Transition, VALUE_LIMIT};

#[derive(Clone, Copy, Debug)]
pub struct Bundle {
    /// The nodes of word `from` that the edges leave.
    pub sources: u64,
    pub from: u32,
    pub to: u32,
    /// A position in its layer's `values`.
    pub label: u32,
    pub rotation: u32,
}

impl Bundle {
    /// Where the edges lead from some nodes of their first word.
    #[inline]
    pub fn after(&self, nodes: u64) -> u64 {
        (nodes & self.sources).rotate_left(self.rotation)
    }

    #[inline]
    pub fn before(&self, nodes: u64) -> u64 {
        nodes.rotate_right(self.rotation) & self.sources
    }

    /// Each edge's two nodes.
    pub fn edges(self) -> impl Iterator<Item = (usize, usize)> {
        let (from, to) = (64 * self.from as usize, 64 * self.to as usize);
        bits::ones(self.sources)
            .map(move |bit| (from + bit, to + (bit + self.rotation as usize) % 64))
    }
}

#[derive(Clone, Debug)]
pub struct Layer {
    pub item: View,
    /// In increasing order.
    pub values: Vec<i64>,
    pub bundles: Vec<Bundle>,
    /// The words of the nodes before it, and of those after it.
    pub from: Range<usize>,
    pub to: Range<usize>,
}

/// All accepting states are one node, alone in the first word. The root is alone in the last.
pub struct Layers {
    pub layers: Vec<Layer>,
    pub nodes: Vec<u64>,
}

/// In increasing order. Most items repeat, so they are sorted only afterwards.
fn distinct<T: Ord + Hash>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut seen = FxHashSet::default();
    for item in items {
        seen.insert(item);
    }
    let mut items: Vec<T> = seen.into_iter().collect();
    items.sort_unstable();
    items
}

impl Layers {
    /// Keeps what lies on an accepted word of the items' values; `None` if there is no such word.
    pub fn unroll(
        automaton: &Automaton,
        items: &[View],
        cx: &mut Context,
    ) -> Result<Option<Self>, Stopped> {
        let (mut states, mut steps) = (vec![automaton.start()], Vec::new());
        for &item in items {
            let is_possible =
                |value| (-VALUE_LIMIT..=VALUE_LIMIT).contains(&value) && cx.contains(item, value);
            let mut layer = Vec::new();
            for &state in &states {
                layer
                    .extend(automaton.leaving(state).iter().filter(|step| is_possible(step.value)));
            }
            states = distinct(layer.iter().map(|step: &Transition| step.to));
            cx.budget.spend(16 * layer.len())?;
            steps.push(layer);
        }
        let accepting = states.into_iter().filter(|&state| automaton.is_accepting(state));
        let mut node_of: FxHashMap<u32, u32> = accepting.map(|state| (state, 0)).collect();
        if node_of.is_empty() {
            return Ok(None);
        }
        let mut graph = Self { layers: Vec::new(), nodes: vec![1] };
        for (&item, mut steps) in items.iter().zip(steps).rev() {
            cx.budget.spend(16 * steps.len())?;
            steps.retain(|step| node_of.contains_key(&step.to));
            node_of = graph.add_layer(item, &steps, &node_of);
        }
        graph.layers.reverse();
        Ok(Some(graph))
    }

    /// Adds the layer before the last one added, and returns the nodes of the states that it leaves.
    /// States with the same edges share a node.
    fn add_layer(
        &mut self,
        item: View,
        steps: &[Transition],
        targets: &FxHashMap<u32, u32>,
    ) -> FxHashMap<u32, u32> {
        let values = distinct(steps.iter().map(|step| step.value));
        let first_word = self.nodes.len();
        let (mut sources, mut bundles) = (FxHashMap::default(), Vec::new());
        let mut alike: FxHashMap<Vec<(u32, u32)>, u32> = FxHashMap::default();
        for steps in steps.chunk_by(|a, b| a.from == b.from) {
            let label = |value| values.partition_point(|&other| other < value) as u32;
            let edges = steps.iter().map(|step| (label(step.value), targets[&step.to])).collect();
            let new = (64 * first_word + alike.len()) as u32;
            let node = *alike.entry(edges).or_insert_with_key(|edges| {
                bundles.extend(edges.iter().map(|&(label, to)| Bundle {
                    sources: 1 << (new % 64),
                    from: new / 64,
                    to: to / 64,
                    label,
                    rotation: to.wrapping_sub(new) % 64,
                }));
                new
            });
            self.nodes.resize(self.nodes.len().max(node as usize / 64 + 1), 0);
            bits::set(&mut self.nodes, node as usize);
            sources.insert(steps[0].from, node);
        }
        let key = |bundle: &Bundle| (bundle.label, bundle.from, bundle.to, bundle.rotation);
        bundles.sort_unstable_by_key(key);
        bundles.dedup_by(|next, kept| {
            kept.sources |= if key(next) == key(kept) { next.sources } else { 0 };
            key(next) == key(kept)
        });
        let to = self.layers.last().map_or(0..1, |later| later.from.clone());
        self.layers.push(Layer { item, values, bundles, from: first_word..self.nodes.len(), to });
        sources
    }
}
