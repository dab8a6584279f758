//! Restarts, and goes on from a solution under the cut-off that its cost sets.

use super::{Engine, Move};
use crate::cp::search::objective::Minimum;
use crate::cp::search::strategy::Recovery;
use crate::kernel::{Atom, Origin, Reason};

/// A longer nogood from a restart is unlikely ever to propagate.
const LONGEST_RESTART_NOGOOD: usize = 64;

impl Engine {
    /// Goes back to the root, with nogoods that keep the search out of where it has been.
    pub(super) fn restart(&mut self) -> Move {
        self.brancher.on_restart();
        if self.given > 0 {
            self.backtrack(self.given);
            let cutoff = self.cutoff();
            return Ok(self.kernel.cx.post(cutoff, Reason::AXIOM));
        }
        let path = std::mem::take(&mut self.path);
        self.share_searched += path.share_searched();
        self.backtrack(0);
        (self.floor, self.work_at_restart) = (0, self.work());
        // Dropping one that covers a listed solution would list it again.
        let longest = if self.has_listed { usize::MAX } else { LONGEST_RESTART_NOGOOD };
        for nogood in path.nogoods(longest) {
            self.kernel.cx.budget.spend(path.depth())?;
            let nogood: Vec<Atom> = nogood.collect();
            self.exchange.iter_mut().for_each(|it| it.note_searched(&nogood));
            self.journal.iter_mut().for_each(|journal| journal.note_searched(&nogood));
            if self.has_listed {
                self.kernel.add_nogood(nogood, Origin::NONE);
            } else {
                self.kernel.add_lemma(nogood, 1);
            }
        }
        self.kernel.add_nogood([!self.cutoff()], Origin::NONE);
        self.exchange.iter_mut().for_each(|it| it.take_in(&mut self.kernel));
        // Another process could not follow a branch on a variable of this engine's own.
        if let Some(orders) = self.lazy_orders.as_mut().filter(|_| self.journal.is_none()) {
            orders.make(&mut self.kernel, &mut self.brancher)?;
        }
        Ok(Ok(()))
    }

    pub(super) fn cutoff(&self) -> Atom {
        self.minimum.as_ref().map_or(Atom::TRUE, Minimum::cutoff)
    }

    pub(super) fn record_solution(&mut self) {
        let cx = &self.kernel.cx;
        if let Some(minimum) = &mut self.minimum {
            minimum.improve(cx.min(minimum.view), cx.budget.stats.failures);
            self.brancher.remember_solution(cx);
        }
    }

    pub(super) fn leave_solution(&mut self) -> Move {
        self.is_at_solution = false;
        if self.minimum.is_none() {
            self.has_listed = true;
            return self.close(self.path.last_projected_level());
        }
        self.record_solution();
        self.enforce_cutoff()
    }

    pub(super) fn enforce_cutoff(&mut self) -> Move {
        let stride = self.minimum.as_ref().map_or(0, |minimum| minimum.stride);
        if stride >= self.strategy.shortest_stride || self.strategy.recovery == Recovery::Learn {
            return self.restart();
        }
        let cutoff = self.cutoff();
        Ok(self.kernel.cx.post(cutoff, Reason::AXIOM))
    }
}
