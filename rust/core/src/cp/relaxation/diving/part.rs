//! What is left of a program within narrower bounds, once those have been propagated.

use std::collections::VecDeque;

use super::whole::Whole;
use crate::base::{Budget, Stopped};
use crate::cp::relaxation::program::Row;

/// Propagation gives up after so many visits for each row, since wide bounds may creep.
const MOST_VISITS: usize = 6;

pub struct Part {
    /// By column: its number in the whole, its bounds and its cost.
    pub(super) columns: Vec<usize>,
    pub(super) bounds: Vec<(i64, i64)>,
    pub(super) costs: Vec<i64>,
    pub(super) rows: Vec<Row>,
    /// The values of the whole's columns, of which those that are not its own count, and their cost.
    pub(super) rest: Vec<i64>,
    pub(super) constant: i64,
}

/// False if a row cannot hold.
fn propagate(
    whole: &Whole,
    bounds: &mut [(i64, i64)],
    budget: &mut Budget,
) -> Result<bool, Stopped> {
    let count = whole.rows.len();
    let (mut queue, mut is_queued) = (VecDeque::from_iter(0..count), vec![true; count]);
    for _ in 0..MOST_VISITS * count {
        let Some(number) = queue.pop_front() else { break };
        let row = &whole.rows[number];
        budget.spend(1 + row.terms.len() / 2)?;
        let (least, most) = row.range(|at| bounds[at]);
        let (above, below) = (row.hi - least, most - row.lo);
        if above < 0 || below < 0 {
            return Ok(false);
        }
        for &(at, weight) in row.terms.iter().filter(|_| most > row.hi || least < row.lo) {
            let ((lo, hi), size) = (bounds[at], weight.abs());
            if size * (hi - lo) > above.min(below) {
                let (up, down) = if weight > 0 { (above, below) } else { (below, above) };
                bounds[at] = (lo.max(hi - down / size), hi.min(lo + up / size));
                if bounds[at].0 > bounds[at].1 {
                    return Ok(false);
                }
                let others = whole.uses.get(at).iter().map(|&it| it as usize);
                queue.extend(others.filter(|&it| !std::mem::replace(&mut is_queued[it], true)));
            }
        }
        is_queued[number] = false;
    }
    Ok(true)
}

/// The row over the columns that are not fixed, unless it always holds.
fn remainder(row: &Row, (least, most): (i64, i64), bounds: &[(i64, i64)]) -> Option<Row> {
    if row.lo <= least && most <= row.hi {
        return None;
    }
    let is_open = |&(at, _): &(usize, i64)| bounds[at].0 < bounds[at].1;
    let open = row.terms.iter().copied().filter(is_open);
    let fixed: i64 =
        row.terms.iter().filter(|it| !is_open(it)).map(|it| it.1 * bounds[it.0].0).sum();
    let (sign, limit) = match (least < row.lo, most > row.hi) {
        (true, true) => {
            return Some(Row { terms: open.collect(), lo: row.lo - fixed, hi: row.hi - fixed });
        }
        (true, false) => (-1, row.lo),
        _ => (1, row.hi),
    };
    let terms = open.map(|(at, weight)| (at, i128::from(sign * weight))).collect();
    Row::at_most(terms, (sign * (limit - fixed)).into(), |at| bounds[at])
}

impl Part {
    /// `None` if propagation shows that it has no solution.
    pub fn new(
        whole: &Whole,
        mut bounds: Vec<(i64, i64)>,
        budget: &mut Budget,
    ) -> Result<Option<Self>, Stopped> {
        if !propagate(whole, &mut bounds, budget)? {
            return Ok(None);
        }
        let mut rows = Vec::new();
        for row in &whole.rows {
            let range @ (least, most) = row.range(|at| bounds[at]);
            // Propagation stops short of its fixpoint.
            if least > row.hi || most < row.lo {
                return Ok(None);
            }
            rows.extend(remainder(row, range, &bounds));
        }
        let cheapest = |(&(lo, hi), &cost): (&(i64, i64), &i64)| if cost < 0 { hi } else { lo };
        let mut rest = Vec::from_iter(bounds.iter().zip(&whole.costs).map(cheapest));
        let (mut columns, mut numbers, mut size) = (Vec::new(), vec![None; bounds.len()], 0);
        for (at, _) in rows.iter_mut().flat_map(|row| &mut row.terms) {
            (rest[*at], size) = (0, size + 1);
            *at = *numbers[*at].get_or_insert_with(|| {
                columns.push(*at);
                columns.len() - 1
            });
        }
        budget.spend(bounds.len() + whole.uses.items().len() + 6 * size)?;
        Ok(Some(Self {
            bounds: columns.iter().map(|&at| bounds[at]).collect(),
            costs: columns.iter().map(|&at| whole.costs[at]).collect(),
            constant: whole.constant
                + rest.iter().zip(&whole.costs).map(|(a, b)| a * b).sum::<i64>(),
            columns,
            rows,
            rest,
        }))
    }
}
