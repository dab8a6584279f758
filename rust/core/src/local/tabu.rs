//! Tabu search on violations (Hertz and de Werra, 1987): the best change of a decision in conflict,
//! which may then not take its old value for a while.

use rustc_hash::FxHashMap;

use super::invariants::reading::Source;
use super::landscape::Landscape;
use super::record::Record;
use super::walker::{Among, Move, Walker};
use crate::base::{Budget, Stopped};

#[derive(Default)]
pub struct TabuList {
    /// By default it follows the number of decisions in conflict, after Galinier and Hao (1999).
    tenure: Option<u64>,
    pub moves: u64,
    /// The last move in which a decision may not take a value again.
    until: FxHashMap<(Source, i64), u64>,
}

impl TabuList {
    pub fn new(tenure: Option<u64>) -> Self {
        Self { tenure, ..Self::default() }
    }

    pub fn clear(&mut self) {
        self.until.clear();
    }

    /// A tabu move is allowed if it beats the best so far.
    pub(super) fn next(
        &mut self,
        walker: &mut Walker,
        record: &Record,
    ) -> Result<Option<Move>, Stopped> {
        self.moves += 1;
        let (now, to_record) = (self.moves, record.distance(&walker.network));
        let found = walker.best_move(Among::InConflict, |it| {
            it.change < to_record
                || self.until.get(&(it.variable, it.value)).is_none_or(|&end| end < now)
        })?;
        if let Some(Move { variable, .. }) = found {
            let in_conflict = walker.suspects.variables.members().len() as u64;
            let tenure =
                self.tenure.unwrap_or_else(|| walker.rng.u64(1..=10) + 3 * in_conflict / 5);
            if self.until.len() == self.until.capacity() {
                self.until.retain(|_, end| *end >= now);
                self.until.reserve(self.until.len());
            }
            let left = (variable, walker.network.values[variable as usize]);
            self.until.insert(left, now.saturating_add(tenure));
        }
        Ok(found)
    }

    /// Goes on until the landscape has a solution, or up to that count of work.
    pub fn run(
        &mut self,
        landscape: &mut Landscape,
        until: u64,
        budget: &mut Budget,
    ) -> Result<(), Stopped> {
        landscape.on(budget, |Landscape { mover, record, .. }| {
            let walker = &mut mover.walker;
            while record.violation > 0 && walker.budget.work() < until {
                walker.network.work += 8;
                walker.pay()?;
                if let Some(Move { variable, value, .. }) = self.next(walker, record)? {
                    walker.network.assign(variable, value);
                    record.update(&mut walker.network);
                }
            }
            Ok(())
        })
    }
}
