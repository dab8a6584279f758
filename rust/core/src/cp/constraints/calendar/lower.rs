//! Lowers the end of work on a calendar, and the rule for its start.

use std::sync::Arc;

use super::finish::Finish;
use super::hours::Hours;
use super::open::Open;
use crate::cp::compile::{Compiler, Lowered};
use crate::kernel::{Atom, View};
use crate::model::{Calendar, ExprId, Relation};

impl Compiler<'_> {
    pub fn lower_finish(
        &mut self,
        expr: ExprId,
        calendar: &Calendar,
        start: View,
        work: View,
    ) -> Lowered<View> {
        let key = Arc::as_ptr(&calendar.closed);
        if !self.hours.contains_key(&key) {
            self.spend(2 * calendar.closed.intervals().len())?;
            self.hours.insert(key, Hours::new(calendar.clone()).into());
        }
        let (hours, end) = (self.hours[&key].clone(), self.result_view(expr));
        // As a difference, it can be part of a cycle of precedences that fails at once.
        self.relate(Atom::TRUE, start + self.bounds(work).0, Relation::Le, end);
        self.kernel.add_propagator(Finish { hours, start, work, end }, self.origin);
        Ok(end)
    }

    pub fn post_open(
        &mut self,
        condition: Atom,
        calendar: &Calendar,
        pauses: bool,
        operands: &[View],
    ) -> Lowered {
        let (calendar, start, work) = (calendar.clone(), operands[0], operands[1]);
        self.kernel.add_propagator(Open { condition, calendar, pauses, start, work }, self.origin);
        Ok(())
    }
}
