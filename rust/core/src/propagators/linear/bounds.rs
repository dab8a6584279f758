//! `condition → Σ weight·x <= total`, or `= total`, over distinct variables.
//!
//! Bounds consistent for an inequality, and over the reals for an equation; a pass is linear in
//! the number of terms (Harvey and Schimpf, 2002). Explanations spend their slack on dropping and
//! weakening bounds.

use super::{Number, Term};
use crate::kernel::{
    Atom, Context, Outcome, Past, Priority, Propagator, Signed, Status, Subscriptions,
};

/// `Terms` is an array for short sums, so that their loops unroll and they need no second allocation.
pub struct SumBounds<N, Terms, const IS_EQUATION: bool> {
    pub condition: Atom,
    pub terms: Terms,
    pub total: N,
}

impl<N: Number, Terms: AsRef<[Term<N>]>, const IS_EQUATION: bool> SumBounds<N, Terms, IS_EQUATION> {
    /// The terms and total of `<=`; or, when `mirrored`, of `>=` written as `<=`.
    #[inline]
    fn side(&self, mirrored: bool) -> (impl Iterator<Item = (N, Signed)>, N) {
        let orient =
            move |term: &Term<N>| (term.weight, if mirrored { -term.signed } else { term.signed });
        (self.terms.as_ref().iter().map(orient), if mirrored { -self.total } else { self.total })
    }

    /// Enforces one inequality, and says whether it now holds whatever the values.
    /// A payload is twice the position of the term pushed, plus one if mirrored.
    #[inline]
    fn enforce(&self, mirrored: bool, is_required: bool, cx: &mut Context) -> Outcome<bool> {
        let (terms, mut slack) = self.side(mirrored);
        let (mut widest, mut widths) = (N::from(0), N::from(0));
        for (weight, signed) in terms {
            let width = weight * N::from(cx.upper(signed) - cx.lower(signed));
            slack -= weight * N::from(cx.lower(signed));
            widths += width;
            widest = widest.max(width);
        }
        if slack < N::from(0) {
            let reason = cx.reason(2 * self.terms.as_ref().len() as u32 + u32::from(mirrored));
            cx.post(!self.condition, reason)?;
            return Ok(true);
        }
        if is_required && widest > slack {
            for (position, (weight, signed)) in self.side(mirrored).0.enumerate() {
                let lower = cx.lower(signed);
                if weight * N::from(cx.upper(signed) - lower) > slack {
                    let room = if weight == N::from(1) { slack } else { slack / weight };
                    let reason = cx.reason(2 * position as u32 + u32::from(mirrored));
                    cx.set_lower(-signed, -(lower + room.narrow()), reason)?;
                }
            }
        }
        Ok(widths <= slack)
    }
}

impl<N: Number, Terms: AsRef<[Term<N>]> + Send, const IS_EQUATION: bool> Propagator
    for SumBounds<N, Terms, IS_EQUATION>
{
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        let terms = self.terms.as_ref();
        let priority = if terms.len() <= 3 { Priority::Short } else { Priority::Long };
        let task = subscriptions.task(0, priority).on_true(self.condition);
        for term in terms {
            task.on_lower(term.signed);
            if IS_EQUATION {
                task.on_lower(-term.signed);
            }
        }
    }

    fn propagate(&mut self, _: u32, cx: &mut Context) -> Outcome<Status> {
        let is_required = self.condition == Atom::TRUE || cx.is_true(self.condition);
        if !is_required && cx.is_false(self.condition) {
            return Ok(Status::Entailed);
        }
        cx.budget.charge(self.terms.as_ref().len());
        let holds = self.enforce(false, is_required, cx)?;
        if !IS_EQUATION {
            return Ok(if holds { Status::Entailed } else { Status::Fixpoint });
        }
        let entries = cx.entry_count();
        let mirror_holds = self.enforce(true, is_required, cx)?;
        Ok(if holds && mirror_holds {
            Status::Entailed
        } else if cx.entry_count() == entries {
            Status::Fixpoint
        } else {
            Status::Unsettled
        })
    }

    fn explain(&mut self, payload: u32, needed: Atom, past: Past, premises: &mut Vec<Atom>) {
        let (pushed, mirrored) = (payload as usize / 2, payload % 2 == 1);
        let (terms, total) = self.side(mirrored);
        // By how much more than the least amount the bounds overshoot the total.
        let mut spare = -total - N::from(1);
        let start = premises.len();
        for (position, (weight, signed)) in terms.enumerate() {
            let bound = if position == pushed {
                1 - (-signed).view().bound_in(needed)
            } else {
                past.lower(signed)
            };
            spare += weight * N::from(bound);
            premises.push(if position == pushed { self.condition } else { signed.at_least(bound) });
        }
        // Dropping a bound is worth more than weakening one, so that comes first.
        for may_weaken in [false, true] {
            for (position, (weight, signed)) in self.side(mirrored).0.enumerate() {
                let premise = &mut premises[start + position];
                if position == pushed || spare < weight {
                    continue;
                }
                let bound = signed.view().bound_in(*premise);
                let rise = N::from(bound - past.root_lower(signed));
                if may_weaken || weight * rise <= spare {
                    let cut = if weight * rise <= spare { rise } else { spare / weight };
                    spare -= weight * cut;
                    *premise = signed.at_least(bound - cut.narrow());
                }
            }
        }
    }
}
