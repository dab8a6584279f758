//! What sets one strategy apart from the others, and the strategy that is made from it.

use super::restarts::RestartSchedule;
use super::strategy::{Recovery, Strategy};
use crate::base::Technique;
use crate::cp::branching::candidates::{Candidates, Stage};
use crate::cp::branching::stages::{Lead, Scope};
use crate::cp::constraints::linear::Term;
use crate::cp::search::guidance::Guidance;
use crate::kernel::Domains;
use crate::model::{Restarts, ValueOrder, VarOrder};

const DEFAULT_RESTART_BASE: u64 = 50;
/// A descent costs more with the relaxation, and learns less from starting again.
const RELAXED_RESTART_BASE: u64 = 200;

/// A search that would rather not restart does so once solutions have come this cheaply.
const LONG_STRIDE: i64 = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Recipe {
    pub recovery: Recovery,
    pub var_order: VarOrder,
    pub lead: Lead,
}

impl Recipe {
    /// The strategy that a technique searches with.
    pub fn of(technique: Technique, guidance: &Guidance) -> Self {
        use {Recovery::*, Technique::*};
        let has_annotation = !guidance.annotation.is_empty();
        let (recovery, var_order, lead) = match technique {
            AnnotatedLearning => (Learn, VarOrder::Activity, Lead::Annotation),
            WeightedDegree => (Backtrack, VarOrder::DomOverWdeg, Lead::AnnotatedVariables),
            FailureRate => (Backtrack, VarOrder::FailureRate, Lead::AnnotatedVariables),
            StatedOrder if has_annotation => (Backtrack, VarOrder::Input, Lead::Annotation),
            StatedOrder => (Backtrack, VarOrder::Input, Lead::Asked),
            Greedy => (Backtrack, VarOrder::FailureRate, Lead::Costs),
            Relaxation => (Backtrack, VarOrder::FailureRate, Lead::Relaxation),
            FailureDirected => (Learn, VarOrder::Activity, Lead::Failures),
            _ => (Learn, VarOrder::Activity, Lead::Asked),
        };
        Self { recovery, var_order: guidance.var_order.unwrap_or(var_order), lead }
    }

    /// The orders of its stages, in turn.
    pub fn var_orders(self, guidance: &Guidance) -> impl Iterator<Item = VarOrder> {
        let branches =
            if self.lead == Lead::Annotation { &guidance.annotation } else { &guidance.search };
        let named = branches.iter().map(move |branch| branch.var_order.unwrap_or(self.var_order));
        named.chain([self.var_order])
    }

    pub fn strategy(
        self,
        guidance: &Guidance,
        scope: &Scope,
        costs: &[Term<i64>],
        domains: &mut Domains,
    ) -> Strategy {
        let (is_relaxed, learns) =
            (self.lead == Lead::Relaxation, self.recovery == Recovery::Learn);
        // A restart is of use only to an order that will then choose differently.
        let varies = |order: VarOrder| order.learns() || order == VarOrder::Random;
        let adapts = self.lead != Lead::Costs && self.var_orders(guidance).take(1).all(varies);
        let restarts = match guidance.restarts {
            _ if scope.is_enumeration => Restarts::Never,
            Some(restarts) => restarts,
            None if !adapts && guidance.restart_base.is_none() => Restarts::Never,
            None if learns => Restarts::Luby,
            None => Restarts::Geometric,
        };
        let base = if is_relaxed { RELAXED_RESTART_BASE } else { DEFAULT_RESTART_BASE };
        let mut stages = scope.stages(guidance, self.var_order, self.lead, domains);
        if self.lead == Lead::Costs {
            let (candidates, value_order) =
                (Candidates::Costs(costs.to_vec()), Some(ValueOrder::Min));
            stages.insert(0, Stage { candidates, value_order, is_projected: true });
        }
        let is_auto = guidance.techniques.is_some();
        let uses = |order| self.var_orders(guidance).any(|used| used == order);
        Strategy {
            recovery: self.recovery,
            stages,
            uses_activity: uses(VarOrder::Activity),
            uses_degrees: uses(VarOrder::DomOverWdeg),
            uses_failure_rates: uses(VarOrder::FailureRate),
            uses_ratings: self.lead == Lead::Failures,
            uses_relaxation: is_relaxed,
            restarts: RestartSchedule::new(restarts, guidance.restart_base.unwrap_or(base)),
            shortest_stride: match (restarts, is_auto) {
                (Restarts::Never, false) => i64::MAX,
                _ if is_relaxed => LONG_STRIDE,
                (Restarts::Never, true) if !learns && guidance.var_order.is_none() => LONG_STRIDE,
                _ => 0,
            },
            // It finds better solutions, but slows the search for a first one or for a refutation.
            returns_to_conflict: is_auto
                && adapts
                && scope.is_optimising
                && !(learns || is_relaxed || guidance.is_directed())
                && guidance.uses(Technique::LastConflict),
        }
    }
}
