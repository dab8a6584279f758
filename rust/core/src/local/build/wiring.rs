//! Lays out invariants and their inputs, and makes none where a form will do.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::local::invariants::edges::Link;
use crate::local::invariants::network::{Cell, Network};
use crate::local::invariants::reading::{Form, Reading, Source, Table, ZERO};
use crate::local::invariants::rule::{LIMIT, MOST_COUNTED, Rule};
use crate::model::{IntSet, Model};

/// A function of a source with up to this many values is a table. The parts of a sum that read
/// one source are added up in advance if it has up to the second number.
pub const MOST_TABULATED: i64 = 1 << 10;
const MOST_MERGED: i64 = 64;

/// Its terms carry their weights, and no offset.
#[derive(Clone, Default)]
pub struct Sum {
    pub terms: Vec<Reading>,
    pub constant: i128,
}

pub struct Wiring {
    pub network: Network,
    /// Equal forms of sums, and equal tables, are shared so that few need to be in the cache.
    shared_forms: FxHashMap<Form, u32>,
    shared_tables: FxHashMap<Box<[i64]>, u32>,
}

impl Wiring {
    pub fn new(model: Arc<Model>, decisions: &[Arc<IntSet>]) -> Self {
        let network = Network { model, ..Network::default() };
        let mut wiring = Self {
            network,
            shared_forms: FxHashMap::default(),
            shared_tables: FxHashMap::default(),
        };
        for domain in [Arc::new(IntSet::interval(0, 0))].iter().chain(decisions) {
            wiring.network.domains.push(domain.clone());
            wiring.push(Rule::Decision, 0, domain.bounds().expect("a domain has a value"), []);
        }
        wiring.network.variables = 1..wiring.len() as Source;
        wiring
    }

    pub fn len(&self) -> usize {
        self.network.cells.len()
    }

    /// A constant if it has one value.
    pub fn plain(&self, source: Source) -> Reading {
        let (lo, hi) = self.network.spans[source as usize];
        if lo == hi { Reading::constant(lo) } else { Reading::plain(source) }
    }

    pub fn span(&self, reading: Reading) -> (i128, i128) {
        reading.form.span(self.network.spans[reading.source as usize], &self.network.tables)
    }

    pub fn span_of_sum(&self, sum: &Sum) -> (i128, i128) {
        let spans = sum.terms.iter().map(|&term| self.span(term));
        spans.fold((sum.constant, sum.constant), |(lo, hi), (a, b)| {
            (lo.saturating_add(a), hi.saturating_add(b))
        })
    }

    /// Whether an invariant can hold it, and any difference of two of its values.
    pub fn fits(&self, sum: &Sum) -> bool {
        let (lo, hi) = self.span_of_sum(sum);
        -i128::from(LIMIT) < lo && hi < LIMIT.into()
    }

    /// The number of values in its source's span, less one.
    pub fn width(&self, reading: Reading) -> i64 {
        let (lo, hi) = self.network.spans[reading.source as usize];
        hi - lo
    }

    fn push(
        &mut self,
        rule: Rule,
        constant: i64,
        span: (i64, i64),
        inputs: impl IntoIterator<Item = Link>,
    ) -> Source {
        let Network { cells, values, spans, constants, .. } = &mut self.network;
        let (is_queued, is_hard, is_direct, is_dormant) = Default::default();
        cells.push(Cell {
            sum: 0,
            rule,
            weight: 0.0,
            price: 0.0,
            depth: 0,
            is_queued,
            is_hard,
            is_limit: false,
            is_by_value: false,
            feeds: [false; 2],
            is_direct,
            is_dormant,
        });
        values.push(span.0);
        spans.push(span);
        constants.push(constant);
        self.network.inputs.push(inputs);
        self.len() as Source - 1
    }

    /// There must be an entry.
    pub fn table(&mut self, entries: Vec<i64>) -> u32 {
        let tables = &mut self.network.tables;
        *self.shared_tables.entry(entries.into()).or_insert_with_key(|entries| {
            let span =
                entries.iter().fold((i64::MAX, i64::MIN), |(lo, hi), &it| (lo.min(it), hi.max(it)));
            tables.push(Table { entries: entries.clone(), span });
            tables.len() as u32 - 1
        })
    }

    /// A function of a source that has few values, in the plainest form that it has.
    fn tabulate(&mut self, source: Source, function: impl Fn(&Network, i64) -> i64) -> Reading {
        let (first, last) = self.network.spans[source as usize];
        let entries: Vec<i64> =
            (first..=last).map(|value| function(&self.network, value)).collect();
        self.network.work += 2 * entries.len();
        let runs: Vec<&[i64]> = entries.chunk_by(|a, b| a == b).take(4).collect();
        let test = |inner: &[i64], outer: i64| {
            let (lo, inside) = (first + runs[0].len() as i64, outer == 0);
            Form::Test { lo, hi: lo + inner.len() as i64 - 1, inside, weight: inner[0] + outer }
        };
        let form = match runs[..] {
            [only] => return Reading::constant(only[0]),
            [a, b] if a[0] == 0 || b[0] == 0 => test(b, a[0]),
            [a, b, c] if a[0] == c[0] && (a[0] == 0 || b[0] == 0) => test(b, a[0]),
            _ => Form::Table { number: self.table(entries), first, scale: 1 },
        };
        Reading { source, form }
    }

    /// The reading's source must have few values.
    pub fn map(
        &mut self,
        Reading { source, form }: Reading,
        function: impl Fn(&Network, i64) -> i64,
    ) -> Reading {
        self.tabulate(source, |network, value| function(network, form.of(value, &network.tables)))
    }

    /// One if it lies inside the interval, or else if it lies outside; otherwise zero.
    pub fn test(&mut self, reading: Reading, lo: i128, hi: i128, inside: bool) -> Reading {
        match reading.form {
            Form::Table { .. } => {
                self.map(reading, |_, it| ((lo..=hi).contains(&it.into()) == inside).into())
            }
            _ => reading.test(lo, hi, inside),
        }
    }

    pub fn is_zero(&mut self, reading: Reading) -> Reading {
        self.test(reading, 0, 0, true)
    }

    pub fn add(&mut self, sum: &mut Sum, weight: i64, term: Reading) {
        let (form, offset) = match term.form {
            Form::Affine { scale, offset } => {
                (scale.checked_mul(weight).map(|scale| Form::Affine { scale, offset: 0 }), offset)
            }
            Form::Test { lo, hi, inside, weight: own } => {
                (own.checked_mul(weight).map(|weight| Form::Test { lo, hi, inside, weight }), 0)
            }
            Form::Table { number, first, scale } => {
                (scale.checked_mul(weight).map(|scale| Form::Table { number, first, scale }), 0)
            }
        };
        let Some(form) = form else {
            let own = self.forced(Rule::Total, Sum { terms: vec![term], constant: 0 });
            return self.add(sum, weight, Reading::plain(own));
        };
        sum.constant += i128::from(weight) * i128::from(offset);
        if term.source != ZERO && weight != 0 {
            sum.terms.push(Reading { form, ..term });
        }
    }

    /// Adds up in advance the terms that read the same source.
    pub fn merge(&mut self, mut sum: Sum) -> Sum {
        if sum.terms.is_sorted_by(|a, b| a.source < b.source) {
            return sum;
        }
        sum.terms.sort_by_key(|term| term.source);
        let mut merged = Sum { terms: Vec::new(), constant: sum.constant };
        for alike in sum.terms.chunk_by(|a, b| a.source == b.source) {
            if alike.len() == 1
                || self.width(alike[0]) >= MOST_MERGED
                || !self.fits(&Sum { terms: alike.into(), constant: 0 })
            {
                merged.terms.extend(alike);
                continue;
            }
            let total = |network: &Network, value| {
                alike.iter().map(|it| it.form.of(value, &network.tables)).fold(0, i64::wrapping_add)
            };
            let term = self.tabulate(alike[0].source, total);
            self.add(&mut merged, 1, term);
        }
        merged
    }

    /// A rule over a sum that [fits](Self::fits).
    pub fn over_sum(&mut self, rule: Rule, sum: Sum) -> Reading {
        let sum = self.merge(sum);
        let ((lo, hi), constant) = (self.span_of_sum(&sum), sum.constant as i64);
        let most = if matches!(rule, Rule::Lookup(_)) { MOST_TABULATED } else { MOST_MERGED };
        match (rule, &sum.terms[..]) {
            (_, []) => Reading::constant(self.network.of_sum(rule, constant)),
            (Rule::Excess, _) if hi <= 0 => Reading::constant(0),
            (Rule::Outside { width }, _) if 0 <= lo && hi <= width.into() => Reading::constant(0),
            (Rule::IsZero, _) if 0 < lo || hi < 0 => Reading::constant(0),
            (Rule::Total, &[term]) if constant == 0 => term,
            (Rule::Total, &[Reading { source, form: Form::Affine { scale, .. } }])
                if i128::from(constant) == sum.constant =>
            {
                Reading { source, form: Form::Affine { scale, offset: constant } }
            }
            // A limit on a long sum stays an invariant, so that it can be given a price.
            (Rule::Excess, &[Reading { source, form: Form::Affine { .. } }])
                if self.network.is_long_total(source) =>
            {
                Reading::plain(self.forced(rule, sum))
            }
            (_, &[term]) if self.width(term) < most => {
                self.map(term, |network, value| network.of_sum(rule, value.wrapping_add(constant)))
            }
            _ => Reading::plain(self.forced(rule, sum)),
        }
    }

    pub fn forced(&mut self, rule: Rule, sum: Sum) -> Source {
        let (lo, hi) = self.span_of_sum(&sum);
        let (lo, hi) = (lo as i64, hi as i64);
        let span = match rule {
            Rule::Excess => (0, hi.max(0)),
            Rule::Outside { width } => (0, (hi - i64::from(width)).max(-lo).max(0)),
            Rule::IsZero => (0, 1),
            Rule::Lookup(at) => self.network.tables[at as usize].span,
            Rule::Nearest(at) => self.network.domains[at as usize].bounds().expect("it has values"),
            _ => (lo, hi),
        };
        let forms = &mut self.network.forms;
        let link = |Reading { source, form }| {
            let place = self.shared_forms.entry(form).or_insert_with(|| {
                forms.push(form);
                forms.len() as u32 - 1
            });
            Link { other: source, form: *place }
        };
        let inputs: Vec<Link> = sum.terms.into_iter().map(link).collect();
        self.network.work += 16 + 8 * inputs.len();
        self.push(rule, sum.constant as i64, span, inputs)
    }

    /// An invariant that is no sum. With no span given it is a violation.
    pub fn over_inputs(
        &mut self,
        rule: Rule,
        inputs: &[Reading],
        span: Option<(i64, i64)>,
    ) -> Reading {
        let first = self.network.forms.len() as u32;
        self.network.forms.extend(inputs.iter().map(|input| input.form));
        let links = inputs.iter().zip(first..).map(|(it, form)| Link { other: it.source, form });
        Reading::plain(self.push(rule, first.into(), span.unwrap_or((0, MOST_COUNTED)), links))
    }

    /// Makes a hard constraint of a violation. Each part of a total gets a weight of its own.
    pub fn require(&mut self, violation: Reading) {
        let mut unread = vec![violation];
        while let Some(violation @ Reading { source, form }) = unread.pop() {
            let Network { cells, constants, inputs, forms, spans, variables, .. } = &self.network;
            let is_own = form == Form::IDENTITY && source >= variables.end;
            let is_part = |it: &Link| {
                forms[it.form as usize] == Form::IDENTITY && spans[it.other as usize].0 >= 0
            };
            let (cell, parts) = (&cells[source as usize], inputs.get(source as usize));
            if is_own
                && cell.rule == Rule::Total
                && !cell.is_hard
                && constants[source as usize] == 0
                && parts.iter().all(is_part)
            {
                unread.extend(parts.iter().map(|part| Reading::plain(part.other)));
            } else if violation.as_constant() != Some(0) {
                let own = if is_own {
                    source
                } else {
                    self.forced(Rule::Total, Sum { terms: vec![violation], constant: 0 })
                };
                let cell = &mut self.network.cells[own as usize];
                (cell.is_hard, cell.weight) = (true, 1.0);
            }
        }
    }
}
