//! Moves on the items of an all-different that are made of several decisions, such as a period
//! and a room.

use super::mover::Mover;
use crate::local::invariants::reading::Source;

/// It looks at this many items for one that agrees in a part.
const MOST_LOOKS: usize = 24;

impl Mover {
    /// The position of an item's first decision.
    fn draw_item(&mut self, number: usize) -> usize {
        let (size, members) = &self.shapes.tuples[number];
        let (size, count) = (*size, members.len() / size);
        size * self.below(count)
    }

    fn part(&self, number: usize, at: usize) -> Source {
        self.shapes.tuples[number].1[at] + 1
    }

    pub fn change_tuple(&mut self) -> bool {
        let number = self.below(self.shapes.tuples.len());
        let item = self.draw_item(number);
        for at in item..item + self.shapes.tuples[number].0 {
            let variable = self.part(number, at);
            let value = self.draw_value(variable);
            self.walker.network.set(variable, value);
        }
        true
    }

    /// Most often with an item that agrees in a part, which then stays as it is.
    pub fn swap_tuples(&mut self) -> bool {
        let number = self.below(self.shapes.tuples.len());
        let (size, item, mut other) =
            (self.shapes.tuples[number].0, self.draw_item(number), self.draw_item(number));
        let kept = self.below(size + 1);
        for _ in 0..MOST_LOOKS * usize::from(kept < size) {
            if other != item
                && self.value(self.part(number, item + kept))
                    == self.value(self.part(number, other + kept))
            {
                break;
            }
            other = self.draw_item(number);
            self.walker.network.work += 1;
        }
        let pair = |this: &Self, at| [item, other].map(|first| this.part(number, first + at));
        let fits = |[a, b]: [Source; 2]| {
            self.walker.network.allows(a, self.value(b))
                && self.walker.network.allows(b, self.value(a))
        };
        (0..size).all(|at| fits(pair(self, at)))
            && (0..size).fold(false, |has_moved, at| {
                let [a, b] = pair(self, at);
                self.exchange(a, b) | has_moved
            })
    }
}
