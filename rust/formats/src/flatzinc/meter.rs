//! The limit on what a file may stand for.

use arcwise_core::base::Budget;

use crate::error::Read;
use crate::{ReadError, limits};

/// Counts work. A name may stand for a long array, so work is not bounded by the text's length.
pub struct Meter<'b> {
    pub(super) budget: &'b mut Budget,
    /// The operands that may still be expanded.
    pub(super) allowance: usize,
}

impl Meter<'_> {
    #[inline]
    pub(super) fn expand(&mut self, operands: usize, offset: usize) -> Read {
        self.allowance = self.allowance.checked_sub(operands).ok_or_else(|| {
            let limit = limits::EXPANSION;
            ReadError::at(offset, format!("the file stands for more than {limit} operands"))
        })?;
        self.budget.reserve(operands * limits::OPERAND_BYTES)?;
        Ok(self.budget.spend(operands)?)
    }
}
