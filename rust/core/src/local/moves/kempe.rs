//! A Kempe chain: a decision takes another value, those that it now clashes with take its old one,
//! and so on between the two values until nothing new is broken.

use super::mover::Mover;
use crate::local::invariants::reading::Source;
use crate::local::invariants::rule::Rule;

const MOST_LINKS: usize = 4;
/// A clash is not looked for among more inputs than this.
const MOST_INPUTS: usize = 128;

impl Mover {
    pub fn kempe_chain(&mut self, first: Source) -> bool {
        let mut chain = [first; MOST_LINKS];
        let values = [self.value(chain[0]), self.draw_value(chain[0])];
        let (mut len, mut done) = (usize::from(values[0] != values[1]), 0);
        while done < len {
            let (link, network) = (chain[done], &mut self.walker.network);
            let (since, left) = (network.trial.journal.len(), network.values[link as usize]);
            let taken = values[usize::from(left == values[0])];
            network.set(link, taken);
            network.hard_change();
            done += 1;
            for at in since..self.walker.network.trial.journal.len() {
                let (entry, network) =
                    (self.walker.network.trial.journal[at], &mut self.walker.network);
                if !network.cells[entry.source as usize].is_hard
                    || network.values[entry.source as usize] <= entry.value
                {
                    continue;
                }
                let Some(rival) = self.rival(entry.source, taken, &chain[..len]) else { continue };
                if len == MOST_LINKS || !self.walker.network.allows(rival, left) {
                    self.walker.network.undo();
                    return false;
                }
                (chain[len], len) = (rival, len + 1);
            }
        }
        len > 0
    }

    /// A decision of a broken constraint that has this value, and is like those in the chain.
    fn rival(&mut self, broken: Source, value: i64, chain: &[Source]) -> Option<Source> {
        let network = &mut self.walker.network;
        let mut inputs = network.inputs.get(broken as usize);
        if let Rule::Distinct(at) = network.cells[broken as usize].rule {
            let (link, _, key) =
                network.trial.told.iter().rev().find(|told| told.0.other == broken)?;
            let position = network.distincts[at as usize].partner(network.position(*link), *key)?;
            inputs = &inputs[position..=position];
            if !network.variables.contains(&inputs[0].other) {
                inputs = network.inputs.get(inputs[0].other as usize);
            }
        }
        let width = |it: Source| network.spans[it as usize].1 - network.spans[it as usize].0;
        let sources = inputs.iter().take(MOST_INPUTS).map(|input| input.other);
        let rivals = sources.filter(|it| {
            network.values[*it as usize] == value
                && network.variables.contains(it)
                && !chain.contains(it)
        });
        let rival = rivals.min_by_key(|&it| width(it).abs_diff(width(chain[0])));
        network.work += 1 + inputs.len().min(MOST_INPUTS) / 2;
        rival
    }
}
