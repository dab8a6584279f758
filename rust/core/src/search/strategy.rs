//! Ways to search, and how `auto` shares one thread among them.
//!
//! Strategies take turns, for slices of work that double with each round. Plain backtracking can
//! estimate how much of its tree is left, and keeps its turn while the end is in sight.

use std::collections::VecDeque;

use super::branching::Stage;
use super::restarts::RestartSchedule;

/// The work of a share of one in the first round: a few tenths of a millisecond.
const FIRST_UNIT: u64 = 1 << 15;
/// The end is in sight within this many times the work done so far.
const SIGHT: f64 = 256.0;
/// Beyond this many times, there is no hope of reaching it.
const HORIZON: f64 = 1e6;

/// What follows a conflict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Recovery {
    /// Refute the last decision.
    Backtrack,
    /// Refute the last decision that the conflict depends on.
    Backjump,
    /// Learn a nogood, and go back to where it first propagates.
    Learn,
}

pub struct Strategy {
    pub recovery: Recovery,
    pub stages: Vec<Stage>,
    pub uses_activity: bool,
    pub restarts: RestartSchedule,
    /// Whether to go back to the root after each solution, and leap from there.
    pub leaps: bool,
    /// The length of its turn, in units.
    pub share: u64,
    /// Whether it is good only for searching a whole tree.
    pub is_exhaustive: bool,
    /// Whether its last turn showed that it cannot finish. It then gets one unit.
    pub is_hopeless: bool,
}

/// The strategies that are waiting for their turn.
pub struct Rota {
    waiting: VecDeque<Strategy>,
    unit: u64,
    turns: usize,
    turn_began: u64,
    /// The work count at which to review the turn.
    pub review_at: u64,
    /// The estimate of the work left at the last review of this turn.
    estimate: f64,
}

impl Rota {
    /// `setup` is the work of compiling. A change of turn can cost about as much again.
    pub fn new(
        first: &Strategy,
        waiting: VecDeque<Strategy>,
        setup: u64,
        unit: Option<u64>,
    ) -> Self {
        let unit = unit.unwrap_or(FIRST_UNIT.max(setup / 2));
        let review_at = if waiting.is_empty() { u64::MAX } else { setup + first.share * unit };
        Self { waiting, unit, turns: 0, turn_began: setup, review_at, estimate: f64::INFINITY }
    }

    pub fn is_shared(&self) -> bool {
        !self.waiting.is_empty()
    }

    /// Whether the turn goes on for as long again, given an estimate of the work that it needs
    /// to finish. An estimate that is too low gives itself away by growing.
    pub fn extends_turn(&mut self, work: u64, work_left: f64) -> bool {
        let is_falling = work_left < std::mem::replace(&mut self.estimate, work_left);
        self.review_at = work + (work - self.turn_began);
        is_falling && work_left <= SIGHT * work as f64
    }

    /// Keeps the turn for as long as it goes on being fruitful.
    pub fn renew_turn(&mut self, work: u64, share: u64) {
        (self.turn_began, self.review_at) = (work, work + share * self.unit);
    }

    pub fn pass_turn(&mut self, current: &mut Strategy, work: u64) {
        current.is_hopeless = current.is_exhaustive && self.estimate > HORIZON * work as f64;
        let next = self.waiting.pop_front().expect("only a shared turn is reviewed");
        self.waiting.push_back(std::mem::replace(current, next));
        self.turns += 1;
        self.estimate = f64::INFINITY;
        if self.turns.is_multiple_of(self.waiting.len() + 1) {
            self.unit = (2 * self.unit).min(1 << 40);
        }
        self.renew_turn(work, if current.is_hopeless { 1 } else { current.share });
    }
}
