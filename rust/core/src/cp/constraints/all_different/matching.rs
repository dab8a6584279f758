//! A matching of items to values, repaired along shortest augmenting paths.

use crate::kernel::bits;

const NONE: u32 = u32::MAX;

/// The graph and its matching. Values are numbered from zero; sets of them are `width` words.
pub struct Matching {
    width: usize,
    /// Each item's values.
    pub edges: Vec<u64>,
    /// Each item's value. It outlives a run, and backtracking only makes it more likely to fit.
    pub value_of: Vec<u32>,
    /// The item of each value in `matched`.
    pub item_of: Vec<u32>,
    pub matched: Vec<u64>,
    /// After a failed repair: items that have only the values in `reached`, one too few.
    pub visited: Vec<u32>,
    pub reached: Vec<u64>,
    reached_from: Vec<u32>,
}

impl Matching {
    pub fn new(items: usize, width: usize) -> Self {
        Self {
            width,
            edges: vec![0; items * width],
            value_of: vec![NONE; items],
            item_of: vec![NONE; 64 * width],
            matched: vec![0; width],
            visited: Vec::new(),
            reached: vec![0; width],
            reached_from: vec![NONE; 64 * width],
        }
    }

    #[inline]
    pub fn values_of(&self, item: u32) -> &[u64] {
        &self.edges[item as usize * self.width..][..self.width]
    }

    /// Matches all the given items, if that can be done.
    pub fn repair(&mut self, items: &[u32]) -> bool {
        self.matched.fill(0);
        for &item in items {
            let value = self.value_of[item as usize] as usize;
            if value != NONE as usize
                && bits::test(self.values_of(item), value)
                && !bits::test(&self.matched, value)
            {
                bits::set(&mut self.matched, value);
                self.item_of[value] = item;
            } else {
                self.value_of[item as usize] = NONE;
            }
        }
        items.iter().all(|&item| self.value_of[item as usize] != NONE || self.augment(item))
    }

    fn augment(&mut self, start: u32) -> bool {
        self.reached.fill(0);
        self.visited.clear();
        self.visited.push(start);
        let mut next = 0;
        while let Some(&item) = self.visited.get(next) {
            next += 1;
            for word in 0..self.width {
                let fresh = self.values_of(item)[word] & !self.reached[word];
                if let Some(free) = bits::ones(fresh & !self.matched[word]).next() {
                    self.shift_along_path(item, word * 64 + free);
                    return true;
                }
                self.reached[word] |= fresh;
                for value in bits::ones(fresh).map(|bit| word * 64 + bit) {
                    self.reached_from[value] = item;
                    self.visited.push(self.item_of[value]);
                }
            }
        }
        false
    }

    fn shift_along_path(&mut self, mut item: u32, mut value: usize) {
        bits::set(&mut self.matched, value);
        loop {
            self.item_of[value] = item;
            match std::mem::replace(&mut self.value_of[item as usize], value as u32) {
                NONE => return,
                released => {
                    (item, value) = (self.reached_from[released as usize], released as usize)
                }
            }
        }
    }
}
