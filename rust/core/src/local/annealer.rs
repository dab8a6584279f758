//! Simulated annealing over all the moves that a model's structure allows.

use super::invariants::network::Change;
use super::landscape::Landscape;
use super::moves::{Kind, Mover};
use crate::base::{Budget, Stopped};
use crate::tune;

const QUANTILES: usize = 1 << 12;
const WHEEL: usize = 1 << 7;

#[derive(Clone, Copy, Default)]
struct Tally {
    work: f64,
    gain: f64,
    taken: u64,
}

pub struct Annealer {
    kinds: Vec<(Kind, Tally)>,
    wheel: [u8; WHEEL],
    thresholds: Vec<f32>,
    temperature: f64,
    scale: f64,
    start: u64,
    work: u64,
    length: u64,
    relief: f64,
    pub moves: u64,
    trace: [f64; 6],
    traced: u64,
    ups: f64,
}

impl Annealer {
    pub fn new(landscape: &mut Landscape) -> Self {
        let mover = &mut landscape.mover;
        let kinds: Vec<_> = Kind::ALL
            .into_iter()
            .filter(|kind| {
                kind.applies(mover) && (tune!("NOK", 0.0) as u64 >> *kind as u64) & 1 == 0
            })
            .map(|kind| (kind, Tally::default()))
            .collect();
        let thresholds = (0..QUANTILES)
            .map(|at| -libm::log((at as f64 + 0.5) / QUANTILES as f64) as f32)
            .collect();
        let (mut total, mut count, mut hard, mut hards) = (0.0, 0.0, 0.0, 0.0);
        mover
            .walker
            .network
            .hard
            .clone()
            .iter()
            .for_each(|&it| mover.walker.network.cells[it as usize].weight = 1.0);
        mover.walker.network.distincts.iter_mut().for_each(|it| it.forget_surcharges());
        for _ in 0..1000 {
            Kind::Change.propose(mover);
            let change = mover.walker.network.change();
            mover.walker.network.undo();
            if change.soft != 0.0 {
                total += change.soft.abs();
                count += 1.0;
            }
            if change.hard != 0.0 {
                hard += change.hard.abs();
                hards += 1.0;
            }
        }
        let scale: f64 = if count > 0.0 { total / count } else { 1.0 };
        let unit = if hards > 0.0 { hard / hards } else { 1.0 };
        let _ = unit;
        let network = &mut mover.walker.network;
        for at in 0..network.hard.len() {
            let source = network.hard[at];
            network.cells[source as usize].is_direct = network.typical_step(source) == 1.0;
            network.cells[source as usize].weight =
                (tune!("W0", 2.0) * scale / network.typical_step(source)) as f32;
        }
        let wheel = std::array::from_fn(|at| (at % kinds.len()) as u8);
        Self {
            kinds,
            wheel,
            thresholds,
            temperature: scale,
            scale,
            start: 0,
            work: 0,
            length: tune!("LEN", 1e9) as u64,
            relief: scale,
            moves: 0,
            trace: [0.0; 6],
            traced: 0,
            ups: 0.0,
        }
    }

    pub fn run(
        &mut self,
        landscape: &mut Landscape,
        until: u64,
        budget: &mut Budget,
    ) -> Result<(), Stopped> {
        landscape.on(budget, |landscape| {
            while landscape.mover.walker.budget.work() < until {
                let before = landscape.mover.walker.budget.work();
                let progress = (self.work - self.start) as f64 / self.length as f64;
                self.temperature = self.scale * tune!("T0", 0.2) * libm::pow(tune!("T1", 0.01) / tune!("T0", 0.2), progress);
                self.epoch(landscape)?;
                self.work += landscape.mover.walker.budget.work() - before;
                if tune!("TRACE", 0.0) > 0.0 && self.work >= self.traced + self.length / 16 {
                    self.traced = self.work;
                    let n = &landscape.mover.walker.network;
                    let w = n.hard.iter().map(|&it| f64::from(n.cells[it as usize].weight)).sum::<f64>() / n.hard.len() as f64;
                    let t = std::mem::take(&mut self.trace);
                    eprintln!("T {:.3} ({:.4}) cost {:?} viol {} best {:?} up {:.4} eup {:.5} feas {:.2} early {:.2} w {w:.2} {}", self.temperature, self.temperature / self.scale, n.costs(), n.violation, landscape.record.costs, t[1] / std::mem::take(&mut self.ups), t[3] / t[2], t[4] / t[0], t[5] / t[0], self.summary());
                }
                if self.work - self.start >= self.length {
                    self.start = self.work;
                }
            }
            Ok(())
        })
    }

    fn epoch(&mut self, Landscape { mover, record, .. }: &mut Landscape) -> Result<(), Stopped> {
        let mut has_been_feasible = false;
        let count = tune!("EP", 256.0) as usize;
        for _ in 0..count {
            let roll = mover.walker.rng.u32(..) as usize;
            let (kind, tally) = &mut self.kinds[usize::from(self.wheel[roll % WHEEL])];
            let threshold = self.temperature * f64::from(self.thresholds[roll / WHEEL % QUANTILES]);
            self.trace[0] += 1.0;
            if kind.propose(mover) {
                if mover.walker.network.hard_change() > threshold + tune!("RE", 2.0) * self.relief {
                    mover.walker.network.undo();
                    self.trace[5] += 1.0;
                } else {
                    let Change { hard, soft } = mover.walker.network.change();
                    let energy = hard + soft;
                    if soft < 0.0 {
                        self.relief += (-soft - self.relief) / 256.0;
                    }
                    if energy > 0.0 && hard <= 0.0 {
                        self.trace[2] += energy;
                        self.trace[0] += 1e-9;
                        self.ups += 1.0;
                    }
                    if energy <= threshold {
                        if energy > 0.0 && hard <= 0.0 {
                            self.trace[1] += 1.0;
                            self.trace[3] += energy;
                        }
                        tally.gain += energy.abs() + tune!("ZG", 0.02) * self.temperature;
                        tally.taken += 1;
                        mover.walker.network.commit();
                        if mover.walker.network.violation == 0 || record.violation > 0 {
                            record.update(&mut mover.walker.network);
                        }
                    } else {
                        mover.walker.network.undo();
                    }
                }
            }
            has_been_feasible |= mover.walker.network.violation == 0;
            self.trace[4] += f64::from(mover.walker.network.violation == 0);
            mover.walker.network.work += 4;
            tally.work += mover.walker.network.work as f64;
            mover.walker.pay()?;
        }
        self.moves += count as u64;
        self.adapt_weights(mover, has_been_feasible);
        if self.moves.is_multiple_of(1 << 13) {
            self.turn_wheel();
        }
        Ok(())
    }

    fn adapt_weights(&mut self, mover: &mut Mover, has_been_feasible: bool) {
        let (network, rng) = (&mut mover.walker.network, &mut mover.walker.rng);
        let eta = tune!("ETA", 0.02) as f32;
        for &source in network.broken.members() {
            let weight = &mut network.cells[source as usize].weight;
            *weight = (*weight * (1.0 + eta)).min(1e4 * self.scale as f32);
        }
        if !network.hard.is_empty() {
            for _ in 0..if has_been_feasible { tune!("DF", 4.0) } else { tune!("DI", 0.0) } as usize
            {
                let cell =
                    &mut network.cells[network.hard[rng.usize(..network.hard.len())] as usize];
                if cell.is_direct && tune!("LOCK", 1.0) > 0.0 {
                    continue;
                }
                let weight = &mut cell.weight;
                *weight = (*weight / (1.0 + eta)).max(1e-12 * self.scale as f32);
            }
        }
    }

    fn turn_wheel(&mut self) {
        let rate = |tally: &Tally| (tally.gain + 1e-30) / (tally.work + 1.0);
        let total: f64 = self.kinds.iter().map(|it| rate(&it.1)).sum();
        let least = tune!("KL", 0.02);
        let mut shares: Vec<f64> =
            self.kinds.iter().map(|it| rate(&it.1) / total + least).collect();
        let sum: f64 = shares.iter().sum();
        let (mut kind, step) = (0, sum / WHEEL as f64);
        for slot in &mut self.wheel {
            while shares[kind] < step / 2.0 && kind + 1 < shares.len() {
                shares[kind + 1] += shares[kind];
                kind += 1;
            }
            (*slot, shares[kind]) = (kind as u8, shares[kind] - step);
        }
        self.kinds
            .iter_mut()
            .for_each(|(_, tally)| (tally.gain, tally.work) = (0.9 * tally.gain, 0.9 * tally.work));
    }

    pub fn summary(&self) -> String {
        let share = |(at, (kind, _)): (usize, &(Kind, Tally))| {
            format!(
                "{} {}",
                kind.name(),
                self.wheel.iter().filter(|&&it| usize::from(it) == at).count() * 100 / WHEEL
            )
        };
        format!(
            "{} moves: {}",
            self.moves,
            self.kinds.iter().enumerate().map(share).collect::<Vec<_>>().join(", ")
        )
    }
}
