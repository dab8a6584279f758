//! A model as variables and gates, whose values follow each move.
//!
//! A gate computes a number from earlier sources. That of a constraint is its *gap*: zero if it
//! holds, and otherwise how far off it is. A move visits only the gates whose inputs it changes.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;
use std::sync::Arc;

use super::counters::{Distinct, Evaluated, Matches, Tally};
use super::reading::{Form, Source, ZERO};
use crate::base::{Budget, Grouped, IndexSet, Stopped};
use crate::model::{Evaluator, IntSet, Model};

/// Gaps stop growing here, which is beyond any value of an expression.
pub const GAP_LIMIT: i64 = 1 << 62;

/// How a source gets its value. A number is a position in the list that the rule needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    Variable,
    // These go by the sum of the inputs.
    Total,
    /// The gap of `sum <= 0`.
    Excess,
    /// The gap of `sum == 0`.
    Distance,
    /// The gap of `sum != 0`, and so of a clause.
    IsZero,
    /// The sum is the position of a tuple among a small table's bits.
    Lookup(u32),
    /// The nearest value in a defined variable's domain.
    Nearest(u32),

    /// The gap of a disjunction: zero if any input is, and otherwise the least that is no test.
    Least,
    Distinct(u32),
    Tally(u32),
    Matches(u32),
    Evaluated(u32),
}

impl Rule {
    pub fn is_sum(self) -> bool {
        use Rule::*;
        matches!(self, Total | Excess | Distance | IsZero | Lookup(_) | Nearest(_))
    }
}

#[derive(Clone, Copy)]
pub struct Cell {
    pub sum: i128,
    pub rule: Rule,
    /// Above zero for a hard constraint.
    pub weight: f32,
    /// Whether no gate reads it.
    pub is_last: bool,
    pub is_queued: bool,
    /// For a variable, whether the cost of a move can be read off its gates without making it.
    pub is_direct: bool,
}

/// One end of an input: the source or the gate at the other, and the position of its form.
/// The forms of a gate that is no sum lie together, in the order of its inputs.
#[derive(Clone, Copy)]
pub struct Link {
    pub other: Source,
    pub form: u32,
}

/// What a move does to the weighted gaps, and to the soft constraints and objectives.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Change {
    pub hard: f64,
    pub soft: f64,
}

#[derive(Default)]
pub struct Network {
    pub model: Arc<Model>,
    // By source. The searched variables come first, and the levels last.
    pub cells: Vec<Cell>,
    pub values: Vec<i64>,
    pub spans: Vec<(i64, i64)>,
    pub constants: Vec<i128>,
    pub inputs: Grouped<Link>,
    pub readers: Grouped<Link>,
    pub forms: Vec<Form>,

    pub variables: Range<Source>,
    /// The things to minimise, the most important first, and what a unit of each is worth.
    pub levels: Range<Source>,
    pub level_scales: Vec<f64>,
    /// By the model's variable. One with a single value has [`ZERO`].
    pub sources: Vec<Source>,

    /// Those of the searched variables by source, and then those of the defined ones.
    pub domains: Vec<Arc<IntSet>>,
    pub lookups: Vec<Box<[bool]>>,
    pub distincts: Vec<Distinct>,
    pub tallies: Vec<Tally>,
    pub matches: Vec<Matches>,
    pub evaluated: Vec<Evaluated>,
    pub evaluator: Evaluator,

    pub broken: IndexSet,
    /// The sum of the hard constraints' gaps, without weights.
    pub violation: i128,
    /// The variables, searched or defined, that have moved since this was last emptied.
    pub moved: IndexSet,
    /// Since it was last taken.
    pub work: usize,
    /// That of the last assignment.
    pub change: Change,
    /// The gates whose inputs have changed: those that others read, and the rest.
    pub queue: BinaryHeap<Reverse<Source>>,
    pub unsettled: Vec<Source>,
}

pub fn nearest(domain: &IntSet, target: i128) -> i64 {
    let target = target.clamp((-GAP_LIMIT).into(), GAP_LIMIT.into()) as i64;
    match (domain.at_or_before(target), domain.at_or_after(target)) {
        (Some(below), Some(above)) if above - target < target - below => above,
        (below, above) => below.or(above).expect("a domain has a value"),
    }
}

impl Network {
    /// Works out every gate anew from the variables' values. An all-different that only counts as
    /// a constraint is left without its variables, until each is [placed](Self::place).
    pub fn reset(&mut self, budget: &mut Budget) -> Result<(), Stopped> {
        self.broken.clear();
        self.violation = 0;
        for gate in self.variables.end..self.cells.len() as Source {
            let Cell { rule, is_last, weight, .. } = self.cells[gate as usize];
            match rule {
                Rule::Distinct(at) => self.distincts[at as usize].clear(),
                Rule::Tally(at) => self.tallies[at as usize].clear(),
                Rule::Matches(at) => self.work += self.matches[at as usize].clear(),
                _ => self.cells[gate as usize].sum = self.constants[gate as usize],
            }
            let waits = is_last && matches!(rule, Rule::Distinct(_));
            for at in self.inputs.span(gate as usize) {
                let Link { other, form } = self.inputs.items()[at];
                if !(waits && self.variables.contains(&other)) {
                    self.tell(Link { other: gate, form }, None, self.values[other as usize]);
                }
                budget.spend(1 + std::mem::take(&mut self.work))?;
            }
            let value = self.output(gate);
            self.values[gate as usize] = value;
            if weight > 0.0 && value > 0 {
                self.broken.insert(gate);
                self.violation += i128::from(value);
            } else if matches!(rule, Rule::Nearest(_)) {
                self.moved.insert(gate);
            }
        }
        self.variables.clone().for_each(|variable| self.moved.insert(variable));
        Ok(())
    }

    /// After a reset, each variable must be placed once before it moves.
    pub fn place(&mut self, variable: Source) {
        for at in self.readers.span(variable as usize) {
            let link = self.readers.items()[at];
            let cell = &self.cells[link.other as usize];
            if cell.is_last && matches!(cell.rule, Rule::Distinct(_)) {
                self.tell(link, None, self.values[variable as usize]);
                self.settle(link.other);
            }
        }
    }

    /// Call this once all variables are placed.
    pub fn complete(&mut self) {
        self.distincts.iter_mut().for_each(Distinct::complete);
    }

    pub fn assign(&mut self, variable: Source, value: i64) -> Change {
        self.change = Change::default();
        let old = std::mem::replace(&mut self.values[variable as usize], value);
        if old != value {
            self.moved.insert(variable);
            self.spread(variable, old, value);
            while let Some(gate) = self.queue.pop().map(|it| it.0).or_else(|| self.unsettled.pop())
            {
                self.cells[gate as usize].is_queued = false;
                self.settle(gate);
            }
        }
        self.change
    }

    /// What [`Network::assign`] would give.
    #[inline]
    pub fn probe(&mut self, variable: Source, value: i64) -> Change {
        let old = self.values[variable as usize];
        if !self.cells[variable as usize].is_direct {
            let change = self.assign(variable, value);
            self.assign(variable, old);
            return change;
        }
        let (mut change, readers) = (Change::default(), self.readers.get(variable as usize));
        self.work += 1 + readers.len();
        for &Link { other: gate, form } in readers {
            let (cell, form) = (&self.cells[gate as usize], self.forms[form as usize]);
            let (before, after) = (form.of(old), form.of(value));
            if before == after {
                continue;
            } else if let Rule::Distinct(at) = cell.rule {
                let (distinct, weight) = (&self.distincts[at as usize], cell.weight.into());
                change.hard += distinct.cost_at(after as i64, 0, weight)
                    - distinct.cost_at(before as i64, 1, weight);
                continue;
            }
            let after = self.of_sum(cell.rule, cell.sum + (after - before));
            self.count(gate, after - self.of_sum(cell.rule, cell.sum), &mut change);
        }
        change
    }

    /// No move of this variable does better than the change given, if there is one.
    pub fn best_possible(&self, variable: Source) -> Option<Change> {
        if !self.cells[variable as usize].is_direct {
            return None;
        }
        let mut hard = 0.0;
        for &Link { other: gate, form } in self.readers.get(variable as usize) {
            let Cell { rule, sum, weight, .. } = self.cells[gate as usize];
            hard -= match rule {
                _ if gate >= self.levels.start => return None,
                Rule::Distinct(at) => {
                    let value = self.forms[form as usize].narrow(self.values[variable as usize]);
                    self.distincts[at as usize].cost_at(value, 1, weight.into())
                }
                _ => f64::from(weight) * self.of_sum(rule, sum) as f64,
            };
        }
        Some(Change { hard, soft: 0.0 })
    }

    pub fn costs(&self) -> &[i64] {
        &self.values[self.levels.start as usize..]
    }

    /// The model's variables, given a value for each source.
    pub fn assignment(&self, values: &[i64]) -> Vec<i64> {
        let value = |(var, &source): (_, &Source)| match source {
            ZERO => nearest(self.model.domain(var), 0),
            _ => values[source as usize],
        };
        self.model.variables().zip(&self.sources).map(value).collect()
    }

    pub fn read(&self, Link { other, form }: Link) -> i64 {
        self.forms[form as usize].narrow(self.values[other as usize])
    }

    /// Which input of a gate that is no sum has this form.
    pub fn position(&self, Link { other: gate, form }: Link) -> usize {
        (form - self.inputs.get(gate as usize)[0].form) as usize
    }

    fn spread(&mut self, source: Source, old: i64, new: i64) {
        let span = self.readers.span(source as usize);
        self.work += 2 + 2 * span.len();
        for at in span {
            let link = self.readers.items()[at];
            if !self.tell(link, Some(old), new) {
                continue;
            }
            let cell = &mut self.cells[link.other as usize];
            if std::mem::replace(&mut cell.is_queued, true) {
                continue;
            } else if cell.is_last {
                self.unsettled.push(link.other);
            } else {
                self.queue.push(Reverse(link.other));
                self.work += 4;
            }
        }
    }

    /// Passes a source's new value to a gate, and says whether that made a difference to it.
    #[inline]
    fn tell(&mut self, link: Link, old: Option<i64>, new: i64) -> bool {
        let form = self.forms[link.form as usize];
        let (old, new) = (old.map(|old| form.of(old)), form.of(new));
        if old == Some(new) {
            return false;
        }
        let cell = &mut self.cells[link.other as usize];
        if cell.rule.is_sum() {
            cell.sum += new - old.unwrap_or(0);
        } else {
            self.tell_counter(link, old.map(|old| old as i64), new as i64);
        }
        true
    }

    fn tell_counter(&mut self, link: Link, old: Option<i64>, new: i64) {
        let position = self.position(link);
        match self.cells[link.other as usize].rule {
            Rule::Distinct(at) => {
                let distinct = &mut self.distincts[at as usize];
                self.change.hard += old.map_or(0.0, |_| distinct.remove(position));
                self.change.hard += distinct.insert(position, new);
            }
            Rule::Tally(at) => self.tallies[at as usize].change(position, old, new),
            Rule::Matches(at) => self.work += self.matches[at as usize].change(position, old, new),
            Rule::Evaluated(at) => {
                let pair = &self.inputs.get(link.other as usize)[position & !1..];
                let value = (self.read(pair[1]) == 0).then(|| self.read(pair[0]));
                self.evaluator.set(self.evaluated[at as usize].operands[position / 2], value);
            }
            _ => {}
        }
    }

    fn settle(&mut self, gate: Source) {
        let new = self.output(gate);
        let old = std::mem::replace(&mut self.values[gate as usize], new);
        if old == new {
            return;
        }
        let (Cell { weight, is_last, rule, .. }, mut change) =
            (self.cells[gate as usize], self.change);
        self.count(gate, new - old, &mut change);
        self.change = change;
        if weight > 0.0 {
            self.violation += i128::from(new - old);
            if new == 0 { self.broken.remove(gate) } else { self.broken.insert(gate) }
        } else if matches!(rule, Rule::Nearest(_)) {
            self.moved.insert(gate);
        }
        if !is_last {
            self.spread(gate, old, new);
        }
    }

    #[inline]
    fn count(&self, gate: Source, step: i64, change: &mut Change) {
        match gate.checked_sub(self.levels.start) {
            Some(level) => change.soft += self.level_scales[level as usize] * step as f64,
            None => change.hard += f64::from(self.cells[gate as usize].weight) * step as f64,
        }
    }

    #[inline]
    fn of_sum(&self, rule: Rule, sum: i128) -> i64 {
        match rule {
            Rule::IsZero => (sum == 0).into(),
            Rule::Excess => capped(sum.max(0)),
            Rule::Distance => capped(sum.abs()),
            Rule::Lookup(at) => self.lookups[at as usize][sum as usize].into(),
            Rule::Nearest(at) => nearest(&self.domains[at as usize], sum),
            _ => capped(sum),
        }
    }

    fn output(&mut self, gate: Source) -> i64 {
        let Cell { rule, sum, .. } = self.cells[gate as usize];
        match rule {
            Rule::Least => {
                let gap = |&input: &Link| match (self.read(input), self.forms[input.form as usize])
                {
                    (1.., Form::Test { .. }) => GAP_LIMIT,
                    (gap, _) => gap,
                };
                self.inputs.get(gate as usize).iter().map(gap).min().unwrap_or(1)
            }
            Rule::Distinct(at) => self.distincts[at as usize].collisions,
            Rule::Tally(at) => capped(self.tallies[at as usize].gap()),
            Rule::Matches(at) => self.matches[at as usize].gap(),
            Rule::Evaluated(at) => {
                let evaluated = &self.evaluated[at as usize];
                self.work += evaluated.work(&self.model);
                capped(evaluated.compute(&self.model, &mut self.evaluator))
            }
            _ => self.of_sum(rule, sum),
        }
    }
}

#[inline]
pub fn capped(value: i128) -> i64 {
    value.clamp((-GAP_LIMIT).into(), GAP_LIMIT.into()) as i64
}
