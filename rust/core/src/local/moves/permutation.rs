//! Rearranges a stretch of a permutation, for models in which neighbouring positions or values
//! interact.

use super::mover::Mover;
use crate::local::invariants::reading::Source;
use crate::local::walker::Walker;

impl Mover {
    /// A permutation and two positions in it, more often near each other.
    fn draw_stretch(&mut self) -> (usize, usize, usize) {
        let number = self.below(self.shapes.permutations.len());
        let count = self.shapes.permutations[number].len();
        let reach = (4usize << self.below(count.ilog2() as usize)).min(count - 2);
        let len = 3 + self.below(reach);
        let start = self.below(count + 1 - len);
        (number, start, start + len - 1)
    }

    fn exchange_at(&mut self, number: usize, a: usize, b: usize) -> bool {
        let [a, b]: [Source; 2] = [a, b].map(|at| self.shapes.permutations[number][at] + 1);
        self.exchange(a, b)
    }

    /// Takes the value at one end of a stretch to the other.
    pub fn shift(&mut self) -> bool {
        let ((number, first, last), is_forward) = (self.draw_stretch(), self.walker.rng.bool());
        let (members, network) =
            (&self.shapes.permutations[number][first..=last], &mut self.walker.network);
        let member = |at: usize| members[if is_forward { at } else { members.len() - 1 - at }] + 1;
        let value = |at: usize| network.values[member(at % members.len()) as usize];
        if !(0..members.len()).all(|at| network.allows(member(at), value(at + 1))) {
            return false;
        }
        let mut carried = value(0);
        for variable in (0..members.len()).rev().map(member) {
            let own = network.values[variable as usize];
            network.set(variable, std::mem::replace(&mut carried, own));
        }
        true
    }

    /// Takes a decision to a value nearby, and those that it passes each one step the other way.
    /// That is a shift where the values are the places.
    pub fn slide(&mut self) -> bool {
        let (number, first, last) = self.draw_stretch();
        let (at, distance) = (self.below(self.shapes.permutations[number].len()), last - first - 1);
        let (members, Walker { network, rng, .. }) =
            (&self.shapes.permutations[number], &mut self.walker);
        let (variable, step) = (members[at] + 1, if rng.bool() { 1 } else { -1 });
        let old = network.values[variable as usize];
        let new = old + step * distance as i64;
        if !network.allows(variable, new) {
            return false;
        }
        network.work += members.len() / 8;
        for other in members.iter().map(|it| it + 1) {
            let value = network.values[other as usize];
            if old.min(new) <= value && value <= old.max(new) && value != old {
                if !network.allows(other, value - step) {
                    network.hard_change();
                    network.undo();
                    return false;
                }
                network.set(other, value - step);
            }
        }
        network.set(variable, new);
        true
    }

    pub fn reverse(&mut self) -> bool {
        let (number, first, last) = self.draw_stretch();
        (0..(last + 1 - first) / 2).fold(false, |has_moved, at| {
            self.exchange_at(number, first + at, last - at) | has_moved
        })
    }
}
