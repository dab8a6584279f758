//! Moves on a few neighbours along a row or a column of an array, which keep runs whole.

use super::mover::Mover;
use crate::local::invariants::reading::Source;

const LONGEST: usize = 8;

impl Mover {
    /// The first decision of a block through this one, the stride, and the length.
    fn draw_block(&mut self, variable: Source) -> Option<(Source, Source, Source)> {
        let line = self.draw_line(variable)?;
        let stride = Some(self.shapes.strides[line]).filter(|&stride| stride > 0)?;
        let members = self.shapes.lines.get(line);
        let (before, count) = ((variable - 1 - members[0]) / stride, members.len());
        let len = 2 + self.below(count.min(LONGEST) - 1) as Source;
        let back = (self.below(len as usize) as Source)
            .min(before)
            .max((before + len).saturating_sub(count as Source));
        Some((variable - back * stride, stride, len))
    }

    /// With the block beside it in another row, or further along its own.
    pub fn swap_blocks(&mut self) -> bool {
        let variable = self.draw_variable();
        let Some((first, stride, len)) = self.draw_block(variable) else { return false };
        let line = self.draw_line(variable);
        let Some(other) = (self.draw_member(line) + first).checked_sub(variable) else {
            return false;
        };
        let variables = self.walker.network.variables.clone();
        if !variables.contains(&other) || !variables.contains(&(other + (len - 1) * stride)) {
            return false;
        }
        (0..len).fold(false, |has_moved, at| {
            self.exchange(first + at * stride, other + at * stride) | has_moved
        })
    }

    /// Gives a block one value.
    pub fn change_block(&mut self, variable: Source) -> bool {
        let Some((first, stride, len)) = self.draw_block(variable) else { return false };
        let (value, network) = (self.draw_value(variable), &mut self.walker.network);
        for member in (0..len).map(|at| first + at * stride) {
            if network.allows(member, value) {
                network.set(member, value);
            }
        }
        !network.trial.journal.is_empty()
    }
}
