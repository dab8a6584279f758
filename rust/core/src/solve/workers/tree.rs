//! Searches the whole tree by one strategy, with learning or by plain backtracking.
//!
//! Backtracking can estimate how much of its tree is left (Knuth, 1975), and asks for overtime
//! while the end is in sight.

use super::driver::Driver;
use crate::base::Stats;
use crate::cp::search::engine::{Engine, Event};
use crate::cp::search::strategy::Recovery;

/// The end is in sight within this many times the work done so far.
const SIGHT: f64 = 16.0;
/// The same where the weights are fixed, so that a promising tree has no other way to more work.
const FIXED_SIGHT: f64 = 256.0;
/// A tree has no prospect at two to this power times the work done so far.
const HOPELESS: f64 = 26.0;
/// Backtracking goes on listing solutions while each costs at most this many failures.
const FAILURES_PER_SOLUTION: u64 = 256;

/// How things stood at some moment.
#[derive(Clone, Copy, Default)]
struct Standing {
    work: u64,
    stats: Stats,
    best: Option<i64>,
    bound: i64,
}

impl Standing {
    fn of(engine: &Engine) -> Self {
        let (minimum, cx) = (engine.minimum.as_ref(), &engine.kernel.cx);
        let bound = minimum.map_or(0, |it| cx.root_lower(it.view.signed));
        Self {
            work: engine.work(),
            stats: cx.budget.stats,
            best: minimum.and_then(|it| it.best),
            bound,
        }
    }
}

#[derive(Default)]
pub struct Tree {
    /// Whether it is the first of the provers, and whether it is the only worker.
    pub is_first: bool,
    is_alone: bool,
    adapts: bool,
    start: u64,
    at_review: Standing,
    /// The estimate of the work left at the last review of this slice.
    estimate: f64,
    /// The work of its recent slices, and the share of the tree that they searched.
    work: f64,
    searched: f64,
    failures: u64,
    failures_at_start: u64,
}

impl Tree {
    pub fn new(is_first: bool, is_alone: bool, adapts: bool) -> Self {
        Self { is_first, is_alone, adapts, ..Self::default() }
    }

    /// By how many times the work so far its tree would take, on a logarithmic scale.
    fn sight(&self, engine: &Engine) -> f64 {
        let distance = self.work / self.searched / engine.work() as f64;
        // Unlike `log2`, this is the same on every machine.
        let sight = 1.0 - f64::from((distance as u64).max(1).ilog2()) / HOPELESS;
        // Without a solution, even a hopeless tree may hold one near its start.
        if engine.brancher.experience.has_solution { sight } else { sight.max(0.5) }
    }
}

impl Driver for Tree {
    fn begin_slice(&mut self, engine: &mut Engine) {
        (self.at_review, self.estimate) = (Standing::of(engine), f64::INFINITY);
        (self.start, self.failures_at_start) = (engine.work(), engine.stats().failures);
        (engine.share_searched, engine.levels_spanned) = (0.0, [0; 2]);
    }

    fn run(&mut self, engine: &mut Engine, until: u64) -> Result<Event, Event> {
        let event = engine.run(until);
        let failures = engine.stats().failures;
        self.failures += failures - std::mem::replace(&mut self.failures_at_start, failures);
        Ok(event)
    }

    fn overtime(&mut self, slice: u64, engine: &mut Engine) -> u64 {
        if self.is_alone {
            return u64::MAX >> 2;
        }
        let now = Standing::of(engine);
        let then = std::mem::replace(&mut self.at_review, now);
        let listed = if engine.has_listed { now.stats.solutions - then.stats.solutions } else { 0 };
        let is_backtracking = engine.strategy.recovery == Recovery::Backtrack;
        // A descent that meets no failure is worth finishing. One that scans the variables at each
        // node could take their square, so it is cut off unless a first solution depends on it.
        let is_affordable = (self.is_first && now.best.is_none()) || now.work < 4 * self.start;
        let is_fruitful = if listed > 0 { is_backtracking } else { is_affordable };
        let is_smooth = now.stats.failures - then.stats.failures <= FAILURES_PER_SOLUTION * listed;
        let relaxation = engine.relaxation.as_ref().filter(|_| engine.strategy.uses_relaxation);
        let is_advancing = match relaxation {
            Some(it) if it.root_bound.is_none() => {
                it.is_leading(&engine.kernel.cx) && now.bound > then.bound
            }
            _ => is_smooth && now.best == then.best,
        };
        if is_advancing && is_fruitful {
            return slice + 1;
        }
        let left = engine.path.share_left().min(1.0);
        let work_left =
            (now.work - engine.work_at_restart.max(self.start)) as f64 * left / (1.0 - left);
        // An estimate that is too low gives itself away by growing.
        let is_falling = work_left < std::mem::replace(&mut self.estimate, work_left);
        let sight = if self.adapts { SIGHT } else { FIXED_SIGHT };
        if !(is_backtracking && is_falling && work_left <= sight * now.work as f64) {
            return 0;
        }
        engine.strategy.restarts.put_off();
        now.work - self.start
    }

    fn end_slice(&mut self, engine: &mut Engine) -> Result<Option<f64>, Event> {
        self.work = self.work / 2.0 + (engine.work() - self.start) as f64;
        self.searched = self.searched / 2.0 + engine.share_searched;
        let [spanned, open] = engine.levels_spanned;
        Ok(match engine.strategy.recovery {
            Recovery::Backtrack => Some(self.sight(engine)),
            // Nothing else comes near learning at proving a schedule.
            _ if !engine.plan.compiled.starts.is_empty() => Some(1.0),
            // A nogood is worth the levels that it leaves out, and half of them is plenty.
            _ => (open > 0).then(|| 2.0 * (1.0 - spanned as f64 / open as f64)),
        })
    }

    fn summary(&self) -> String {
        format!("{} failures", self.failures)
    }
}
