//! The earliest end of a set of tasks that run one at a time, and of that set with the worst one
//! of some "grey" tasks added (Vilím, 2004). Leaves are in order of earliest start, and a change
//! costs a logarithm.

/// Below any time, with room to add lengths.
const NEVER: i64 = i64::MIN / 2;

#[derive(Clone, Copy)]
struct Node {
    length: i64,
    end: i64,
    grey_length: i64,
    grey_end: i64,
}

const EMPTY: Node = Node { length: 0, end: NEVER, grey_length: 0, grey_end: NEVER };

/// What a leaf holds: a task's earliest start and its length.
#[derive(Clone, Copy)]
pub enum Leaf {
    Empty,
    White(i64, i64),
    Grey(i64, i64),
}

impl From<Leaf> for Node {
    fn from(leaf: Leaf) -> Self {
        match leaf {
            Leaf::Empty => EMPTY,
            Leaf::White(start, length) => {
                Self { length, end: start + length, grey_length: length, grey_end: start + length }
            }
            Leaf::Grey(start, length) => {
                Self { grey_length: length, grey_end: start + length, ..EMPTY }
            }
        }
    }
}

/// Sums saturate, which only ever hides how large an overload is.
fn add(a: i64, b: i64) -> i64 {
    a.saturating_add(b)
}

pub struct ThetaTree {
    nodes: Vec<Node>,
    first_leaf: usize,
}

impl ThetaTree {
    pub fn new(leaves: usize) -> Self {
        let first_leaf = leaves.next_power_of_two();
        Self { nodes: vec![EMPTY; 2 * first_leaf], first_leaf }
    }

    pub fn clear(&mut self) {
        self.nodes.fill(EMPTY);
    }

    pub fn fill(&mut self, leaves: impl Iterator<Item = Leaf>) {
        let cells = self.nodes[self.first_leaf..].iter_mut();
        cells.zip(leaves).for_each(|(cell, leaf)| *cell = leaf.into());
        (1..self.first_leaf).rev().for_each(|node| self.update(node));
    }

    #[inline]
    pub fn set(&mut self, position: usize, leaf: Leaf) {
        let mut node = self.first_leaf + position;
        self.nodes[node] = leaf.into();
        while node > 1 {
            node /= 2;
            self.update(node);
        }
    }

    #[inline]
    fn update(&mut self, node: usize) {
        let (left, right) = (self.nodes[2 * node], self.nodes[2 * node + 1]);
        let grey_on_the_left = add(left.grey_end, right.length);
        self.nodes[node] = Node {
            length: add(left.length, right.length),
            end: right.end.max(add(left.end, right.length)),
            grey_length: add(left.grey_length, right.length)
                .max(add(left.length, right.grey_length)),
            grey_end: right.grey_end.max(add(left.end, right.grey_length)).max(grey_on_the_left),
        };
    }

    pub fn end(&self) -> i64 {
        self.nodes[1].end
    }

    pub fn grey_end(&self) -> i64 {
        self.nodes[1].grey_end
    }

    /// The last leaf such that the white tasks from it on, run back to back, reach [`Self::end`].
    pub fn first_of_block(&self) -> usize {
        self.first_of_block_under(1)
    }

    fn first_of_block_under(&self, mut node: usize) -> usize {
        while node < self.first_leaf {
            node = 2 * node + usize::from(self.nodes[2 * node + 1].end == self.nodes[node].end);
        }
        node - self.first_leaf
    }

    /// The same for [`Self::grey_end`], which must be the later, and the grey leaf in that block.
    pub fn grey_block(&self) -> (usize, usize) {
        let mut node = 1;
        while node < self.first_leaf {
            let (left, right) = (self.nodes[2 * node], self.nodes[2 * node + 1]);
            let end = self.nodes[node].grey_end;
            if right.grey_end != end && add(left.end, right.grey_length) == end {
                return (self.first_of_block_under(2 * node), self.longest_grey(2 * node + 1));
            }
            node = 2 * node + usize::from(right.grey_end == end);
        }
        (node - self.first_leaf, node - self.first_leaf)
    }

    fn longest_grey(&self, mut node: usize) -> usize {
        let gain = |node: usize| self.nodes[node].grey_length - self.nodes[node].length;
        while node < self.first_leaf {
            node = 2 * node + usize::from(gain(2 * node + 1) > gain(2 * node));
        }
        node - self.first_leaf
    }
}
