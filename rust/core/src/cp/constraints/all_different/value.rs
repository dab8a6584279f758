//! `condition → all_different(items)`, at value strength.
//!
//! Fixing an item removes its value from those not dealt with yet, at a step each. While the
//! condition is open, two items fixed at one value make it false.

use std::sync::Arc;

use crate::kernel::{
    Atom, Context, Domains, Outcome, Past, Priority, Propagator, Status, Subscriptions, View, Word,
    bits,
};
use crate::model::IntSet;

pub struct AllDifferentValue {
    condition: Atom,
    /// Values that may repeat.
    except: Option<Arc<IntSet>>,
    /// The items with their numbers; first the `pending` ones, whose values are still to be removed.
    items: Vec<(View, u32)>,
    pending: Word,
    /// Where each item is now.
    places: Vec<u32>,
}

impl AllDifferentValue {
    pub fn new(
        condition: Atom,
        items: &[View],
        except: Option<Arc<IntSet>>,
        domains: &mut Domains,
    ) -> Self {
        let places: Vec<u32> = (0..items.len() as u32).collect();
        let pending = domains.new_words(1, items.len() as u64);
        Self { condition, except, items: items.iter().copied().zip(0..).collect(), pending, places }
    }

    fn item(&self, number: u32) -> View {
        self.items[self.places[number as usize] as usize].0
    }

    fn others(&self, number: u32) -> impl Iterator<Item = View> {
        self.items.iter().filter(move |item| item.1 != number).map(|item| item.0)
    }

    #[inline(always)]
    fn remove_from_others(&mut self, number: u32, value: i64, cx: &mut Context) -> Outcome {
        let (place, last) = (self.places[number as usize], cx.load(self.pending) as usize - 1);
        self.places[self.items[last].1 as usize] = place;
        self.places[number as usize] = last as u32;
        self.items.swap(place as usize, last);
        cx.store(self.pending, last as u64);
        cx.budget.charge(last);
        let reason = cx.reason(2 * number);
        for items in self.items[..last].chunks(64) {
            for position in bits::ones(cx.candidates_for(items.iter().map(|item| item.0), value)) {
                cx.remove(items[position].0, value, reason)?;
            }
        }
        Ok(())
    }
}

impl Propagator for AllDifferentValue {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        for &(item, number) in &self.items {
            subscriptions
                .demon(number, Priority::Immediate)
                .on_fixed(item.var())
                .on_true(self.condition);
        }
    }

    /// A payload is twice the fixed item's number, plus one if the condition was refuted.
    fn propagate(&mut self, number: u32, cx: &mut Context) -> Outcome<Status> {
        let is_pending = u64::from(self.places[number as usize]) < cx.load(self.pending);
        let Some(value) = cx.value(self.item(number)).filter(|_| is_pending) else {
            return Ok(Status::Fixpoint);
        };
        if self.except.as_ref().is_some_and(|except| except.contains(value)) {
            return Ok(Status::Entailed);
        }
        if self.condition == Atom::TRUE || cx.is_true(self.condition) {
            self.remove_from_others(number, value, cx)?;
        } else if !cx.is_false(self.condition) {
            cx.budget.charge(self.items.len());
            if self.others(number).any(|other| cx.value(other) == Some(value)) {
                let reason = cx.reason(2 * number + 1);
                cx.post(!self.condition, reason)?;
            }
        }
        Ok(Status::Unsettled)
    }

    fn explain(&mut self, payload: u32, _: Atom, past: Past, premises: &mut Vec<Atom>) {
        let (number, item) = (payload / 2, self.item(payload / 2));
        let value = past.min(item);
        premises.push(item.equal(value));
        if payload.is_multiple_of(2) {
            premises.push(self.condition);
        } else {
            let mut equalities = self.others(number).map(|other| other.equal(value));
            premises.extend(equalities.find(|&equality| past.is_true(equality)));
        }
    }
}
