//! `condition → Σ weight·x <= total`, or `= total`, over distinct variables.
//!
//! Bounds consistent for an inequality, and over the reals for an equation; a pass is linear in
//! the number of terms (Harvey and Schimpf, 2002). Explanations spend their slack on dropping and
//! weakening bounds.

use super::{Number, Term};
use crate::kernel::{
    Atom, Context, Domains, Inequality, Outcome, Past, Priority, Propagator, Signed, Status,
    Subscriptions, bits,
};

/// `Terms` is an array for short sums, so that their loops unroll and they need no second allocation.
pub struct SumBounds<N, Terms, const IS_EQUATION: bool> {
    pub condition: Atom,
    pub terms: Terms,
    pub total: N,
}

/// How far the least sum is below the total, and by how much all terms and any one can rise.
#[derive(Clone, Copy)]
struct Room<N> {
    slack: N,
    widths: N,
    widest: N,
}

impl<N: Number, Terms: AsRef<[Term<N>]>, const IS_EQUATION: bool> SumBounds<N, Terms, IS_EQUATION> {
    /// The terms and total of `<=`; or, when `mirrored`, of `>=` written as `<=`.
    #[inline]
    fn side(&self, mirrored: bool) -> (impl Iterator<Item = (N, Signed)>, N) {
        let orient =
            move |term: &Term<N>| (term.weight, if mirrored { -term.signed } else { term.signed });
        (self.terms.as_ref().iter().map(orient), if mirrored { -self.total } else { self.total })
    }

    #[inline(always)]
    fn measure(&self, domains: &Domains) -> Room<N> {
        let mut room = Room { slack: self.total, widths: N::from(0), widest: N::from(0) };
        for &Term { weight, signed } in self.terms.as_ref() {
            let width = weight * N::from(domains.upper(signed) - domains.lower(signed));
            room.slack -= weight * N::from(domains.lower(signed));
            room.widths += width;
            room.widest = room.widest.max(width);
        }
        room
    }

    /// Enforces one inequality, and says whether it now holds whatever the values.
    /// A payload is twice the position of the term pushed, plus one if mirrored.
    #[inline(always)]
    fn enforce(
        &self,
        mirrored: bool,
        Room { slack, widths, widest }: Room<N>,
        is_required: bool,
        cx: &mut Context,
    ) -> Outcome<bool> {
        let slack = if mirrored { widths - slack } else { slack };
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
        let demon = subscriptions.demon(0, priority).on_true(self.condition);
        for term in terms {
            if IS_EQUATION {
                demon.on_bounds(term.signed.view())
            } else {
                demon.on_lower(term.signed)
            };
        }
    }

    fn propagate(&mut self, _: u32, cx: &mut Context) -> Outcome<Status> {
        let is_required = self.condition == Atom::TRUE || cx.is_true(self.condition);
        if !is_required && cx.is_false(self.condition) {
            return Ok(Status::Entailed);
        }
        cx.budget.charge(self.terms.as_ref().len());
        let (room, measured_at) = (self.measure(cx), cx.change_count());
        let holds = self.enforce(false, room, is_required, cx)?;
        if !IS_EQUATION {
            return Ok(if holds { Status::Entailed } else { Status::Fixpoint });
        }
        let entries = cx.change_count();
        let room = if entries == measured_at { room } else { self.measure(cx) };
        let mirror_holds = self.enforce(true, room, is_required, cx)?;
        Ok(if holds && mirror_holds {
            Status::Entailed
        } else if cx.change_count() == entries {
            Status::Fixpoint
        } else {
            Status::Unsettled
        })
    }

    fn inequalities(&self, _: u32, domains: &Domains, system: &mut Vec<Inequality>) {
        for mirrored in [false, true] {
            if domains.is_true(self.condition) && (IS_EQUATION || !mirrored) {
                let (terms, total) = self.side(mirrored);
                let terms = terms.map(|(weight, signed)| (weight.into(), signed));
                system.push(Inequality::new(self.condition, terms, total.into()));
            }
        }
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

/// Any further rounds go through the queue, where limits are checked.
const MOST_ROUNDS: usize = 8;

/// `x + y + z = total`, unconditional and with unit weights. It is the commonest equation, and
/// needs no multiplication, so it gets a loop of its own.
pub struct UnitTriple(pub SumBounds<i64, [Term<i64>; 3], true>);

impl Propagator for UnitTriple {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        self.0.subscribe(subscriptions);
    }

    fn propagate(&mut self, _: u32, cx: &mut Context) -> Outcome<Status> {
        let ([x, y, z], total) = (self.0.terms.map(|term| term.signed), self.0.total);
        // In the order of the payloads.
        let pushed = [-x, x, -y, y, -z, z];
        // Unless a bound slides past a hole, one round reaches the fixpoint.
        for _ in 0..MOST_ROUNDS {
            let lowers = pushed.map(|signed| cx.lower(signed));
            let slacks = [
                total - lowers[1] - lowers[3] - lowers[5],
                -total - lowers[0] - lowers[2] - lowers[4],
            ];
            let targets: [i64; 6] = std::array::from_fn(|at| -lowers[at ^ 1] - slacks[at % 2]);
            let moving =
                (0..6).fold(0, |moving, at| moving | u64::from(targets[at] > lowers[at]) << at);
            let mut has_slid = false;
            for at in bits::ones(moving) {
                let reason = cx.reason(at as u32);
                cx.set_lower(pushed[at], targets[at], reason)?;
                has_slid |= cx.lower(pushed[at]) != targets[at];
            }
            if !has_slid {
                return Ok(if slacks == [0, 0] { Status::Entailed } else { Status::Fixpoint });
            }
        }
        Ok(Status::Unsettled)
    }

    fn inequalities(&self, tag: u32, domains: &Domains, system: &mut Vec<Inequality>) {
        self.0.inequalities(tag, domains, system);
    }

    fn explain(&mut self, payload: u32, needed: Atom, past: Past, premises: &mut Vec<Atom>) {
        self.0.explain(payload, needed, past, premises);
    }
}
