//! Replaces a window of a row by a cheap path through its diagram.
//!
//! A total of the row, such as its hours, does not add up along a path. It has a Lagrangian price
//! instead, which follows the paths that are drawn, and the best of a few by their true totals wins.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::diagram::{Diagram, Gain};
use crate::base::Grouped;
use crate::local::invariants::network::Network;
use crate::local::invariants::reading::Source;

/// The paths drawn for a move, and the noise on each step after the first path, in temperatures.
const SAMPLES: usize = 3;
const NOISE: f64 = 2.0;

/// A sum that several positions of a row add to.
struct Total {
    source: Source,
    /// A usual gain.
    unit: f64,
    price: f64,
}

pub struct Row {
    pub diagram: Diagram,
    totals: Vec<Total>,
    /// By label: what it adds to each total, by number; and to other sums.
    uses: Grouped<(u32, i64)>,
    others: Grouped<Gain>,
}

#[derive(Default)]
pub struct Scratch {
    /// By position, the present row's state and label.
    present: Vec<(u32, u32)>,
    /// By label: its effect on other sums, and that with its totals' prices and some noise.
    effects: Vec<f64>,
    costs: Vec<f64>,
    /// By state, the cost of the cheapest way to the window's end.
    rest: Vec<f64>,
    /// By total: the gain of a path with no labels, that of the last one drawn, and the pull on its price.
    emptied: Vec<i64>,
    gains: Vec<i64>,
    pulls: Vec<f64>,
    path: Vec<u32>,
    best: Vec<u32>,
}

pub type Window = std::ops::Range<usize>;

impl Row {
    pub fn new(diagram: Diagram, network: &Network) -> Self {
        // By sum: the last position that adds to it, how many do, and its gains' sizes and number.
        let mut seen: FxHashMap<Source, (usize, usize, f64, f64)> = FxHashMap::default();
        for (position, labels) in diagram.labels.windows(2).enumerate() {
            for &(sum, gain) in
                (labels[0]..labels[1]).flat_map(|label| diagram.gains.get(label as usize))
            {
                let entry = seen.entry(sum).or_insert((position, 1, 0.0, 0.0));
                *entry = (
                    position,
                    entry.1 + usize::from(entry.0 != position),
                    entry.2 + (gain as f64).abs(),
                    entry.3 + 1.0,
                );
            }
        }
        let shared = seen.into_iter().filter(|(sum, it)| it.1 > 1 && *sum < network.levels.start);
        let mut totals: Vec<Total> =
            shared.map(|(source, it)| Total { source, unit: it.2 / it.3, price: 0.0 }).collect();
        totals.sort_by_key(|total| total.source);
        let number = |sum: Source| totals.binary_search_by_key(&sum, |total| total.source).ok();
        let (mut uses, mut others) = (Grouped::default(), Grouped::default());
        for gains in (0..diagram.values.len()).map(|label| diagram.gains.get(label)) {
            uses.push(gains.iter().filter_map(|&(sum, gain)| Some((number(sum)? as u32, gain))));
            others.push(gains.iter().copied().filter(|gain| number(gain.0).is_none()));
        }
        Self { diagram, totals, uses, others }
    }

    /// Sets the decisions of a window, or of the whole row if that breaks a rule.
    pub fn replace(
        &mut self,
        window: Window,
        temperature: f64,
        network: &mut Network,
        rng: &mut Rng,
        scratch: &mut Scratch,
    ) {
        let mut work = 16;
        let is_valid = self.trace(network, scratch, &mut work);
        let window = if is_valid { window } else { 0..self.diagram.members.len() };
        self.price(&window, network, temperature, rng, scratch, &mut work);
        self.look_ahead(&window, scratch, &mut work);
        let has_path = self.choose(&window, network, temperature, rng, scratch, &mut work);
        network.work += work;
        if has_path {
            self.diagram.set(window.start, &scratch.best, network);
        }
    }

    fn labels(&self, position: usize) -> Window {
        self.diagram.labels[position] as usize..self.diagram.labels[position + 1] as usize
    }

    /// Follows the present row, and says whether it is a path. If not, the labels are guesses.
    fn trace(
        &self,
        network: &Network,
        Scratch { present, .. }: &mut Scratch,
        work: &mut usize,
    ) -> bool {
        let (Diagram { members, arcs, values, layers, .. }, mut state) = (&self.diagram, Some(0));
        present.clear();
        *work += 2 * members.len();
        for (position, &member) in members.iter().enumerate() {
            let fits = |label: usize| values[label] == network.values[member as usize];
            let arc = state.and_then(|state| {
                arcs.get(state as usize).iter().find(|arc| fits(arc.label as usize))
            });
            let guess = || {
                self.labels(position).find(|&it| fits(it)).unwrap_or(self.labels(position).start)
                    as u32
            };
            present.push((state.unwrap_or(0), arc.map_or_else(guess, |arc| arc.label)));
            state = arc.map(|arc| arc.to);
        }
        present.push((layers[members.len()], 0));
        state.is_some()
    }

    fn price(
        &self,
        window: &Window,
        network: &Network,
        temperature: f64,
        rng: &mut Rng,
        scratch: &mut Scratch,
        work: &mut usize,
    ) {
        let Scratch { present, effects, costs, emptied, .. } = scratch;
        effects.resize(effects.len().max(self.diagram.values.len()), 0.0);
        costs.resize(effects.len(), 0.0);
        emptied.clear();
        emptied.resize(self.totals.len(), 0);
        for position in window.clone() {
            let own = present[position].1 as usize;
            self.uses.get(own).iter().for_each(|&(total, gain)| {
                emptied[total as usize] = emptied[total as usize].wrapping_sub(gain)
            });
            let own = self.others.get(own);
            for label in self.labels(position) {
                let mut effect = 0.0;
                // Against a row with nothing at this position.
                for &(sum, gain) in self.others.get(label) {
                    effect += match own.iter().find(|it| it.0 == sum) {
                        Some(&(_, had)) => {
                            network.effect(sum, gain.wrapping_sub(had), work)
                                - network.effect(sum, had.wrapping_neg(), work)
                        }
                        None => network.effect(sum, gain, work),
                    };
                }
                let charge: f64 = self
                    .uses
                    .get(label)
                    .iter()
                    .map(|&(total, gain)| self.totals[total as usize].price * gain as f64)
                    .sum();
                (effects[label], costs[label]) =
                    (effect, effect + charge + temperature * rng.f64());
                *work += 2 + self.uses.get(label).len() / 2;
            }
        }
    }

    fn look_ahead(
        &self,
        window: &Window,
        Scratch { present, costs, rest, .. }: &mut Scratch,
        work: &mut usize,
    ) {
        let Diagram { layers, arcs, .. } = &self.diagram;
        rest.resize(rest.len().max(arcs.keys() + 1), 0.0);
        let [start, end, beyond] =
            [window.start, window.end, window.end + 1].map(|at| layers[at] as usize);
        rest[end..beyond].fill(f64::INFINITY);
        rest[present[window.end].0 as usize] = 0.0;
        for state in (start..end).rev() {
            let ways =
                arcs.get(state).iter().map(|arc| costs[arc.label as usize] + rest[arc.to as usize]);
            rest[state] =
                ways.fold(f64::INFINITY, |least, way| if way < least { way } else { least });
        }
        *work += (arcs.span(end - 1).end - arcs.span(start).start) / 4 + (end - start) / 2;
    }

    /// Draws a few paths, and leaves the best that is not the present one in the scratch.
    fn choose(
        &mut self,
        window: &Window,
        network: &Network,
        temperature: f64,
        rng: &mut Rng,
        scratch: &mut Scratch,
        work: &mut usize,
    ) -> bool {
        let Scratch { present, effects, costs, rest, emptied, gains, pulls, path, best } = scratch;
        let (Diagram { arcs, values, members, .. }, mut least) = (&self.diagram, f64::INFINITY);
        pulls.clear();
        pulls.resize(self.totals.len(), 0.0);

        for sample in 0..SAMPLES {
            let (mut state, mut cost, mut differs) = (present[window.start].0, 0.0, false);
            let noise = if sample == 0 { 0.0 } else { NOISE * temperature };
            gains.clone_from(emptied);
            path.clear();
            for position in window.clone() {
                let mut cheapest = (f64::INFINITY, arcs.get(state as usize)[0]);
                for &arc in arcs.get(state as usize) {
                    let way = costs[arc.label as usize] + rest[arc.to as usize] + noise * rng.f64();
                    cheapest = if way < cheapest.0 { (way, arc) } else { cheapest };
                }
                let label = cheapest.1.label as usize;
                *work += 3 + arcs.get(state as usize).len();
                self.uses.get(label).iter().for_each(|&(total, gain)| {
                    gains[total as usize] = gains[total as usize].wrapping_add(gain)
                });
                differs |= values[label] != network.values[members[position] as usize];
                (state, cost) = (cheapest.1.to, cost + effects[label]);
                path.push(cheapest.1.label);
            }
            for ((total, &gain), pull) in self.totals.iter().zip(&*gains).zip(&mut *pulls) {
                let [below, here, above] = [-1, 0, 1]
                    .map(|more| network.effect(total.source, gain.wrapping_add(more), work));
                // At the right price, the total would gain by moving neither way.
                *pull +=
                    f64::from(here - below > total.price) - f64::from(above - here < total.price);
                cost += here;
            }
            if differs && cost < least {
                least = cost;
                std::mem::swap(path, best);
            }
        }
        for (total, pull) in self.totals.iter_mut().zip(pulls) {
            let step = 0.05 * total.price.abs() + 0.2 * temperature / total.unit;
            let price = total.price + step * *pull / SAMPLES as f64;
            total.price = if price * total.price < 0.0 { 0.0 } else { price };
        }
        least < f64::INFINITY
    }
}
