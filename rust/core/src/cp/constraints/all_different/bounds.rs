//! `all_different(items)`, bounds consistent.
//!
//! Items are taken by increasing upper bound and each is given the least free value; a run of
//! taken values that ends at the item's upper bound is a Hall interval (López-Ortiz, Quimper,
//! Tromp and van Beek, 2003). A run costs two sorts of nearly sorted lists, and a few union-find
//! steps per item; `narrow` does with less.

use super::narrow;
use crate::kernel::{
    Atom, Context, Outcome, Past, Priority, Propagator, Status, Subscriptions, View,
};

pub struct AllDifferentBounds {
    /// The items, and their negations for the upper bounds.
    sides: [Vec<View>; 2],
    /// For each side, the lower bounds in increasing order, each with its item.
    sorted: [Vec<(i64, u32)>; 2],
    /// The same by item.
    lowers: [Vec<i64>; 2],
    /// The values that the greedy matching takes are numbered, with a gap after each run.
    /// These map items' lower bounds to those numbers, and the numbers to values.
    starts: Vec<u32>,
    values: Vec<i64>,
    /// Links toward the next number that is free, and the next that is in no Hall interval.
    to_free: Vec<u32>,
    past_hall: Vec<u32>,
    /// For a free number, where the run of taken ones before it starts.
    run_starts: Vec<u32>,
}

impl AllDifferentBounds {
    pub fn new(items: Vec<View>) -> Self {
        let (count, negated) = (items.len(), items.iter().map(|&item| -item).collect());
        let order: Vec<_> = (0..count as u32).map(|item| (0, item)).collect();
        let numbers = vec![0; 2 * count + 2];
        Self {
            sides: [items, negated],
            sorted: [order.clone(), order],
            lowers: [vec![0; count], vec![0; count]],
            starts: vec![0; count],
            values: vec![0; 2 * count + 2],
            to_free: numbers.clone(),
            past_hall: numbers.clone(),
            run_starts: numbers,
        }
    }

    /// Returns the number of numbers in use.
    fn number_values(&mut self, side: usize) -> usize {
        let (mut number, mut last) = (0, i64::MIN);
        for &(lower, item) in &self.sorted[side] {
            number += if lower > last + 1 { 2 } else { 1 };
            last = lower.max(last + 1);
            self.values[number] = last;
            self.starts[item as usize] = (number - (last - lower) as usize) as u32;
        }
        number + 2
    }

    fn push_past(&self, side: usize, item: u32, end: i64, cx: &mut Context) -> Outcome {
        let reason = cx.noted([side as i64, item.into(), end]);
        cx.set_min(self.sides[side][item as usize], end + 1, reason)
    }

    fn push_lower_bounds(&mut self, side: usize, cx: &mut Context) -> Outcome {
        let count = self.number_values(side);
        for links in [&mut self.to_free, &mut self.past_hall, &mut self.run_starts] {
            links[..count].iter_mut().zip(0..).for_each(|(link, number)| *link = number);
        }
        for &(negated_upper, item) in self.sorted[1 - side].iter().rev() {
            let start = self.starts[item as usize];
            if self.past_hall[start as usize] != start {
                let end = self.values[find(&mut self.past_hall, start) as usize - 1];
                self.push_past(side, item, end, cx)?;
            }
            let taken = find(&mut self.to_free, start);
            let free = find(&mut self.to_free, taken + 1);
            self.to_free[taken as usize] = free;
            let mut number = self.run_starts[taken as usize];
            self.run_starts[free as usize] = number;
            if self.values[free as usize - 1] == -negated_upper {
                while number < free {
                    number = std::mem::replace(&mut self.past_hall[number as usize], free)
                        .max(number + 1);
                }
            }
        }
        Ok(())
    }
}

/// Follows the links to their end, halving the path.
#[inline]
fn find(links: &mut [u32], mut number: u32) -> u32 {
    while links[number as usize] != number {
        let onward = links[links[number as usize] as usize];
        links[number as usize] = onward;
        number = onward;
    }
    number
}

/// Insertion sort, until it has moved so much that the general sort is cheaper.
fn sort_nearly_sorted(list: &mut [(i64, u32)]) {
    let mut moves_left = 16 * list.len();
    for next in 1..list.len() {
        let (moving, mut at) = (list[next], next);
        while at > 0 && list[at - 1].0 > moving.0 {
            list[at] = list[at - 1];
            at -= 1;
        }
        list[at] = moving;
        match moves_left.checked_sub(next - at) {
            Some(left) => moves_left = left,
            None => return list.sort_unstable(),
        }
    }
}

impl Propagator for AllDifferentBounds {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        let demon = subscriptions.demon(0, Priority::Costly);
        for &item in &self.sides[0] {
            demon.on_bounds(item);
        }
    }

    fn propagate(&mut self, _: u32, cx: &mut Context) -> Outcome<Status> {
        cx.budget.charge(6 * self.starts.len());
        let mut least = [i64::MAX; 2];
        for (position, &item) in self.sides[0].iter().enumerate() {
            let lowers = [cx.min(item), -cx.max(item)];
            [self.lowers[0][position], self.lowers[1][position]] = lowers;
            least = [least[0].min(lowers[0]), least[1].min(lowers[1])];
        }
        if self.starts.len() <= narrow::MOST && -least[1] - least[0] < narrow::MOST as i64 {
            let push_past = |side, item, end| self.push_past(side, item, end, cx);
            return narrow::push_bounds(&self.lowers, least, push_past).map(|()| Status::Unsettled);
        }
        for (sorted, lowers) in self.sorted.iter_mut().zip(&self.lowers) {
            sorted.iter_mut().for_each(|(lower, item)| *lower = lowers[*item as usize]);
            sort_nearly_sorted(sorted);
        }
        (0..2).try_for_each(|side| self.push_lower_bounds(side, cx))?;
        Ok(Status::Unsettled)
    }

    /// Finds the narrowest Hall interval that ends where the noted one did and covers the item.
    fn explain(&mut self, payload: u32, _: Atom, past: Past, premises: &mut Vec<Atom>) {
        let &[side, pushed, end, ..] = past.note(payload) else { unreachable!("three were noted") };
        let (items, pushed) = (&self.sides[side as usize], pushed as usize);
        let others =
            items.iter().enumerate().filter(|&(at, &item)| at != pushed && past.max(item) <= end);
        let mut inside: Vec<_> = others.map(|(_, &item)| (past.min(item), item)).collect();
        inside.sort_by_key(|&(lower, _)| -lower);
        let start_with = |count: usize| inside[count - 1].0.min(past.min(items[pushed])).min(end);
        let count = (1..=inside.len()).find(|&count| count as i64 > end - start_with(count));
        let count = count.expect("a Hall interval stays one as domains shrink");
        let start = end + 1 - count as i64;
        premises.push(items[pushed].at_least(start));
        premises.extend(
            inside[..count].iter().flat_map(|(_, item)| [item.at_least(start), item.at_most(end)]),
        );
    }
}
