//! Lays out gates and their inputs.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::base::{Budget, Grouped, IndexSet, Stopped};
use crate::local::network::{Cell, GAP_LIMIT, Link, Network, Rule, capped};
use crate::local::reading::{Form, Reading, Source, ZERO};
use crate::model::{IntSet, Model, Node, VarId};

/// Its terms carry their weights, and no offset.
#[derive(Default)]
pub struct Sum {
    pub terms: Vec<Reading>,
    pub constant: i128,
}

pub struct Wiring {
    pub network: Network,
    /// Sums share equal forms, so that few need to be in the cache.
    shared_forms: FxHashMap<Form, u32>,
}

impl Wiring {
    pub fn new(model: Arc<Model>, is_searched: impl Fn(VarId) -> bool) -> Self {
        let network = Network { model: model.clone(), ..Network::default() };
        let mut wiring = Self { network, shared_forms: FxHashMap::default() };
        wiring.variable(Arc::new(IntSet::interval(0, 0)));
        for var in model.variables() {
            let domain = model.domain(var);
            let source = if is_searched(var) { wiring.variable(domain.clone()) } else { ZERO };
            wiring.network.sources.push(source);
        }
        wiring.network.variables = 1..wiring.len() as Source;
        wiring
    }

    pub fn len(&self) -> usize {
        self.network.cells.len()
    }

    pub fn source_of(&self, var: VarId) -> Source {
        self.network.sources[var.index()]
    }

    pub fn span(&self, reading: Reading) -> (i128, i128) {
        reading.form.span(self.network.spans[reading.source as usize])
    }

    pub fn span_of_sum(&self, sum: &Sum) -> (i128, i128) {
        let spans = sum.terms.iter().map(|&term| self.span(term));
        spans.fold((sum.constant, sum.constant), |(lo, hi), (a, b)| (lo + a, hi + b))
    }

    fn variable(&mut self, domain: Arc<IntSet>) -> Source {
        let span = domain.bounds().expect("a domain has a value");
        self.network.domains.push(domain);
        self.push(Rule::Variable, 0, span, [])
    }

    fn push(
        &mut self,
        rule: Rule,
        constant: i128,
        span: (i64, i64),
        inputs: impl IntoIterator<Item = Link>,
    ) -> Source {
        let Network { cells, values, spans, constants, .. } = &mut self.network;
        let (is_last, is_queued, is_direct) = (true, false, true);
        cells.push(Cell { sum: 0, rule, weight: 0.0, is_last, is_queued, is_direct });
        values.push(span.0);
        spans.push(span);
        constants.push(constant);
        self.network.inputs.push(inputs);
        self.len() as Source - 1
    }

    pub fn add(&mut self, sum: &mut Sum, weight: i64, term: Reading) {
        let (form, offset) = match term.form {
            Form::Affine { scale, offset } => {
                (scale.checked_mul(weight).map(|scale| Form::Affine { scale, offset: 0 }), offset)
            }
            Form::Test { lo, hi, inside, weight: own } => {
                (own.checked_mul(weight).map(|weight| Form::Test { lo, hi, inside, weight }), 0)
            }
        };
        let Some(form) = form else {
            let gate = self.forced_gate(Rule::Total, Sum { terms: vec![term], constant: 0 });
            return self.add(sum, weight, Reading::plain(gate));
        };
        sum.constant += i128::from(weight) * i128::from(offset);
        if term.source != ZERO && weight != 0 {
            sum.terms.push(Reading { form, ..term });
        }
    }

    /// A total needs no gate if a form can give it.
    pub fn sum_gate(&mut self, rule: Rule, sum: Sum) -> Reading {
        match (rule, &sum.terms[..], i64::try_from(sum.constant)) {
            (Rule::Total, [], Ok(constant)) => Reading::constant(constant),
            (Rule::Total, &[term], Ok(0)) => term,
            (Rule::Total, &[Reading { source, form: Form::Affine { scale, .. } }], Ok(offset)) => {
                Reading { source, form: Form::Affine { scale, offset } }
            }
            _ => Reading::plain(self.forced_gate(rule, sum)),
        }
    }

    fn forced_gate(&mut self, rule: Rule, sum: Sum) -> Source {
        let (lo, hi) = self.span_of_sum(&sum);
        let span = match rule {
            Rule::Excess => (0, capped(hi.max(0))),
            Rule::Distance => (0, capped(hi.max(-lo))),
            Rule::IsZero | Rule::Lookup(_) => (0, 1),
            Rule::Nearest(at) => self.network.domains[at as usize].bounds().expect("it has values"),
            _ => (capped(lo), capped(hi)),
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
        self.push(rule, sum.constant, span, inputs)
    }

    /// A gate that is no sum. With no span given it is a gap.
    pub fn gate(&mut self, rule: Rule, inputs: &[Reading], span: Option<(i64, i64)>) -> Reading {
        let first = self.network.forms.len() as u32;
        self.network.forms.extend(inputs.iter().map(|input| input.form));
        let links = inputs.iter().zip(first..).map(|(it, form)| Link { other: it.source, form });
        Reading::plain(self.push(rule, 0, span.unwrap_or((0, GAP_LIMIT)), links))
    }

    /// Makes a hard constraint of a gap.
    pub fn require(&mut self, gap: Reading) {
        if gap.as_constant() == Some(0) {
            return;
        }
        let is_own = gap.form == Form::IDENTITY && gap.source >= self.network.variables.end;
        let gate = if is_own {
            gap.source
        } else {
            self.forced_gate(Rule::Total, Sum { terms: vec![gap], constant: 0 })
        };
        self.network.cells[gate as usize].weight = 1.0;
    }

    pub fn into_network(
        mut self,
        levels: Vec<Sum>,
        budget: &mut Budget,
    ) -> Result<Network, Stopped> {
        let first_level = self.len() as Source;
        levels.into_iter().for_each(|sum| _ = self.forced_gate(Rule::Total, sum));
        let (len, mut network) = (self.len(), self.network);
        network.levels = first_level..len as Source;
        network.level_scales = scales(&network.spans[first_level as usize..]);
        (network.broken, network.moved) = (IndexSet::below(len), IndexSet::below(len));

        let Network { cells, inputs, readers, model, evaluator, evaluated, .. } = &mut network;
        let reversed = (0..len).flat_map(|gate| {
            let links = inputs.get(gate).iter().filter(|link| link.other != ZERO);
            links.map(move |link| (link.other as usize, Link { other: gate as Source, ..*link }))
        });
        *readers = Grouped::new(len, reversed);
        for source in (0..len).rev() {
            let links = readers.get(source);
            budget.spend(1 + 2 * links.len())?;
            let is_plain = |link: &Link| {
                let Cell { rule, is_last, .. } = cells[link.other as usize];
                is_last && (rule.is_sum() || matches!(rule, Rule::Distinct(_)))
            };
            let is_direct =
                links.iter().all(is_plain) && links.is_sorted_by(|a, b| a.other < b.other);
            (cells[source].is_last, cells[source].is_direct) = (links.is_empty(), is_direct);
        }
        if !evaluated.is_empty() {
            let constants = model.exprs().filter(|&it| matches!(model.node(it), Node::Constant(_)));
            evaluator.evaluate_only(model, constants, &[]);
        }
        Ok(network)
    }
}

/// A unit of each level outweighs all of those after it, as far as floating point can tell.
fn scales(spans: &[(i64, i64)]) -> Vec<f64> {
    let mut scales = vec![1.0f64; spans.len()];
    for level in (1..spans.len()).rev() {
        let (lo, hi) = spans[level];
        scales[level - 1] = (scales[level] * (hi as f64 - lo as f64 + 2.0)).min(1e200);
    }
    scales
}
