//! The decisions and the invariants over them, each of which reads only earlier ones.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;
use std::sync::Arc;

use super::distinct::Distinct;
use super::edges::{Edges, Link};
use super::evaluated::Evaluated;
use super::extreme::Greatest;
use super::fields::Fields;
use super::matches::Matches;
use super::pairs::Pairs;
use super::reading::{Form, Source, Table};
use super::rule::{LIMIT, Rule, counted};
use super::tally::Tally;
use super::word::Word;
use crate::base::{Grouped, IndexSet};
use crate::model::{Evaluator, IntSet, Model};

/// Invariants this deep and deeper wait in a heap.
pub const DEEPEST: u8 = 63;
/// A sum of this many terms is a resource, rather than a rule on a few decisions.
pub const LONG: usize = 10;

#[derive(Clone, Copy)]
pub struct Cell {
    pub sum: i64,
    pub rule: Rule,
    /// What the search is charged for each unit of its value, and of its sum, beyond the model's costs.
    pub weight: f32,
    pub price: f32,
    /// It is worked out after all of less depth.
    pub depth: u8,
    pub is_queued: bool,
    pub is_hard: bool,
    /// Whether it is a hard `Excess` that nothing reads, and so is worked out without waiting.
    pub is_limit: bool,
    /// Whether it is a limit, and only the lists of the decisions' values lead to it.
    pub is_by_value: bool,
    /// Whether a change goes on toward a hard constraint, and toward the costs alone.
    pub feeds: [bool; 2],
    /// For a decision, whether the price of a move can be read off without making it.
    pub is_direct: bool,
    /// Whether it is not kept up to date, since nothing reads it or it is a term of the pairs.
    pub is_dormant: bool,
}

/// What a move does to the weighted violations, and to the soft constraints and objectives.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Change {
    pub hard: f64,
    pub soft: f64,
}

/// What a source was before it changed.
#[derive(Clone, Copy)]
pub struct Entry {
    pub source: Source,
    pub sum: i64,
    pub value: i64,
}

/// The move that is being tried.
#[derive(Default)]
pub struct Trial {
    pub journal: Vec<Entry>,
    /// What counters were told: by which link, the old value and the new.
    pub told: Vec<(Link, i64, i64)>,
    /// The changes that matter to the costs, with their old and new values, and how many of those
    /// have been passed on.
    pub deferred: Vec<(Source, i64, i64)>,
    pub passed: usize,
    /// What it adds to the weighted violations, and to the plain ones.
    pub penalty: f64,
    pub violation: i128,
    /// What it adds to the costs that only guide the search.
    pub charge: f64,
    /// The invariants whose inputs have changed, by depth, and the depths that have any.
    pub queues: Vec<Vec<Source>>,
    pub depths: u64,
    pub deep: BinaryHeap<Reverse<Source>>,
}

#[derive(Default)]
pub struct Network {
    pub model: Arc<Model>,
    // By source. The decisions come first, and the levels last.
    pub cells: Vec<Cell>,
    pub values: Vec<i64>,
    pub spans: Vec<(i64, i64)>,
    /// What a sum has besides its inputs, and besides its edges.
    pub constants: Vec<i64>,
    pub bases: Vec<i64>,
    pub inputs: Grouped<Link>,
    /// Toward the hard constraints, and toward the costs alone.
    pub edges: [Edges; 2],
    pub pairs: Pairs,
    pub fields: Fields,
    pub forms: Vec<Form>,
    pub tables: Vec<Table>,

    pub variables: Range<Source>,
    pub hard: Vec<Source>,
    /// The things to minimise, the most important first, and what a unit of each is worth.
    pub levels: Range<Source>,
    pub level_scales: Vec<f64>,
    /// Those of the decisions by source, and then those of the defined variables.
    pub domains: Vec<Arc<IntSet>>,
    /// By source, whether moves must leave a decision alone. Empty if none is held.
    pub is_held: Vec<bool>,

    pub distincts: Vec<Distinct>,
    pub tallies: Vec<Tally>,
    pub matches: Vec<Matches>,
    pub greatest: Vec<Greatest>,
    pub words: Vec<Word>,
    pub evaluated: Vec<Evaluated>,
    pub evaluator: Evaluator,

    // These three leave out the move that is being tried.
    pub broken: IndexSet,
    /// The sum of the hard constraints' violations, without weights.
    pub violation: i128,
    /// The decisions that have moved since this was last emptied.
    pub moved: IndexSet,
    pub trial: Trial,
    /// Since it was last taken.
    pub work: usize,
}

impl Network {
    pub fn costs(&self) -> &[i64] {
        &self.values[self.levels.start as usize..]
    }

    pub fn decisions(&self) -> &[i64] {
        &self.values[self.variables.start as usize..self.variables.end as usize]
    }

    #[inline]
    pub fn allows(&self, variable: Source, value: i64) -> bool {
        let ((lo, hi), domain) = (self.spans[variable as usize], &self.domains[variable as usize]);
        self.is_held.get(variable as usize) != Some(&true)
            && lo <= value
            && value <= hi
            && (domain.intervals().len() == 1 || domain.contains(value))
    }

    #[inline]
    pub fn read(&self, Link { other, form }: Link) -> i64 {
        self.forms[form as usize].of(self.values[other as usize], &self.tables)
    }

    /// By source, the invariants that read it. Dormant ones take no part.
    pub fn readers(&self) -> Grouped<Link> {
        let is_awake = |source: usize| !self.cells[source].is_dormant;
        let reversed = (0..self.cells.len()).filter(|&it| is_awake(it)).flat_map(|reader| {
            let links = self.inputs.get(reader).iter().filter(|link| is_awake(link.other as usize));
            links.map(move |link| (link.other as usize, Link { other: reader as Source, ..*link }))
        });
        Grouped::new(self.cells.len(), reversed)
    }

    pub fn is_long_total(&self, source: Source) -> bool {
        self.cells[source as usize].rule == Rule::Total
            && self.inputs.get(source as usize).len() >= LONG
    }

    /// The sum of an invariant's inputs, worked out anew.
    pub fn add_up(&self, source: Source) -> i64 {
        let terms = self.inputs.get(source as usize).iter().map(|&input| self.read(input));
        terms.fold(self.constants[source as usize], i64::wrapping_add)
    }

    /// Which input of a counter has this form. It keeps the first one's in place of a sum.
    #[inline]
    pub fn position(&self, Link { other: counter, form }: Link) -> usize {
        form as usize - self.cells[counter as usize].sum as usize
    }

    #[inline]
    pub fn of_sum(&self, rule: Rule, sum: i64) -> i64 {
        match rule {
            Rule::Excess => sum.max(0),
            Rule::IsZero => (sum == 0).into(),
            Rule::Outside { width } => (-sum).max(sum - i64::from(width)).max(0),
            Rule::Lookup(at) => self.tables[at as usize].entries[sum as usize],
            Rule::Nearest(at) => self.domains[at as usize].nearest(sum.into()),
            _ => sum,
        }
    }

    /// The position of the input that a selection gives.
    pub fn selected(&self, source: Source) -> usize {
        let inputs = self.inputs.get(source as usize);
        (self.read(inputs[0]) as usize).min(inputs.len() - 2) + 1
    }

    #[inline]
    pub fn output(&mut self, source: Source) -> i64 {
        let Cell { rule, sum, .. } = self.cells[source as usize];
        match rule {
            Rule::Distinct(at) => self.distincts[at as usize].collisions,
            _ if rule.is_sum() => self.of_sum(rule, sum),
            _ => self.other_output(source, rule),
        }
    }

    fn other_output(&mut self, source: Source, rule: Rule) -> i64 {
        let inputs = self.inputs.get(source as usize);
        let (value, work) = match rule {
            Rule::Least => {
                let violation =
                    |&input: &Link| match (self.read(input), self.forms[input.form as usize]) {
                        (1.., Form::Test { .. }) => LIMIT,
                        (violation, _) => violation,
                    };
                (counted(inputs.iter().map(violation).min().unwrap_or(1).into()), inputs.len())
            }
            Rule::Select => (self.read(inputs[self.selected(source)]), 2),
            Rule::Tally(at) => (counted(self.tallies[at as usize].violation()), 2),
            Rule::Matches(at) => (self.matches[at as usize].violation(), 2),
            Rule::Greatest(at) => (self.greatest[at as usize].value(), 2),
            Rule::Word(at) => self.words[at as usize].count(),
            Rule::Evaluated(at) => {
                let Self { model, evaluated, evaluator, forms, values, tables, .. } = self;
                let read =
                    |it: &Link| forms[it.form as usize].of(values[it.other as usize], tables);
                let evaluated = &evaluated[at as usize];
                for (&operand, [value, undefined]) in
                    evaluated.operands.iter().zip(inputs.as_chunks().0)
                {
                    evaluator.set(operand, (read(undefined) == 0).then(|| read(value)));
                }
                (evaluated.compute(model, evaluator), evaluated.work(model))
            }
            _ => unreachable!("a decision has no inputs"),
        };
        self.work += work;
        value
    }
}
