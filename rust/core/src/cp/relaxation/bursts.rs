//! Makes a burst of rounding cuts round by round, and undoes one that closes little of the gap.

use super::program::Row;
use super::strengthening::Burst;
use super::{Relaxation, gomory, mixed_rounding, zero_half};
use crate::base::Stopped;
use crate::kernel::Context;

/// A round is idle if it closes less than this share of the gap, and so many in a row end a burst.
const IDLE_SHARE: f64 = 0.02;
const MOST_IDLE_ROUNDS: u32 = 3;
/// A burst stays if it has raised the bound by this share of the gap that is left.
const WORTHWHILE_SHARE: f64 = 0.15;
/// The columns tried in a round, and the cuts kept.
const MOST_TRIED: usize = 200;
const MOST_KEPT: usize = 50;
const LONGEST_CUT: usize = 500;
/// Halving gains too little on a row with larger weights.
const SMALL_WEIGHT: f64 = 16.0;
/// The least distance from the vertex to a cut.
const SHALLOWEST: f64 = 1e-4;

impl Relaxation {
    /// Lists a round of cuts, or ends a burst, if either is due. Only at the root, just after the
    /// relaxation was solved.
    pub(super) fn strengthen(&mut self, cx: &mut Context) -> Result<(), Stopped> {
        let (bound, started) = (self.bound(), cx.budget.work());
        let gap = self.cutoff as f64 - bound;
        let burst = match self.strengthening.burst.take() {
            Some(mut burst) => {
                let rise = bound - std::mem::replace(&mut burst.bound, bound);
                burst.idle_rounds = if rise < IDLE_SHARE * gap { burst.idle_rounds + 1 } else { 0 };
                burst
            }
            None if self.strengthening.credit > 0
                && gap < self.strengthening.gap / 2.0
                && self.room_for_cuts > 0 =>
            {
                Burst {
                    first_bound: bound,
                    bound,
                    idle_rounds: 0,
                    simplex: self.simplex.clone(),
                    active: self.active.clone(),
                    bounds: self.bounds.clone(),
                    rows: self.program.rows.len(),
                }
            }
            None => return Ok(()),
        };
        let is_promising = burst.idle_rounds < MOST_IDLE_ROUNDS && self.room_for_cuts > 0;
        let cuts = if is_promising { self.rounding_cuts(cx)? } else { Vec::new() };
        self.strengthening.credit -= (cx.budget.work() - started) as i64;
        if self.list_cuts(cuts, cx) {
            self.strengthening.burst = Some(burst);
        } else {
            self.strengthening.gap = gap;
            self.end_burst(burst, gap);
        }
        (self.is_solved, self.is_unfinished) = (false, true);
        Ok(())
    }

    fn end_burst(&mut self, burst: Burst, gap: f64) {
        let rise = burst.bound - burst.first_bound;
        if rise > WORTHWHILE_SHARE * gap {
            self.root_bound.iter_mut().for_each(|bound| *bound += rise);
        } else {
            (self.simplex, self.active, self.bounds) = (burst.simplex, burst.active, burst.bounds);
            let withdrawn = self.program.rows.drain(burst.rows..);
            self.room_for_cuts += withdrawn.map(|row| row.terms.len()).sum::<usize>();
            self.is_active = vec![false; burst.rows];
            self.active.iter().for_each(|&(row, _)| self.is_active[row] = true);
        }
    }

    /// The deepest for their length, with about as many terms as the stated rows have.
    fn rounding_cuts(&mut self, cx: &mut Context) -> Result<Vec<Row>, Stopped> {
        let Self { simplex, program, active, root_bounds, .. } = self;
        let row_of = |at: usize| (&program.rows[active[at].0], active[at].1);
        let (mut found, mut work) =
            (gomory::cuts(simplex, row_of, root_bounds, MOST_TRIED, &mut cx.budget)?, 0);
        let point = self.point();
        for (row, sign) in self.knapsacks().flat_map(|row| [(row, 1), (row, -1)]) {
            found.extend(mixed_rounding::cut(row, sign, &point, &mut work));
        }
        let rows = self.active.iter().map(|&(row, _)| &self.program.rows[row]);
        found.extend(zero_half::cuts(
            rows.filter(|it| it.scale() <= SMALL_WEIGHT),
            &point,
            &mut work,
        ));
        cx.budget.spend(work)?;
        found.retain(|cut| point.depth(cut) > SHALLOWEST && cut.terms.len() <= LONGEST_CUT);
        found.sort_by_cached_key(|cut| {
            !(point.depth(cut) / (cut.terms.len() as f64).sqrt()).to_bits()
        });
        found.dedup();
        let stated = self.program.rows[..self.stated_rows].iter();
        let mut room: usize = stated.map(|row| row.terms.len()).sum();
        let fits = |cut: &Row| {
            let left = room.saturating_sub(cut.terms.len());
            std::mem::replace(&mut room, left) > 0
        };
        Ok(found.into_iter().take(MOST_KEPT).take_while(fits).collect())
    }
}
