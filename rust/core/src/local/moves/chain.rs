//! An ejection chain (Glover, 1996): changes a decision, then one of a constraint which that has
//! made worse, and so on for a few links.

use super::mover::Mover;
use crate::local::invariants::reading::Source;
use crate::local::walker::Walker;

const MOST_LINKS: usize = 3;

impl Mover {
    pub fn chain(&mut self, first: Source) -> bool {
        let mut moved = [first; MOST_LINKS];
        let (vacated, mut value) = (self.value(moved[0]), self.draw_value(moved[0]));
        if value == vacated {
            return false;
        }
        let links = 2 + self.below(MOST_LINKS - 1);
        for link in 1..=links {
            let since = self.walker.network.trial.journal.len();
            self.walker.network.set(moved[link - 1], value);
            if link == links || self.walker.network.hard_change() <= 0.0 {
                break;
            }
            // Where values are places, it is most often one that was there before.
            let (lo, hi) = self.walker.network.spans[moved[link - 1] as usize];
            let next = if hi - lo > 1 && self.below(10) < 7 {
                let line = self.draw_line(moved[link - 1]);
                Some(self.draw_holder(line, value))
            } else {
                self.draw_ejected(since)
            };
            let Some(next) = next.filter(|it| !moved.contains(it)) else { break };
            // The last link would do well to take the place that the first has left.
            let closes = link + 1 == links
                && self.walker.rng.bool()
                && self.walker.network.allows(next, vacated);
            (moved[link], value) = (next, if closes { vacated } else { self.draw_value(next) });
        }
        true
    }

    /// A decision of a constraint that has got worse since this entry of the journal.
    fn draw_ejected(&mut self, since: usize) -> Option<Source> {
        let Walker { network, rng, .. } = &mut self.walker;
        let mut worse = network.trial.journal[since..].iter().filter(|entry| {
            network.cells[entry.source as usize].is_hard
                && network.values[entry.source as usize] > entry.value
        });
        let count = worse.clone().count() as u32;
        let aim = worse.nth(rng.u32(..count.max(1)) as usize)?.source;
        network.draw_culprit(aim, rng)
    }
}
