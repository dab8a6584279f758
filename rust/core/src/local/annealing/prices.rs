//! Lagrangian prices for the capacities of a model whose costs add up over its decisions.
//!
//! With a price on each unit of each capacity, every value of a decision has a *reduced cost*: what
//! it loses against that decision's best. Good solutions use few values with a high one. The prices
//! come from deflected subgradient steps (Held, Wolfe and Crowder, 1974; Camerini et al., 1975).

use crate::base::{Budget, Grouped, Stopped};
use crate::local::invariants::network::Network;
use crate::local::invariants::reading::Source;
use crate::local::invariants::rule::Rule;
use crate::local::landscape::Landscape;

const WIDEST: i64 = 1 << 10;
const MOST_ENTRIES: usize = 1 << 22;
/// The steps shrink by this factor from first to last. A large model takes fewer.
const SHRINKAGE: f64 = 1e-3;
const STEPS: (usize, usize) = (60, 600);
const WORK: usize = 1 << 24;
const DEFLECTION: f64 = 0.7;

/// `0 <= base + Σ uses <= width`, or without a width `base + Σ uses <= 0`.
struct Capacity {
    source: Source,
    base: f64,
    width: Option<f64>,
    /// A usual use of it.
    unit: f64,
}

/// The values of all decisions in a row, each decision's from its least.
struct Options {
    starts: Vec<u32>,
    /// Infinite for a hole in a domain.
    costs: Vec<f64>,
    uses: Grouped<(u32, f32)>,
}

pub struct Prices {
    /// By decision, where its values begin in the reduced costs.
    starts: Vec<u32>,

    reduced: Vec<f64>,
    pub(super) rows: Vec<(Source, f64)>,
}

impl Prices {
    /// `None` unless most costs are those of single decisions, and some capacity binds.
    pub fn new(landscape: &Landscape, budget: &mut Budget) -> Result<Option<Self>, Stopped> {
        let network = &landscape.mover.walker.network;
        let (capacities, numbers) = capacities(network);
        budget.spend(network.inputs.items().len())?;
        let Some(options) = Options::new(network, &numbers) else { return Ok(None) };
        let (mut prices, mut direction) =
            (vec![0.0; capacities.len()], vec![0.0; capacities.len()]);
        let (mut best, size) =
            ((f64::MIN, prices.clone()), options.costs.len() + options.uses.items().len());
        let steps = (WORK / size).clamp(STEPS.0, STEPS.1);
        let mut length = options.spread();
        for _ in 0..steps {
            budget.spend(size / 2 + 4 * capacities.len())?;
            let (bound, excess) = options.relax(&capacities, &prices);
            if bound > best.0 {
                best = (bound, prices.clone());
            }
            for (((way, excess), capacity), &price) in
                direction.iter_mut().zip(excess).zip(&capacities).zip(&prices)
            {
                let is_blocked = capacity.width.is_none() && price == 0.0 && excess < 0.0;
                *way = if is_blocked { 0.0 } else { DEFLECTION * *way + excess / capacity.unit };
            }
            let most = direction.iter().fold(1e-9f64, |most, way| most.max(way.abs()));
            for ((price, way), capacity) in prices.iter_mut().zip(&direction).zip(&capacities) {
                let least = if capacity.width.is_some() { f64::MIN } else { 0.0 };
                *price = (*price + length * way / most / capacity.unit).max(least);
            }
            length *= libm::pow(SHRINKAGE, 1.0 / steps as f64);
        }
        let (_, prices) = best;
        if prices.iter().all(|&price| price == 0.0) {
            return Ok(None);
        }
        let charges: Vec<f64> =
            (0..options.costs.len()).map(|at| options.charge(at, &prices)).collect();
        let mut reduced: Vec<f64> =
            options.costs.iter().zip(&charges).map(|(a, b)| a + b).collect();
        for span in options.starts.windows(2) {
            let own = &mut reduced[span[0] as usize..span[1] as usize];
            let least = own.iter().copied().fold(f64::MAX, f64::min);
            own.iter_mut().for_each(|cost| *cost -= least);
        }
        let rows = capacities
            .iter()
            .zip(prices)
            .map(|(capacity, price)| (capacity.source, price))
            .collect();

        Ok(Some(Self { starts: options.starts, reduced, rows }))
    }

    /// By value, from the decision's least.
    pub(super) fn reduced_costs(&self, variable: Source) -> &[f64] {
        &self.reduced
            [self.starts[variable as usize - 1] as usize..self.starts[variable as usize] as usize]
    }
}

/// The hard sums of decisions alone, and by source their numbers.
fn capacities(network: &Network) -> (Vec<Capacity>, Vec<Option<u32>>) {
    let (mut list, mut numbers) = (Vec::new(), vec![None; network.cells.len()]);
    let mut is_linked = vec![false; network.cells.len()];
    network.edges[0].links.iter().for_each(|link| is_linked[link.other as usize] = true);
    for &source in network.hard.iter().filter(|&&it| !is_linked[it as usize]) {
        let width = match network.cells[source as usize].rule {
            Rule::Excess => None,
            Rule::Outside { width } => Some(width.into()),
            _ => continue,
        };
        if network
            .inputs
            .get(source as usize)
            .iter()
            .all(|input| input.other < network.variables.end)
        {
            numbers[source as usize] = Some(list.len() as u32);
            let (base, unit) =
                (network.bases[source as usize] as f64, network.typical_step(source));
            list.push(Capacity { source, base, width, unit });
        }
    }
    (list, numbers)
}

impl Options {
    fn new(network: &Network, numbers: &[Option<u32>]) -> Option<Self> {
        let level = Some(network.levels.start).filter(|_| network.levels.len() == 1)?;
        let inputs = network.inputs.get(level as usize);
        let own = inputs.iter().filter(|input| input.other < network.variables.end).count();
        (2 * own > inputs.len()).then_some(())?;
        let mut options = Self { starts: vec![0], costs: Vec::new(), uses: Grouped::default() };
        for variable in network.variables.clone() {
            let (first, last) = network.spans[variable as usize];
            (last - first < WIDEST
                && options.costs.len() + options.uses.items().len() < MOST_ENTRIES)
                .then_some(())?;
            for value in first..=last {
                let cost = network.own_cost(variable, value);
                options.costs.push(if network.allows(variable, value) {
                    cost
                } else {
                    f64::INFINITY
                });
                let uses = network.terms_at(0, variable, value).filter(|term| term.1 != 0.0);
                options.uses.push(
                    uses.filter_map(|(sum, amount)| Some((numbers[sum as usize]?, amount as f32))),
                );
            }
            options.starts.push(options.costs.len() as u32);
        }
        Some(options)
    }

    /// A price for a usual use that would outweigh a usual decision's costs.
    fn spread(&self) -> f64 {
        let range = |span: &[u32]| {
            let costs =
                self.costs[span[0] as usize..span[1] as usize].iter().filter(|it| it.is_finite());
            costs.clone().fold(f64::MIN, |a, &b| a.max(b)) - costs.fold(f64::MAX, |a, &b| a.min(b))
        };
        let used = (0..self.costs.len()).filter(|&at| !self.uses.get(at).is_empty()).count();
        let uses_each = self.uses.items().len().max(1) as f64 / used.max(1) as f64;
        0.25 * self.starts.windows(2).map(range).sum::<f64>()
            / (self.starts.len() as f64 * uses_each)
    }

    #[inline]
    fn charge(&self, option: usize, prices: &[f64]) -> f64 {
        self.uses
            .get(option)
            .iter()
            .map(|&(row, amount)| prices[row as usize] * f64::from(amount))
            .sum()
    }

    /// Gives each decision its best value at these prices. Says what that costs, and by how much
    /// it exceeds each capacity.
    fn relax(&self, capacities: &[Capacity], prices: &[f64]) -> (f64, Vec<f64>) {
        let (mut total, mut sums): (f64, Vec<f64>) =
            (0.0, capacities.iter().map(|it| it.base).collect());
        for span in self.starts.windows(2) {
            let priced = (span[0] as usize..span[1] as usize)
                .map(|at| (self.costs[at] + self.charge(at, prices), at));
            let best = priced.min_by(|a, b| a.0.total_cmp(&b.0)).expect("a domain has a value").1;
            total += self.costs[best];
            self.uses
                .get(best)
                .iter()
                .for_each(|&(row, amount)| sums[row as usize] += f64::from(amount));
        }
        for ((sum, capacity), &price) in sums.iter_mut().zip(capacities).zip(prices) {
            *sum -= match capacity.width {
                Some(width) if price > 0.0 => width,
                Some(width) if price == 0.0 => sum.clamp(0.0, width),
                _ => 0.0,
            };
            total += price * *sum;
        }
        (total, sums)
    }
}
