//! Exchanges the values of two decisions of a line, which keeps the line's counts as they are.

use super::mover::Mover;
use crate::local::invariants::reading::Source;
use crate::local::walker::Walker;

/// It looks at this many decisions for one that has the value wanted.
const MOST_LOOKS: usize = 64;

impl Mover {
    #[inline]
    pub fn swap(&mut self) -> bool {
        let variable = self.draw_variable();
        let (line, wanted) = (self.draw_line(variable), self.draw_value(variable));
        let partner = match self.shapes.permutations.is_empty() {
            true => self.draw_holder(line, wanted),
            false => self.draw_member(line),
        };
        self.can_exchange(variable, partner)
            && self.attempt(&[(variable, self.value(partner)), (partner, self.value(variable))])
    }

    /// A decision of the line that has this value, if one soon turns up; or else any of the line.
    #[inline]
    pub fn draw_holder(&mut self, line: Option<usize>, wanted: i64) -> Source {
        let (members, offset) =
            line.map_or((&self.movable[..], 0), |line| (self.shapes.lines.get(line), 1));
        let Walker { network, rng, .. } = &mut self.walker;
        let (mut state, mut partner) = (rng.u64(..), 0);
        for _ in 0..MOST_LOOKS.min(2 * members.len()) {
            state = state.wrapping_mul(0x5851_f42d_4c95_7f2d).wrapping_add(1);
            partner = members[(((state >> 32) * members.len() as u64) >> 32) as usize] + offset;
            network.work += 1;
            if network.values[partner as usize] == wanted {
                break;
            }
        }
        partner
    }
}
