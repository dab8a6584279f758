//! Smooths each maximum that is to be made small. By itself it says nothing of a move that leaves
//! its greatest item alone, so the items near the top are charged too.

use crate::local::invariants::network::Network;
use crate::local::invariants::reading::Source;
use crate::local::invariants::rule::Rule;

/// How far below the top an item is charged, in usual changes of the cost, when it is hottest.
const REACH: f64 = 4.0;

pub struct Peaks {
    /// Each with its number among the maxima, and what a unit of it costs.
    list: Vec<(Source, usize, f64)>,
    scale: f64,
}

impl Peaks {
    pub fn new(network: &Network, scale: f64) -> Self {
        let peak = |source: Source| {
            let (cell, (least, most)) =
                (&network.cells[source as usize], network.spans[source as usize]);
            let Rule::Greatest(at) = cell.rule else { return None };
            (network.inputs.get(source as usize).len() > 2 && most.abs_diff(least) > 2)
                .then_some(())?;
            Some((source, at as usize, network.unit_cost(source).filter(|&cost| cost > 0.0)?))
        };
        Self {
            list: (network.variables.end..network.levels.start).filter_map(peak).collect(),
            scale,
        }
    }

    /// At this share of the hottest temperature.
    pub fn adapt(&self, network: &mut Network, warmth: f64) {
        let reach = REACH * self.scale * warmth.sqrt();
        for &(source, at, cost) in &self.list {
            let (greatest, depth) = (&mut network.greatest[at], (reach / cost).max(2.0));
            greatest.target = network.values[source as usize].saturating_sub(depth as i64);
            greatest.stiffness = cost / depth;
        }
        network.work += 2 * self.list.len();
    }

    pub fn len(&self) -> usize {
        self.list.len()
    }
}
