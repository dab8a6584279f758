//! Keeps a network up to date. A move is tried, and then either kept or undone from a journal.
//!
//! It visits only the invariants whose inputs it changes: first those that lead to hard
//! constraints, so that a move which breaks too much can be dropped before its costs are known.

use std::cmp::Reverse;

use super::edges::{Link, Term};
use super::network::{Cell, Change, DEEPEST, Entry, Network, Trial};
use super::reading::Source;
use super::rule::Rule;
use crate::base::{Budget, Stopped};

const HARD: usize = 0;
const SOFT: usize = 1;

impl Trial {
    /// Adds to an invariant's sum, and has it worked out again.
    #[inline(always)]
    fn add(&mut self, source: Source, gain: i64, cells: &mut [Cell], values: &mut [i64]) {
        let cell = &mut cells[source as usize];
        if cell.is_limit {
            let (old, new) = (values[source as usize], cell.sum.wrapping_add(gain).max(0));
            self.journal.push(Entry { source, sum: cell.sum, value: old });
            self.penalty += f64::from(cell.weight) * new.wrapping_sub(old) as f64;
            self.violation += i128::from(new) - i128::from(old);
            values[source as usize] = new;
        } else if !cell.is_queued {
            cell.is_queued = true;
            self.journal.push(Entry { source, sum: cell.sum, value: values[source as usize] });
            self.queues[usize::from(cell.depth)].push(source);
            self.depths |= 1 << cell.depth;
        }
        cell.sum = cell.sum.wrapping_add(gain);
        self.charge += f64::from(cell.price) * gain as f64;
    }
}

impl Network {
    /// Adds a change to the move that is being tried.
    #[inline]
    pub fn set(&mut self, variable: Source, value: i64) {
        let old = std::mem::replace(&mut self.values[variable as usize], value);
        if old == value {
            return;
        }
        self.trial.journal.push(Entry { source: variable, sum: 0, value: old });
        if !self.pairs.is_empty() {
            let gain = self.pair_gain(variable, old, value);
            let level = &mut self.cells[self.pairs.level as usize].sum;
            *level = level.wrapping_add(gain);
        }
        self.pass_on::<HARD>(variable, old, value);
    }

    /// What the move adds to the weighted violations.
    #[inline]
    pub fn hard_change(&mut self) -> f64 {
        self.settle::<HARD>();
        self.trial.penalty
    }

    #[inline]
    pub fn change(&mut self) -> Change {
        self.hard_change();
        while let Some(&(source, old, new)) = self.trial.deferred.get(self.trial.passed) {
            self.trial.passed += 1;
            self.spread::<SOFT>(source, old, new);
        }
        self.settle::<SOFT>();
        let step = |(level, scale): (Source, &f64)| {
            scale * (self.cells[level as usize].sum - self.values[level as usize]) as f64
        };
        let costs: f64 = self.levels.clone().zip(&self.level_scales).map(step).sum();
        Change { hard: self.trial.penalty, soft: costs + self.trial.charge }
    }

    /// Keeps the move, whose [`Network::change`] must be known.
    #[inline]
    pub fn commit(&mut self) {
        let Self { trial, cells, values, broken, moved, .. } = self;
        for &Entry { source, value: old, .. } in &trial.journal {
            let (cell, value) = (&cells[source as usize], values[source as usize]);
            match cell.rule {
                Rule::Decision => moved.insert(source),
                _ if !cell.is_hard || (old == 0 && value == 0) => {}
                _ if value == 0 => broken.remove(source),
                _ => broken.insert(source),
            }
        }
        self.levels.clone().for_each(|level| values[level as usize] = cells[level as usize].sum);
        self.violation += trial.violation;
        self.forget();
    }

    /// Undoes the move, whose [`Network::hard_change`] must be known.
    #[inline]
    pub fn undo(&mut self) {
        for at in (0..self.trial.told.len()).rev() {
            let (link, old, new) = self.trial.told[at];
            self.tell(link, Some(new), old);
        }
        for &Entry { source, sum, value } in self.trial.journal.iter().rev() {
            (self.cells[source as usize].sum, self.values[source as usize]) = (sum, value);
        }
        self.forget();
        let Self { cells, values, .. } = self;
        self.levels.clone().for_each(|level| cells[level as usize].sum = values[level as usize]);
    }

    #[inline]
    fn forget(&mut self) {
        let trial = &mut self.trial;
        self.work += 2 + 2 * trial.journal.len() + 2 * trial.told.len();
        trial.journal.clear();
        trial.told.clear();
        trial.deferred.clear();
        (trial.passed, trial.penalty, trial.charge, trial.violation) = (0, 0.0, 0.0, 0);
    }

    /// Moves one decision for good.
    pub fn assign(&mut self, variable: Source, value: i64) -> Change {
        self.set(variable, value);
        let change = self.change();
        self.commit();
        change
    }

    /// What [`Network::assign`] would give. No move may be under trial.
    #[inline]
    pub fn probe(&mut self, variable: Source, value: i64) -> Change {
        if !self.cells[variable as usize].is_direct {
            self.set(variable, value);
            let change = self.change();
            self.undo();
            return change;
        }
        let (old, mut change) = (self.values[variable as usize], Change::default());
        if old == value {
            return change;
        } else if !self.pairs.is_empty() {
            let gain = self.pair_gain(variable, old, value);
            self.price(self.pairs.level, gain, &mut change);
        }
        for edges in &self.edges {
            let [linear, links, _] = edges.of(variable);
            self.work += 1 + linear.len() + 2 * links.len();
            for &Term { weight, sum } in &edges.linear[linear] {
                self.price(sum, weight.wrapping_mul(value - old), &mut change);
            }
            for &Link { other, form } in &edges.links[links] {
                let form = self.forms[form as usize];
                let (before, after) = (form.of(old, &self.tables), form.of(value, &self.tables));
                match self.cells[other as usize] {
                    _ if before == after => {}
                    Cell { rule: Rule::Distinct(at), weight, .. } => {
                        let (distinct, weight) = (&self.distincts[at as usize], weight.into());
                        change.hard += distinct.cost_at(after, 0, weight)
                            - distinct.cost_at(before, 1, weight);
                    }
                    _ => self.price(other, after.wrapping_sub(before), &mut change),
                }
            }
        }
        change
    }

    /// Adds what it would cost for a sum that nothing reads to gain this much.
    #[inline]
    fn price(&self, source: Source, gain: i64, change: &mut Change) {
        let Cell { rule, sum, weight, .. } = self.cells[source as usize];
        let step =
            (self.of_sum(rule, sum.wrapping_add(gain)) - self.values[source as usize]) as f64;
        match source.checked_sub(self.levels.start) {
            Some(level) => change.soft += self.level_scales[level as usize] * step,
            None => change.hard += f64::from(weight) * step,
        }
    }

    /// No move of this decision does better than the change given, if there is one.
    pub fn best_possible(&self, variable: Source) -> Option<Change> {
        let Cell { is_direct, feeds, .. } = self.cells[variable as usize];
        if !is_direct || feeds[SOFT] || !self.pairs.is_empty() {
            return None;
        }
        let ([linear, links, _], edges) = (self.edges[HARD].of(variable), &self.edges[HARD]);
        let all = |source: Source| {
            f64::from(self.cells[source as usize].weight) * self.values[source as usize] as f64
        };
        let linked = |&Link { other, form }: &Link| match self.cells[other as usize] {
            Cell { rule: Rule::Distinct(at), weight, .. } => {
                let value = self.read(Link { other: variable, form });
                self.distincts[at as usize].cost_at(value, 1, weight.into())
            }
            _ => all(other),
        };
        let terms = edges.linear[linear].iter().map(|term| all(term.sum));
        Some(Change {
            hard: -terms.chain(edges.links[links].iter().map(linked)).sum::<f64>(),
            soft: 0.0,
        })
    }

    #[inline]
    fn pair_gain(&mut self, variable: Source, old: i64, new: i64) -> i64 {
        let first = self.spans[variable as usize].0;
        let (old, new) = ((old - first) as usize, (new - first) as usize);
        let (gain, work) = self.pairs.difference(variable, old, new, &self.values);
        self.work += work;
        gain
    }

    #[inline(always)]
    fn pass_on<const PHASE: usize>(&mut self, source: Source, old: i64, new: i64) {
        let feeds = self.cells[source as usize].feeds;
        if feeds[PHASE] {
            self.spread::<PHASE>(source, old, new);
        }
        if PHASE == HARD && feeds[SOFT] {
            self.trial.deferred.push((source, old, new));
        }
    }

    #[inline]
    fn spread<const PHASE: usize>(&mut self, source: Source, old: i64, new: i64) {
        let Self { edges, cells, values, trial, .. } = self;
        let (edges, step) = (&edges[PHASE], new.wrapping_sub(old));
        let [linear, links, starts] = edges.of(source);
        self.work += 2 + linear.len() / 2 + links.len();
        for &Term { weight, sum } in &edges.linear[linear] {
            trial.add(sum, weight.wrapping_mul(step), cells, values);
        }
        if !starts.is_empty() {
            let place =
                |value: i64| starts.start + (value - self.spans[source as usize].0) as usize;
            for &Term { weight, sum } in edges.at_value(place(old)) {
                trial.add(sum, weight.wrapping_neg(), cells, values);
            }
            for &Term { weight, sum } in edges.at_value(place(new)) {
                trial.add(sum, weight, cells, values);
            }
        }
        for at in links {
            let link = self.edges[PHASE].links[at];
            let form = self.forms[link.form as usize];
            let (before, after) = (form.of(old, &self.tables), form.of(new, &self.tables));
            if before == after {
                continue;
            }
            let mut gain = after.wrapping_sub(before);
            if self.cells[link.other as usize].rule.is_counter() {
                self.trial.told.push((link, before, after));
                self.tell(link, Some(before), after);
                gain = 0;
            }
            self.trial.add(link.other, gain, &mut self.cells, &mut self.values);
        }
    }

    #[inline]
    fn tell(&mut self, link: Link, old: Option<i64>, new: i64) {
        let position = self.position(link);
        match self.cells[link.other as usize].rule {
            Rule::Distinct(at) => {
                let distinct = &mut self.distincts[at as usize];
                let relief = old.map_or(0.0, |_| distinct.remove(position));
                self.trial.penalty += relief + distinct.insert(position, new);
            }
            Rule::Word(at) => self.words[at as usize].change(position, new),
            Rule::Greatest(at) => {
                self.trial.charge += self.greatest[at as usize].change(position, new)
            }
            Rule::Tally(at) => self.tallies[at as usize].change(position, old, new),
            Rule::Matches(at) => self.work += self.matches[at as usize].change(position, old, new),
            _ => unreachable!("only counters are told"),
        }
    }

    #[inline]
    fn settle<const PHASE: usize>(&mut self) {
        while self.trial.depths != 0 {
            let depth = self.trial.depths.trailing_zeros() as usize;
            if depth == usize::from(DEEPEST) {
                return self.settle_deep::<PHASE>();
            }
            self.trial.depths &= self.trial.depths - 1;
            while let Some(source) = self.trial.queues[depth].pop() {
                self.work_out::<PHASE>(source);
            }
        }
    }

    #[cold]
    fn settle_deep<const PHASE: usize>(&mut self) {
        loop {
            let Trial { queues, deep, depths, .. } = &mut self.trial;
            deep.extend(queues[usize::from(DEEPEST)].drain(..).map(Reverse));
            *depths = 0;
            let Some(Reverse(source)) = deep.pop() else { return };
            self.work += 4;
            self.work_out::<PHASE>(source);
        }
    }

    #[inline(always)]
    fn work_out<const PHASE: usize>(&mut self, source: Source) {
        let new = self.output(source);
        let (cell, old) = (
            &mut self.cells[source as usize],
            std::mem::replace(&mut self.values[source as usize], new),
        );
        cell.is_queued = false;
        if old == new {
            return;
        }
        let step = f64::from(cell.weight) * new.wrapping_sub(old) as f64;
        if PHASE == HARD && cell.is_hard {
            self.trial.penalty += step;
            self.trial.violation += i128::from(new - old);
        } else {
            self.trial.charge += step;
        }
        self.pass_on::<PHASE>(source, old, new);
    }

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
