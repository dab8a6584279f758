//! `result = x * y`, for factors that are never negative.
//!
//! Bounds consistent over the reals, in constant time (Schulte and Stuckey, 2005).

use crate::kernel::{
    Atom, Context, Outcome, Past, Priority, Propagator, Status, Subscriptions, View,
};

/// Payloads. To the last two, add the factor's position.
const RESULT_MIN: u32 = 0;
const RESULT_MAX: u32 = 1;
const FACTOR_MIN: u32 = 2;
const FACTOR_MAX: u32 = 4;

/// The product of the factors' upper bounds must be within the limit on values.
pub struct Product {
    pub factors: [View; 2],
    pub result: View,
}

impl Propagator for Product {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        let [x, y] = self.factors;
        subscriptions.demon(0, Priority::Short).on_bounds(x).on_bounds(y).on_bounds(self.result);
    }

    fn propagate(&mut self, _: u32, cx: &mut Context) -> Outcome<Status> {
        let ([x, y], result) = (self.factors, self.result);
        let (least, reason) = (cx.min(x) * cx.min(y), cx.reason(RESULT_MIN));
        cx.set_min(result, least, reason)?;
        let (most, reason) = (cx.max(x) * cx.max(y), cx.reason(RESULT_MAX));
        cx.set_max(result, most, reason)?;
        for (position, factor, other) in [(0, x, y), (1, y, x)] {
            if cx.max(other) > 0 && cx.min(factor) * cx.max(other) < cx.min(result) {
                let least = (cx.min(result) - 1) / cx.max(other) + 1;
                let reason = cx.reason(FACTOR_MIN + position);
                cx.set_min(factor, least, reason)?;
            }
            if cx.max(factor) * cx.min(other) > cx.max(result) {
                let (most, reason) =
                    (cx.max(result) / cx.min(other), cx.reason(FACTOR_MAX + position));
                cx.set_max(factor, most, reason)?;
            }
        }
        Ok(Status::Unsettled)
    }

    fn explain(&mut self, payload: u32, needed: Atom, past: Past, premises: &mut Vec<Atom>) {
        let (factor, other) =
            (self.factors[payload as usize % 2], self.factors[1 - payload as usize % 2]);
        premises.extend(match payload {
            RESULT_MIN => self.factors.map(|factor| factor.at_least(past.min(factor))),
            RESULT_MAX => match self.factors.into_iter().find(|&factor| past.max(factor) == 0) {
                Some(zero) => [zero.at_most(0), Atom::TRUE],
                None => self.factors.map(|factor| factor.at_most(past.max(factor))),
            },
            FACTOR_MIN..FACTOR_MAX => {
                let too_little = (factor.bound_in(needed) - 1) * past.max(other);
                [other.at_most(past.max(other)), self.result.at_least(too_little + 1)]
            }
            _ => {
                let excess = 1 - (-factor).bound_in(needed);
                let enough = past.max(self.result) / excess + 1;
                [other.at_least(enough), self.result.at_most(excess * enough - 1)]
            }
        });
    }
}
