//! The temperature over one cycle, from hot to frozen.
//!
//! It falls fastest where time is wasted: while the cost still jumps about freely, and once it
//! hardly moves. So no range has to be known beforehand, and the costs may be of any scale.

/// Rates of activity: the cost climbed for each move tried, in units of the temperature.
const FLUID: f64 = 0.02;
const STIFF: f64 = 2e-4;
/// How many times faster than its pace it may cool.
const MOST_HASTE: f64 = 16.0;
/// In natural logarithms: it is frozen after this fall in stiffness, or this fall in all.
const STIFF_FALL: f64 = 1.0;
const WHOLE_FALL: f64 = 48.0;

pub struct Cooling {
    pub temperature: f64,
    /// The work in which the temperature falls by a factor of e, at its slowest.
    pub pace: f64,
    /// The work so far, in paces.
    pub progress: f64,
    activity: f64,
    stiff_fall: f64,
    whole_fall: f64,
}

impl Cooling {
    pub const FROZEN: Self = Self { whole_fall: WHOLE_FALL, ..Self::new(1.0, 1.0) };

    pub const fn new(temperature: f64, pace: f64) -> Self {
        Self { temperature, pace, progress: 0.0, activity: FLUID, stiff_fall: 0.0, whole_fall: 0.0 }
    }

    /// After some moves, which took this work and climbed this much on average.
    pub fn advance(&mut self, work: f64, climb: f64) {
        let haste = (1.0 + self.activity / FLUID + STIFF / self.activity).min(MOST_HASTE);
        let fall = (haste * work / self.pace).min(0.25);
        self.activity +=
            (climb / self.temperature + 1e-12 - self.activity) * (16.0 * fall).min(1.0);
        self.temperature *= libm::exp(-fall);
        self.stiff_fall = if self.activity < STIFF { self.stiff_fall + fall } else { 0.0 };
        (self.whole_fall, self.progress) = (self.whole_fall + fall, self.progress + fall / haste);
    }

    pub fn is_stiff(&self) -> bool {
        self.activity < STIFF
    }

    pub fn is_frozen(&self) -> bool {
        self.stiff_fall >= STIFF_FALL || self.whole_fall >= WHOLE_FALL
    }
}
