//! A cheap path through a row's diagram that keeps the row's totals within their limits.
//!
//! The totals have Lagrangian prices, which follow the cheapest path from call to call. The cost of
//! that path from each state bounds and guides a beam search over states and totals so far.

use crate::local::moves::Diagram;

/// A row's further totals are priced like links.
pub const LANES: usize = 4;
/// The prefixes that are kept at each position.
const WIDTH: usize = 6;
/// What a usual gain off target adds to a rank, in steps of cost.
const STRAYING: f32 = 0.3;
/// A price's stride, in steps of cost: at first, at least and at most; and how it grows while the
/// price goes one way, and shrinks when that turns (Riedmiller and Braun, 1993).
const STRIDE: [f32; 3] = [0.1, 0.01, 1.0];
const PERSISTING: f32 = 1.2;
const TURNING: f32 = 0.6;
const SLOTS: usize = 1 << 10;

type Lanes = [f32; LANES];

#[inline(always)]
fn each(lane: impl FnMut(usize) -> f32) -> Lanes {
    std::array::from_fn(lane)
}

#[inline(always)]
fn plus(a: Lanes, b: Lanes) -> Lanes {
    each(|at| a[at] + b[at])
}

#[inline(always)]
fn dot(a: Lanes, b: Lanes) -> f32 {
    let [a, b, c, d] = each(|at| a[at] * b[at]);
    (a + c) + (b + d)
}

#[inline(always)]
fn is_within(used: Lanes, [least, most]: &[Lanes; 2]) -> bool {
    (0..LANES).fold(true, |all, at| all & (least[at] <= used[at]) & (used[at] <= most[at]))
}

/// Positive above the limits, and negative below.
#[inline(always)]
fn overshoot(used: Lanes, [least, most]: &[Lanes; 2]) -> Lanes {
    let positive = |it: f32| if it > 0.0 { it } else { 0.0 };
    each(|at| positive(used[at] - most[at]) - positive(least[at] - used[at]))
}

#[derive(Clone)]
pub struct Total {
    /// Each with its label.
    pub gains: Vec<(u32, f32)>,
    pub least: f32,
    pub most: f32,
}

pub struct Totals {
    /// By label.
    gains: Vec<Lanes>,
    /// By state, the limits on what has been used if the end is to be reached within the last.
    limits: Vec<[Lanes; 2]>,
    /// One over a usual gain.
    scales: Lanes,
    prices: Lanes,
    strides: Lanes,
    pulls: Lanes,
}

impl Totals {
    pub fn new(diagram: &Diagram, costs: &[f64], totals: &[Total]) -> Self {
        let (mut gains, end) = (vec![[0.0; LANES]; costs.len()], diagram.arcs.keys());
        let (mut limits, mut scales) = (vec![[[0.0; LANES]; 2]; end + 1], [0.0; LANES]);
        for (lane, total) in totals.iter().enumerate() {
            total.gains.iter().for_each(|&(label, gain)| gains[label as usize][lane] = gain);
            (limits[end][0][lane], limits[end][1][lane]) = (total.least, total.most);
            let sizes: f32 = total.gains.iter().map(|it| it.1.abs()).sum();
            scales[lane] = total.gains.len() as f32 / sizes;
        }
        for state in (0..end).rev() {
            let open =
                diagram.arcs.get(state).iter().filter(|it| costs[it.label as usize].is_finite());
            limits[state] =
                open.fold([[f32::MAX; LANES], [f32::MIN; LANES]], |[least, most], arc| {
                    let ([low, high], gain) = (limits[arc.to as usize], gains[arc.label as usize]);
                    [
                        each(|at| least[at].min(low[at] - gain[at])),
                        each(|at| most[at].max(high[at] - gain[at])),
                    ]
                });
        }
        let zeros = [0.0; LANES];
        Self { gains, limits, scales, prices: zeros, strides: [STRIDE[0]; LANES], pulls: zeros }
    }

    fn last_limits(&self) -> &[Lanes; 2] {
        &self.limits[self.limits.len() - 1]
    }

    /// The totals at which the prices would be right.
    fn targets(&self) -> [Lanes; 2] {
        let [least, most] = self.last_limits();
        [
            each(|at| if self.prices[at] > 0.0 { most[at] } else { least[at] }),
            each(|at| if self.prices[at] < 0.0 { least[at] } else { most[at] }),
        ]
    }

    /// After the cheapest path has used this much.
    fn reprice(&mut self, used: Lanes, step: f32) {
        for (lane, overshoot) in overshoot(used, &self.targets()).into_iter().enumerate() {
            let pull = (overshoot * self.scales[lane]).clamp(-1.0, 1.0);
            if pull != 0.0 {
                let persists = pull * std::mem::replace(&mut self.pulls[lane], pull) >= 0.0;
                let stride = self.strides[lane] * if persists { PERSISTING } else { TURNING };
                self.strides[lane] = stride.clamp(STRIDE[1], STRIDE[2]);
                let price =
                    self.prices[lane] + pull * self.strides[lane] * step * self.scales[lane];
                self.prices[lane] = if price * self.prices[lane] < 0.0 { 0.0 } else { price };
            }
        }
    }
}

/// The cheapest way from a state to the end, at the prices.
#[derive(Clone, Copy, Default)]
struct Rest {
    used: Lanes,
    label: u32,
    to: u32,
}

/// A path from the first state.
#[derive(Clone, Copy, Default)]
struct Prefix {
    used: Lanes,
    cost: f32,
    rank: f32,
    state: u32,
    parent: u32,
    label: u32,
}

#[derive(Default)]
pub struct Beam {
    /// By label, with the totals' prices.
    costs: Vec<f32>,
    /// By state.
    rest_costs: Vec<f32>,
    rests: Vec<Rest>,
    /// Position after position.
    prefixes: Vec<Prefix>,
    /// By a hash of its state and totals, where a prefix was last put.
    slots: Vec<u32>,
    pub work: usize,
}

impl Beam {
    /// Replaces the path if it finds a cheaper one within the limits, or the path is not within
    /// them. `step` is a small difference in cost.
    pub fn improve(
        &mut self,
        diagram: &Diagram,
        totals: &mut Totals,
        costs: &[f32],
        step: f32,
        path: &mut [u32],
    ) {
        self.look_ahead(diagram, totals, costs);
        let own = path.iter().map(|&it| it as usize);
        let used = own.clone().fold([0.0; LANES], |all, it| plus(all, totals.gains[it]));
        let is_valid = is_within(used, totals.last_limits());
        let cutoff = if is_valid { own.map(|it| costs[it]).sum() } else { f32::INFINITY };
        let best = self.search(diagram, totals, cutoff, step);
        if let Some(best) = best.or((!is_valid && self.rest_costs[0].is_finite()).then_some(0)) {
            self.read(best, path);
        }
        totals.reprice(self.rests[0].used, step);
    }

    fn look_ahead(&mut self, Diagram { arcs, .. }: &Diagram, totals: &Totals, costs: &[f32]) {
        self.costs.clear();
        let priced =
            costs.iter().zip(&totals.gains).map(|(cost, &it)| cost + dot(it, totals.prices));
        self.costs.extend(priced);
        self.rest_costs.resize(arcs.keys() + 1, 0.0);
        self.rests.resize(arcs.keys() + 1, Rest::default());
        (self.rest_costs[arcs.keys()], self.rests[arcs.keys()]) = Default::default();
        for state in (0..arcs.keys()).rev() {
            let ways = arcs.get(state);
            let (mut least, mut best) = (f32::INFINITY, ways[0]);
            for &arc in ways {
                let cost = self.costs[arc.label as usize] + self.rest_costs[arc.to as usize];
                best = std::hint::select_unpredictable(cost < least, arc, best);
                least = if cost < least { cost } else { least };
            }
            let used = plus(totals.gains[best.label as usize], self.rests[best.to as usize].used);
            (self.rest_costs[state], self.rests[state]) =
                (least, Rest { used, label: best.label, to: best.to });
        }
        self.work += costs.len() / 4 + arcs.keys() / 2 + arcs.items().len() / 5;
    }

    /// The prefix whose cheapest way on gives the best path under the cut-off.
    fn search(
        &mut self,
        Diagram { arcs, members, .. }: &Diagram,
        totals: &Totals,
        mut cutoff: f32,
        step: f32,
    ) -> Option<usize> {
        let Self { costs, rest_costs, rests, prefixes, slots, work } = self;
        let (targets, prices) = (totals.targets(), totals.prices);
        let credit = dot(prices, each(|at| if prices[at] == 0.0 { 0.0 } else { targets[0][at] }));
        let straying = each(|at| STRAYING * step * totals.scales[at]);
        let (mut start, mut best, tie) = (0, None, 1e-3 * step);
        prefixes.clear();
        prefixes.push(Prefix::default());
        slots.resize(SLOTS, 0);
        for _ in members {
            let end = prefixes.len();
            for parent in start..end {
                let prefix = prefixes[parent];
                let whole = plus(prefix.used, rests[prefix.state as usize].used);
                let cost = prefix.cost + rest_costs[prefix.state as usize] - dot(whole, prices);
                if cost < cutoff - tie && is_within(whole, totals.last_limits()) {
                    (cutoff, best) = (cost, Some(parent));
                }
                *work += 2 + arcs.get(prefix.state as usize).len() / 2;
                for arc in arcs.get(prefix.state as usize) {
                    let (cost, to) = (prefix.cost + costs[arc.label as usize], arc.to as usize);
                    let used = plus(prefix.used, totals.gains[arc.label as usize]);
                    if cost + rest_costs[to] - credit >= cutoff - tie
                        || !is_within(used, &totals.limits[to])
                    {
                        continue;
                    }
                    let stray = overshoot(plus(used, rests[to].used), &targets).map(f32::abs);
                    let rank = cost + rest_costs[to] + dot(stray, straying);
                    let next = Prefix {
                        used,
                        cost,
                        rank,
                        state: arc.to,
                        parent: parent as u32,
                        label: arc.label,
                    };
                    let hash = dot(used, [37.0, 101.0, 277.0, 661.0]) as i32 as usize;
                    let slot = &mut slots[hash.wrapping_add(13 * to) % SLOTS];
                    match prefixes.get_mut(*slot as usize) {
                        Some(twin) if twin.state == next.state && twin.used == used => {
                            *twin = if cost < twin.cost { next } else { *twin };
                        }
                        _ => {
                            *slot = prefixes.len() as u32;
                            prefixes.push(next);
                        }
                    }
                    *work += 3;
                }
            }
            if prefixes.len() > end + WIDTH {
                prefixes[end..].select_nth_unstable_by(WIDTH, |a, b| a.rank.total_cmp(&b.rank));
                prefixes.truncate(end + WIDTH);
            }
            start = end;
        }
        let ends = prefixes.iter().enumerate().skip(start);
        let ends = ends.map(|(at, it)| (it.cost - dot(it.used, prices), at));
        let last = ends.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|it| it.0 < cutoff - tie);
        last.map(|it| it.1).or(best)
    }

    fn read(&self, prefix: usize, path: &mut [u32]) {
        let back =
            std::iter::successors(Some(prefix), |&it| Some(self.prefixes[it].parent as usize));
        let back = back.take_while(|&it| it > 0).map(|it| self.prefixes[it].label);
        let (head, tail) = path.split_at_mut(back.clone().count());
        head.iter_mut().rev().zip(back).for_each(|(own, label)| *own = label);
        let mut state = self.prefixes[prefix].state;
        for own in tail {
            Rest { label: *own, to: state, .. } = self.rests[state as usize];
        }
    }
}
