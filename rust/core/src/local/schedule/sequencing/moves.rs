//! The changes that sequencing tries: a block of jobs moves, two change places, or one takes another
//! route.

use fastrand::Rng;

use super::Sequencing;
use super::line::Piece::{self, Kept, New};
use super::line::{Edit, Move};

const NOTHING: Piece = Kept(0, 0);

/// From one up to the most, with each order of magnitude about as likely.
fn draw_scaled(rng: &mut Rng, most: usize) -> usize {
    let reach = 2usize << rng.u32(..=most.max(1).ilog2());
    rng.usize(1..=reach.min(most).max(1))
}

impl Sequencing {
    pub(super) fn propose(&mut self) -> Option<Move> {
        let (rng, flow) = (&mut self.planner.rng, &self.pricer.flow);
        let job = rng.usize(..self.places.len());
        let ((line, at), routes) = (self.places[job], flow.routes_of[job].clone());
        if routes.len() > 1 && rng.u32(..4) > 0 {
            let route = rng.u32(routes);
            return self.reroute((line, at), route);
        }
        let count = self.lines[line].order.len();
        let distance = if rng.bool() { draw_scaled(rng, count) } else { rng.usize(1..=count) };
        let length = if rng.u32(..3) > 0 { 1 } else { draw_scaled(rng, count / 2) };
        let (is_onward, swaps) = (rng.bool(), rng.u32(..3) == 0);
        let first = if is_onward { at } else { (at + 1).checked_sub(length + distance)? };
        let end = Some(first + length + distance).filter(|&end| end <= count)?;
        let middle = first + if is_onward { length } else { distance };
        let pieces = match swaps && distance > length {
            true => {
                let (a, b) = (first + length, end - length);
                [Kept(b, end), Kept(a, b), Kept(first, a), Kept(end, count)]
            }
            false => [NOTHING, Kept(middle, end), Kept(first, middle), Kept(end, count)],
        };
        Some((None, Edit { line, first, pieces }))
    }

    /// Half the time it takes the place of a job that then goes the other way.
    fn reroute(&mut self, (line, at): (usize, usize), route: u32) -> Option<Move> {
        let (rng, flow) = (&mut self.planner.rng, &self.pricer.flow);
        let target = flow.routes[route as usize].line as usize;
        let [count, others] = [line, target].map(|it| self.lines[it].order.len());
        let near = at * (others + 1) / count + rng.usize(..3);
        let to = if rng.bool() { near.saturating_sub(1).min(others) } else { rng.usize(..=others) };
        if target == line {
            let pieces = match to <= at {
                true => [NOTHING, New(route), Kept(to, at), Kept(at + 1, count)],
                false => [NOTHING, Kept(at + 1, to), New(route), Kept(to, count)],
            };
            return Some((None, Edit { line, first: at.min(to), pieces }));
        }
        let rival = self.lines[target].order.get(to).filter(|_| rng.bool()).and_then(|&it| {
            let mut routes = flow.routes_of[flow.routes[it as usize].job as usize].clone();
            routes.find(|&it| flow.routes[it as usize].line as usize == line)
        });
        let left = [NOTHING, NOTHING, rival.map_or(NOTHING, New), Kept(at + 1, count)];
        let joined =
            [NOTHING, NOTHING, New(route), Kept(to + usize::from(rival.is_some()), others)];
        Some((
            Some(Edit { line, first: at, pieces: left }),
            Edit { line: target, first: to, pieces: joined },
        ))
    }
}
