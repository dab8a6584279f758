//! How the value orders that look ahead score what a value leaves.

use crate::cp::constraints::cost_network::soft_arcs::log2;
use crate::model::ValueOrder;

impl ValueOrder {
    /// What a variable with this many values left adds to the score of a value that looks ahead.
    pub(crate) fn worth_of(self, values: u64) -> i128 {
        match (self, values) {
            (Self::Promise, 0) => -(1 << 80),
            (Self::Promise, _) => log2(values as i64).into(),
            _ => values.into(),
        }
    }
}
