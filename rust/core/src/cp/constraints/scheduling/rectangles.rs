//! No two rectangles that are present and have an area overlap.
//!
//! Of the four ways for two to lie apart, the last one left is enforced on their bounds. A change
//! costs a step for each rectangle, and nothing is stored for a pair.

use super::Job;
use crate::kernel::{
    Atom, Context, Domains, Outcome, Past, Priority, Propagator, Status, Subscriptions, View,
};

/// In a note, in place of the way that was left.
const NO_WAY: i64 = 4;

pub struct Rectangles {
    sides: Vec<[Job; 2]>,
}

impl Rectangles {
    /// The two sides of a rectangle have the same presence.
    pub fn new(xs: &[Job], ys: &[Job]) -> Self {
        Self { sides: xs.iter().zip(ys).map(|(&x, &y)| [x, y]).collect() }
    }

    fn solidity(&self, number: usize) -> [Atom; 3] {
        let [x, y] = self.sides[number];
        [x.present, x.duration.at_least(1), y.duration.at_least(1)]
    }

    fn is_solid(&self, number: usize, domains: &Domains) -> bool {
        self.solidity(number).into_iter().all(|atom| domains.is_true(atom))
    }

    /// Each as an end, and the start that it would come by.
    #[inline]
    fn ways(&self, a: usize, b: usize) -> [(View, View); 4] {
        let ([ax, ay], [bx, by]) = (&self.sides[a], &self.sides[b]);
        [(ax.end, bx.start), (bx.end, ax.start), (ay.end, by.start), (by.end, ay.start)]
    }
}

impl Propagator for Rectangles {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        for (sides, number) in self.sides.iter().zip(0..) {
            let demon = subscriptions.demon(number, Priority::Long);
            sides.iter().for_each(|job| job.subscribe(demon));
        }
    }

    /// A note is the two rectangles, the way, and whether it was the end that moved.
    fn propagate(&mut self, number: u32, cx: &mut Context) -> Outcome<Status> {
        let a = number as usize;
        if !self.is_solid(a, cx) {
            return Ok(Status::Fixpoint);
        }
        cx.budget.charge(3 * self.sides.len());
        for b in (0..self.sides.len()).filter(|&b| b != a) {
            let ways = self.ways(a, b);
            let mut left = (0..4).filter(|&at| cx.min(ways[at].0) <= cx.max(ways[at].1));
            let (way, None) = (left.next(), left.next()) else { continue };
            if !self.is_solid(b, cx) {
                continue;
            }
            let Some(way) = way else {
                let reason = cx.noted([a as i64, b as i64, NO_WAY, 0]);
                return Err(cx.fail(reason));
            };
            let (end, start) = ways[way];
            for (side, (known, moved)) in (0..).zip([(end, start), (-start, -end)]) {
                if cx.min(known) > cx.min(moved) {
                    let (bound, reason) =
                        (cx.min(known), cx.noted([a as i64, b as i64, way as i64, side]));
                    cx.set_min(moved, bound, reason)?;
                }
            }
        }
        Ok(Status::Unsettled)
    }

    fn explain(&mut self, payload: u32, needed: Atom, past: Past, premises: &mut Vec<Atom>) {
        let &[a, b, left, side, ..] = past.note(payload) else { unreachable!("four were noted") };
        premises.extend([a, b].into_iter().flat_map(|number| self.solidity(number as usize)));
        for ((end, start), way) in self.ways(a as usize, b as usize).into_iter().zip(0..) {
            let (known, moved) = if side == 0 { (end, start) } else { (-start, -end) };
            if way == left {
                premises.push(known.at_least(moved.bound_in(needed)));
            } else {
                premises
                    .extend([start.at_most(past.max(start)), end.at_least(past.max(start) + 1)]);
            }
        }
    }
}
