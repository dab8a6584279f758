//! `condition → x = y`, for the values between the bounds.
//!
//! Two difference constraints beside it keep the bounds equal; together they are domain
//! consistent once the domains have at most `MOST_VALUES` values. A run costs a step per 64 values.

use crate::kernel::{
    Atom, Context, Outcome, Past, Priority, Propagator, Status, Subscriptions, View, bits,
};

/// Holes are not copied into a domain of more values.
const MOST_VALUES: u64 = 1 << 12;
/// Payloads 0 and 1 name the side that lacked a value; these, the side fixed at such a value.
const REFUTED: u32 = 2;

pub struct Equal {
    pub condition: Atom,
    pub sides: [View; 2],
}

impl Equal {
    fn copy_holes(&self, from: usize, cx: &mut Context) -> Outcome {
        let (source, target) = (self.sides[from], self.sides[1 - from]);
        let reason = cx.reason(from as u32);
        let mut next = Some(cx.min(target)).filter(|_| cx.size(target.var()) <= MOST_VALUES);
        while let Some(start) = next {
            cx.budget.charge(2);
            for bit in bits::ones(cx.window(target, start) & !cx.window(source, start)) {
                cx.remove(target, start + bit as i64, reason)?;
            }
            next = cx.value_from(target, start + 64);
        }
        Ok(())
    }
}

impl Propagator for Equal {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        let [x, y] = self.sides;
        let demon = subscriptions.demon(0, Priority::Short).on_true(self.condition);
        demon.on_change(x.var()).on_change(y.var());
    }

    fn propagate(&mut self, _: u32, cx: &mut Context) -> Outcome<Status> {
        if cx.is_false(self.condition) {
            return Ok(Status::Entailed);
        }
        for side in 0..2 {
            let other = self.sides[1 - side];
            if cx.value(self.sides[side]).is_some_and(|value| !cx.contains(other, value)) {
                let reason = cx.reason(REFUTED + side as u32);
                cx.post(!self.condition, reason)?;
                return Ok(Status::Entailed);
            }
        }
        if cx.is_true(self.condition) {
            self.copy_holes(0, cx)?;
            self.copy_holes(1, cx)?;
        }
        Ok(Status::Fixpoint)
    }

    fn explain(&mut self, payload: u32, needed: Atom, past: Past, premises: &mut Vec<Atom>) {
        let (this, other) =
            (self.sides[payload as usize % 2], self.sides[1 - payload as usize % 2]);
        if payload < REFUTED {
            premises.extend([self.condition, this.not_equal(other.value_in(needed))]);
        } else {
            premises.extend([this.equal(past.min(this)), other.not_equal(past.min(this))]);
        }
    }
}
