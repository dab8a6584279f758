//! Asks the caller's own orders about views.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::value_choice;
use crate::cp::search::guidance::OrderFunction;
use crate::kernel::{Atom, Context, View};
use crate::model::{ExprId, IntSet};

#[derive(Default)]
pub struct Functions {
    pub list: Vec<Arc<dyn OrderFunction>>,
    /// The expression that each view stands for.
    pub items: FxHashMap<View, ExprId>,
}

fn values_of(view: View, cx: &mut Context) -> IntSet {
    // A stop is sticky, so the next propagation will see it.
    let _ = cx.budget.spend_on_call(16);
    let set = cx.to_set(view.var());
    let ends = set.intervals().iter().map(|&(lo, hi)| (view.of_var(lo), view.of_var(hi)));
    IntSet::from_intervals(ends.map(|(a, b)| (a.min(b), a.max(b))))
}

impl Functions {
    /// There must be a candidate.
    pub fn pick(&self, number: usize, mut candidates: Vec<View>, cx: &mut Context) -> View {
        let first = candidates[0];
        candidates.retain(|view| self.items.contains_key(view));
        let offered: Vec<_> =
            candidates.iter().map(|it| (self.items[it], values_of(*it, cx))).collect();
        if offered.is_empty() { first } else { candidates[self.list[number].pick_item(&offered)] }
    }

    pub fn decide(&self, number: usize, view: View, cx: &mut Context) -> Atom {
        match self.items.get(&view) {
            Some(&item) => view.equal(self.list[number].pick_value(item, &values_of(view, cx))),
            None => value_choice::toward(None, view, cx),
        }
    }
}
