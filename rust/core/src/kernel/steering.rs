//! Refutes linear inequalities on wide variables together, and steers towards what they allow.
//!
//! Where long sums overlap, bounds say nothing until nearly all is decided, and then they creep.
//! So a propagation that creeps asks the `simplex`. If that finds a contradiction which no decision
//! on a wide variable has caused, it is also asked before the next such decisions.

use std::collections::BTreeMap;

use super::inequality::Inequality;
use super::simplex::{self, Value, Verdict};
use super::{Atom, Context, Domains, Outcome, Signed, Var};

/// A kernel with more demons than this offers only the inequalities of those that recur.
pub(super) const MOST_DEMONS: usize = 1 << 10;
/// A variable is wide if its bounds at the root are this far apart.
const WIDE: i64 = 1 << 16;
/// Each contradiction pays for steering this many decisions, so that it ends where it is no use.
const CREDIT: u32 = 1 << 10;

#[derive(Default)]
pub(super) struct Steering {
    credit: u32,
    /// The last solution in rational numbers, the narrow variables first.
    point: Vec<(Var, Value)>,
}

fn is_wide(var: Var, domains: &Domains) -> bool {
    domains.root_lower(var.plus()) + WIDE <= -domains.root_lower(-var.plus())
}

impl Steering {
    #[inline]
    pub fn takes_over(&self, var: Var, domains: &Domains) -> bool {
        self.credit > 0 && is_wide(var, domains)
    }

    pub fn is_outdated(&self, domains: &Domains) -> bool {
        let is_left = |&(var, value): &(Var, Value)| {
            let (lo, hi) = domains.bounds(var);
            value.floor < lo || value.floor + i64::from(!value.is_whole) > hi
        };
        self.point.is_empty() || self.point.iter().any(is_left)
    }

    /// Rounds a fraction, or else heads for the point.
    pub fn pick(&mut self, cx: &mut Context) -> Option<Atom> {
        self.credit = self.credit.saturating_sub(1);
        cx.budget.charge(self.point.len());
        let fractions = self.point.iter().filter(|(_, value)| !value.is_whole);
        let sides = |&(var, Value { floor, .. }): &(Var, Value)| {
            [var.view().at_most(floor), var.view().at_least(floor)]
        };
        fractions.chain(&self.point).flat_map(sides).find(|&atom| cx.is_open(atom))
    }

    /// Fails if the inequalities have no solution in rational numbers, and else notes one.
    pub fn solve(&mut self, mut system: Vec<Inequality>, cx: &mut Context) -> Outcome {
        self.point.clear();
        cx.budget.charge(16 * system.iter().map(|it| it.weights.len()).sum::<usize>());
        system.retain(|it| it.weights.keys().any(|&var| is_wide(var, cx)));
        let ranges = |lower: &dyn Fn(Signed) -> i64| -> BTreeMap<Var, (i64, i64)> {
            let vars = system.iter().flat_map(|it| it.weights.keys());
            vars.map(|&var| (var, (lower(var.plus()), -lower(-var.plus())))).collect()
        };
        let present = ranges(&|signed| cx.lower(signed));
        let general = ranges(&|signed| match is_wide(signed.var(), cx) {
            true => cx.root_lower(signed),
            false => cx.lower(signed),
        });
        match simplex::solve(&system, &present, &mut cx.budget) {
            None => self.credit = 0,
            Some(Verdict::Point(point)) => {
                self.point = point;
                self.point.sort_by_key(|&(var, _)| is_wide(var, cx));
            }
            Some(Verdict::Contradiction(mut premises)) => {
                // One that rests on the present bounds of wide variables teaches the search little.
                if let Some(Verdict::Contradiction(better)) =
                    simplex::solve(&system, &general, &mut cx.budget)
                {
                    (premises, self.credit) = (better, CREDIT);
                }
                let reason = cx.list_reason(premises);
                return Err(cx.fail(reason));
            }
        }
        Ok(())
    }
}
