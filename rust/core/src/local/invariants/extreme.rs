//! The greatest of some numbers, in a tournament tree. A change is O(log n).

pub struct Greatest {
    /// To guide a search, an item is charged this times the square of its excess over the target.
    pub stiffness: f64,
    pub target: i64,
    /// The items are the second half, and each node before is the greater of its two children.
    nodes: Vec<i64>,
}

impl Greatest {
    /// It is never below the floor.
    pub fn new(items: usize, floor: i64) -> Self {
        Self { stiffness: 0.0, target: 0, nodes: vec![floor; 2 * items] }
    }

    pub fn clear(&mut self) {
        let floor = self.nodes[0];
        self.nodes.fill(floor);
    }

    pub fn value(&self) -> i64 {
        self.nodes[1].max(self.nodes[0])
    }

    /// Gives the change in the charge.
    #[inline]
    pub fn change(&mut self, position: usize, mut value: i64) -> f64 {
        let mut at = self.nodes.len() / 2 + position;
        let excess = |item: i64| (item as f64 - self.target as f64).max(0.0);
        let (before, after) = (excess(self.nodes[at]), excess(value));
        while std::mem::replace(&mut self.nodes[at], value) != value && at > 1 {
            (value, at) = (value.max(self.nodes[at ^ 1]), at / 2);
        }
        self.stiffness * (after * after - before * before)
    }

    /// The position of a greatest item. The bits choose among equals.
    pub fn draw_greatest(&self, mut bits: u64) -> usize {
        let (items, mut at) = (self.nodes.len() / 2, 1);
        while at < items {
            let child = 2 * at + (bits & 1) as usize;
            at = if self.nodes[child] == self.nodes[at] { child } else { child ^ 1 };
            bits >>= 1;
        }
        at - items
    }
}
