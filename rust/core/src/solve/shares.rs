//! Sets each tactic's part of a round by how well it is doing.
//!
//! A tactic earns work in two ways, and gets the greater. One is by results: better solutions,
//! sooner than the others find them, or a bound that is closing the gap. The other is by its
//! prospect of a proof, which each kind shows in its own way.

use super::seating::Traits;
use crate::base::Technique;
use crate::base::Technique::*;

const MOST_SHARE: f64 = 24.0;
/// What a fruitful turn multiplies the earned share by, and any other.
const REWARD: f64 = 2.5;
const DECAY: f64 = 0.7;
/// A tree is in sight, or hopeless, at this many times the work done so far.
const IN_SIGHT: f64 = 1e4;
const HOPELESS: f64 = 1e6;
/// On a light model, the stated order has this many times the others' work from the second round
/// on: for this much work, and then while the end of its tree is in sight. A tight relaxation ends it.
const HEAD_START: f64 = 8.0;
const HEAD_START_WORK: f64 = 4e6;
/// A model is light if compiling it takes less work than this.
const LIGHT: u64 = 1 << 18;

/// What a turn has shown.
pub struct Turn {
    pub work: f64,
    pub total_work: f64,
    /// By how much the best solution improved, and the bound; and what is left between them.
    pub gain: f64,
    pub rise: f64,
    pub gap: Option<f64>,
    pub has_narrowed: bool,
    /// The estimated share of the tree that backtracking searched.
    pub share_searched: f64,
    /// The share of the open levels that a learnt nogood spanned, on average.
    pub span: Option<f64>,
    /// The share of the gap that the linear relaxation closes.
    pub tightness: Option<f64>,
}

struct Record {
    technique: Technique,
    /// The share that its results have earned, and the one that its prospects have.
    earned: f64,
    promised: f64,
    /// The gain for each unit of work in its last turn.
    rate: f64,
    /// The work of its recent turns, and the share of the tree that they searched.
    work: f64,
    searched: f64,
}

pub struct Shares {
    records: Vec<Record>,
    pub adapts: bool,
    has_tasks: bool,
    is_penalty: bool,
    /// This thread's number, if there are others.
    thread: Option<usize>,
    /// Whether the stated order has a head start, and whether that still holds.
    has_head_start: bool,
    is_ahead: bool,
    /// From 0, where nogoods say no more than the path does, to 1.
    worth_of_learning: Option<f64>,
}

impl Record {
    fn share(&self) -> f64 {
        self.earned.max(self.promised)
    }

    fn backtracks(&self) -> bool {
        matches!(self.technique, WeightedDegree | FailureRate | StatedOrder | Greedy)
    }

    /// The work that the whole tree would take.
    fn tree_size(&self) -> f64 {
        if self.searched > 0.0 { self.work / self.searched } else { f64::INFINITY }
    }
}

impl Shares {
    /// `setup` is the work of compiling.
    pub fn new(seating: &[(Technique, f64)], adapts: bool, traits: &Traits, setup: u64) -> Self {
        let record = |&(technique, share)| {
            let promised = match technique {
                Shaving | Relaxation => 0.2,
                Cores | Greedy | Bisection => 0.35,
                Neighbourhoods => 1.5,
                _ => share,
            };
            Record { technique, earned: share, promised, rate: 0.0, work: 0.0, searched: 0.0 }
        };
        let has_head_start =
            adapts && setup < LIGHT && seating[0].0 == StatedOrder && seating.len() > 1;
        Self {
            records: seating.iter().map(record).collect(),
            adapts,
            has_tasks: traits.has_tasks,
            is_penalty: traits.is_penalty,
            thread: traits.thread,
            has_head_start,
            is_ahead: false,
            worth_of_learning: None,
        }
    }

    pub fn of(&self, seat: usize) -> f64 {
        if seat == 0 && self.is_ahead {
            return HEAD_START * self.records[1..].iter().map(Record::share).sum::<f64>();
        }
        // Every other thread leans to learning, and the rest away, so that they differ.
        let record = &self.records[seat];
        let leans_away = |thread| (record.technique == Learning) != (thread % 2 == 0);
        record.share() * if self.adapts && self.thread.is_some_and(leans_away) { 0.5 } else { 1.0 }
    }

    pub fn judge(&mut self, seat: usize, turn: &Turn) {
        if !self.adapts {
            return;
        }
        self.judge_results(seat, turn);
        let record = &mut self.records[seat];
        record.work = record.work / 2.0 + turn.work;
        record.searched = record.searched / 2.0 + turn.share_searched;
        // A nogood that spans nine tenths of the levels is about as good as the path itself.
        if let Some(span) = turn.span.filter(|_| record.technique == Learning) {
            let worth = ((0.9 - span) / 0.4).clamp(0.0, 1.0);
            self.worth_of_learning = Some((self.worth_of_learning.unwrap_or(worth) + worth) / 2.0);
        }
        self.judge_prospects(turn);
        let is_in_sight = self.records[0].tree_size() < IN_SIGHT * turn.total_work;
        self.has_head_start &= turn.tightness.is_none_or(|tightness| tightness < 0.5);
        self.is_ahead = self.has_head_start && (is_in_sight || turn.total_work < HEAD_START_WORK);
    }

    fn judge_results(&mut self, seat: usize, turn: &Turn) {
        // Gains get harder to come by, so an old rate counts for less.
        self.records.iter_mut().for_each(|record| record.rate *= 0.9);
        self.records[seat].rate = turn.gain / turn.work;
        let best_rate = self.records.iter().map(|record| record.rate).fold(0.0, f64::max);
        let record = &mut self.records[seat];
        let is_improving = turn.gain > 0.0 && 3.0 * record.rate >= best_rate;
        // At this pace the gap would close within four times the work so far.
        let is_closing = matches!(record.technique, Bisection | Cores | Relaxation)
            && turn.gap.is_some_and(|gap| gap * turn.work <= 4.0 * turn.rise * turn.total_work);
        // Each step of a bisection or a shaving is harder than the last, so they earn less.
        let most =
            if is_improving || record.technique == Cores { MOST_SHARE } else { MOST_SHARE / 3.0 };
        record.earned = if is_improving || is_closing || turn.has_narrowed {
            (REWARD * record.share().max(1.0)).min(most)
        } else {
            DECAY * record.earned
        };
    }

    fn judge_prospects(&mut self, turn: &Turn) {
        let Some(worth) = self.worth_of_learning else { return };
        // How many times over the work so far a tree would take.
        let distance = |record: &Record| record.tree_size() / turn.total_work;
        let trees = self.records.iter().filter(|record| record.backtracks());
        let nearest = trees.map(distance).fold(f64::INFINITY, f64::min);
        for record in &mut self.records {
            let distance = distance(record);
            let lead = match distance {
                _ if distance > 1.5 * nearest => 1.0,
                ..10.0 => 3.0,
                ..100.0 => 2.0,
                _ => 1.0,
            };
            record.promised = match record.technique {
                // Nothing else comes near it at proving a schedule.
                Learning if self.has_tasks => 2.0 * MOST_SHARE,
                Cores if self.is_penalty => MOST_SHARE / 2.0,
                Learning => 3.0 + 13.0 * worth,
                AnnotatedLearning => 2.4 + 1.6 * worth,
                Relaxation => {
                    let tightness = turn.tightness.unwrap_or(0.0).clamp(0.0, 1.0);
                    (MOST_SHARE * (tightness * tightness) * (tightness * tightness)).max(0.2)
                }
                Neighbourhoods if nearest > HOPELESS => 5.5 - 4.0 * worth,
                Neighbourhoods => 1.5,
                StatedOrder | Greedy if distance > IN_SIGHT => 0.4,
                // Without a solution, even a hopeless tree may hold one near its start.
                _ if record.backtracks() && turn.gap.is_some() && distance > HOPELESS => 0.6,
                _ if record.backtracks() => lead * (3.6 - 2.7 * worth),
                _ => record.promised,
            };
        }
    }
}
