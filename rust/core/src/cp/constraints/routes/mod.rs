//! Routes, and what is measured along them, over the predecessor of each stop and of each
//! vehicle's end. Apart from those variables' domains, memory is linear in the stops.

pub mod carry;
pub mod lengths;
pub mod lower;

use rustc_hash::FxHashMap;

use crate::kernel::View;
use crate::model::ExprId;

/// What has been lowered of a model's routes.
#[derive(Default)]
pub struct Fleets {
    /// By the predecessors and the number of vehicles: the vehicle of each stop.
    vehicles: FxHashMap<(Vec<View>, usize), Vec<View>>,
    /// By measure: its entries, less any sum of them; and that sum.
    entries: FxHashMap<ExprId, Vec<View>>,
    totals: FxHashMap<ExprId, View>,
    /// The first predecessor of each list that has a total.
    bounded: Vec<View>,
}

impl Fleets {
    /// Whether the legs of a tour are summed, and so bounded, as those of routes.
    pub fn has_bound(&self, tour: &[View]) -> bool {
        tour.first().is_some_and(|first| self.bounded.contains(first))
    }
}
