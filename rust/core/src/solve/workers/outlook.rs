//! The prospect of a search that works in cycles, judged by what each has reached.

/// Until it has two cycles to compare: if it has no solution or lags, and if it leads.
const FIRST_PROSPECT: [f64; 2] = [0.35, 0.7];
/// What is left of it after a cycle that gains nothing.
const STALING: f64 = 0.55;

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
            * self.gain.zip(lag).map_or(first, |(gain, lag)| (gain / (gain + 2.0 * lag)).sqrt())
    }

    /// Whether it has gained of late and is about to lead, so that a long cycle is likely the best
    /// use of the time.
    pub fn is_promising(&self, best: Option<i64>) -> bool {
        self.barren <= 1
            && self.gain.zip(self.lag(best)).is_some_and(|(gain, lag)| 2.0 * lag <= gain)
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
