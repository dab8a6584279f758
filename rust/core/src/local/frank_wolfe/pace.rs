//! How a cycle proceeds: it relaxes, then hardens the mixtures, and if links are then still broken
//! it goes into overtime, with ever larger steps and stiffer links.

/// In a cycle of n sweeps, these over the root of n: the step, and the first stiffness in usual
/// changes of the cost.
const STEP: f64 = 0.8;
const STIFFNESS: f64 = 3.5;
/// The share of the sweeps that only relax.
const RELAXING: f64 = 0.2;
/// While it hardens, the stiffness falls by this factor, and the reward goes from the first of
/// these to the second, in steps times stiffness.
const SOFTENING: f64 = 0.35;
const REWARD: (f64, f64) = (0.4, 4.0);
/// In stiffnesses. With more, a row would never leave a broken link.
const MOST_REWARD: f64 = 0.7;
/// In lengths of the hardening: until the step is whole, until the stiffness has grown by a factor
/// of e, and until the cycle ends.
const OVERTIME: [f64; 3] = [0.33, 0.25, 1.25];

/// What holds for one sweep.
#[derive(Clone, Copy, Default)]
pub struct Pace {
    /// The share of a mixture that the new row takes.
    pub step: f32,
    /// What a usual label's charges rise by once it is taken whole.
    pub stiffness: f64,
    /// What a usual label is paid for a whole share.
    pub reward: f64,
    pub is_last: bool,
}

impl Pace {
    /// At this sweep of a cycle, after so many in all. `scale` is a usual change of the cost.
    pub fn new(sweep: f64, length: f64, sweeps: u64, scale: f64) -> Self {
        let progress = ((sweep / length - RELAXING) / (1.0 - RELAXING)).max(0.0);
        let (hardness, overtime) = (progress.min(1.0), (progress - 1.0).max(0.0));
        // The first mixtures are means of the rows so far.
        let step = (STEP / length.sqrt()).max(2.0 / (sweeps as f64 + 2.0)).min(1.0);
        let step = libm::pow(step, (1.0 - overtime / OVERTIME[0]).max(0.0));
        let stiffness = STIFFNESS * scale / length.sqrt()
            * libm::pow(SOFTENING, hardness)
            * libm::exp(overtime / OVERTIME[1]);
        let reward = step * REWARD.0 * libm::pow(REWARD.1 / REWARD.0, progress);
        Self {
            step: step as f32,
            stiffness,
            reward: if progress > 0.0 { reward.min(MOST_REWARD) * stiffness } else { 0.0 },
            is_last: overtime >= OVERTIME[2],
        }
    }
}
