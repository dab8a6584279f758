//! Keeps a network up to date. A move is tried, and then either kept or undone from a journal.
//!
//! It visits only the invariants whose inputs it changes: first those that lead to hard
//! constraints, so that a move which breaks too much can be dropped before its costs are known.

use std::cmp::Reverse;

use super::edges::{Link, Term};
use super::network::{Cell, Change, DEEPEST, Entry, Network, Trial};
use super::reading::Source;
use super::rule::Rule;

pub(super) const HARD: usize = 0;
pub(super) const SOFT: usize = 1;

impl Trial {
    /// Adds to an invariant's sum, and has it worked out again.
    #[inline(always)]
    pub(super) fn add(
        &mut self,
        source: Source,
        gain: i64,
        cells: &mut [Cell],
        values: &mut [i64],
    ) {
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
            let first = self.spans[variable as usize].0;
            self.fields.note(
                variable,
                old.wrapping_sub(first) as usize,
                value.wrapping_sub(first) as usize,
            );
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
        self.work += self.fields.keep(&self.pairs);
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
    pub(super) fn forget(&mut self) {
        let trial = &mut self.trial;
        self.work += 2 + 2 * trial.journal.len() + 2 * trial.told.len();
        trial.journal.clear();
        trial.told.clear();
        self.fields.forget();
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

    #[inline]
    pub(super) fn pair_gain(&mut self, variable: Source, old: i64, new: i64) -> i64 {
        let first = self.spans[variable as usize].0;
        let (old, new) = ((old - first) as usize, (new - first) as usize);
        let known = self.fields.difference(&self.pairs, variable, old, new);
        let (gain, work) =
            known.unwrap_or_else(|| self.pairs.difference(variable, old, new, &self.values));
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
    pub(super) fn tell(&mut self, link: Link, old: Option<i64>, new: i64) {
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
}
