//! One step down the tree: whatever is due at a node, and then the next decision.

use super::{Engine, Event, GROWTH_OF_CHANGES, Move};
use crate::cp::branching::brancher::Decision;
use crate::cp::search::objective::Minimum;
use crate::cp::search::plan::Plan;
use crate::cp::search::strategy::Recovery;
use crate::kernel::{Conflict, Halt, Kernel};

impl Engine {
    /// What the search has gathered under a poor hint would only lead it back there.
    #[cold]
    fn start_afresh(&mut self) -> Move {
        self.stats().restarts += 1;
        let outcome = self.restart()?;
        self.plan.forget(&mut self.brancher.experience, &mut self.kernel)?;
        Ok(outcome)
    }

    fn may_start_afresh(&self) -> bool {
        let may_restart = self.strategy.restarts.is_on() || self.is_shared;
        let has_begun = self.brancher.experience.has_solution || self.given > 0;
        may_restart && !has_begun && !self.plan.scope.is_enumeration
    }

    /// Where other workers improve the solutions, a branch that fills the memory is given up.
    fn is_too_deep(&mut self) -> bool {
        let is_over = self.kernel.cx.change_count() > self.most_changes
            && self.is_shared
            && self.brancher.experience.has_solution;
        self.most_changes += if is_over { self.most_changes / GROWTH_OF_CHANGES } else { 0 };
        is_over
    }

    pub(super) fn descend(&mut self) -> Move {
        if std::mem::take(&mut self.is_misled) && self.may_start_afresh() {
            return self.start_afresh();
        }
        if self.strategy.restarts.take_due() || self.is_too_deep() {
            self.stats().restarts += 1;
            self.minimum.iter_mut().for_each(Minimum::stop_probing);
            return self.restart();
        }
        if self.given == 0 && (self.clean_ups.take_due() || self.kernel.is_over_nogood_ceiling()) {
            self.kernel.clean_up_nogoods();
        }
        if let Some(relaxation) = self.relaxation.as_mut().filter(|_| self.strategy.uses_relaxation)
        {
            match relaxation.tighten(&mut self.kernel) {
                Err(Halt::Stopped) => return Err(Event::Stopped),
                Err(Halt::Conflict) => return Ok(Err(Conflict)),
                Ok(true) => return Ok(Ok(())),
                Ok(false) => {}
            }
        }
        let forced = self.forced_decision()?;
        let picked = forced.or_else(|| self.brancher.pick(&self.strategy, &mut self.kernel.cx));
        let Some(mut decision) = picked else {
            if !self.kernel.cx.is_true(self.cutoff()) {
                return self.enforce_cutoff();
            }
            self.is_at_solution = !self.kernel.is_unfinished();
            self.trace(|trace| trace.note_solution());
            return if self.is_at_solution { Err(Event::Solution) } else { Ok(Ok(())) };
        };
        if let Some((view, order)) = self.brancher.to_probe.take() {
            decision.atom = self.probe(view, order)?.unwrap_or(decision.atom);
        } else if forced.is_none() && self.may_be_steered() {
            match self.kernel.steer(decision.atom.var()) {
                Ok(atom) => decision.atom = atom.unwrap_or(decision.atom),
                Err(Conflict) => return Ok(Err(Conflict)),
            }
        }
        self.kernel.cx.budget.count_node()?;
        self.trace_branch(self.path.depth(), decision.atom, true);
        let is_estimating = self.is_shared && self.strategy.recovery == Recovery::Backtrack;
        let size = |kernel: &Kernel| {
            if is_estimating { kernel.cx.size(decision.atom.var()) as i64 as f64 } else { 1.0 }
        };
        let (before, outcome) = (size(&self.kernel), self.kernel.decide(decision.atom));
        self.path.descend(decision, size(&self.kernel) / before);
        Ok(outcome)
    }

    #[inline]
    fn may_be_steered(&self) -> bool {
        let Plan { guidance, scope, .. } = &self.plan;
        let is_free = !guidance.is_directed() && guidance.value_order.is_none();
        is_free && !scope.is_enumeration && self.strategy.recovery == Recovery::Learn
    }

    fn forced_decision(&mut self) -> Result<Option<Decision>, Event> {
        let (cx, mut forced) = (&mut self.kernel.cx, None);
        if !self.assumptions.is_empty() {
            let (from, end) = (cx.load(self.next_assumption) as usize, self.assumptions.len());
            let next = (from..end).find(|&at| !cx.is_true(self.assumptions[at]));
            cx.store(self.next_assumption, next.unwrap_or(end) as u64);
            forced = next.map(|at| self.assumptions[at]);
            if forced.is_some_and(|atom| cx.is_false(atom)) {
                return Err(Event::Refuted);
            }
        }
        if let Some(minimum) = self.minimum.as_ref().filter(|_| cx.level() == self.given) {
            if self.given == 0 {
                minimum.report(cx);
            }
            forced = forced.or_else(|| {
                minimum.probe(cx).filter(|_| minimum.stride >= self.strategy.shortest_stride)
            });
        }
        if let Some(relaxation) = self.relaxation.as_mut().filter(|_| self.strategy.uses_relaxation)
        {
            forced =
                forced.or_else(|| relaxation.pick(self.brancher.experience.first_auxiliary, cx));
        }
        Ok(forced.map(|atom| Decision { atom, is_projected: true }))
    }
}
