//! `condition → all_different(items)`, at value strength.
//!
//! Fixing an item removes its value from the others, at a step each. While the condition is open,
//! two items fixed at one value make it false.

use std::sync::Arc;

use crate::kernel::{
    Atom, Context, Outcome, Past, Priority, Propagator, Status, Subscriptions, View,
};
use crate::model::IntSet;

pub struct AllDifferentValue {
    pub condition: Atom,
    pub items: Vec<View>,
    /// Values that may repeat.
    pub except: Option<Arc<IntSet>>,
}

impl AllDifferentValue {
    fn others(&self, position: usize) -> impl Iterator<Item = View> {
        self.items[..position].iter().chain(&self.items[position + 1..]).copied()
    }
}

impl Propagator for AllDifferentValue {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        for (position, item) in self.items.iter().enumerate() {
            let task = subscriptions.task(position as u32, Priority::Immediate);
            task.on_fixed(item.var()).on_true(self.condition);
        }
    }

    /// A payload is twice the fixed item's position, plus one if the condition was refuted.
    fn propagate(&mut self, tag: u32, cx: &mut Context) -> Outcome<Status> {
        let Some(value) = cx.value(self.items[tag as usize]) else { return Ok(Status::Fixpoint) };
        if self.except.as_ref().is_some_and(|except| except.contains(value)) {
            return Ok(Status::Entailed);
        }
        cx.budget.charge(self.items.len());
        if cx.is_true(self.condition) {
            let reason = cx.reason(2 * tag);
            self.others(tag as usize).try_for_each(|other| cx.remove(other, value, reason))?;
        } else if self.others(tag as usize).any(|other| cx.value(other) == Some(value)) {
            let reason = cx.reason(2 * tag + 1);
            cx.post(!self.condition, reason)?;
        }
        Ok(Status::Unsettled)
    }

    fn explain(&mut self, payload: u32, _: Atom, past: Past, premises: &mut Vec<Atom>) {
        let position = payload as usize / 2;
        let value = past.min(self.items[position]);
        premises.push(self.items[position].equal(value));
        if payload % 2 == 0 {
            premises.push(self.condition);
        } else {
            let mut equalities = self.others(position).map(|other| other.equal(value));
            premises.extend(equalities.find(|&equality| past.is_true(equality)));
        }
    }
}
