//! Hands each global constraint to its lowering, and holds what those share.

use std::sync::Arc;

use super::sum::Sum;
use super::{Compiler, Lowered};
use crate::cp::constraints::conditional::Conditional;
use crate::cp::constraints::sparing::Sparing;
use crate::kernel::{Atom, Propagator, View};
use crate::model::{Global, Relation, Task, halves, items_and_limits};

impl Compiler<'_> {
    /// Posts `condition → global(operands) == truth`.
    pub fn post_global(
        &mut self,
        condition: Atom,
        global: &Arc<Global>,
        operands: &[View],
        truth: bool,
    ) -> Lowered {
        self.spend(16 * operands.len())?;
        match &**global {
            Global::AllEqual if !truth && condition == Atom::TRUE && operands.len() > 2 => {
                self.post_not_all_equal(operands);
                Ok(())
            }
            Global::AllEqual => self.post_chain(condition, operands, Relation::Eq, truth),
            Global::Increasing { strict } => {
                let relation = if *strict { Relation::Lt } else { Relation::Le };
                self.post_chain(condition, operands, relation, truth)
            }
            Global::LexLess { strict } => match halves(operands) {
                (a, b) if truth => self.post_lex_less(condition, a, b, *strict),
                (a, b) => self.post_lex_less(condition, b, a, !strict),
            },
            Global::ValuePrecede { values } => {
                self.post_value_precede(condition, operands, values, truth)
            }
            Global::Cardinality { values } => {
                let (items, limits) = items_and_limits(operands, values.len());
                self.post_cardinality(condition, items, values, limits, truth)
            }
            Global::BinPacking { sizes } => {
                let (bins, limits) = items_and_limits(operands, (operands.len() - sizes.len()) / 2);
                self.post_bin_packing(condition, bins, sizes, limits, truth)
            }
            Global::Inverse if truth => self.post_inverse(condition, operands),
            Global::Circuit { is_partial } if truth => {
                self.post_circuit(condition, operands, *is_partial)
            }
            Global::Inverse | Global::Circuit { .. } => {
                self.post_checked(condition, global, operands, false)
            }
            Global::Regular(automaton) => self.post_regular(condition, automaton, operands, truth),
            Global::Runs(runs) => self.post_runs(condition, runs, operands, truth),
            Global::Avoid(patterns) => self.post_avoid(condition, patterns, operands, truth),
            Global::NoOverlap { strict } if truth => {
                self.post_no_overlap(condition, &Task::list(operands), *strict)
            }
            Global::NoOverlap { strict } => {
                self.post_some_overlap(condition, &[Task::list(operands)], *strict)
            }
            Global::Cumulative => match Task::with_demands(operands) {
                (tasks, demands, capacity) if truth => {
                    self.post_cumulative(condition, &tasks, demands, capacity)
                }
                (tasks, demands, capacity) => {
                    self.post_overload(condition, &tasks, demands, capacity)
                }
            },
            Global::NoOverlap2d => {
                let axes = <[_; 2]>::from(halves(operands)).map(Task::list);
                if truth {
                    self.post_no_overlap_2d(condition, &axes)
                } else {
                    self.post_some_overlap(condition, &axes, false)
                }
            }
            Global::Setups(setups) if truth => {
                self.post_setups(condition, &Task::list(operands), setups)
            }
            Global::Open { calendar, pauses } if truth => {
                self.post_open(condition, calendar, *pauses, operands)
            }
            Global::Stock if truth => self.post_stock(condition, operands),
            Global::Routes { vehicles } if truth => {
                self.post_routes(condition, global, operands, *vehicles)
            }
            Global::Setups(_) | Global::Open { .. } | Global::Stock | Global::Routes { .. } => {
                self.post_checked(condition, global, operands, false)
            }
            Global::Predicate { function, effort } => {
                self.post_called(condition, function.clone(), *effort, operands, truth)
            }
        }
    }

    pub fn post_under(&mut self, condition: Atom, inner: impl Propagator + 'static) {
        if condition == Atom::TRUE {
            self.kernel.add_propagator(inner, self.origin);
        } else {
            self.kernel.add_propagator(Conditional { condition, inner }, self.origin);
        }
    }

    pub fn post_redundant(&mut self, condition: Atom, inner: impl Propagator + 'static) {
        self.post_sparing(condition, inner, 0)
    }

    pub fn post_sparing(
        &mut self,
        condition: Atom,
        inner: impl Propagator + 'static,
        patience: u32,
    ) {
        if self.settings.never_skip {
            self.post_under(condition, inner)
        } else {
            self.post_under(condition, Sparing::new(inner, patience))
        }
    }

    /// For a redundant propagator whose cost grows faster than its scope.
    pub fn post_paced(&mut self, condition: Atom, inner: impl Propagator + 'static) {
        if self.settings.never_skip {
            self.post_under(condition, inner)
        } else {
            self.post_under(condition, Sparing::paced(inner))
        }
    }

    /// An atom that implies `sum relation 0`, and can be true whenever that is.
    pub fn implying_sum(&mut self, sum: Sum, relation: Relation) -> Atom {
        let comparison = sum.compare(relation, &self.kernel.cx);
        comparison.as_atom(&self.kernel.cx).unwrap_or_else(|| {
            let condition = self.new_atom();
            self.post_comparison(condition, comparison);
            condition
        })
    }

    /// The same for `x relation y`.
    pub fn implying(&mut self, x: View, relation: Relation, y: View) -> Atom {
        self.implying_sum(Sum::of([(1, x), (-1, y)]), relation)
    }

    /// An atom that is true exactly when one of these is.
    pub fn disjunction(&mut self, atoms: impl IntoIterator<Item = Atom>) -> Atom {
        !self.conjunction(atoms.into_iter().map(|atom| !atom).collect())
    }
}
