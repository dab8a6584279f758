//! Shares one thread among tactics.
//!
//! They take turns in rounds that grow longer, and `shares` sets the part that each has of a round.
//! Plain backtracking can estimate how much of its tree is left, and keeps its turn while the end
//! is in sight. All lengths are in work, so a run repeats exactly.

use super::shares::{Shares, Turn};
use super::workers::{Relaxed, Tactic};
use crate::base::Stats;
use crate::cp::search::engine::{Engine, Event};
use crate::cp::search::strategy::Recovery;
use crate::kernel::Atom;

/// The shortest turn: a few tenths of a millisecond.
const SHORTEST_TURN: u64 = 1 << 15;
/// Each round is this many times as long as the last.
const GROWTH: f64 = 1.4;
/// The end is in sight within this many times the work done so far.
const SIGHT: f64 = 16.0;
/// The same where the shares are fixed, so that a promising tree has no other way to more work.
const FIXED_SIGHT: f64 = 256.0;
/// Backtracking keeps its turn at listing solutions while each costs at most this many failures.
const FAILURES_PER_SOLUTION: u64 = 256;
/// The work between two looks at what the other threads have found or need.
const WORK_PER_CONTACT: u64 = 1 << 14;

pub struct Seat {
    pub tactic: Tactic,
    pub strategy: usize,
    /// The work that it is owed.
    pub credit: f64,
}

/// How things stood at some moment.
#[derive(Clone, Copy, Default)]
struct Standing {
    work: u64,
    stats: Stats,
    best: Option<i64>,
    bound: i64,
}

pub struct Portfolio {
    pub search: Engine,
    seats: Vec<Seat>,
    current: usize,
    shares: Shares,
    unit: f64,
    shortest_turn: f64,
    at_start_of_turn: Standing,
    at_review: Standing,
    review_at: u64,
    /// The estimate of the work left at the last review of this turn.
    estimate: f64,
}

impl Portfolio {
    /// The first seat has the first turn, with the strategy that the search starts with.
    pub fn new(
        mut search: Engine,
        seats: Vec<Seat>,
        shares: Shares,
        shortest: Option<u64>,
    ) -> Self {
        // The cost of a change of turn grows with the model, as that of compiling does.
        let unit = shortest.unwrap_or(SHORTEST_TURN.max(search.work() / 4)) as f64;
        search.takes_turns = seats.len() > 1;
        let standing = Standing { work: search.work(), bound: i64::MIN, ..Standing::default() };
        let first_turn = (shares.of(0) * unit) as u64;
        Self {
            review_at: if search.takes_turns { search.work() + first_turn } else { u64::MAX },
            search,
            seats,
            current: 0,
            shares,
            unit,
            shortest_turn: unit,
            at_start_of_turn: standing,
            at_review: standing,
            estimate: f64::INFINITY,
        }
    }

    /// Goes on to the next solution. With other threads, it also pauses now and then.
    pub fn next(&mut self) -> Event {
        self.next_within(u64::MAX)
    }

    /// The same, pausing after about this much work.
    pub fn next_within(&mut self, work: u64) -> Event {
        let has_company = self.search.link.is_some();
        let pause_at = self.search.work().saturating_add(work);
        loop {
            let contact_at = if has_company {
                self.search.work() + WORK_PER_CONTACT.min(self.shortest_turn as u64 + 64)
            } else {
                pause_at
            };
            let until = self.review_at.min(contact_at);
            let tactic = &mut self.seats[self.current].tactic;
            let event = tactic.play(&mut self.search, until);
            if event != Event::Paused {
                return event;
            }
            let is_over = !tactic.can_play(&self.search)
                || (self.search.work() >= self.review_at && !self.keeps_turn());
            if is_over && let Err(event) = self.pass_turn() {
                return event;
            } else if has_company || self.search.work() >= pause_at {
                return Event::Paused;
            }
        }
    }

    /// Starts again from the first seat, to look only for solutions in which these atoms hold.
    /// Only at the root, and only for tactics that make no assumptions of their own.
    pub fn assume(&mut self, assumptions: Vec<Atom>) -> Result<(), Event> {
        self.search.assume(assumptions);
        for seat in &mut self.seats {
            seat.credit = 0.0;
            if let Tactic::Counting(counting) = &mut seat.tactic {
                counting.is_spent = false;
            }
        }
        (self.current, self.unit) = (0, self.shortest_turn);
        self.seats[0].credit = self.shares.of(0) * self.unit;
        self.begin_turn()
    }

    fn standing(&mut self) -> Standing {
        let (work, stats) = (self.search.work(), *self.search.stats());
        let (minimum, cx) = (self.search.settings.minimum.as_ref(), &self.search.kernel.cx);
        let bound = minimum.map_or(0, |it| cx.root_lower(it.view.signed) + it.view.offset);
        Standing { work, stats, best: minimum.and_then(|minimum| minimum.best), bound }
    }

    #[cold]
    fn keeps_turn(&mut self) -> bool {
        if !matches!(self.seats[self.current].tactic, Tactic::Tree | Tactic::Relaxed(_)) {
            return false;
        }
        let now = self.standing();
        let then = std::mem::replace(&mut self.at_review, now);
        let search = &mut self.search;
        let listed = if search.has_listed { now.stats.solutions - then.stats.solutions } else { 0 };
        let is_backtracking = search.strategy.recovery == Recovery::Backtrack;
        // A descent that meets no failure is worth finishing. One that scans the variables at each
        // node could take their square, so a later seat's is cut off.
        let is_affordable = self.current == 0 || now.work < 4 * self.at_start_of_turn.work;
        let is_fruitful = if listed > 0 { is_backtracking } else { is_affordable };
        let is_smooth = now.stats.failures - then.stats.failures <= FAILURES_PER_SOLUTION * listed;
        let relaxation = search.relaxation.as_ref().filter(|_| search.strategy.uses_relaxation);
        let is_advancing = match relaxation {
            Some(it) if it.root_bound.is_none() => {
                it.is_leading(&search.kernel.cx) && now.bound > then.bound
            }
            _ => is_smooth && now.best == then.best,
        };
        if is_advancing && is_fruitful {
            self.review_at = now.work + (self.shares.of(self.current) * self.unit) as u64 + 1;
            return true;
        }
        let left = search.path.share_left().min(1.0);
        let work_left = (now.work - search.work_at_restart) as f64 * left / (1.0 - left);
        // An estimate that is too low gives itself away by growing.
        let is_falling = work_left < std::mem::replace(&mut self.estimate, work_left);
        let sight = if self.shares.adapts { SIGHT } else { FIXED_SIGHT };
        let keeps = is_backtracking && is_falling && work_left <= sight * now.work as f64;
        if keeps {
            self.review_at = now.work + (now.work - self.at_start_of_turn.work);
            search.strategy.restarts.put_off();
        }
        keeps
    }

    #[cold]
    fn pass_turn(&mut self) -> Result<(), Event> {
        self.search.stats().restarts += 1;
        let has_narrowed = self.seats[self.current].tactic.end_turn(&mut self.search)?;
        self.search.brancher.end_turn();
        self.search.kernel.cx.shrink_layouts();
        let now = self.standing();
        let turn = self.sum_up(now, has_narrowed);
        self.shares.judge(self.current, &turn);
        let seat = &mut self.seats[self.current];
        // What it overran is taken from its next turn, but no further.
        let spent = (now.work - self.at_start_of_turn.work) as f64;
        seat.credit = (seat.credit - spent).max(-self.shares.of(self.current) * self.unit);
        self.choose_seat();
        self.begin_turn()
    }

    fn begin_turn(&mut self) -> Result<(), Event> {
        let now = self.standing();
        let seat = &self.seats[self.current];
        self.search.adopt(seat.strategy);
        let learns = self.search.strategy.recovery == Recovery::Learn;
        self.search.kernel.shelve_learnt_nogoods(!learns)?;
        (self.at_start_of_turn, self.at_review, self.estimate) = (now, now, f64::INFINITY);
        self.review_at = self.search.work() + seat.credit as u64;
        Ok(())
    }

    fn choose_seat(&mut self) {
        loop {
            self.current = (self.current + 1) % self.seats.len();
            if self.current == 0 {
                self.unit = (GROWTH * self.unit).min(1e12);
            }
            let seat = &mut self.seats[self.current];
            if seat.tactic.can_play(&self.search) {
                seat.credit += self.shares.of(self.current) * self.unit;
                if seat.credit >= self.shortest_turn {
                    return;
                }
            }
        }
    }

    fn sum_up(&mut self, now: Standing, has_narrowed: bool) -> Turn {
        let (then, search) = (self.at_start_of_turn, &mut self.search);
        // With other threads, the best solution may have been another's.
        let has_found = now.stats.solutions > then.stats.solutions;
        let [spanned, open] = std::mem::take(&mut search.levels_spanned);
        Turn {
            work: (now.work - then.work).max(1) as f64,
            total_work: now.work as f64,
            gain: then
                .best
                .zip(now.best)
                .filter(|_| has_found)
                .map_or(0.0, |(a, b)| (a - b) as f64),
            rise: now.bound as f64 - then.bound as f64,
            gap: now.best.map(|best| best as f64 - now.bound as f64),
            has_narrowed,
            share_searched: std::mem::take(&mut search.share_searched),
            span: (open > 0).then(|| spanned as f64 / open as f64),
            tightness: Relaxed::tightness(search),
        }
    }
}
