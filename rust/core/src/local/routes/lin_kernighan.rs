//! Chained Lin-Kernighan for a single tour (Applegate, Cook and Rohe, 2003): a local double bridge,
//! then sequential moves from the nodes that it has touched, kept if the tour is about as short.
//!
//! A sequential move is a chain of 2-opt moves (Lin and Kernighan, 1973), or else two stretches
//! change places, which includes Or-opt. Only the latter suits a table that is not symmetric.

use std::collections::VecDeque;

use super::neighbours::nearest;
use super::plan::Plan;
use super::tour::Tour;
use crate::base::{Budget, Grouped, Stopped};
use crate::local::side_rules::Score;
use crate::local::specialist::{Keeper, Specialist};
use crate::structure::routes::{Fleet, NEVER, Vehicle};

const NEIGHBOURS: usize = 12;
/// The alternatives that are tried at each depth of a chain.
const BREADTHS: [usize; 10] = [5, 3, 1, 1, 1, 1, 1, 1, 1, 1];
/// The stretches of a double bridge are at most this long.
const BRIDGE: usize = 50;
/// In mean legs.
const TEMPERATURE: f64 = 0.3;

/// The nodes are the stops, then the start and the end, which a leg that is never given up joins.
struct Distances {
    vehicle: Vehicle,
    start: u32,
    is_symmetric: bool,
}

pub struct LinKernighan {
    plan: Plan,
    distances: Distances,
    near: Grouped<(u32, i64)>,
    tour: Tour,
    queue: VecDeque<u32>,
    is_queued: Vec<bool>,
    /// The legs that the chain in hand has added.
    added: Vec<[u32; 2]>,
    /// By how much the tour is longer than the best, and whether the plan has yet to hear of that best.
    excess: i64,
    unreported: Option<Vec<usize>>,
    temperature: f64,
    kicks: u64,
}

impl Distances {
    #[inline(always)]
    fn get(&self, from: u32, to: u32) -> i64 {
        if from < self.start && to < self.start {
            return self.vehicle.leg(from, to);
        }
        let (stop, depot) = (from.min(to), from.max(to));
        match depot == self.start {
            _ if stop >= self.start => {
                if self.is_symmetric || from > to {
                    -NEVER / 16
                } else {
                    NEVER / 16
                }
            }
            true if self.is_symmetric || from == depot => {
                self.vehicle.leg(self.vehicle.start, stop)
            }
            false if self.is_symmetric || to == depot => self.vehicle.leg(stop, self.vehicle.end),
            _ => NEVER / 64,
        }
    }
}

impl LinKernighan {
    pub fn suits(fleet: &Fleet) -> bool {
        fleet.is_tour() && fleet.stops > 4
    }

    pub fn new(plan: Plan, budget: &mut Budget) -> Result<Self, Stopped> {
        let (vehicle, stops) =
            (plan.routing.fleet.vehicles[0].clone(), plan.routing.fleet.stops as u32);
        let is_priced = vehicle.costs.is_some();
        let is_symmetric = !is_priced
            || (0..stops).all(|a| (0..a).all(|b| vehicle.leg(a, b) == vehicle.leg(b, a)));
        let (distances, count) =
            (Distances { vehicle, start: stops, is_symmetric }, stops as usize + 2);
        let mut near = Grouped::default();
        let lists = is_priced
            .then(|| nearest(count, NEIGHBOURS, |a, b| distances.get(a, b), budget))
            .transpose()?;
        for node in 0..count as u32 {
            let others = lists
                .iter()
                .flat_map(|lists| lists.get(node as usize))
                .filter(|&&other| node.min(other) < stops);
            near.push(others.map(|&other| (other, distances.get(node, other))));
        }
        // The nearest neighbour that is left, each time.
        let (mut nodes, mut left) = (vec![stops], Vec::from_iter(0..stops));
        while let Some(&last) = nodes.last().filter(|_| !left.is_empty()) {
            let next = if is_priced {
                (0..left.len()).min_by_key(|&at| distances.get(last, left[at]))
            } else {
                None
            };
            nodes.push(left.swap_remove(next.unwrap_or(0)));
            budget.spend(1 + if is_priced { left.len() / 4 } else { 0 })?;
        }
        nodes.push(stops + 1);
        let nearby = (0..stops as usize).filter_map(|it| Some(near.get(it).get(1)?.1.abs() as f64));
        let temperature = TEMPERATURE * nearby.sum::<f64>() / f64::from(stops);
        let (tour, queue, is_queued) =
            (Tour::new(nodes), (0..count as u32).collect(), vec![true; count]);
        Ok(Self {
            plan,
            distances,
            near,
            tour,
            queue,
            is_queued,
            added: Vec::new(),
            excess: 0,
            unreported: None,
            temperature,
            kicks: 0,
        })
    }

    fn list(&self) -> Vec<usize> {
        let start = self.distances.start;
        let is_onward = self.tour.step(start, false) == start + 1;
        let nodes =
            std::iter::successors(Some(start), |&node| Some(self.tour.step(node, is_onward)));
        nodes
            .skip(1)
            .filter(|&node| node < start)
            .take(start as usize)
            .map(|node| node as usize)
            .collect()
    }

    fn length(&self) -> i64 {
        (0..self.is_queued.len() as u32)
            .map(|node| self.distances.get(node, self.tour.step(node, true)))
            .sum()
    }

    fn wake(&mut self, nodes: impl IntoIterator<Item = u32>) {
        let asleep = nodes
            .into_iter()
            .filter(|&it| !std::mem::replace(&mut self.is_queued[it as usize], true));
        self.queue.extend(asleep);
    }

    /// The leg from `first` to `last` is as good as given up, with this gain so far. Gives the gain
    /// of the first chain that closes with one.
    fn chain(&mut self, first: u32, last: u32, gain: i64, depth: usize) -> Option<i64> {
        let (is_onward, mut options, mut count) =
            (self.tour.step(first, true) == last, [(0, 0, 0); 16], 0);
        for &(other, leg) in
            self.near.get(last as usize).iter().take_while(|it| it.1 < gain).take(options.len())
        {
            let before = self.tour.step(other, !is_onward);
            if other != first
                && before != last
                && !self.added.iter().any(|it| *it == [other, before] || *it == [before, other])
            {
                (options[count], count) =
                    ((gain - leg + self.distances.get(before, other), other, before), count + 1);
            }
        }
        self.tour.work += 2 + count;
        options[..count].sort_unstable_by_key(|option| -option.0);
        for &(gain, other, before) in options[..count].iter().take(BREADTHS[depth]) {
            let (closed, mark) = (gain - self.distances.get(before, first), self.tour.mark());
            let goes_on = depth + 1 < BREADTHS.len()
                && self.near.get(before as usize).first().is_some_and(|it| it.1 < gain);
            if closed <= 0 && !goes_on {
                continue;
            }
            if is_onward {
                self.tour.turn(last, before)
            } else {
                self.tour.turn(before, last)
            }
            self.added.push([last, other]);
            let found = Some(closed)
                .filter(|&it| it > 0)
                .or_else(|| self.chain(first, before, gain, depth + 1));
            self.added.pop();
            if found.is_some() {
                self.wake([last, other, before]);
                return found;
            }
            self.tour.undo_to(mark);
        }
        None
    }

    /// Lets the two stretches after a node change places, if that gains.
    fn swap_after(&mut self, a: u32, is_onward: bool) -> Option<i64> {
        let (tour, leg) = (&self.tour, |from: u32, to: u32| self.distances.get(from, to));
        let steps =
            |node: u32| if is_onward { tour.distance(a, node) } else { tour.distance(node, a) };
        let (b, mut work) = (tour.step(a, is_onward), 0);
        let found = self.near.get(a as usize).iter().take_while(|it| it.1 < leg(a, b)).find_map(
            |&(d, first)| {
                let c = tour.step(d, !is_onward);
                let gain = leg(a, b) - first + leg(c, d);
                self.near.get(c as usize).iter().take_while(|it| it.1 < gain).find_map(
                    |&(f, second)| {
                        let (e, is_beyond) =
                            (tour.step(f, !is_onward), f == a || steps(f) > steps(d));
                        work += 1;
                        is_beyond
                            .then(|| (gain - second + leg(e, f) - leg(e, b), [b, c, d, e, f]))
                            .filter(|it| it.0 > 0)
                    },
                )
            },
        );
        self.tour.work += 2 + work;
        let (gain, touched @ [b, c, d, e, _]) = found?;
        if is_onward {
            self.tour.swap([b, c], [d, e])
        } else {
            self.tour.swap([e, d], [c, b])
        }
        self.wake(touched);
        Some(gain)
    }

    /// Looks at the next node that is awake, and gives what it has gained.
    fn improve(&mut self, node: u32) -> i64 {
        self.is_queued[node as usize] = false;
        let ways: &[bool] = if self.distances.is_symmetric { &[true, false] } else { &[true] };
        let found = ways.iter().find_map(|&is_onward| {
            let next = self.tour.step(node, is_onward);
            let chained = self
                .distances
                .is_symmetric
                .then(|| self.chain(next, node, self.distances.get(node, next), 0));
            chained
                .flatten()
                .inspect(|_| self.wake([next]))
                .or_else(|| self.swap_after(node, is_onward))
        });
        found.inspect(|_| self.wake([node])).unwrap_or(0)
    }

    /// Three stretches in a row go in the opposite order, each in its own direction. Gives the loss.
    fn kick(&mut self) -> Option<i64> {
        let (count, rng) = (self.is_queued.len(), &mut self.plan.rng);
        let (mut cuts, longest) = ([rng.u32(..count as u32); 4], BRIDGE.min((count - 1) / 3));
        for at in 1..4 {
            cuts[at] = (0..rng.usize(1..=longest))
                .fold(cuts[at - 1], |node, _| self.tour.step(node, true));
        }
        let (nexts, start) = (cuts.map(|node| self.tour.step(node, true)), self.distances.start);
        (0..4).all(|at| cuts[at].min(nexts[at]) < start).then_some(())?;
        let loss = (0..4)
            .map(|at| {
                self.distances.get(cuts[at], nexts[(at + 2) % 4])
                    - self.distances.get(cuts[at], nexts[at])
            })
            .sum();
        (0..3).for_each(|at| self.tour.turn(nexts[at], cuts[at + 1]));
        self.tour.turn(cuts[1], nexts[2]);
        self.wake(cuts.into_iter().chain(nexts));
        self.tour.work += 8 + longest / 4;
        Some(loss)
    }

    fn descend(&mut self, budget: &mut Budget) -> Result<i64, Stopped> {
        let mut gain = 0i64;
        while let Some(node) = self.queue.pop_front() {
            gain = gain.saturating_add(self.improve(node));
            budget.spend(std::mem::take(&mut self.tour.work))?;
        }
        Ok(gain)
    }

    fn step(&mut self, budget: &mut Budget) -> Result<(), Stopped> {
        self.kicks += 1;
        let Some(loss) = self.kick() else { return budget.spend(8) };
        let before = cfg!(debug_assertions).then(|| self.length() - loss);
        let rise = loss - self.descend(budget)?;
        debug_assert_eq!(before.map(|it| it + rise), Some(self.length()));
        let mut is_kept = rise as f64 <= -self.temperature * libm::log(1.0 - self.plan.rng.f64());
        if is_kept && self.excess + rise < 0 {
            budget.charge(self.is_queued.len() / 4);
            self.unreported = Some(self.list());
            // Side rules have the last word on each new best.
            if self.plan.side.is_some() {
                let least = self.plan.best.violation;
                is_kept = self.report().is_some_and(|score| score.violation <= least);
            }
        }
        if is_kept {
            self.excess = (self.excess + rise).max(0);
            self.tour.keep();
        } else {
            self.tour.undo_to(0);
        }
        Ok(())
    }

    fn report(&mut self) -> Option<Score> {
        self.unreported.take().map(|list| self.plan.load(&[list]))
    }
}

impl Specialist for LinKernighan {
    fn advance(&mut self, until: u64, budget: &mut Budget) -> Result<(), Stopped> {
        if !self.queue.is_empty() {
            self.descend(budget)?;
            self.tour.keep();
            self.unreported = Some(self.list());
        }
        while budget.work() < until && self.plan.best != Score::WORST {
            self.step(budget)?;
        }
        self.report();
        self.plan.pay(budget)
    }

    fn keeper(&mut self) -> &mut dyn Keeper {
        &mut self.plan
    }

    fn adopt(&mut self, solution: &[i64], budget: &mut Budget) -> Result<(), Stopped> {
        self.plan.adopt(solution);
        let start = self.distances.start;
        if let stops @ [_, ..] = self.plan.routes[0].stops()
            && stops.len() == start as usize
        {
            (self.tour, self.excess) = (Tour::new([&[start], stops, &[start + 1]].concat()), 0);
        }
        self.plan.pay(budget)
    }

    fn is_spent(&self) -> bool {
        self.plan.best != Score::WORST && self.distances.vehicle.costs.is_none()
    }

    fn summary(&self) -> String {
        format!("{} kicks", self.kicks)
    }
}
