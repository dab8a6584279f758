//! `all_different(items)`, domain consistent (Régin, 1994).
//!
//! The matching is kept between runs. Its strongly connected components come from the path-based
//! method (Gabow, 2000) on bitsets, at a few word operations per item. A component that reaches
//! no free value is a Hall set: it is noted once, and explains every removal of its values.
//! Fixed items are left to the value-strength propagator.

use super::matching::Matching;
use crate::cp::constraints::status_after_one_run;
use crate::kernel::{
    Atom, Context, Domains, Outcome, Past, Priority, Propagator, Reason, Status, Subscriptions,
    View, bits,
};

/// The most words that the graph may take.
const MOST_WORDS: usize = 1 << 22;

pub struct AllDifferentDomain {
    items: Vec<View>,
    /// The first value of each run of 64 that the items can reach, in increasing order.
    windows: Vec<i64>,
    status: Status,
    initial_edges: Vec<u64>,
    open: Vec<u32>,
    matching: Matching,
    /// For each component on the search path: its values, then the values that its items have.
    path: Vec<u64>,
    unvisited: Vec<u64>,
    /// The values of the components on the path.
    on_path: Vec<u64>,
    /// The values of the finished Hall sets, the set that each belongs to, and each set's values.
    closed: Vec<u64>,
    hall_set_of: Vec<u32>,
    hall_values: Vec<u64>,
    hall_reasons: Vec<Option<Reason>>,
}

impl AllDifferentDomain {
    /// `None` if the items have too many values to list.
    pub fn new(items: Vec<View>, domains: &Domains) -> Option<Self> {
        let mut windows = Vec::new();
        let mut from = items.iter().map(|&item| domains.min(item)).min();
        while let Some(start) = from {
            windows.push(start);
            if windows.len() * items.len().max(64) > MOST_WORDS {
                return None;
            }
            from = items.iter().filter_map(|&item| domains.value_from(item, start + 64)).min();
        }
        let width = windows.len();
        let edges = items
            .iter()
            .flat_map(|&item| windows.iter().map(move |&start| domains.window(item, start)));
        Some(Self {
            initial_edges: edges.collect(),
            status: status_after_one_run(&items),
            open: Vec::new(),
            matching: Matching::new(items.len(), width),
            path: vec![0; 2 * width * items.len()],
            unvisited: vec![0; width],
            on_path: vec![0; width],
            closed: vec![0; width],
            hall_set_of: vec![0; 64 * width],
            hall_values: Vec::new(),
            hall_reasons: Vec::new(),
            items,
            windows,
        })
    }

    /// The length of a set of values. Knowing it to be one word lets the loops vanish.
    #[inline(always)]
    fn width<const ONE_WORD: bool>(&self) -> usize {
        if ONE_WORD { 1 } else { self.windows.len() }
    }

    fn run<const ONE_WORD: bool>(&mut self, cx: &mut Context) -> Outcome {
        let width = self.width::<ONE_WORD>();
        self.open.clear();
        for (position, &item) in self.items.iter().enumerate() {
            if !cx.is_fixed(item.var()) {
                self.open.push(position as u32);
                for word in 0..width {
                    self.matching.edges[position * width + word] =
                        cx.window(item, self.windows[word]);
                }
            }
        }
        cx.budget.charge(self.items.len() + 6 * width * self.open.len());
        if !self.matching.repair(&self.open) {
            let Matching { reached, visited, .. } = &self.matching;
            let reason = note_hall_set(reached, visited.iter().copied(), cx);
            return Err(cx.fail(reason));
        }
        self.unvisited[..width].copy_from_slice(&self.matching.matched[..width]);
        self.on_path[..width].fill(0);
        self.closed[..width].fill(0);
        self.hall_values.clear();
        self.hall_reasons.clear();
        while let Some(root) = first_common(&self.unvisited[..width], &self.matching.matched) {
            self.explore::<ONE_WORD>(root, cx)?;
        }
        Ok(())
    }

    /// Finishes every component that can be reached from a value. From a value, an edge leads
    /// to each value of the item that is matched to it.
    fn explore<const ONE_WORD: bool>(&mut self, root: usize, cx: &mut Context) -> Outcome {
        let width = self.width::<ONE_WORD>();
        self.visit::<ONE_WORD>(root, 0);
        let mut depth = 1;
        while depth > 0 {
            let (below, top) = self.path[..2 * width * depth].split_at_mut(2 * width * (depth - 1));
            let (members, reach) = top.split_at(width);
            if (0..width).any(|word| reach[word] & self.on_path[word] & !members[word] != 0) {
                let parent = &mut below[2 * width * (depth - 2)..];
                parent.iter_mut().zip(&*top).for_each(|(word, added)| *word |= added);
                depth -= 1;
            } else if let Some(value) = first_common(reach, &self.unvisited) {
                self.visit::<ONE_WORD>(value, depth);
                depth += 1;
            } else {
                depth -= 1;
                self.finish::<ONE_WORD>(depth, cx)?;
            }
        }
        Ok(())
    }

    #[inline]
    fn visit<const ONE_WORD: bool>(&mut self, value: usize, depth: usize) {
        let width = self.width::<ONE_WORD>();
        let (members, reach) = self.path[2 * width * depth..][..2 * width].split_at_mut(width);
        members.fill(0);
        bits::set(members, value);
        reach.copy_from_slice(&self.matching.values_of(self.matching.item_of[value])[..width]);
        bits::set(&mut self.on_path, value);
        self.unvisited[value / 64] &= !(1 << (value % 64));
    }

    /// Removes the values of earlier Hall sets from a component's items. If that leaves them
    /// only their own values, they are a Hall set too.
    fn finish<const ONE_WORD: bool>(&mut self, depth: usize, cx: &mut Context) -> Outcome {
        let width = self.width::<ONE_WORD>();
        let (members, reach) = self.path[2 * width * depth..][..2 * width].split_at(width);
        let Matching { item_of, edges, .. } = &self.matching;
        let items_of = |values| bits::members(values).map(|value| item_of[value]);
        for word in (0..width).filter(|&word| reach[word] & self.closed[word] != 0) {
            for item in items_of(members) {
                for bit in bits::ones(edges[item as usize * width + word] & self.closed[word]) {
                    let set = self.hall_set_of[word * 64 + bit] as usize;
                    let values = &self.hall_values[set * width..][..width];
                    let reason = *self.hall_reasons[set].get_or_insert_with(|| {
                        note_hall_set(values, bits::members(values).map(|value| item_of[value]), cx)
                    });
                    cx.remove(self.items[item as usize], self.windows[word] + bit as i64, reason)?;
                }
            }
        }
        (0..width).for_each(|word| self.on_path[word] &= !members[word]);
        if (0..width).all(|word| reach[word] & !(members[word] | self.closed[word]) == 0) {
            (0..width).for_each(|word| self.closed[word] |= members[word]);
            let set = self.hall_reasons.len() as u32;
            bits::members(members).for_each(|value| self.hall_set_of[value] = set);
            self.hall_values.extend_from_slice(members);
            self.hall_reasons.push(None);
        }
        Ok(())
    }
}

#[inline]
fn first_common(a: &[u64], b: &[u64]) -> Option<usize> {
    let common = a.iter().zip(b).map(|(a, b)| a & b).enumerate().find(|&(_, word)| word != 0);
    common.map(|(index, word)| index * 64 + word.trailing_zeros() as usize)
}

/// Notes the values' words, then the items, then -1.
fn note_hall_set(values: &[u64], items: impl Iterator<Item = u32>, cx: &mut Context) -> Reason {
    cx.noted(values.iter().map(|&word| word as i64).chain(items.map(i64::from)).chain([-1]))
}

impl Propagator for AllDifferentDomain {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        subscriptions.demon(0, Priority::Costly).on_changes(&self.items);
    }

    fn propagate(&mut self, _: u32, cx: &mut Context) -> Outcome<Status> {
        if self.windows.len() == 1 {
            self.run::<true>(cx)?
        } else {
            self.run::<false>(cx)?
        }
        Ok(self.status)
    }

    fn explain(&mut self, payload: u32, _: Atom, past: Past, premises: &mut Vec<Atom>) {
        let (words, items) = past.note(payload).split_at(self.windows.len());
        let mut values =
            self.windows.iter().zip(words).flat_map(|(start, &word)| {
                bits::ones(word as u64).map(move |bit| start + bit as i64)
            });
        let lo = values.next().expect("an open item has values");
        let hi = values.last().unwrap_or(lo);
        for &position in items.iter().take_while(|&&item| item >= 0) {
            let item = self.items[position as usize];
            premises.extend([item.at_least(lo), item.at_most(hi)]);
            let initial = &self.initial_edges[position as usize * words.len()..];
            for ((start, &inside), initial) in self.windows.iter().zip(words).zip(initial) {
                let outside = bits::ones(initial & !inside as u64).map(|bit| start + bit as i64);
                let between = outside.filter(|value| (lo..hi).contains(value));
                premises.extend(between.map(|value| item.not_equal(value)));
            }
        }
    }
}
