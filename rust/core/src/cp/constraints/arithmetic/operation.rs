//! `result = x op y`, for a power, a quotient, a remainder, or a product of unknown sign.
//!
//! The result takes the bounds that interval arithmetic gives. Each operand is then shaved: slices
//! at its ends are cut off while their results miss the result's bounds, as in box consistency
//! (Benhamou, McAllester and Van Hentenryck, 1994). A run is logarithmic in the widths.

use crate::kernel::{
    Atom, Context, Fact, Outcome, Past, Priority, Propagator, Status, Subscriptions, View,
};
use crate::model::Operator;

/// Enough to gallop across any domain and bisect back. Shaving a remainder's divisor can advance
/// by one value at a time, and then it is better to branch.
const MOST_SLICES: usize = 128;
/// Payloads below this name the operand shaved.
const RESULT: u32 = 2;

pub struct Operation {
    pub operator: Operator,
    pub operands: [View; 2],
    pub result: View,
}

impl Operation {
    /// Cuts the lower end of an operand, or the upper. Says whether it got to the finish.
    fn shave(&self, position: usize, upper: bool, cx: &mut Context) -> Outcome<bool> {
        let mut boxes = self.operands.map(|operand| (cx.min(operand), cx.max(operand)));
        let (least, most) = (i128::from(cx.min(self.result)), i128::from(cx.max(self.result)));
        let view = if upper { -self.operands[position] } else { self.operands[position] };
        let (mut start, end, mut width) = (cx.min(view), cx.max(view), 1i64);
        let mut slices = 0;
        while width > 0 && start <= end && slices < MOST_SLICES {
            let stop = end.min(start + width - 1);
            boxes[position] = if upper { (-stop, -start) } else { (start, stop) };
            match self.operator.bounds(boxes[0], boxes[1]) {
                Some((lo, hi)) if lo <= most && least <= hi => width /= 2,
                _ => (start, width) = (stop + 1, width * 2),
            }
            slices += 1;
        }
        cx.budget.charge(16 * slices);
        let reason = cx.reason(position as u32);
        cx.set_min(view, start, reason)?;
        Ok(slices < MOST_SLICES)
    }
}

impl Propagator for Operation {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        let [x, y] = self.operands;
        subscriptions.demon(0, Priority::Long).on_bounds(x).on_bounds(y).on_bounds(self.result);
    }

    fn propagate(&mut self, _: u32, cx: &mut Context) -> Outcome<Status> {
        let [a, b] = self.operands.map(|operand| (cx.min(operand), cx.max(operand)));
        let reason = cx.reason(RESULT);
        let Some((lo, hi)) = self.operator.bounds(a, b) else { return Err(cx.fail(reason)) };
        let (least, most) = (i128::from(cx.min(self.result)), i128::from(cx.max(self.result)));
        cx.set_min(self.result, lo.clamp(least, most + 1) as i64, reason)?;
        cx.set_max(self.result, hi.clamp(least - 1, most) as i64, reason)?;

        let mut finished = true;
        for (position, upper) in [(0, false), (0, true), (1, false), (1, true)] {
            finished &= self.shave(position, upper, cx)?;
        }
        let is_decided = self.operands.iter().all(|operand| cx.is_fixed(operand.var()));
        Ok(if finished || is_decided { Status::Unsettled } else { Status::Fixpoint })
    }

    fn explain(&mut self, payload: u32, needed: Atom, past: Past, premises: &mut Vec<Atom>) {
        for (position, &operand) in self.operands.iter().enumerate() {
            if position != payload as usize {
                past.describe_bounds(operand, premises);
            } else if let Fact::AtLeast(signed, _) = needed.fact() {
                premises.push(signed.at_least(past.lower(signed)));
            }
        }
        if payload != RESULT {
            past.describe_bounds(self.result, premises);
        }
    }
}
