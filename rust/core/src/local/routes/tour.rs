//! A cycle of nodes in an array, on which any stretch can be turned round and turned back.

pub struct Tour {
    nodes: Vec<u32>,
    places: Vec<u32>,
    /// Whether the cycle runs down the array. That lets the shorter side be the one that is moved.
    is_reversed: bool,
    /// The ends of the stretches that have been turned, as they were before.
    journal: Vec<(u32, u32)>,
    pub work: usize,
}

impl Tour {
    pub fn new(nodes: Vec<u32>) -> Self {
        let mut places = vec![0; nodes.len()];
        nodes.iter().zip(0..).for_each(|(&node, place)| places[node as usize] = place);
        Self { nodes, places, is_reversed: false, journal: Vec::new(), work: 0 }
    }

    #[inline(always)]
    pub fn step(&self, node: u32, is_onward: bool) -> u32 {
        let (place, last) = (self.places[node as usize] as usize, self.nodes.len() - 1);
        self.nodes[match is_onward != self.is_reversed {
            true => {
                if place == last {
                    0
                } else {
                    place + 1
                }
            }
            false => {
                if place == 0 {
                    last
                } else {
                    place - 1
                }
            }
        }]
    }

    /// The steps onward from one node to another.
    #[inline(always)]
    pub fn distance(&self, from: u32, to: u32) -> usize {
        let (from, to) = if self.is_reversed { (to, from) } else { (from, to) };
        let (from, to) = (self.places[from as usize] as usize, self.places[to as usize] as usize);
        if to >= from { to - from } else { to + self.nodes.len() - from }
    }

    /// Turns round the stretch that runs onward from the first node to the last.
    pub fn turn(&mut self, first: u32, last: u32) {
        self.journal.push((first, last));
        self.flip(first, last);
    }

    fn flip(&mut self, first: u32, last: u32) {
        let (count, mut length) = (self.nodes.len(), self.distance(first, last) + 1);
        let (first, last) = if self.is_reversed { (last, first) } else { (first, last) };
        let (mut low, mut high) =
            (self.places[first as usize] as usize, self.places[last as usize] as usize);
        if 2 * length > count {
            (low, high, length) = ((high + 1) % count, (low + count - 1) % count, count - length);
            self.is_reversed = !self.is_reversed;
        }
        for _ in 0..length / 2 {
            let (a, b) = (self.nodes[low], self.nodes[high]);
            (self.nodes[low], self.nodes[high]) = (b, a);
            (self.places[b as usize], self.places[a as usize]) = (low as u32, high as u32);
            (low, high) = (
                if low + 1 == count { 0 } else { low + 1 },
                if high == 0 { count - 1 } else { high - 1 },
            );
        }
        self.work += 1 + length / 12;
    }

    /// Lets two stretches that follow each other change places, each in its own direction.
    pub fn swap(&mut self, [a, b]: [u32; 2], [c, d]: [u32; 2]) {
        self.turn(a, b);
        self.turn(c, d);
        self.turn(b, c);
    }

    pub fn mark(&self) -> usize {
        self.journal.len()
    }

    pub fn undo_to(&mut self, mark: usize) {
        while self.journal.len() > mark {
            let (first, last) = self.journal.pop().expect("it is longer than the mark");
            self.flip(last, first);
        }
    }

    pub fn keep(&mut self) {
        self.journal.clear();
    }
}
