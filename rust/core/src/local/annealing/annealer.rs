//! Simulated annealing (Kirkpatrick et al., 1983) over all the moves that a model's structure
//! allows. A cycle goes from hot to frozen.

use super::multipliers::Multipliers;
use super::peaks::Peaks;
use super::penalties::Penalties;
use super::prices::Prices;
use super::wheel::{SLOTS, Wheel};
use crate::base::{Budget, Stopped};
use crate::local::cooling::Cooling;
use crate::local::invariants::network::{Change, Network};
use crate::local::landscape::Landscape;

const QUANTILES: usize = 1 << 10;
/// The work between two changes of the temperature and the weights.
const EPOCH: u64 = 1 << 14;
const EPOCHS_PER_TURN: u64 = 32;
/// The work of a usual move.
const MOVE: f64 = 50.0;
/// The hottest temperature, in usual changes of the cost.
const HOTTEST: f64 = 0.7;
/// What a move that changes no cost counts for, in temperatures.
const DRIFT: f64 = 0.005;
/// A move is not priced if it breaks more than this many usual savings could make up for.
const RELIEFS: f64 = 2.0;
/// While a constraint is broken, one move in this many is tried whatever it overfills.
const UNSCREENED: usize = 4;
/// A usual change of the cost under prices, in the reduced costs of values that are still tried.
const PRICED_SCALE: f64 = 4.0;
/// Where little is forbidden, decisions with few values settle while many more moves are taken. So
/// a climb counts this much for each other value that a decision has, up to one.
const RARITY: f64 = 0.15;
/// The usual change is taken anew if it has grown by this factor.
const MISJUDGED: f64 = 3.0;

pub struct Annealer {
    wheel: Wheel,
    cooling: Cooling,
    penalties: Penalties,
    multipliers: Multipliers,
    peaks: Peaks,
    /// Of an exponential distribution.
    quantiles: Vec<f32>,
    /// What a usual move changes the cost by, and a usual one that lowers it.
    scale: f64,
    relief: f64,
    /// What a climb counts for in the cooling.
    rarity: f64,
    /// The work since the multipliers and peaks were adapted.
    unadapted: u64,
    epochs: u64,
    /// Whether broken constraints stay cheap while it is warm, so that it passes through them.
    pub is_lenient: bool,
    /// The first cost of the last solution that this cycle has seen.
    pub outcome: Option<i64>,
}

impl Annealer {
    /// With prices it tries only the values that they favour. It is frozen until it is [heated](Self::heat).
    pub fn new(
        landscape: &mut Landscape,
        prices: Option<Prices>,
        budget: &mut Budget,
    ) -> Result<Self, Stopped> {
        landscape.on(budget, |Landscape { mover, .. }| {
            mover.compile_rows()?;
            let scale = match &prices {
                Some(prices) => PRICED_SCALE * mover.lean(|it| prices.reduced_costs(it))?,
                None => mover.usual_change()?,
            };
            let (network, quantile) = (&mover.walker.network, |at: usize| {
                -libm::log((at as f64 + 0.5) / QUANTILES as f64) as f32
            });
            Ok(Self {
                wheel: Wheel::new(mover),
                cooling: Cooling::FROZEN,
                penalties: Penalties::new(network, scale, prices.is_some()),
                multipliers: Multipliers::new(
                    network,
                    scale,
                    prices.as_ref().map(|it| &it.rows[..]),
                ),
                peaks: Peaks::new(network, scale),
                quantiles: (0..QUANTILES).map(quantile).collect(),
                scale,
                relief: scale,
                rarity: rarity(network),
                unadapted: 0,
                epochs: 0,
                is_lenient: false,
                outcome: None,
            })
        })
    }

    /// For one without prices. Its first assignment may have been one where nothing costs much, as
    /// when all factors of the products are zero.
    pub fn rescale(
        &mut self,
        landscape: &mut Landscape,
        budget: &mut Budget,
    ) -> Result<(), Stopped> {
        let fresh = Self::new(landscape, None, budget)?;
        if fresh.scale > MISJUDGED * self.scale {
            *self = fresh;
        }
        Ok(())
    }

    /// Begins a cycle at this share of the hottest temperature. The pace is the work in which the
    /// temperature falls by a factor of e.
    pub fn heat(&mut self, landscape: &mut Landscape, share: f64, pace: f64) {
        (self.cooling, self.outcome) = (Cooling::new(share * HOTTEST * self.scale, pace), None);
        self.penalties.reset(&mut landscape.mover.walker.network);
    }

    /// The work of this cycle so far, in paces.
    pub fn progress(&self) -> f64 {
        self.cooling.progress
    }

    pub fn set_pace(&mut self, pace: f64) {
        self.cooling.pace = pace;
    }

    pub fn is_frozen(&self) -> bool {
        self.cooling.is_frozen()
    }

    /// Stops early once it is frozen.
    pub fn run(
        &mut self,
        landscape: &mut Landscape,
        until: u64,
        budget: &mut Budget,
    ) -> Result<(), Stopped> {
        landscape.on(budget, |landscape| {
            while landscape.mover.walker.budget.work() < until && !self.is_frozen() {
                let before = landscape.mover.walker.budget.work();
                let (climb, has_been_feasible) = self.epoch(landscape, before + EPOCH)?;
                let work = landscape.mover.walker.budget.work() - before;
                self.cooling.advance(work as f64, self.rarity * climb * MOVE / work as f64);
                self.adapt(&mut landscape.mover.walker.network, work, has_been_feasible);
            }
            Ok(())
        })
    }

    /// Gives the cost that it has climbed, and whether it has been at a solution.
    fn epoch(
        &mut self,
        Landscape { mover, record, .. }: &mut Landscape,
        until: u64,
    ) -> Result<(f64, bool), Stopped> {
        let (mut has_been_feasible, mut climb) = (mover.walker.network.violation == 0, 0.0);
        mover.temperature = self.cooling.temperature;
        while mover.walker.budget.work() < until {
            let roll = mover.walker.rng.u32(..) as usize;
            let spoke = self.wheel.spoke(roll);
            let threshold = mover.temperature * f64::from(self.quantiles[roll / SLOTS % QUANTILES]);
            let is_screened = mover.walker.network.violation == 0
                || !(roll / SLOTS / QUANTILES).is_multiple_of(UNSCREENED);
            mover.allowance =
                if is_screened { threshold + RELIEFS * self.relief } else { f64::INFINITY };
            let is_proposed = spoke.kind.propose(mover);
            let network = &mut mover.walker.network;
            if is_proposed
                && let Some(change) =
                    judge(network, threshold, self.penalties.leash, &mut self.relief)
            {
                climb += change.max(0.0);
                spoke.travel += change.abs() + DRIFT * mover.temperature;
                spoke.taken += 1;
                if network.violation == 0 {
                    (has_been_feasible, self.outcome) = (true, network.costs().first().copied());
                }
                if network.violation == 0 || record.violation > 0 {
                    record.update(network);
                }
            }
            network.work += 4;
            (spoke.tries, spoke.work) = (spoke.tries + 1.0, spoke.work + network.work as f64);
            mover.walker.pay()?;
        }
        Ok((climb, has_been_feasible))
    }

    fn adapt(&mut self, network: &mut Network, work: u64, has_been_feasible: bool) {
        (self.epochs, self.unadapted) = (self.epochs + 1, self.unadapted + work);
        if self.epochs.is_multiple_of(EPOCHS_PER_TURN) {
            self.wheel.adapt();
        }
        let warmth = self.cooling.temperature / (HOTTEST * self.scale);
        let is_held_down = self.is_lenient && !self.cooling.is_stiff();
        self.penalties.ceiling = is_held_down.then(|| 1.0 / warmth.sqrt());
        self.penalties.adapt(
            network,
            has_been_feasible,
            self.cooling.temperature,
            work as f64 / self.cooling.pace,
        );
        // So that adapting takes a small share of the work.
        if self.unadapted >= 64 * (self.multipliers.len() + self.peaks.len()) as u64 {
            self.peaks.adapt(network, warmth);
            self.multipliers.adapt(
                network,
                warmth,
                std::mem::take(&mut self.unadapted) as f64 / self.cooling.pace,
            );
        }
    }

    /// How many moves of each kind it has taken.
    pub fn taken(&self) -> impl Iterator<Item = (&'static str, u64)> {
        self.wheel.spokes.iter().map(|spoke| (spoke.kind.name(), spoke.taken))
    }
}

fn rarity(network: &Network) -> f64 {
    let others =
        network.variables.clone().map(|it| network.domains[it as usize].len() as f64 - 1.0);
    let mean = others.sum::<f64>() / network.variables.len().max(1) as f64;
    let is_loose = network.hard.is_empty() || (!network.pairs.is_empty() && mean <= 1.0);
    if is_loose { (RARITY * mean).clamp(RARITY, 1.0) } else { 1.0 }
}

/// Keeps the move under trial and gives its change, or else undoes it.
#[inline]
fn judge(network: &mut Network, threshold: f64, leash: i128, relief: &mut f64) -> Option<f64> {
    if network.hard_change() <= threshold + RELIEFS * *relief
        && network.trial.violation <= (leash - network.violation).max(0)
    {
        let Change { hard, soft } = network.change();
        if soft < 0.0 {
            *relief += (-soft - *relief) / 256.0;
        }
        if hard + soft <= threshold {
            network.commit();
            return Some(hard + soft);
        }
    }
    network.undo();
    None
}
