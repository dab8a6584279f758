//! The orders of variables and values that a textbook search was asked for.

use std::sync::Arc;

use fastrand::Rng;

use crate::base::{Budget, Stopped};
use crate::classic::Network;
use crate::cp::branching::static_orders::static_ranks;
use crate::cp::search::guidance::{Guidance, OrderFunction};
use crate::model::{ValueOrder, VarOrder, Walker};

pub struct Stage {
    /// Its part of the variables.
    pub(super) end: usize,
    pub(super) var_order: VarOrder,
    pub(super) value_order: ValueOrder,
}

pub struct Chooser {
    /// Stage by stage. Within one whose order is static, in that order.
    pub(super) vars: Vec<usize>,
    pub(super) stages: Vec<Stage>,
    /// Only the variables of these first levels tell solutions apart.
    pub telling_levels: usize,
    pub(super) hints: Vec<Option<usize>>,
    /// By constraint, one more than its failures.
    pub(super) weights: Vec<u64>,
    pub uses_weights: bool,
    pub(super) functions: Vec<Arc<dyn OrderFunction>>,
    pub(super) rng: Rng,
}

/// The values that a variable has yet to try.
#[derive(Default)]
pub struct Untried {
    /// If they come in increasing order, the slot to go on from.
    pub from: Option<usize>,
    /// Otherwise their slots, the next last unless a function chooses.
    pub(super) listed: Vec<usize>,
    pub(super) function: Option<usize>,
}

impl Chooser {
    /// `projected` variables come first, unless the algorithm has an `order` of its own.
    pub fn new(
        network: &Network,
        guidance: &Guidance,
        projected: Option<&[usize]>,
        order: Option<&[usize]>,
        budget: &mut Budget,
    ) -> Result<Self, Stopped> {
        let (model, count) = (&network.model, network.var_count());
        let mut hints = vec![None; count];
        for &(var, value) in &guidance.hint {
            hints[var.index()] = network.values(var.index()).binary_search(&value).ok();
        }
        let mut chooser = Self {
            vars: Vec::new(),
            stages: Vec::new(),
            telling_levels: count,
            hints,
            weights: vec![1; network.constraint_count()],
            uses_weights: false,
            functions: guidance.functions.clone(),
            rng: Rng::with_seed(guidance.seed),
        };
        let value_order = guidance.value_order.unwrap_or(ValueOrder::Min);
        if let Some(order) = order {
            chooser.vars = order.to_vec();
            chooser.stages.push(Stage { end: count, var_order: VarOrder::Input, value_order });
            return Ok(chooser);
        }
        let (var_order, mut walker) =
            (guidance.var_order.unwrap_or(VarOrder::Input), Walker::default());
        let mut groups: Vec<(Vec<usize>, _, _)> = Vec::new();
        for branch in &guidance.search {
            let scopes = branch.items.iter().flat_map(|&item| walker.scope(model, item));
            let orders =
                (branch.var_order.unwrap_or(var_order), branch.value_order.unwrap_or(value_order));
            groups.push((scopes.map(|var| var.index()).collect(), orders.0, orders.1));
        }
        groups.push(((0..count).collect(), var_order, value_order));
        let mut is_due = vec![projected.is_none(); count];
        projected.unwrap_or_default().iter().for_each(|&var| is_due[var] = true);
        chooser.telling_levels = is_due.iter().filter(|&&is_due| is_due).count();
        let is_later: Vec<bool> = is_due.iter().map(|is_due| !is_due).collect();
        for mut is_due in [is_due, is_later] {
            for &(ref vars, var_order, value_order) in &groups {
                let start = chooser.vars.len();
                chooser.vars.extend(vars.iter().filter(|&&var| std::mem::take(&mut is_due[var])));
                let vars = &mut chooser.vars[start..];
                if vars.is_empty() {
                    continue;
                } else if var_order == VarOrder::Deg {
                    vars.sort_by_key(|&var| !network.constraints_on(var).len());
                } else if let Some(ranks) = static_ranks(model, var_order, budget)? {
                    vars.sort_by_key(|&var| ranks[var]);
                }
                chooser.uses_weights |= var_order.learns();
                let var_order = if var_order.is_static() { VarOrder::Input } else { var_order };
                chooser.stages.push(Stage { end: chooser.vars.len(), var_order, value_order });
            }
        }
        Ok(chooser)
    }

    #[inline]
    pub fn blame(&mut self, constraint: usize) {
        self.weights[constraint] += 1;
    }
}
