//! Simulated annealing (Kirkpatrick et al., 1983) over all the moves that a model's structure
//! allows, in cycles that grow longer.

use super::cooling::Cooling;
use super::multipliers::Multipliers;
use super::peaks::Peaks;
use super::penalties::Penalties;
use super::prices::Prices;
use super::wheel::{SLOTS, Wheel};
use crate::base::{Budget, Stopped};
use crate::local::invariants::network::Change;
use crate::local::landscape::Landscape;
use crate::local::moves::{Kind, Mover};
use crate::tune;

const QUANTILES: usize = 1 << 10;
/// The work between two changes of the temperature and the weights.
const EPOCH: u64 = 1 << 14;
const EPOCHS_PER_TURN: u64 = 32;
/// The work of a usual move.
const MOVE: f64 = 50.0;
const SAMPLES: usize = 512;

pub struct Annealer {
    wheel: Wheel,
    cooling: Cooling,
    penalties: Penalties,
    multipliers: Multipliers,
    peaks: Peaks,
    adapted: u64,
    /// Of an exponential distribution.
    quantiles: Vec<f32>,
    /// What a usual move changes the cost by, and a usual one that lowers it.
    scale: f64,
    relief: f64,
    moves: u64,
    began: u64,
    epochs: u64,
    pub cycles: u32,
    traced: f64,
}

fn usual_change(mover: &mut Mover) -> f64 {
    let (mut total, mut count) = (0.0, 0.0);
    for _ in 0..SAMPLES {
        Kind::Change.propose(mover);
        let network = &mut mover.walker.network;
        let change = network.change().soft;
        network.undo();
        (total, count) = (total + change.abs(), count + f64::from(change != 0.0));
    }
    if count > 0.0 { total / count } else { 1.0 }
}

impl Annealer {
    pub fn new(landscape: &mut Landscape, prices: Option<Prices>) -> Self {
        let mover = &mut landscape.mover;
        let unit = prices.as_ref().map_or(0.0, |prices| {
            mover.lean(|variable| prices.reduced_costs(variable), tune!("CORE", 1.0))
        });
        let scale =
            prices.as_ref().map_or_else(|| usual_change(mover), |_| tune!("PS", 4.0) * unit);
        let multipliers =
            Multipliers::new(&mover.walker.network, prices.as_ref().map_or(&[], |it| &it.rows));
        if tune!("TRACE", 0.0) > 0.0 {
            eprintln!(
                "T bound {:?} scale {scale} multipliers {}",
                prices.as_ref().map(|it| it.bound),
                multipliers.len()
            );
        }
        let quantile = |at: usize| -libm::log((at as f64 + 0.5) / QUANTILES as f64) as f32;
        let annealer = Self {
            wheel: Wheel::new(mover),
            cooling: Cooling::new(tune!("T0", 0.7) * scale, tune!("PACE", 1e6)),
            penalties: Penalties::new(&mut mover.walker.network, scale),
            multipliers,
            peaks: Peaks::new(&mover.walker.network),
            adapted: 0,
            quantiles: (0..QUANTILES).map(quantile).collect(),
            scale,
            relief: scale,
            moves: 0,
            began: 0,
            epochs: 0,
            cycles: 0,
            traced: f64::MAX,
        };
        annealer.penalties.reset(&mut mover.walker.network);
        annealer
    }

    pub fn run(
        &mut self,
        landscape: &mut Landscape,
        until: u64,
        budget: &mut Budget,
    ) -> Result<(), Stopped> {
        landscape.on(budget, |landscape| {
            if self.began == 0 { self.began = landscape.mover.walker.budget.work(); }
while landscape.mover.walker.budget.work() < until {
                let before = landscape.mover.walker.budget.work();
                let climb = self.epoch(landscape)?;
                
                self.cooling.advance((landscape.mover.walker.budget.work() - before) as f64, climb);
                let (now, temperature) = (landscape.mover.walker.budget.work(), self.cooling.temperature);
if now - self.adapted >= 64 * (self.multipliers.len() + self.peaks.len()) as u64 {
let elapsed = ((now - self.adapted) as f64 / self.cooling.pace).min(0.05);
self.adapted = now;
let cold = tune!("T0", 0.7) * self.scale / temperature;
self.peaks.adapt(&mut landscape.mover.walker.network, tune!("P0", 2.0) * self.scale * libm::pow(cold, -tune!("PP", 0.5)));
self.multipliers.adapt(&mut landscape.mover.walker.network, tune!("ML", 20.0) * elapsed * self.scale * libm::pow(cold, -tune!("MLP", 0.5)), tune!("M0", 0.2) * self.scale * libm::pow(cold, tune!("MP", 0.5)), tune!("MS", 0.1));
}
                if tune!("TRACE", 0.0) > 0.0 && self.cooling.temperature < self.traced / 1.3 {
                    self.traced = self.cooling.temperature;
                    let n = &landscape.mover.walker.network;
                    let w = n.hard.iter().map(|&it| f64::from(n.cells[it as usize].weight) * n.typical_step(it)).sum::<f64>() / n.hard.len() as f64;
                    eprintln!("T {:.3} at {}M cost {:?} broken {} best {:?} act {:.5} w {w:.2} ch {:.2} {}", self.traced, before / 1000000, n.costs(), n.broken.members().len(), landscape.record.costs, self.cooling.activity, 0, self.summary());
                }
                if self.cooling.is_frozen() {
                    if tune!("ONE", 0.0) > 0.0 && self.cycles + 1 >= tune!("ONE", 0.0) as u32 {
                        let r = &landscape.record;
if tune!("TRACE", 0.0) > 0.0 { let n = &landscape.mover.walker.network; for &b in n.broken.members().iter().take(8) { let c = n.cells[b as usize]; eprintln!("T broken {:?} inputs {} value {} w {} step {}", c.rule, n.inputs.get(b as usize).len(), n.values[b as usize], c.weight, n.typical_step(b)); }
let mut h = std::collections::BTreeMap::new(); for c in &n.cells { *h.entry((format!("{:?}", c.rule).chars().take(5).collect::<String>(), c.is_hard, c.is_dormant)).or_insert(0) += 1; } eprintln!("{h:?}"); }
                        println!(r#"{{"status":"one","objective":{},"work":{before},"seconds":1}}"#, if r.violation == 0 { r.costs[0].to_string() } else { "null".into() });
                        std::process::exit(0);
                    }
                    self.cycles += 1;
                    self.traced = f64::MAX;
                    let pace = if tune!("TG", 0.0) > 0.0 { self.cooling.pace * tune!("TG", 0.0) / (before - self.began) as f64 } else { tune!("GROW", 2.0) * self.cooling.pace };
self.began = before;
self.cooling = Cooling::new(tune!("T0", 0.7) * self.scale, pace);
                    self.penalties.reset(&mut landscape.mover.walker.network);
                }
            }
            Ok(())
        })
    }

    /// Gives the cost climbed for each move tried.
    fn epoch(&mut self, Landscape { mover, record, .. }: &mut Landscape) -> Result<f64, Stopped> {
        let (mut has_been_feasible, mut climb) = (mover.walker.network.violation == 0, 0.0);
        let temperature = self.cooling.temperature;
        mover.temperature = temperature;
        let start = mover.walker.budget.work();
        while mover.walker.budget.work() < start + EPOCH {
            self.moves += 1;
            let roll = mover.walker.rng.u32(..) as usize;
            let spoke = self.wheel.spoke(roll);
            let threshold = temperature * f64::from(self.quantiles[roll / SLOTS % QUANTILES]);
            if spoke.kind.propose(mover) {
                let network = &mut mover.walker.network;
                // Most moves break more than any saving could make up for.
                let is_hopeless =
                    network.hard_change() > threshold + tune!("RE", 1.0) * self.relief;
                let Change { hard, soft } = if is_hopeless {
                    Change { hard: f64::MAX, soft: 0.0 }
                } else {
                    network.change()
                };

                if soft < 0.0 {
                    self.relief += (-soft - self.relief) / 256.0;
                }
                if hard + soft <= threshold {
                    climb += (hard + soft).max(0.0);
                    spoke.travel += (hard + soft).abs() + tune!("ZG", 0.005) * temperature;
                    spoke.taken += 1;
                    network.commit();
                    has_been_feasible |= network.violation == 0;
                    if network.violation == 0 || record.violation > 0 {
                        record.update(network);
                    }
                } else {
                    network.undo();
                }
            }
            mover.walker.network.work += 4;
            (spoke.tries, spoke.work) =
                (spoke.tries + 1.0, spoke.work + mover.walker.network.work as f64);
            mover.walker.pay()?;
        }
        self.epochs += 1;
        self.penalties.adapt(&mut mover.walker.network, has_been_feasible, temperature);
        if self.epochs.is_multiple_of(EPOCHS_PER_TURN) {
            self.wheel.adapt();
        }
        Ok(climb * MOVE / (mover.walker.budget.work() - start) as f64)
    }

    pub fn summary(&self) -> String {
        let taken = self.wheel.spokes.iter().map(|it| format!("{} {}", it.kind.name(), it.taken));
        format!(
            "{} cycles, {} moves; taken: {}",
            self.cycles,
            self.moves,
            taken.collect::<Vec<_>>().join(", ")
        )
    }
}
