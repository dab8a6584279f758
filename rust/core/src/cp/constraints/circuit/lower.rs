//! Lowers the constraints whose items name each other: `inverse` and the circuits.

use super::inverse::Inverse;
use super::long_tour::LongTour;
use super::{Chains, Reach};
use crate::cp::compile::{Compiler, Lowered};
use crate::kernel::{Atom, View};

/// A descent makes a hole for each two nodes, and keeps some sixty bytes for it.
const MOST_NODES_WITH_HOLES: usize = 1 << 10;

impl Compiler<'_> {
    pub fn is_long_tour(&self, nodes: usize) -> bool {
        nodes > MOST_NODES_WITH_HOLES || self.settings.never_punch_tours
    }

    /// Propagators that use values as positions rely on these clauses, which run before them.
    fn keep_below(&mut self, condition: Atom, items: &[View], count: usize) -> Lowered {
        for item in items {
            self.imply(condition, item.at_least(0));
            self.imply(condition, item.at_most(count as i64 - 1));
        }
        self.spend(items.len() * count / 16)
    }

    pub fn post_inverse(&mut self, condition: Atom, operands: &[View]) -> Lowered {
        let count = operands.len() / 2;
        self.keep_below(condition, operands, count)?;
        let inverse = Inverse::new(operands.to_vec(), &mut self.kernel.cx);
        self.post_under(condition, inverse);
        self.post_all_different(condition, operands[..count].to_vec(), &None, None)
    }

    pub fn post_circuit(
        &mut self,
        condition: Atom,
        successors: &[View],
        is_partial: bool,
    ) -> Lowered {
        self.keep_below(condition, successors, successors.len())?;
        if self.is_long_tour(successors.len()) {
            let tour = LongTour::new(successors.to_vec(), is_partial, &mut self.kernel.cx);
            self.post_under(condition, tour);
            return Ok(());
        } else if !is_partial && successors.len() > 1 {
            for (successor, node) in successors.iter().zip(0..) {
                self.imply(condition, successor.not_equal(node));
            }
        }
        if let Some(linear_rows) = self.linear_rows.as_mut().filter(|_| condition == Atom::TRUE) {
            linear_rows.tours.push(successors.to_vec());
        }
        self.post_all_different(condition, successors.to_vec(), &None, None)?;
        self.post_under(condition, Chains::new(successors.to_vec()));
        self.post_redundant(condition, Reach::new(successors.to_vec()));
        Ok(())
    }
}
