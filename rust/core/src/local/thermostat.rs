//! The acceptance of a specialist's moves: annealing in cycles that grow longer, at temperatures
//! scaled from the rises that it sees, and with a price on violations that adapts.

use fastrand::Rng;

use super::side_rules::Score;

/// The scale follows about this many of the latest rises, once it has seen as many.
const MEMORY: f64 = 500.0;
const STEPS_PER_UPDATE: u64 = 32;
/// At each update the price of a violation rises if there is one, and otherwise falls more slowly.
const DEARER: f64 = 1.1;
const CHEAPER: f64 = 0.98;

#[derive(Clone, Copy)]
pub struct Cycles {
    /// The steps of the first, and the factor from each to the next.
    pub first: f64,
    pub growth: f64,
    /// The temperature at the start and at the end, over a typical rise.
    pub heat: f64,
    pub chill: f64,
}

pub struct Thermostat {
    plan: Cycles,
    cycles: u32,
    length: f64,
    steps: u64,
    /// The mean logarithm of the rises, and how many there have been.
    log_rise: f64,
    rises: f64,
    scale: f64,
    temperature: f64,
    /// In typical rises.
    penalty: f64,
}

impl Thermostat {
    pub fn new(plan: Cycles) -> Self {
        Self {
            plan,
            cycles: 0,
            length: 0.0,
            steps: 0,
            log_rise: 0.0,
            rises: 0.0,
            scale: 1.0,
            temperature: 0.0,
            penalty: 1.0,
        }
    }

    pub fn cycles(&self) -> u32 {
        self.cycles
    }

    pub fn is_frozen(&self) -> bool {
        self.steps as f64 >= self.length
    }

    pub fn begin_cycle(&mut self) {
        self.length = self.plan.first.max(self.length * self.plan.growth);
        (self.cycles, self.steps) = (self.cycles + 1, 0);
    }

    /// The next is then no longer than this one.
    pub fn abandon_cycle(&mut self) {
        self.length /= if self.steps == u64::MAX { 1.0 } else { self.plan.growth };
        self.steps = u64::MAX;
    }

    /// A typical rise.
    pub fn scale(&self) -> f64 {
        self.scale
    }

    pub fn temperature(&self) -> f64 {
        self.temperature
    }

    /// What a unit of violation costs at present.
    pub fn penalty(&self) -> f64 {
        self.penalty * self.scale
    }

    /// Lets the next rise set the scale alone.
    pub fn forget(&mut self) {
        self.rises = 0.0;
    }

    /// Counts a step, from a state with this score.
    #[inline]
    pub fn tick(&mut self, score: Score) {
        if self.steps.is_multiple_of(STEPS_PER_UPDATE) {
            let Cycles { heat, chill, .. } = self.plan;
            let share = heat * libm::pow(chill / heat, self.steps as f64 / self.length);
            self.scale = libm::exp(self.log_rise);
            self.temperature = if self.rises > 0.0 { share * self.scale } else { 0.0 };
            self.penalty = (self.penalty * if score.violation > 0 { DEARER } else { CHEAPER })
                .clamp(1e-2, 1e6);
        }
        self.steps += 1;
    }

    /// Takes a rise in cost as typical.
    pub fn observe(&mut self, rise: f64) {
        if rise > 0.0 {
            self.rises = (self.rises + 1.0).min(MEMORY);
            self.log_rise += (libm::log(rise) - self.log_rise) / self.rises;
        }
    }

    /// The most by which the next move may be worse.
    #[inline]
    pub fn tolerance(&self, rng: &mut Rng) -> f64 {
        -self.temperature * libm::log(1.0 - rng.f64())
    }
}
