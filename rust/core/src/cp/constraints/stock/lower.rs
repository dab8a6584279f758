//! Lowers a stock.

use super::time_table::StockTable;
use crate::cp::compile::{Compiler, Lowered};
use crate::kernel::{Atom, View};
use crate::model::Event;

impl Compiler<'_> {
    pub fn post_stock(&mut self, condition: Atom, operands: &[View]) -> Lowered {
        let (events, initial) = Event::with_initial(operands);
        self.imply(condition, initial.at_least(0));
        self.post_under(condition, StockTable::new(events, initial));
        Ok(())
    }
}
