//! Lowers a constraint that can only be asked about full tuples.

use std::sync::Arc;

use super::propagator::CalledPredicate;
use crate::cp::compile::{Compiler, Lowered};
use crate::kernel::{Atom, View};
use crate::model::{Effort, Global, Predicate};

#[derive(Debug)]
struct Checked(Arc<Global>);

impl Predicate for Checked {
    fn holds(&self, values: &[i64]) -> bool {
        self.0.holds(values)
    }
}

impl Compiler<'_> {
    pub fn post_called(
        &mut self,
        condition: Atom,
        function: Arc<dyn Predicate>,
        effort: Effort,
        items: &[View],
        truth: bool,
    ) -> Lowered {
        let propagator = CalledPredicate::new(condition, function, truth, effort, items);
        self.kernel.add_propagator(propagator, self.origin);
        Ok(())
    }

    /// For a global, or its negation, that has no better lowering than to be checked.
    pub fn post_checked(
        &mut self,
        condition: Atom,
        global: &Arc<Global>,
        operands: &[View],
        truth: bool,
    ) -> Lowered {
        let check = Arc::new(Checked(global.clone()));
        self.post_called(condition, check, Effort::Auto, operands, truth)
    }
}
