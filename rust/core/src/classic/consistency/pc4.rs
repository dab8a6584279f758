//! Path consistency by PC-4 (Han and Lee, 1988).
//!
//! As AC-4 does for values, it counts the supports of each pair in each third variable at the
//! start, and from then on only counts down. O(n³d³) checks and memory.

use super::Sieve;
use super::lists::Lists;
use super::outcome::Outcome;
use super::relations::{Relations, for_each_pair, paths_through};
use super::sieve::Label;

/// `tuples` counts the tuples of each arity up to three.
pub fn bytes(var_count: usize, tuples: &[f64]) -> f64 {
    let per_pair = 4.0 * var_count as f64 + Lists::BYTES_PER_LIST + 4.0;
    per_pair * tuples[1] * tuples[1] + Lists::BYTES_PER_ITEM * (2.0 * tuples[2] + 6.0 * tuples[3])
}

struct Pc4<'a> {
    relations: &'a mut Relations,
    /// By pair and third variable: how many supports the pair has there.
    counters: Vec<u32>,
    /// By pair (p, r): each q such that r supports the pair of p and q.
    supported: Lists,
    /// The positions of the pairs that are removed but not yet propagated.
    pending: Vec<u32>,
    /// Forbids the pairs whose removal has been propagated.
    unpropagated: Relations,
}

pub fn enforce(relations: &mut Relations, sieve: &mut Sieve) -> Outcome {
    let (count, labels) = (sieve.vars().len(), relations.label_count());
    let mut pc4 = Pc4 {
        relations,
        counters: vec![0; labels * labels * count],
        supported: Lists::new(labels * labels),
        pending: Vec::new(),
        unpropagated: Relations::universal(sieve),
    };
    for [first, middle, last] in (0..count).flat_map(|middle| paths_through(middle, count)) {
        for_each_pair([first, last], sieve, |sieve, pair| pc4.count_supports(pair, middle, sieve))?;
    }
    while let Some(position) = pc4.pending.pop() {
        sieve.count_propagation()?;
        let numbers = [position as usize / labels, position as usize % labels];
        let [first, second] = numbers.map(|number| pc4.relations.label(number));
        pc4.withdraw(first, second, sieve)?;
        pc4.withdraw(second, first, sieve)?;
        pc4.unpropagated.forbid([first, second]);
    }
    Ok(())
}

impl Pc4<'_> {
    fn counter(&mut self, [a, b]: [Label; 2], third: usize, sieve: &Sieve) -> &mut u32 {
        let position = self.relations.position([a.min(b), a.max(b)]);
        &mut self.counters[position * sieve.vars().len() + third]
    }

    fn count_supports(&mut self, pair: [Label; 2], third: usize, sieve: &mut Sieve) -> Outcome {
        if !self.relations.has(pair) {
            return Ok(());
        }
        let ([first, last], mut total) = (pair, 0);
        sieve.for_each(third, |sieve, slot| {
            let (relations, support) = (&*self.relations, (third, slot));
            if relations.joins(support, pair, sieve)? {
                total += 1;
                self.supported.push(relations.position([first, support]), relations.number(last));
                if first != last {
                    self.supported
                        .push(relations.position([last, support]), relations.number(first));
                }
            }
            Ok(())
        })?;
        *self.counter(pair, third, sieve) = total;
        if total == 0 { self.remove(pair, sieve) } else { Ok(()) }
    }

    /// The pairs with `end` lose `support`.
    fn withdraw(&mut self, end: Label, support: Label, sieve: &mut Sieve) -> Outcome {
        while let Some(number) = self.supported.pop(self.relations.position([end, support])) {
            sieve.budget.spend(8)?;
            let other_end = self.relations.label(number);
            // Otherwise this support was withdrawn already, from the other end.
            if self.unpropagated.has([other_end, support]) {
                let counter = self.counter([end, other_end], support.0, sieve);
                *counter -= 1;
                if *counter == 0 {
                    self.remove([end, other_end], sieve)?;
                }
            }
        }
        Ok(())
    }

    /// The pair of a value with itself stands for the value, and takes all its pairs with it.
    fn remove(&mut self, [first, last]: [Label; 2], sieve: &mut Sieve) -> Outcome {
        if first != last {
            self.forbid([first, last]);
        } else if sieve.has(first) {
            sieve.remove(first)?;
            for var in sieve.vars().filter(|&var| var != first.0) {
                sieve.budget.spend(sieve.network.size(var))?;
                sieve.live.slots(var).for_each(|slot| self.forbid([first, (var, slot)]));
            }
        }
        Ok(())
    }

    fn forbid(&mut self, pair: [Label; 2]) {
        if self.relations.has(pair) {
            self.relations.forbid(pair);
            self.pending.push(self.relations.position(pair) as u32);
        }
    }
}
