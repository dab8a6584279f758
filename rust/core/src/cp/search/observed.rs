//! What the search loop does only on request: it records its tree, or tries values out to order them.

use super::engine::Engine;
use crate::base::Stopped;
use crate::cp::compile::kernel_var;
use crate::kernel::{Atom, Fact, Var, View};
use crate::model::{Relation, ValueOrder, VarId};

/// A wider domain is not tried out.
const MOST_PROBED: u64 = 1 << 10;

impl Engine {
    /// The decision for the value after whose propagation the order sees the most room.
    pub fn probe(&mut self, view: View, order: ValueOrder) -> Result<Option<Atom>, Stopped> {
        if self.kernel.cx.size(view.var()) > MOST_PROBED {
            return Ok(None);
        }
        let (level, mut best) = (self.path.depth(), None);
        let vars = (1..self.brancher.experience.first_auxiliary.index()).map(Var::from_index);
        for value in self.kernel.cx.values(view).collect::<Vec<_>>() {
            self.kernel.cx.budget.spend(4 * vars.len())?;
            if self.attempt(&[view.equal(value)])? {
                let room: i128 =
                    vars.clone().map(|var| order.worth_of(self.kernel.cx.size(var))).sum();
                best = best.filter(|&(most, _)| most >= room).or(Some((room, value)));
                self.backtrack(level);
            }
        }
        Ok(best.map(|(_, value)| view.equal(value)))
    }

    /// Records a branch under this level. Only a decision opens another.
    #[inline]
    pub fn trace_branch(&self, level: usize, atom: Atom, is_decision: bool) {
        let Some(trace) = &self.plan.guidance.trace else { return };
        let (relation, value) = match atom.fact() {
            Fact::AtLeast(signed, least) if signed.is_negated() => (Relation::Le, -least),
            Fact::AtLeast(_, least) => (Relation::Ge, least),
            Fact::Equal(_, value) => (Relation::Eq, value),
            Fact::NotEqual(_, value) => (Relation::Ne, value),
        };
        // A bound at the end of the domain reads better as the value that it takes or leaves.
        let (lo, hi) = self.kernel.cx.bounds(atom.var());
        let (relation, value) = match relation {
            Relation::Le if value == lo => (Relation::Eq, lo),
            Relation::Ge if value == hi && is_decision => (Relation::Eq, hi),
            Relation::Ge if value == lo + 1 && !is_decision => (Relation::Ne, lo),
            _ => (relation, value),
        };
        let is_stated = atom.var() < self.brancher.experience.first_auxiliary;
        let position = atom.var().index().checked_sub(kernel_var(0).index()).filter(|_| is_stated);
        trace.with(|trace| {
            trace.note_branch(level, position.map(|at| VarId(at as u32)), relation, value);
            if !is_decision {
                trace.forget_level(level);
            }
        });
    }

    #[inline]
    pub fn trace(&self, note: impl FnOnce(&mut super::trace::Trace)) {
        if let Some(trace) = &self.plan.guidance.trace {
            trace.with(note);
        }
    }
}
