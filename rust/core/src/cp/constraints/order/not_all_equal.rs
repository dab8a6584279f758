//! Two of the items differ.
//!
//! Domain consistent: it acts once all items but one are fixed, and alike. A run is linear in the
//! items at worst.

use crate::kernel::{
    Atom, Context, Outcome, Past, Priority, Propagator, Status, Subscriptions, View,
};

/// There must be two items or more.
pub struct NotAllEqual {
    pub items: Vec<View>,
}

impl Propagator for NotAllEqual {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        let demon = subscriptions.demon(0, Priority::Short);
        for item in &self.items {
            demon.on_fixed(item.var());
        }
    }

    /// The payload is the position of the item that lost the others' value.
    fn propagate(&mut self, _: u32, cx: &mut Context) -> Outcome<Status> {
        let (mut common, mut open) = (None, None);
        for (position, &item) in self.items.iter().enumerate() {
            cx.budget.charge(1);
            match cx.value(item) {
                Some(value) if *common.get_or_insert(value) != value => {
                    return Ok(Status::Entailed);
                }
                None if open.replace(position).is_some() => return Ok(Status::Fixpoint),
                _ => {}
            }
        }
        let (position, value) = (open.unwrap_or(0), common.expect("one of two is fixed"));
        let reason = cx.reason(position as u32);
        cx.remove(self.items[position], value, reason)?;
        Ok(Status::Entailed)
    }

    fn explain(&mut self, payload: u32, _: Atom, past: Past, premises: &mut Vec<Atom>) {
        let others = self.items.iter().enumerate().filter(|&(at, _)| at != payload as usize);
        premises.extend(others.map(|(_, &item)| item.equal(past.min(item))));
    }
}
