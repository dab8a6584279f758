//! `condition → Σ weight·x != total`, over distinct variables.
//!
//! Domain consistent: it acts once at most one variable is open. A run is linear in the terms.

use super::Term;
use crate::kernel::{Atom, Context, Outcome, Past, Priority, Propagator, Status, Subscriptions};

pub struct SumNotEqual {
    pub condition: Atom,
    pub terms: Box<[Term<i128>]>,
    pub total: i128,
}

impl Propagator for SumNotEqual {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        let demon = subscriptions.demon(0, Priority::Short).on_true(self.condition);
        for term in &self.terms {
            demon.on_fixed(term.signed.var());
        }
    }

    /// The payload is the position of the term that lost a value, if one did.
    fn propagate(&mut self, _: u32, cx: &mut Context) -> Outcome<Status> {
        if cx.is_false(self.condition) {
            return Ok(Status::Entailed);
        }
        cx.budget.charge(self.terms.len());
        let (mut rest, mut open) = (self.total, None);
        for (position, term) in self.terms.iter().enumerate() {
            match cx.value(term.signed.view()) {
                Some(value) => rest -= term.weight * i128::from(value),
                None if open.replace(position).is_some() => return Ok(Status::Fixpoint),
                None => {}
            }
        }
        let reason = cx.reason(open.unwrap_or(self.terms.len()) as u32);
        let Some(Term { weight, signed }) = open.map(|position| self.terms[position]) else {
            if rest == 0 {
                cx.post(!self.condition, reason)?;
            }
            return Ok(Status::Entailed);
        };
        if !cx.is_true(self.condition) {
            return Ok(Status::Fixpoint);
        }
        let (value, remainder) =
            if weight == 1 { (rest, 0) } else { (rest / weight, rest % weight) };
        if remainder == 0 && (cx.lower(signed).into()..=cx.upper(signed).into()).contains(&value) {
            cx.remove(signed.view(), value as i64, reason)?;
        }
        Ok(Status::Entailed)
    }

    fn explain(&mut self, payload: u32, _: Atom, past: Past, premises: &mut Vec<Atom>) {
        premises.extend(self.terms.iter().enumerate().map(|(position, term)| {
            let value = past.lower(term.signed);
            if position == payload as usize {
                self.condition
            } else {
                term.signed.view().equal(value)
            }
        }));
    }
}
