//! The best assignment so far. Keeping it costs only the variables that have moved since the last.

use super::invariants::network::{Change, Network};

pub struct Record {
    /// By decision.
    pub values: Vec<i64>,
    pub violation: i128,
    pub costs: Vec<i64>,
}

impl Record {
    pub fn new(network: &Network) -> Self {
        Self { values: network.decisions().to_vec(), violation: i128::MAX, costs: Vec::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.violation == i128::MAX
    }

    /// Takes the network's assignment, however good.
    pub fn begin_again(&mut self, network: &mut Network) {
        self.violation = i128::MAX;
        self.update(network);
    }

    /// Takes the network's assignment if it is better, and says whether it was.
    #[inline]
    pub fn update(&mut self, network: &mut Network) -> bool {
        if (network.violation, network.costs()) >= (self.violation, &self.costs[..]) {
            return false;
        }
        for &source in network.moved.members() {
            self.values[source as usize - 1] = network.values[source as usize];
        }
        network.moved.clear();
        self.violation = network.violation;
        self.costs.clear();
        self.costs.extend(network.costs());
        true
    }

    /// The change that would make the network's assignment as good as this one.
    pub fn distance(&self, network: &Network) -> Change {
        let levels = self.costs.iter().zip(network.costs()).zip(&network.level_scales);
        let soft = levels.map(|((best, now), scale)| (best - now) as f64 * scale).sum();
        Change { hard: (self.violation - network.violation) as f64, soft }
    }

    /// Whether each cost is the least that its terms allow.
    pub fn is_unbeatable(&self, network: &Network) -> bool {
        let spans = &network.spans[network.levels.start as usize..];
        self.violation == 0 && self.costs.iter().zip(spans).all(|(&cost, span)| cost == span.0)
    }
}
