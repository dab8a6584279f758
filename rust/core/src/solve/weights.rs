//! The rule that divides the work among workers, and all its constants.
//!
//! A worker's share of a round is its weight, which is the greater of two. One it earns: that is
//! multiplied up after a slice that closed the gap about as fast as any has lately, and discounted
//! after any other. The other is its least weight, plus a part that grows with the square of the
//! prospect of a proof that it reports. Proofs that come at all mostly come early, so the weights
//! of the workers that only look for solutions are given more room as the search goes on.

use crate::base::Technique::{self, *};

/// The shortest slice, a few tenths of a millisecond, is that of a weight of one in the first round.
pub const SHORTEST_SLICE: u64 = 1 << 15;
/// A round has at most this many of them, and this share of the work so far.
pub const FIRST_ROUND: f64 = 40.0;
pub const GROWTH: f64 = 0.4;
/// The bias of the prover that suits the kind of model, and of the workers in a thread's role.
pub const FAVOURITE: f64 = 2.0;
pub const ROLE: f64 = 4.0;

/// The engine has this much work to itself before any local search, unless the work of setting it
/// up is large. Then they go first.
pub const HEAD_START: u64 = 1 << 22;
pub const LARGE: u64 = 1 << 25;

const REWARD: f64 = 2.5;
const DISCOUNT: f64 = 0.7;
const MOST_EARNED: f64 = 24.0;
/// A slice is rewarded for better solutions at this share of the best recent rate, which fades.
const FAIR_RATE: f64 = 1.0 / 3.0;
const FADING: f64 = 0.9;
/// It is rewarded for a bound that would close the gap in this many times the work so far.
const FAIR_PACE: f64 = 4.0;
/// An improver's room grows by one with each of this much work, up to the most.
const WORK_PER_ROOM: f64 = 5e7;
const MOST_ROOM: f64 = 12.0;

/// The weight at first, the least, and what a sure prospect adds to that.
fn table(worker: Technique) -> [f64; 3] {
    match worker {
        Learning => [5.0, 2.5, 10.0],
        AnnotatedLearning => [4.0, 2.4, 2.0],
        WeightedDegree | FailureRate => [3.0, 0.5, 8.0],
        StatedOrder => [1.5, 0.3, 8.0],
        Greedy => [1.5, 0.3, 4.0],
        Relaxation => [2.0, 0.2, 24.0],
        Cores | ObjectiveProbing => [2.0, 0.35, 0.0],
        Shaving => [1.0, 0.2, 8.0],
        LpFeasibility => [4.0, 4.0, 0.0],
        Neighbourhoods => [4.0, crate::tune!("NL", 0.8), 0.0],
        FirstSolution => [4.0, 0.7, 24.0],
        Annealing | PricedAnnealing | Weighting => {
            [crate::tune!("AF", 3.0), crate::tune!("AL", 0.15), crate::tune!("AS", 24.0)]
        }
        SubModels => [crate::tune!("SF", 2.0), crate::tune!("SL", 0.2), 0.0],
        _ => [1.0, 1.0, 0.0],
    }
}

pub fn is_improver(worker: Technique) -> bool {
    matches!(worker, Neighbourhoods | Annealing | PricedAnnealing | Weighting | SubModels)
}

/// What a slice has brought.
pub struct Yield {
    pub work: f64,
    pub total_work: f64,
    /// By how much the best solution improved, and the bound; and what is left between them.
    pub gain: f64,
    pub rise: f64,
    pub gap: Option<f64>,
    pub prospect: Option<f64>,
}

pub struct Weight {
    worker: Technique,
    bias: f64,
    earned: f64,
    prospect: Option<f64>,
    /// The gain for each unit of work in its last slice.
    pub rate: f64,
}

impl Weight {
    pub fn new(worker: Technique, bias: f64) -> Self {
        Self { worker, bias, earned: table(worker)[0], prospect: None, rate: 0.0 }
    }

    fn room(&self, total_work: f64) -> f64 {
        let room = (1.0 + total_work / crate::tune!("ROOM", WORK_PER_ROOM)).min(MOST_ROOM);
        if is_improver(self.worker) { room } else { 1.0 }
    }

    fn plain(&self) -> f64 {
        let ([_, least, sure], prospect) = (table(self.worker), self.prospect.unwrap_or(0.0));
        self.earned.max(least + sure * prospect * prospect)
    }

    pub fn get(&self, total_work: f64) -> f64 {
        self.bias * self.room(total_work) * self.plain()
    }

    /// After any worker's slice, since gains get harder to come by.
    pub fn fade(&mut self) {
        self.rate *= FADING;
    }

    /// `best_rate` is that of the other workers.
    pub fn judge(&mut self, slice: &Yield, best_rate: f64) {
        self.rate = slice.gain / slice.work;
        let is_improving = slice.gain > 0.0 && self.rate >= FAIR_RATE * best_rate;
        let reach = FAIR_PACE * slice.rise * slice.total_work / slice.work;
        self.earned = if is_improving || slice.gap.is_some_and(|gap| gap <= reach) {
            (REWARD * self.plain().max(1.0)).min(MOST_EARNED)
        } else {
            DISCOUNT * self.earned
        };
        if let Some(new) = slice.prospect.map(|prospect| prospect.clamp(0.0, 1.0)) {
            self.prospect = Some((self.prospect.unwrap_or(new) + new) / 2.0);
        }
    }
}
