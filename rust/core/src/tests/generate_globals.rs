//! Random global constraints, over operands that the caller supplies.

use std::hash::BuildHasher;
use std::sync::Arc;

use super::generate::Builder;
use crate::model::{Automaton, Effort, ExprId, Global, IntSet, Node, Predicate, Runs, Transition};

/// Allows a share of the tuples, as good as at random.
#[derive(Debug)]
pub struct Scattered {
    seed: usize,
    quarters: u64,
    /// If so, it rules out a first value that the others, all fixed, do not go with.
    can_prune: bool,
}

impl Predicate for Scattered {
    fn holds(&self, values: &[i64]) -> bool {
        (rustc_hash::FxBuildHasher.hash_one((self.seed, values)) >> 20) % 4 < self.quarters
    }

    fn can_prune(&self) -> bool {
        self.can_prune
    }

    fn prune(&self, domains: &[Vec<i64>]) -> Vec<(usize, i64)> {
        let (first, others) = domains.split_first().expect("one is open");
        let fails = |&&value: &&i64| !self.holds(&[&[value], &others.concat()[..]].concat());
        let is_decided = others.iter().all(|values| values.len() == 1);
        first.iter().filter(|_| is_decided).filter(fails).map(|&value| (0, value)).collect()
    }
}

pub fn global(global: Global, operands: impl Into<Box<[ExprId]>>) -> Node {
    Node::Global(Arc::new(global), operands.into())
}

impl Builder<'_> {
    pub fn scattered(&mut self, effort: Effort) -> Global {
        let (seed, quarters) = (self.draw.below(1000), self.draw.pick(&[2, 1, 3]));
        let function = Arc::new(Scattered { seed, quarters, can_prune: self.draw.one_in(3) });
        Global::Predicate { function, effort }
    }

    pub fn automaton(&mut self) -> Global {
        let states = self.draw.between(1, 4) as usize;
        let transitions = self.draw.many(2 * states, 6 * states, |draw| Transition {
            from: draw.below(states) as u32,
            value: draw.pick(&[0, 1, 2, 0, 1, -1, 3, 70, i64::MIN]),
            to: draw.below(states) as u32,
        });
        let accepting = self.draw.many(1, 2, |draw| draw.below(states) as u32);
        Global::Regular(Arc::new(Automaton::new(transitions, 0, accepting)))
    }

    /// Some of the values that variables mostly have, or everything from one of them on.
    fn some_values(&mut self) -> Arc<IntSet> {
        Arc::new(if self.draw.one_in(4) {
            IntSet::interval(self.draw.between(0, 3), i64::MAX)
        } else {
            IntSet::from_iter(
                self.draw.many(0, 3, |draw| draw.pick(&[0, 1, 2, -1, 3, 70, i64::MIN])),
            )
        })
    }

    pub fn runs(&mut self) -> Global {
        let least = self.draw.pick(&[2, 1, 3, 0, i64::MAX]);
        let most = self.draw.one_in(2).then(|| least.saturating_add(self.draw.between(0, 2)));
        Global::Runs(Runs {
            values: self.some_values(),
            least,
            most,
            open_ends: self.draw.one_in(2),
        })
    }

    pub fn avoid(&mut self) -> Global {
        let patterns = (0..self.draw.below(4)).map(|_| {
            let cells = 0..self.draw.between(1, 3);
            cells.map(|_| (!self.draw.one_in(4)).then(|| self.some_values())).collect()
        });
        Global::Avoid(patterns.collect())
    }

    pub fn distinct_values(&mut self) -> Arc<[i64]> {
        let mut values = self.draw.many(0, 4, |draw| draw.pick(&[0, 1, 2, 1, -1, 3, i64::MAX]));
        let mut seen = std::collections::BTreeSet::new();
        values.retain(|&value| seen.insert(value));
        values.into()
    }

    /// The least and the greatest of each of some totals.
    pub fn limits(
        &mut self,
        totals: usize,
        mut item: impl FnMut(&mut Self) -> ExprId,
    ) -> Vec<ExprId> {
        let limits = (0..totals).flat_map(|_| match self.draw.below(6) {
            0..=2 => [self.literal(0, 1), self.literal(1, 4)],
            3 => [self.literal(0, 2); 2],
            4 => [item(self); 2],
            _ => [self.literal(0, 1), item(self)],
        });
        limits.collect()
    }

    /// Mostly sound tasks that must take place.
    pub fn task(
        &mut self,
        start: ExprId,
        mut item: impl FnMut(&mut Self) -> ExprId,
    ) -> [ExprId; 4] {
        let duration = match self.draw.below(8) {
            6 => item(self),
            7 => self.literal(0, 0),
            _ => self.literal(1, 3),
        };
        let end = if self.draw.one_in(12) {
            item(self)
        } else {
            self.push(Node::Linear { terms: [(1, start), (1, duration)].into(), constant: 0 })
        };
        let present = if self.draw.one_in(5) { item(self) } else { self.literal(1, 1) };
        [start, duration, end, present]
    }

    pub fn any_global(&mut self, mut item: impl FnMut(&mut Self) -> ExprId) -> Node {
        let (kind, flag, count) = (self.draw.below(19), self.draw.one_in(2), self.draw.below(4));
        let is_in_halves = matches!(kind, 2 | 5 | 11);
        let count = if is_in_halves { 2 * count.min(2) } else { count };
        let mut operands: Vec<_> = (0..count).map(|_| item(self)).collect();
        if matches!(kind, 9..=11 | 15) {
            operands = operands.into_iter().flat_map(|start| self.task(start, &mut item)).collect();
        }
        let kind = match kind {
            0 => Global::AllEqual,
            1 => Global::Increasing { strict: flag },
            2 => Global::LexLess { strict: flag },
            3 => {
                let values = self.distinct_values();
                operands.extend(self.limits(values.len(), item));
                Global::Cardinality { values }
            }
            4 => {
                let bins = self.draw.pick(&[2, 3, 1, 0]);
                operands.extend(self.limits(bins, item));
                Global::BinPacking { sizes: (0..count).map(|_| self.draw.between(0, 3)).collect() }
            }
            5 => Global::Inverse,
            6 => Global::ValuePrecede { values: self.distinct_values() },
            7 => Global::Circuit { is_partial: flag },
            8 => self.automaton(),
            9 => Global::NoOverlap { strict: flag },
            10 => {
                for _ in 0..=count {
                    operands.push(if self.draw.one_in(3) {
                        item(self)
                    } else {
                        self.literal(0, 3)
                    });
                }
                Global::Cumulative
            }
            11 => Global::NoOverlap2d,
            13 => self.runs(),
            14 => self.avoid(),
            15 => Global::Setups(self.transitions(count, 0)),
            16 => {
                operands = vec![item(self), item(self)];
                Global::Open { calendar: self.calendar(), pauses: flag }
            }
            17 => {
                operands = self.events(operands, item);
                Global::Stock
            }
            18 => Global::Routes { vehicles: self.draw.below(count + 1) },
            _ => {
                let effort = self.draw.pick(&[Effort::Auto, Effort::Open(1), Effort::Open(3)]);
                self.scattered(effort)
            }
        };
        global(kind, operands)
    }
}
