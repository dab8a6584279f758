//! Works out a network from nothing, at once or one decision at a time.

use super::edges::{Link, Term};
use super::network::{Cell, Network};
use super::reading::Source;
use super::rule::Rule;
use super::update::{HARD, SOFT};
use crate::base::{Budget, Stopped};

impl Network {
    /// Works out every invariant anew from the decisions' values. Unless they `are_placed`,
    /// counters and tests leave each decision out of account until it is [placed](Self::place).
    pub fn reset(&mut self, are_placed: bool, budget: &mut Budget) -> Result<(), Stopped> {
        self.distincts.iter_mut().for_each(|it| it.clear());
        self.tallies.iter_mut().for_each(|it| it.clear());
        self.greatest.iter_mut().for_each(|it| it.clear());
        self.work += self.matches.iter_mut().map(|it| it.clear()).sum::<usize>();
        self.cells.iter_mut().zip(&self.bases).for_each(|(cell, &base)| cell.sum = base);
        self.broken.clear();
        self.violation = 0;
        if !self.pairs.is_empty() {
            let Self { fields, pairs, values, spans, .. } = self;
            self.work += fields.reset(pairs, |at| values[at].wrapping_sub(spans[at].0) as usize);
            let total = self.pair_total();
            let level = &mut self.cells[self.pairs.level as usize].sum;
            *level = level.wrapping_add(total);
        }
        for source in 0..self.cells.len() as Source {
            budget.spend(4 + std::mem::take(&mut self.work))?;
            let Cell { rule, is_dormant, is_hard, .. } = self.cells[source as usize];
            if rule != Rule::Decision && !is_dormant {
                self.values[source as usize] = self.output(source);
            }
            let value = self.values[source as usize];
            if is_hard && value > 0 {
                self.broken.insert(source);
                self.violation += i128::from(value);
            }
            for phase in [HARD, SOFT] {
                let mut add = |this: &mut Self, sum: Source, gain: i64| {
                    let cell = &mut this.cells[sum as usize];
                    cell.sum = cell.sum.wrapping_add(gain);
                };
                self.contribute(phase, source, false, &mut add);
                if are_placed || !self.variables.contains(&source) {
                    self.contribute(phase, source, true, &mut add);
                }
            }
        }
        self.variables.clone().for_each(|variable| self.moved.insert(variable));
        self.forget();
        if are_placed {
            self.complete();
        }
        Ok(())
    }

    /// After a reset that left it out, a decision must be placed once before it moves.
    pub fn place(&mut self, variable: Source) {
        let mut add = |this: &mut Self, sum: Source, gain: i64| {
            this.trial.add(sum, gain, &mut this.cells, &mut this.values)
        };
        self.contribute(HARD, variable, true, &mut add);
        self.hard_change();
        self.contribute(SOFT, variable, true, &mut add);
        self.change();
        self.commit();
    }

    /// Call this once all decisions are placed.
    pub fn complete(&mut self) {
        self.distincts.iter_mut().for_each(|it| it.complete());
    }

    /// Adds a source's value to its readers: those that can wait until it is placed, or the rest.
    fn contribute(
        &mut self,
        phase: usize,
        source: Source,
        can_wait: bool,
        add: &mut impl FnMut(&mut Self, Source, i64),
    ) {
        let ([linear, links, starts], value) =
            (self.edges[phase].of(source), self.values[source as usize]);
        self.work += linear.len() + links.len();
        for at in linear.filter(|_| !can_wait) {
            let Term { weight, sum } = self.edges[phase].linear[at];
            add(self, sum, weight.wrapping_mul(value));
        }
        if can_wait && !starts.is_empty() {
            let place = starts.start + (value - self.spans[source as usize].0) as usize;
            for at in 0..self.edges[phase].at_value(place).len() {
                let Term { weight, sum } = self.edges[phase].at_value(place)[at];
                add(self, sum, weight);
            }
        }
        for at in links {
            let link = self.edges[phase].links[at];
            let (rule, read) =
                (self.cells[link.other as usize].rule, self.read(Link { other: source, ..link }));
            if can_wait != matches!(rule, Rule::Distinct(_) | Rule::Tally(_) | Rule::Greatest(_)) {
                continue;
            } else if rule.is_counter() {
                self.tell(link, None, read);
            }
            add(self, link.other, if rule.is_counter() { 0 } else { read });
        }
    }

    /// The terms of their level that the pairs stand for.
    fn pair_total(&mut self) -> i64 {
        let mut total = 0i64;
        for at in self.inputs.span(self.pairs.level as usize) {
            let input = self.inputs.items()[at];
            let Cell { rule, is_dormant, .. } = self.cells[input.other as usize];
            if is_dormant {
                self.values[input.other as usize] = self.of_sum(rule, self.add_up(input.other));
                total = total.wrapping_add(self.read(input));
                self.work += 8;
            }
        }
        total
    }
}
