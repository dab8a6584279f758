//! Moves on the items of an all-different that are made of several decisions, such as a period
//! and a room.

use super::mover::Mover;
use crate::local::invariants::reading::Source;
use crate::structure::LARGEST_TUPLE;

/// Of 256 moves, this many keep a part as it is: one that is drawn freely, and one that follows its kin.
const KEPT: [u8; 2] = [26, 77];

type Place = [i64; LARGEST_TUPLE];

impl Mover {
    /// The decisions of the item that begins at this position of a list.
    fn parts(&self, list: usize, item: usize) -> impl Iterator<Item = Source> {
        let (size, members) = &self.shapes.tuples[list];
        members[item..item + size].iter().map(|decision| decision + 1)
    }

    fn place_of(&self, list: usize, item: usize) -> Place {
        let mut place = Place::default();
        place.iter_mut().zip(self.parts(list, item)).for_each(|(own, it)| *own = self.value(it));
        place
    }

    /// The item that was last seen at this place, or at one with the same hash.
    fn sighting(&mut self, list: usize, place: &Place) -> &mut u32 {
        let mix = |hash: u64, &it: &i64| (hash ^ it as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let sightings = &mut self.sightings[list];
        let slot = (place.iter().fold(1 << 40, mix) >> 32) as usize & (sightings.len() - 1);
        &mut sightings[slot]
    }

    /// The value of a decision in this one's shortest line, such as the room of a course's other lecture.
    fn draw_kindred_value(&mut self, variable: Source) -> i64 {
        let lines = self.shapes.lines_of.get(variable as usize - 1).iter().map(|&it| it as usize);
        let shortest = lines.min_by_key(|&line| self.shapes.lines.get(line).len());
        let member = self.draw_member(shortest);
        self.value(member)
    }

    /// Takes an item to another place, and the item that is there to its old one. One part may
    /// follow its kin.
    pub fn move_tuple(&mut self, follower: Option<usize>) -> bool {
        let list = self.below(self.shapes.tuples.len());
        let (size, len) = (self.shapes.tuples[list].0, self.shapes.tuples[list].1.len());
        let item = size * self.below(len / size);
        let from = self.place_of(list, item);
        // An item is drawn far more often than it moves, so this is seldom out of date.
        *self.sighting(list, &from) = item as u32;
        self.walker.network.work += 8;
        let mut to = from;
        for (at, value) in to.iter_mut().enumerate().take(size) {
            let (variable, follows) =
                (self.shapes.tuples[list].1[item + at] + 1, follower == Some(at));
            if self.walker.rng.u8(..) >= KEPT[usize::from(follows)] {
                *value = if follows {
                    self.draw_kindred_value(variable)
                } else {
                    self.draw_value(variable)
                };
            }
        }
        let other = *self.sighting(list, &to) as usize;
        let is_taken = self.place_of(list, other) == to;
        from != to
            && self.place_items(list, &[(item, to), (other, from)][..1 + usize::from(is_taken)])
    }

    fn place_items(&mut self, list: usize, items: &[(usize, Place)]) -> bool {
        let (mut changes, mut len) = ([(0, 0); 2 * LARGEST_TUPLE], 0);
        for &(item, place) in items {
            for (variable, value) in
                self.parts(list, item).zip(place).filter(|it| self.value(it.0) != it.1)
            {
                if !self.walker.network.allows(variable, value) {
                    return false;
                }
                (changes[len], len) = ((variable, value), len + 1);
            }
        }
        self.attempt(&changes[..len])
    }
}
