//! The rule that divides the work among workers, and all its constants.
//!
//! A worker's share of the work is its weight, which is the greater of two. One it earns: that is
//! multiplied up after a slice that closed the gap about as fast as any has lately, and discounted
//! after any other. The other is its least weight, plus a part that grows with the square of the
//! prospect that it reports. Proofs that come at all mostly come early, so the weights of the
//! workers that only look for solutions are given more room as the search goes on.

use crate::base::Technique::{self, *};

/// A few tenths of a millisecond. At first a slice is this times the weight, up to the most.
pub const SHORTEST_SLICE: u64 = 1 << 15;
const MOST_SLICES: f64 = 12.0;
/// It grows by this part of the work so far times the worker's share, up to the most.
const GROWTH: f64 = 0.4;
const MOST_SHARE: f64 = 0.4;
/// The bias of the prover that suits the kind of model, and of the workers in a thread's role.
pub const FAVOURITE: f64 = 2.0;
pub const ROLE: f64 = 6.0;
/// That of the local searches on one of several threads: an even one, and an odd.
pub const LOCAL_ROLE: [f64; 2] = [1.5, ROLE];
/// The further bias of the stated order, where it suits a model that takes this little to compile.
pub const LIGHT: (f64, u64) = (12.0, 1 << 18);

/// The engine has this much work to itself before any local search, unless the work of setting it
/// up is large, and this many times theirs: without an objective, and with one. Then they go first.
pub const HEAD_START: u64 = 1 << 22;
pub const LARGE: [(u64, u64); 2] = [(1 << 25, 4), (1 << 22, 1)];

/// The bias of annealing in a model with neither an objective nor rows.
pub const UNAIMED: f64 = 0.2;

/// The prospect of a search in cycles before it has gained on its first: behind the best, and leading.
pub const FIRST_PROSPECT: [f64; 2] = [0.35, 0.7];
/// What is left of it after a cycle that gains nothing.
pub const STALING: f64 = 0.55;
/// What its lag behind the best solution counts for, against the gain of one cycle.
pub const LAG_WEIGHT: f64 = 2.0;
/// The prospect of row weighting: behind the best, and leading.
pub const WEIGHTING: [f64; 2] = [0.2, 1.0];

/// That of packing: before fewer bins have proved better, and after.
pub const PACKING: [f64; 2] = [0.3, 1.0];

/// The last cycle under a time limit.
pub mod finale {
    /// The work that a slow core does in a second.
    pub const WORK_PER_SECOND: f64 = 8e7;
    /// It may begin after this share of the limit's work, in a cycle that is at most this far on.
    pub const EARLIEST: f64 = 0.2;
    pub const YOUNG: f64 = 0.4;
    /// It is reckoned to take this many times the paces of the one before, and always to have this
    /// share of those left.
    pub const MARGIN: f64 = 1.05;
    pub const LEAST_LEFT: f64 = 0.04;
    /// The clock has a say in this last share of the limit, and leaves a little of what remains spare.
    pub const WATCHED: f64 = 0.5;
    pub const SPARE: f64 = 0.05;
}

/// A specialist's prospect, if it suits the structure best, and if it is there for what that misses.
pub const SUITED: f64 = 1.0;
pub const SPARE: f64 = 0.25;
/// It keeps all of that until the work is this many times what it was at its last better solution.
pub const FRESH_FOR: f64 = 4.0;
/// The further bias of specialists is the work of setting the engine up over this, within those limits.
pub const PROVABLE: (f64, [f64; 2]) = (1e6, [0.2, 6.0]);

/// With tasks or tours the same head start is shorter, and the same work is large.
pub const STRUCTURED: (u64, u64) = (1 << 21, 1 << 19);

/// The prospect of a relaxation whose root is yet to be solved, and of one with a tour, which mostly
/// turns out to be tight.
pub const UNSOLVED: [f64; 2] = [0.4, 0.9];

/// Diving, in a model that is mostly choices, and in one with many amounts.
pub mod diving {
    /// Its prospect before it has found a solution, and while another worker has the best.
    pub const UNTRIED: [f64; 2] = [0.25, 0.7];
    /// With amounts, the first dive has this much work to itself.
    pub const FIRST_DIVE: u64 = 1 << 26;
    /// Within this share of its root's bound, the relaxation has the next slice.
    pub const NEAR: f64 = 0.001;
    /// It comes first if compiling took this much, and otherwise waits for so much.
    pub const LARGE: u64 = 1 << 18;
    pub const DUE: u64 = 1 << 21;
}

/// Remainders are looked at after this much work, and so many times that of compiling.
pub const HARD: (u64, u64) = (1 << 21, 8);

/// The weight of a worker that runs only once, and as soon as it is ready.
pub const AT_ONCE: f64 = 1e6;

const REWARD: f64 = 2.5;
const DISCOUNT: f64 = 0.7;
/// A slice is rewarded for better solutions at this share of the best recent rate, which fades.
const FAIR_RATE: f64 = 1.0 / 3.0;
const FADING: f64 = 0.9;
/// It is rewarded for a bound that would close the gap in this many times the work so far.
const FAIR_PACE: f64 = 4.0;
/// An improver's room grows by one with each of this much work, up to the most.
const WORK_PER_ROOM: f64 = 3e7;
const MOST_ROOM: f64 = 16.0;

/// The weight at first, the least, the most that it can earn, and what a sure prospect adds to the least.
fn table(worker: Technique) -> [f64; 4] {
    match worker {
        Learning => [5.0, 2.5, 24.0, 10.0],
        AnnotatedLearning => [4.0, 2.4, 24.0, 2.0],
        WeightedDegree | FailureRate => [3.0, 0.5, 24.0, 8.0],
        FailureDirected => [1.0, 0.3, 24.0, 0.0],
        StatedOrder => [1.5, 0.3, 24.0, 8.0],
        Greedy => [1.5, 0.3, 24.0, 4.0],
        Relaxation => [2.0, 0.2, 24.0, 40.0],
        Cores => [2.0, 0.35, 24.0, 0.0],
        ObjectiveProbing => [1.5, 0.35, 6.0, 0.0],
        Shaving => [1.0, 0.2, 6.0, 8.0],
        LpFeasibility => [4.0, 4.0, 24.0, 0.0],
        Congruences => [AT_ONCE, AT_ONCE, AT_ONCE, 0.0],
        FirstSolution => [2.0, 0.3, 2.0, 12.0],
        TabuSearch => [0.5, 0.08, 6.0, 1.5],
        Neighbourhoods => [4.0, 0.6, 6.0, 0.0],
        Diving => [3.0, 0.1, 6.0, 48.0],
        SubModels => [1.0, 0.15, 6.0, 0.0],
        Annealing | PricedAnnealing | Weighting => [2.0, 0.08, 2.0, 48.0],
        Packing => [24.0, 0.08, 2.0, 48.0],
        FrankWolfe | SiteSearch => [8.0, 0.08, 2.0, 96.0],
        Recognition => [AT_ONCE, AT_ONCE, AT_ONCE, 0.0],
        Dispatch => [12.0, 0.5, 12.0, 48.0],
        _ if is_specialist(worker) => [2.0, 0.08, 6.0, 96.0],
        _ => [1.0, 1.0, 1.0, 0.0],
    }
}

fn is_specialist(worker: Technique) -> bool {
    worker as u32 >= Dispatch as u32
}

/// `total` is the sum of the weights.
pub fn slice_length(weight: f64, total: f64, shortest: u64, work: u64) -> u64 {
    let first = weight.clamp(1.0, MOST_SLICES) * shortest as f64;
    (first + (weight / total).min(MOST_SHARE) * GROWTH * work as f64) as u64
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
    /// Its best recent gain for each unit of work.
    pub rate: f64,
}

impl Weight {
    pub fn new(worker: Technique, bias: f64) -> Self {
        Self { worker, bias, earned: table(worker)[0], prospect: None, rate: 0.0 }
    }

    fn room(&self, total_work: f64) -> f64 {
        let room = (1.0 + total_work / WORK_PER_ROOM).min(MOST_ROOM);
        let is_improver =
            matches!(self.worker, Neighbourhoods | SubModels | TabuSearch | SiteSearch | Diving)
                || matches!(
                    self.worker,
                    Annealing | PricedAnnealing | Weighting | FrankWolfe | Packing
                );
        if is_improver || is_specialist(self.worker) { room } else { 1.0 }
    }

    fn plain(&self) -> f64 {
        let ([_, least, _, sure], prospect) = (table(self.worker), self.prospect.unwrap_or(0.0));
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
        self.rate = self.rate.max(slice.gain / slice.work);
        let is_improving = slice.gain > 0.0 && slice.gain / slice.work >= FAIR_RATE * best_rate;
        let reach = FAIR_PACE * slice.rise * slice.total_work / slice.work;
        self.earned = if is_improving || slice.gap.is_some_and(|gap| gap <= reach) {
            (REWARD * self.plain().max(1.0)).min(table(self.worker)[2])
        } else {
            DISCOUNT * self.earned
        };
        if let Some(new) = slice.prospect.map(|prospect| prospect.clamp(0.0, 1.0)) {
            self.prospect = Some((self.prospect.unwrap_or(new) + new) / 2.0);
        }
    }
}
