//! What a local search may still bring, judged by its cycles so far or by when it last gained.

use crate::solve::weights::{FIRST_PROSPECT, LAG_WEIGHT, STALING};

/// A worker's own work: in all, and up to its last gain.
#[derive(Default)]
pub struct Freshness {
    pub work: u64,
    fruitful_work: u64,
}

impl Freshness {
    pub fn note(&mut self, work: u64, has_gained: bool) {
        self.work += work;
        self.fruitful_work = if has_gained { self.work } else { self.fruitful_work };
    }

    /// One after a gain, and less as the work goes on without another.
    pub fn get(&self) -> f64 {
        (self.fruitful_work as f64 / self.work.max(1) as f64).sqrt()
    }
}

#[derive(Default)]
pub struct Outlook {
    pub cycles: u32,
    /// The best cost of any.
    pub reached: Option<i64>,
    /// About how much a cycle gains on the last, and how many have gained nothing since one did.
    gain: Option<f64>,
    barren: i32,
    /// The cycle in which it last gave the pool its best.
    led_in: u32,
}

impl Outlook {
    pub fn note_lead(&mut self) {
        self.led_in = self.cycles;
    }

    /// After a cycle, with the cost of its solution if it found one.
    pub fn review(&mut self, outcome: Option<i64>) {
        let gain = self.reached.zip(outcome).map(|(before, now)| before as f64 - now as f64);
        let gain = gain.filter(|&gain| gain > 0.0);
        let is_first = self.reached.is_none() && outcome.is_some();
        self.barren = if gain.is_some() || is_first { 0 } else { self.barren + 1 };
        self.gain = [gain, self.gain.map(|old| old / 3.0)].into_iter().flatten().reduce(f64::max);
        self.reached = outcome.into_iter().chain(self.reached).min();
        self.cycles += 1;
    }

    /// By whether its next few cycles would overtake the best solution.
    pub fn prospect(&self, best: Option<i64>) -> f64 {
        let lag = self.lag(best);
        let first = FIRST_PROSPECT[usize::from(lag == Some(0.0))];
        // Catching up with the best solution is no gain to anyone.
        let is_behind = self.cycles > self.led_in + 2;
        libm::pow(STALING, (self.barren + i32::from(is_behind)).into())
            * self
                .gain
                .zip(lag)
                .map_or(first, |(gain, lag)| (gain / (gain + LAG_WEIGHT * lag)).sqrt())
    }

    /// Whether it has gained of late and is about to lead, so that a long cycle is likely the best
    /// use of the time.
    pub fn is_promising(&self, best: Option<i64>) -> bool {
        self.barren <= 1
            && self.gain.zip(self.lag(best)).is_some_and(|(gain, lag)| LAG_WEIGHT * lag <= gain)
            && self.cycles <= self.led_in + 2
    }

    fn lag(&self, best: Option<i64>) -> Option<f64> {
        self.reached.zip(best).map(|(own, best)| (own as f64 - best as f64).max(0.0))
    }

    /// For the log.
    pub fn summary(&self) -> String {
        let reached = self.reached.map(|cost| format!(" to {cost}")).unwrap_or_default();
        format!("{} cycles{reached}", self.cycles)
    }
}
