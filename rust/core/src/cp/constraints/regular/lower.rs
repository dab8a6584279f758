//! Lowers an automaton over a sequence.

use super::{Layers, Regular};
use crate::cp::compile::{Compiler, Lowered};
use crate::kernel::{Atom, View, bits};
use crate::model::Automaton;

impl Compiler<'_> {
    pub fn post_regular(
        &mut self,
        condition: Atom,
        automaton: &Automaton,
        items: &[View],
        truth: bool,
    ) -> Lowered {
        match Layers::unroll(automaton, items, &mut self.kernel.cx)? {
            None => self.imply(condition, Atom::constant(!truth)),
            Some(_) if items.is_empty() => self.imply(condition, Atom::constant(truth)),
            Some(graph) if truth => {
                for layer in &graph.layers {
                    let values = layer.values.iter().copied().collect();
                    self.post_membership(condition, layer.item, &values, true);
                }
                let propagator = Regular::new(graph, &mut self.kernel.cx);
                self.post_under(condition, propagator);
            }
            Some(graph) => self.post_no_path(condition, &graph)?,
        }
        Ok(())
    }

    /// A Boolean for each node is true if the items lead there, and the end's must be false.
    fn post_no_path(&mut self, condition: Atom, graph: &Layers) -> Lowered {
        let root = 64 * graph.layers[0].from.start;
        let mut is_reached = vec![Atom::TRUE; root + 1];
        for node in bits::members(&graph.nodes).filter(|&node| node != root) {
            is_reached[node] = if node == 0 { !condition } else { !self.new_atom() };
        }
        for layer in &graph.layers {
            for bundle in &layer.bundles {
                self.spend(64)?;
                let is_elsewhere = layer.item.not_equal(layer.values[bundle.label as usize]);
                for (from, to) in bundle.edges() {
                    self.clause([!is_reached[from], is_elsewhere, is_reached[to]]);
                }
            }
        }
        Ok(())
    }
}
