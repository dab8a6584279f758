//! What one stage of the branching chooses among.

use crate::cp::constraints::linear::Term;
use crate::kernel::{Domains, View, Word};
use crate::model::{ValueOrder, VarOrder};

pub enum Candidates {
    /// Scanned at each node. Ties go to the first.
    Listed(Listed),
    /// Those in the heap of [`Activity`].
    MostActive,
    /// The terms of the objective. The one that loses most by missing its least value is first.
    Costs(Vec<Term<i64>>),
}

pub struct Listed {
    pub(super) items: Vec<View>,
    pub(super) order: VarOrder,
    pub(super) first_open: Word,
    /// The work of looking at one item, on average.
    pub(super) cost: usize,
}

pub struct Stage {
    pub candidates: Candidates,
    /// `None` leaves the value to [`Experience`].
    pub value_order: Option<ValueOrder>,
    pub is_projected: bool,
}

impl Candidates {
    pub fn listed(items: Vec<View>, order: VarOrder, domains: &mut Domains) -> Self {
        let total: usize = items.iter().map(|item| domains.cost_of_size(item.var())).sum();
        let cost = if order.is_static() && order != VarOrder::Deg {
            0
        } else {
            total / items.len().max(1)
        };
        Self::Listed(Listed { items, order, first_open: domains.new_words(1, 0), cost })
    }
}
