//! The invariants of the global constraints that have any. The evaluator takes the rest.

use std::sync::Arc;

use super::builder::Builder;
use super::wiring::Sum;
use crate::local::invariants::evaluated::Output;
use crate::local::invariants::reading::Reading;
use crate::local::invariants::rule::Rule;
use crate::local::invariants::tally::Tally;
use crate::local::invariants::word::{Steps, Word};
use crate::model::{ExprId, Global, IntSet, items_and_limits};

/// With up to this many pairs of an item and a value, each total is a constraint of its own.
const MOST_PAIRS: usize = 1 << 16;
const MOST_DISTINCT_PAIRS: i128 = 1 << 12;
const MOST_LETTERS: i128 = 1 << 12;

impl Builder<'_> {
    pub fn global(&mut self, expr: ExprId, global: &Global, operands: &[ExprId]) -> Reading {
        let inputs = self.values(operands);
        if self.is_waiting() {
            return Reading::constant(0);
        }
        let own = match global {
            Global::AllEqual => Some(self.chain(Rule::DISTANCE, 0, &inputs)),
            Global::Increasing { strict } => {
                Some(self.chain(Rule::Excess, (*strict).into(), &inputs))
            }
            Global::Cardinality { values } => Some(self.tally(
                Tally::new(inputs.len() - 2 * values.len(), values.to_vec(), None),
                false,
                &inputs,
            )),
            Global::BinPacking { sizes } => {
                let bins = (inputs.len() - sizes.len()) as i64 / 2;
                Some(self.tally(
                    Tally::new(sizes.len(), (0..bins).collect(), Some(sizes.clone())),
                    true,
                    &inputs,
                ))
            }
            _ => self.word(global, &inputs),
        };
        own.unwrap_or_else(|| self.evaluated(expr, Output::Violation))
    }

    /// Where items and values are few, each value is a constraint of its own.
    pub fn all_different(&mut self, items: &[ExprId], except: &Option<Arc<IntSet>>) -> Reading {
        let inputs = self.values(items);
        let spans = inputs.iter().map(|&input| self.wiring.span(input));
        let (lo, hi) = spans.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((0, 0));
        if self.is_waiting() || (hi - lo + 1) * items.len() as i128 > MOST_DISTINCT_PAIRS {
            return self.collisions(items, except.clone());
        }
        let excess = |value: i128| {
            let mut excess = Sum { terms: Vec::new(), constant: -1 };
            for &input in &inputs {
                let is_there = self.wiring.test(input, value, value, true);
                self.wiring.add(&mut excess, 1, is_there);
            }
            self.over_sum(Rule::Excess, excess)
        };
        let is_counted =
            |value: &i128| except.as_ref().is_none_or(|set| !set.contains(*value as i64));
        let violations = (lo..=hi).filter(is_counted).map(excess).collect();
        self.total(violations)
    }

    /// The violations of a rule on the difference between each item and the next, plus a constant.
    fn chain(&mut self, rule: Rule, constant: i128, items: &[Reading]) -> Reading {
        let violation = |pair: &[Reading]| {
            let mut difference = Sum { terms: Vec::new(), constant };
            self.wiring.add(&mut difference, 1, pair[0]);
            self.wiring.add(&mut difference, -1, pair[1]);
            self.over_sum(rule, difference)
        };
        let violations = items.windows(2).map(violation).collect();
        self.total(violations)
    }

    /// If it `is_closed`, each item must take one of the values that are counted.
    fn tally(&mut self, tally: Tally, is_closed: bool, inputs: &[Reading]) -> Reading {
        let (items, limits) = items_and_limits(inputs, tally.counted.len());
        if items.len() * limits.len() > MOST_PAIRS {
            let tallies = &mut self.wiring.network.tallies;
            tallies.push(tally);
            let rule = Rule::Tally(tallies.len() as u32 - 1);
            return self.wiring.over_inputs(rule, inputs, None);
        }
        let mut violations = Vec::new();
        for &item in items.iter().filter(|_| is_closed) {
            let ((lo, hi), last) = (self.wiring.span(item), limits.len() as i128 - 1);
            violations
                .extend((lo < 0 || hi > last).then(|| self.wiring.test(item, 0, last, false)));
        }
        for (&value, &[least, most]) in tally.counted.iter().zip(limits) {
            for (sign, limit) in [(-1, least), (1, most)] {
                let mut excess = Sum::default();
                for (position, &item) in items.iter().enumerate() {
                    let is_there = self.wiring.test(item, value.into(), value.into(), true);
                    self.wiring.add(&mut excess, sign * tally.size(position), is_there);
                }
                self.wiring.add(&mut excess, -sign, limit);
                violations.push(self.over_sum(Rule::Excess, excess));
            }
        }
        self.total(violations)
    }

    fn word(&mut self, global: &Global, inputs: &[Reading]) -> Option<Reading> {
        let spans = inputs.iter().map(|&input| self.wiring.span(input));
        let (lo, hi) = spans.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))?;
        let alphabet: Vec<i64> =
            (hi - lo < MOST_LETTERS).then(|| (lo as i64..=hi as i64).collect())?;
        let steps = Steps::new(&*global.automaton(&alphabet)?, (lo as i64, hi as i64))?;
        self.budget.charge(16 * steps.size());
        let words = &mut self.wiring.network.words;
        words.push(Word::new(steps.into(), inputs.len()));
        let rule = Rule::Word(words.len() as u32 - 1);
        Some(self.wiring.over_inputs(rule, inputs, Some((0, inputs.len() as i64 + 1))))
    }
}
