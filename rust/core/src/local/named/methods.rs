//! The algorithms, which differ in the choice of the next move. `docs/large-problems.md` gives
//! their sources.

use super::algorithm::Local;
use super::algorithm::LocalParams;
use super::annealing::Annealing;
use crate::base::Stopped;
use crate::local::invariants::network::Change;
use crate::local::invariants::reading::Source;
use crate::local::record::Record;
use crate::local::tabu::TabuList;
use crate::local::walker::{Among, Move, Walker};

const WALK: f64 = 0.05;
/// The moves of one try, for each variable and at least.
const FLIPS_PER_VARIABLE: u64 = 10;
const FEWEST_FLIPS: u64 = 200;
/// The factor by which `breakout` raises or lowers the price of the objective.
const PRICE_STEP: f64 = 1.25;

pub enum Next {
    Move(Source, i64),
    Stay,
    Restart,
}

pub struct Method {
    algorithm: Local,
    walk: f64,
    max_flips: u64,
    /// Since the last start.
    flips: u64,
    /// Plain min-conflicts cannot leave a local minimum, so it starts again after this many moves
    /// that go no lower.
    patience: Option<u64>,
    last_descent: u64,
    /// That of the last move.
    pub last_change: Change,
    tabu: TabuList,
    annealing: Annealing,
}

impl From<Option<Move>> for Next {
    fn from(found: Option<Move>) -> Self {
        found.map_or(Self::Stay, |it| Self::Move(it.variable, it.value))
    }
}

impl Method {
    pub fn new(algorithm: Local, params: &LocalParams, variables: usize) -> Self {
        let flips = (FLIPS_PER_VARIABLE * variables as u64).max(FEWEST_FLIPS);
        let max_flips = params.max_flips.unwrap_or(match algorithm {
            Local::HillClimbing | Local::Gsat => flips,
            _ => 100 * flips,
        });
        Self {
            algorithm,
            walk: params.walk.unwrap_or(WALK),
            max_flips,
            flips: 0,
            patience: (algorithm == Local::MinConflicts && params.max_flips.is_none())
                .then_some(flips),
            last_descent: 0,
            last_change: Change::default(),
            tabu: TabuList::new(params.tenure),
            annealing: Annealing::new(params, variables),
        }
    }

    pub fn next(&mut self, walker: &mut Walker, record: &Record) -> Result<Next, Stopped> {
        let walks = matches!(self.algorithm, Local::MinConflictsWalk | Local::SteepestWalk);
        if self.last_change < Change::default() {
            self.last_descent = self.flips;
        }
        self.flips += 1;
        let is_stuck = self.patience.is_some_and(|moves| self.flips - self.last_descent > moves);
        let next = match self.algorithm {
            _ if is_stuck || self.flips > self.max_flips => Next::Restart,
            _ if walks && walker.rng.f64() < self.walk => {
                let variable = walker.network.draw_suspect(&mut walker.rng);
                Some(walker.random_move(variable)).into()
            }
            Local::MinConflicts | Local::MinConflictsWalk => {
                let variable = walker.network.draw_suspect(&mut walker.rng);
                Next::Move(variable, walker.best_value(variable)?)
            }
            Local::SteepestWalk | Local::Gsat => walker.best_move(Among::All, |_| true)?.into(),
            Local::HillClimbing => climb(walker)?,
            Local::Tabu => self.tabu.next(walker, record)?.into(),
            Local::Annealing => self.annealing.next(walker).into(),
            Local::Breakout => break_out(walker)?,
        };
        if matches!(next, Next::Restart) {
            (self.flips, self.last_descent) = (0, 0);
            self.tabu.clear();
        }
        Ok(next)
    }
}

fn climb(walker: &mut Walker) -> Result<Next, Stopped> {
    let found = walker.best_move(Among::All, |it| it.change <= Change::default())?;
    Ok(if found.is_none() && walker.has_seen_all { Next::Restart } else { found.into() })
}

/// At a local minimum what is broken gains weight; if that is nothing, the objective does.
fn break_out(walker: &mut Walker) -> Result<Next, Stopped> {
    let found = walker.best_move(Among::InConflict, |_| true)?;
    let rank = found.map(|it| walker.rank(it.change));
    if rank.is_some_and(|rank| rank < Change::default()) {
        return Ok(found.into());
    }
    if walker.network.violation > 0 {
        walker.raise_weights();
        walker.price /= PRICE_STEP;
    } else {
        let top = walker.network.levels.start as usize;
        let (lo, hi) = walker.network.spans[top];
        let least = 1.0 / (walker.network.level_scales[0] * (hi as f64 - lo as f64 + 1.0));
        walker.price = (walker.price * PRICE_STEP).clamp(least, 1e50);
    }
    // As in GENET, a variable may also change between equally good values.
    Ok(found.filter(|_| rank == Some(Change::default())).into())
}
