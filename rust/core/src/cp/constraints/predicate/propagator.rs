//! `condition → function(items) == truth`, for a function that can only be called.
//!
//! Once few enough variables are open, it searches their tuples for a support of each value
//! (GAC-schema with residues: Bessière and Régin, 1997). That can take a call for every tuple, so
//! answers are cached. Its explanations are the other variables' whole domains.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::base::Stopped;
use crate::kernel::{
    Atom, Context, Outcome, Past, Priority, Propagator, Status, Subscriptions, Var, View,
};
use crate::model::{Effort, Predicate};

/// With `Effort::Auto`, supports are sought among this many tuples, or in one open variable.
const MOST_TUPLES: u64 = 1 << 8;
const MOST_VALUES_UNASKED: u64 = 1 << 12;
/// A variable with more values is never listed: the propagator waits for it to shrink.
const MOST_VALUES: u64 = 1 << 20;
/// The cache and the residues each start over once they hold this many tuples.
const MOST_REMEMBERED: usize = 1 << 16;
/// The work of a call.
const CALL: usize = 128;
/// In place of the position of the one variable that an explanation need not cite.
const CITE_ALL: u32 = u32::MAX;
const REFUTED: u32 = u32::MAX - 1;

pub struct CalledPredicate {
    condition: Atom,
    function: Arc<dyn Predicate>,
    truth: bool,
    effort: Effort,
    /// Each with the position of its variable.
    items: Vec<(View, usize)>,
    vars: Vec<Var>,
    /// Whether a tuple of the variables' values is allowed.
    cache: FxHashMap<Arc<[i64]>, bool>,
    /// The last support found for a variable's value.
    residues: FxHashMap<(usize, i64), Arc<[i64]>>,
}

impl CalledPredicate {
    pub fn new(
        condition: Atom,
        function: Arc<dyn Predicate>,
        truth: bool,
        effort: Effort,
        items: &[View],
    ) -> Self {
        let mut vars: Vec<Var> = items.iter().map(|item| item.var()).collect();
        vars.sort_unstable();
        vars.dedup();
        let place = |&item: &View| (item, vars.partition_point(|&var| var < item.var()));
        let (items, cache, residues) =
            (items.iter().map(place).collect(), FxHashMap::default(), FxHashMap::default());
        Self { condition, function, truth, effort, items, vars, cache, residues }
    }

    fn allows(&mut self, tuple: &[i64], cx: &mut Context) -> Result<bool, Stopped> {
        cx.budget.spend(8 + tuple.len())?;
        if let Some(&known) = self.cache.get(tuple) {
            return Ok(known);
        }
        cx.budget.spend_on_call(CALL)?;
        cx.budget.stats.checks += 1;
        let values: Vec<_> = self.items.iter().map(|&(item, at)| item.of_var(tuple[at])).collect();
        let is_allowed = self.function.holds(&values) == self.truth;
        if self.cache.len() >= MOST_REMEMBERED {
            self.cache.clear();
        }
        self.cache.insert(tuple.into(), is_allowed);
        Ok(is_allowed)
    }

    fn has_support(&mut self, place: usize, value: i64, cx: &mut Context) -> Result<bool, Stopped> {
        let is_left = |tuple: &[i64]| self.vars.iter().zip(tuple).all(|(&var, &v)| cx.has(var, v));
        if self.residues.get(&(place, value)).is_some_and(|tuple| is_left(tuple)) {
            return cx.budget.spend(8 + self.vars.len()).and(Ok(true));
        }
        let mut tuple: Vec<i64> = self.vars.iter().map(|var| cx.min(var.view())).collect();
        tuple[place] = value;
        while !self.allows(&tuple, cx)? {
            let has_advanced = (0..tuple.len()).rev().filter(|&at| at != place).any(|at| {
                let next = cx.value_from(self.vars[at].view(), tuple[at] + 1);
                tuple[at] = next.unwrap_or(cx.min(self.vars[at].view()));
                next.is_some()
            });
            if !has_advanced {
                return Ok(false);
            }
        }
        if self.residues.len() >= MOST_REMEMBERED {
            self.residues.clear();
        }
        let support: Arc<[i64]> = tuple.into();
        self.residues.extend(support.iter().copied().enumerate().map(|key| (key, support.clone())));
        Ok(true)
    }

    /// A limit ends it early, and the kernel then stops too.
    fn remove_unsupported(&mut self, open: &[usize], cx: &mut Context) -> Outcome {
        for &place in open {
            let (view, reason) = (self.vars[place].view(), cx.reason(place as u32));
            let mut next = Some(cx.min(view));
            while let Some(value) = next {
                match self.has_support(place, value, cx) {
                    Ok(true) => {}
                    Ok(false) => cx.remove(view, value, reason)?,
                    Err(Stopped) => return Ok(()),
                }
                next = cx.value_from(view, value + 1);
            }
        }
        Ok(())
    }

    fn ask_to_prune(&self, cx: &mut Context) -> Outcome {
        let domains: Vec<Vec<i64>> =
            self.items.iter().map(|&(item, _)| cx.values(item).collect()).collect();
        if cx.budget.spend_on_call(CALL + 8 * domains.iter().map(Vec::len).sum::<usize>()).is_ok() {
            for (position, value) in self.function.prune(&domains) {
                if domains[position].binary_search(&value).is_ok() {
                    let reason = cx.reason(CITE_ALL);
                    cx.remove(self.items[position].0, value, reason)?;
                }
            }
        }
        Ok(())
    }
}

impl Propagator for CalledPredicate {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        let demon = subscriptions.demon(0, Priority::Costly).on_true(self.condition);
        for &var in &self.vars {
            demon.on_change(var);
        }
    }

    fn propagate(&mut self, _: u32, cx: &mut Context) -> Outcome<Status> {
        if cx.is_false(self.condition) {
            return Ok(Status::Entailed);
        }
        cx.budget.charge(self.vars.len());
        let open: Vec<_> = (0..self.vars.len()).filter(|&at| !cx.is_fixed(self.vars[at])).collect();
        if open.is_empty() {
            let tuple: Vec<i64> = self.vars.iter().map(|var| cx.min(var.view())).collect();
            if self.allows(&tuple, cx) == Ok(false) {
                let reason = cx.reason(REFUTED);
                cx.post(!self.condition, reason)?;
            }
            return Ok(Status::Entailed);
        }
        let sizes = open.iter().map(|&place| cx.size(self.vars[place]));
        if !cx.is_true(self.condition) || sizes.clone().any(|size| size > MOST_VALUES) {
            return Ok(Status::Fixpoint);
        }
        let is_due = match (self.effort, sizes.fold(1, u64::saturating_mul)) {
            (Effort::Open(most), _) => open.len() <= most,
            (Effort::Auto, tuples) if open.len() == 1 => tuples <= MOST_VALUES_UNASKED,
            (Effort::Auto, tuples) => tuples <= MOST_TUPLES,
        };
        let changes = cx.change_count();
        if self.truth && self.function.can_prune() {
            self.ask_to_prune(cx)?;
        }
        if !is_due || cx.change_count() != changes {
            return Ok(Status::Unsettled);
        }
        self.remove_unsupported(&open, cx)?;
        Ok(if open.len() == 1 { Status::Entailed } else { Status::Unsettled })
    }

    fn explain(&mut self, payload: u32, _: Atom, past: Past, premises: &mut Vec<Atom>) {
        premises.extend((payload != REFUTED).then_some(self.condition));
        let others = self.vars.iter().zip(0..).filter(|&(_, place)| place != payload);
        others.for_each(|(&var, _)| past.describe(var, premises));
    }
}
