//! Which variables are decided when.
//!
//! Enumeration lists each solution once because everything that tells solutions apart is fixed
//! before anything else is decided.

use super::activity::Tier;
use super::static_orders::static_ranks;
use crate::base::Stopped;
use crate::cp::compile::{Exposed, kernel_var};

use super::candidates::{Candidates, Stage};
use crate::cp::search::guidance::Guidance;
use crate::kernel::{Context, Domains, Kernel, Var, View};
use crate::model::{Model, ValueOrder, VarOrder};

const MOST_VALUES_OF_A_CHOICE: u64 = 256;

/// What a strategy decides before the rest.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Lead {
    /// Only what the caller has asked for.
    Asked,
    /// The model's own search.
    Annotation,
    /// The variables of that search, in the strategy's order.
    AnnotatedVariables,
    /// The terms of the objective, and then the same.
    Costs,
    /// What the linear relaxation leaves fractional, and then the same.
    Relaxation,
    /// The choices that are most likely to fail.
    Failures,
}

pub struct Scope {
    pub is_enumeration: bool,
    pub is_optimising: bool,
    user_vars: usize,
    /// The views that tell solutions apart.
    primary: Vec<View>,
    /// By variable, whether it is among those; `None` if they are the model's variables, of which
    /// whatever else the caller can name is a function.
    is_projected: Option<Vec<bool>>,
    /// The items of all the caller's branches, or else of the model's own.
    pub branched: Vec<Exposed>,
    /// The kernel's variables that a solution must fix.
    pub var_count: usize,
    /// For each order in use that follows the constraint graph, the places of the model's variables.
    ranks: Vec<(VarOrder, Vec<usize>)>,
}

impl Scope {
    pub fn new(
        model: &Model,
        guidance: &Guidance,
        is_enumeration: bool,
        projected: Option<&[Exposed]>,
        branched: Vec<Exposed>,
        cx: &mut Context,
    ) -> Result<Self, Stopped> {
        let mut ranks = Vec::new();
        let orders =
            guidance.search.iter().map(|branch| branch.var_order).chain([guidance.var_order]);
        for order in orders.flatten() {
            if ranks.iter().all(|(known, _)| *known != order) {
                ranks.extend(static_ranks(model, order, &mut cx.budget)?.map(|it| (order, it)));
            }
        }
        let user_vars = model.variables().len();
        let primary = match projected {
            Some(projected) => {
                projected.iter().flat_map(|exposed| [exposed.view, exposed.defined]).collect()
            }
            None => user_views(user_vars),
        };
        let is_projected = projected.map(|_| {
            let mut is_projected = vec![false; cx.var_count()];
            primary.iter().for_each(|view| is_projected[view.var().index()] = true);
            is_projected
        });
        let is_optimising = !is_enumeration && model.objective().is_some();
        Ok(Self {
            var_count: cx.var_count(),
            is_enumeration,
            is_optimising,
            user_vars,
            primary,
            is_projected,
            branched,
            ranks,
        })
    }

    fn listed(&self, mut items: Vec<View>, order: VarOrder, domains: &mut Domains) -> Candidates {
        if let Some((_, ranks)) = self.ranks.iter().find(|(known, _)| *known == order) {
            let position = |item: &View| item.var().index().wrapping_sub(kernel_var(0).index());
            items.sort_by_key(|item| ranks.get(position(item)).copied().unwrap_or(usize::MAX));
        }
        Candidates::listed(items, order, domains)
    }

    pub fn may_come_first(&self, var: Var) -> bool {
        self.is_projected.as_ref().is_none_or(|is_projected| is_projected[var.index()])
    }

    /// Activity ranges over the compiler's variables too, unless what was asked stands against it.
    pub fn activity_candidates(
        &self,
        guidance: &Guidance,
        kernel: &mut Kernel,
    ) -> Vec<(Var, Tier)> {
        let is_free = !self.is_enumeration && guidance.value_order.is_none();
        let mut vars: Vec<Var> = if is_free {
            kernel.cx.vars().collect()
        } else {
            self.primary.iter().map(|view| view.var()).collect()
        };
        vars.sort_unstable();
        vars.dedup();
        let mut tier_of = |var| match kernel.cx.size(var) {
            ..=2 => Tier::Choice,
            3..=MOST_VALUES_OF_A_CHOICE if !kernel.is_read_by_bounds(var) => Tier::Choice,
            _ => Tier::Quantity,
        };
        vars.into_iter().map(|var| (var, tier_of(var))).collect()
    }

    /// `var_order` serves wherever a branch names none.
    pub fn stages(
        &self,
        guidance: &Guidance,
        var_order: VarOrder,
        lead: Lead,
        domains: &mut Domains,
    ) -> Vec<Stage> {
        let value_order = guidance.value_order;
        let branches =
            if lead == Lead::Annotation { &guidance.annotation } else { &guidance.search };
        let mut leading: Vec<_> =
            branches.iter().map(|it| (it.items.len(), it.var_order, it.value_order)).collect();
        if !matches!(lead, Lead::Asked | Lead::Annotation) && !guidance.annotation.is_empty() {
            leading.push((self.branched.len(), None, None));
        }
        let (mut stages, mut later) = (Vec::new(), Vec::new());
        let mut items = self.branched.iter().map(|exposed| exposed.view);
        for (count, its_var_order, its_value_order) in leading {
            let (now, after) =
                items.by_ref().take(count).partition(|item| self.may_come_first(item.var()));
            for (items, is_projected, stages) in
                [(now, true, &mut stages), (after, false, &mut later)]
            {
                let candidates = self.listed(items, its_var_order.unwrap_or(var_order), domains);
                let value_order = its_value_order.or(value_order);
                stages.push(Stage { candidates, value_order, is_projected });
            }
        }

        // The heap holds variables, so it would turn a value order round for a negated view.
        let candidates = if var_order == VarOrder::Activity
            && self.primary.iter().all(|view| !view.signed.is_negated())
        {
            Candidates::MostActive
        } else {
            self.listed(self.primary.clone(), var_order, domains)
        };
        stages.push(Stage { candidates, value_order, is_projected: true });
        stages.append(&mut later);
        if self.is_projected.is_some() {
            let candidates = self.listed(user_views(self.user_vars), var_order, domains);
            stages.push(Stage { candidates, value_order, is_projected: false });
        }

        // What is left are conditions that nothing has refuted, and it is safe to make them true.
        let rest = (kernel_var(self.user_vars).index()..self.var_count).map(Var::from_index);
        let candidates =
            Candidates::listed(rest.map(Var::view).collect(), VarOrder::Input, domains);
        stages.push(Stage {
            candidates,
            value_order: Some(ValueOrder::ReverseSplit),
            is_projected: false,
        });
        stages
    }
}

fn user_views(count: usize) -> Vec<View> {
    (0..count).map(|index| kernel_var(index).view()).collect()
}
