//! The invariants for an expression's value, and for whether it has one.

use std::collections::BTreeSet;

use super::builder::{Builder, Want};
use super::wiring::{MOST_TABULATED, Sum};
use crate::local::invariants::distinct::Distinct;
use crate::local::invariants::evaluated::{Evaluated, Output};
use crate::local::invariants::extreme::Greatest;
use crate::local::invariants::reading::Reading;
use crate::local::invariants::rule::Rule;
use crate::model::{Element, ExprId, IntSet, Keys, Node};

/// An operation on two numbers is a table if they have up to this many pairs of values.
const MOST_PAIRS: i128 = 256;

/// Shared sums that are too wide for an invariant are opened wherever they occur, up to this many times
/// in one expression. The evaluator takes the rest.
const MOST_REOPENED: usize = 64;

impl Builder<'_> {
    pub fn value(&mut self, expr: ExprId) -> Reading {
        let model = self.model;
        match model.node(expr) {
            Node::Constant(value) => Reading::constant(*value),
            Node::Variable(var) => self.variable(*var),
            Node::Linear { terms, constant } => {
                self.over_terms(expr, Rule::Total, terms, (*constant).into())
            }
            Node::Abs(operand) => self.over_terms(expr, Rule::DISTANCE, &[(1, *operand)], 0),
            Node::Min(items) => self.extreme(-1, items),
            Node::Max(items) => self.extreme(1, items),
            Node::IfThenElse([condition, a, b]) => {
                let inputs = self.values(&[*condition, *b, *a]);
                self.select(expr, inputs)
            }
            Node::Element(element) => self.element(expr, element),
            Node::Count(_) => {
                let mut sum = Sum::default();
                match self.add_count(&mut sum, 1, expr) {
                    true => self.over_sum(Rule::Total, sum),
                    false => self.evaluated(expr, Output::Value),
                }
            }
            Node::NValues(items) => {
                let mut sum = Sum { terms: Vec::new(), constant: items.len() as i128 };
                let collisions = self.collisions(items, None);
                self.wiring.add(&mut sum, -1, collisions);
                self.over_sum(Rule::Total, sum)
            }
            Node::Function(..) => self.evaluated(expr, Output::Value),
            Node::Arithmetic(_, operands) => self
                .tabulated(expr, operands)
                .unwrap_or_else(|| self.evaluated(expr, Output::Value)),
            _ => {
                let violation = self.need(Want::Violation(expr, true));
                self.wiring.is_zero(violation)
            }
        }
    }

    fn over_terms(
        &mut self,
        expr: ExprId,
        rule: Rule,
        terms: &[(i64, ExprId)],
        constant: i128,
    ) -> Reading {
        match self.flatten(terms, constant) {
            Some(sum) => self.over_sum(rule, sum),
            None => self.evaluated(expr, Output::Value),
        }
    }

    /// The greatest of the items times the sign, times the sign.
    fn extreme(&mut self, sign: i64, items: &[ExprId]) -> Reading {
        let constant = |item: &ExprId| self.model.constant(*item);
        let (mut result, floor) =
            (Sum::default(), items.iter().filter_map(constant).map(|it| sign * it).max());
        let others: Vec<ExprId> =
            items.iter().copied().filter(|it| constant(it).is_none()).collect();
        let excess = match (floor, &others[..]) {
            (Some(floor), &[other]) => {
                self.flatten(&[(sign, other)], (-floor).into()).zip(Some(floor))
            }
            _ => None,
        };
        let greatest = if let Some((excess, floor)) = excess {
            result.constant = (sign * floor).into();
            self.over_sum(Rule::Excess, excess)
        } else {
            let values = self.values(items);
            let signed = |value| {
                let mut sum = Sum::default();
                self.wiring.add(&mut sum, sign, value);
                self.over_sum(Rule::Total, sum)
            };
            let values = values.into_iter().map(signed).collect();
            self.greatest(values)
        };
        self.wiring.add(&mut result, sign, greatest);
        self.over_sum(Rule::Total, result)
    }

    pub fn greatest(&mut self, items: Vec<Reading>) -> Reading {
        if self.is_waiting() || items.len() == 1 {
            return items[0];
        }
        let spans = items.iter().map(|&item| self.wiring.span(item));
        let (lo, hi) = spans.reduce(|a, b| (a.0.max(b.0), a.1.max(b.1))).expect("there are items");
        let all = &mut self.wiring.network.greatest;
        all.push(Greatest::new(items.len(), lo as i64));
        let rule = Rule::Greatest(all.len() as u32 - 1);
        self.wiring.over_inputs(rule, &items, Some((lo as i64, hi as i64)))
    }

    fn select(&mut self, expr: ExprId, inputs: Vec<Reading>) -> Reading {
        if self.is_waiting() {
            return Reading::constant(0);
        }
        let spans = inputs[1..].iter().map(|&input| self.wiring.span(input));
        let range = self.model.range(expr);
        let (lo, hi) = spans.fold((range.lo, range.hi), |a, b| (a.0.min(b.0), a.1.max(b.1)));
        self.wiring.over_inputs(Rule::Select, &inputs, Some((lo as i64, hi as i64)))
    }

    fn element(
        &mut self,
        expr: ExprId,
        Element { indices, keys, entries, default }: &Element,
    ) -> Reading {
        let model = self.model;
        let is_total = indices.iter().all(|&index| !model.range(index).partial);
        let constants: Option<Vec<i64>> =
            entries.iter().map(|&entry| model.constant(entry)).collect();
        self.budget.charge(entries.len() / 2);
        let position = match keys {
            Keys::Grid(shape) if is_total && !entries.is_empty() => self.position(indices, shape),
            _ => None,
        };
        let Some((position, is_inside)) = position else {
            let is_constant =
                constants.is_some() && default.is_none_or(|it| model.constant(it).is_some());
            let table = if is_constant { self.tabulated(expr, indices) } else { None };
            return table.unwrap_or_else(|| self.evaluated(expr, Output::Value));
        };
        if let Some(constants) = constants.filter(|_| is_inside) {
            let rule = Rule::Lookup(self.wiring.table(constants));
            return self.over_sum(rule, position);
        }
        let mut inputs = vec![self.over_sum(Rule::Total, position)];
        inputs.extend(self.values(entries));
        inputs.extend(self.values(&[default.unwrap_or(entries[0])]));
        self.select(expr, inputs)
    }

    /// The position in a grid, and whether that is always within it. On several axes it must be.
    fn position(&mut self, indices: &[ExprId], shape: &[usize]) -> Option<(Sum, bool)> {
        let (mut terms, mut stride) = (Vec::new(), 1);
        for (&index, &len) in indices.iter().zip(shape).rev() {
            let range = self.model.range(index);
            (shape.len() == 1 || (range.lo >= 0 && range.hi < len as i128)).then_some(())?;
            terms.push((stride, index));
            stride *= len as i64;
        }
        let position = self.flatten(&terms, 0)?;
        let (lo, hi) = self.wiring.span_of_sum(&position);
        Some((position, lo >= 0 && hi < stride.into()))
    }

    /// A table of an operation's values, if it depends only on these operands and they have few.
    fn tabulated(&mut self, expr: ExprId, operands: &[ExprId]) -> Option<Reading> {
        let mut operands = operands.to_vec();
        operands.retain(|&operand| self.model.constant(operand).is_none());
        operands.sort_unstable();
        operands.dedup();
        let values = self.values(&operands);
        let spans: Vec<_> = values.iter().map(|&value| self.wiring.span(value)).collect();
        let tuples = spans.iter().fold(1i128, |all, it| all.saturating_mul(it.1 - it.0 + 1));
        let most = if operands.len() == 1 { MOST_TABULATED.into() } else { MOST_PAIRS };
        if tuples > most || operands.iter().any(|&operand| self.model.range(operand).partial) {
            return None;
        } else if self.is_waiting() {
            return Some(Reading::constant(0));
        }
        let (range, evaluator) = (self.model.range(expr), &mut self.wiring.network.evaluator);
        let entry = |mut rest: i128| {
            for (&operand, (lo, hi)) in operands.iter().zip(&spans) {
                evaluator.set(operand, Some((lo + rest % (hi - lo + 1)) as i64));
                rest /= hi - lo + 1;
            }
            evaluator.evaluate_only(self.model, [expr], &[]);
            evaluator.value(expr).unwrap_or(range.lo).clamp(range.lo, range.hi) as i64
        };
        let entries = (0..tuples).map(entry).collect();
        self.budget.charge(8 * tuples as usize);
        let (table, position) = (self.wiring.table(entries), self.tuple_position(&values));
        Some(self.over_sum(Rule::Lookup(table), position))
    }

    /// The position of the values among all tuples within their spans, the first changing fastest.
    pub fn tuple_position(&mut self, values: &[Reading]) -> Sum {
        let (mut position, mut stride) = (Sum::default(), 1);
        for &value in values {
            let (lo, hi) = self.wiring.span(value);
            self.wiring.add(&mut position, stride, value);
            position.constant -= i128::from(stride) * lo;
            stride *= (hi - lo + 1) as i64;
        }
        position
    }

    pub fn undefined(&mut self, expr: ExprId) -> Reading {
        match self.model.node(expr) {
            Node::Arithmetic(..) | Node::IfThenElse(_) | Node::Element(_) | Node::Function(..) => {
                self.evaluated(expr, Output::IsUndefined)
            }
            _ => self.with_undefined_operands(expr, Reading::constant(0)),
        }
    }

    pub fn with_undefined_operands(&mut self, expr: ExprId, violation: Reading) -> Reading {
        let (model, mut parts) = (self.model, Vec::new());
        model.node(expr).for_each_operand(|&operand| {
            if model.range(operand).partial {
                parts.push(self.need(Want::Undefined(operand)));
            }
        });
        if parts.is_empty() { violation } else { self.total([parts, vec![violation]].concat()) }
    }

    /// One sum of the terms and of the sums within them, unless it is too wide.
    pub fn flatten(&mut self, terms: &[(i64, ExprId)], constant: i128) -> Option<Sum> {
        let (model, mut reopened) = (self.model, 0);
        let mut sum = Sum { terms: Vec::new(), constant };
        let (mut scale, mut terms, mut unread) = (1i64, terms, Vec::new());
        loop {
            for &(weight, term) in terms.iter().filter(|term| term.0 != 0) {
                let (weight, is_shared) = (scale.checked_mul(weight)?, self.is_shared(term));
                match model.node(term) {
                    Node::Linear { terms, constant }
                        if !is_shared || !model.range(term).is_narrow() =>
                    {
                        reopened += usize::from(is_shared);
                        sum.constant += i128::from(weight) * i128::from(*constant);
                        unread.push((weight, &terms[..]));
                    }
                    // Its equation is one of its uses.
                    Node::Variable(var)
                        if self.structure.rows.uses[term.index()] < 3
                            && self.exact_sum(*var).is_some() =>
                    {
                        let need = self.exact_sum(*var)?;
                        sum.constant += i128::from(weight) * need.constant;
                        unread.push((weight, &need.terms[..]));
                    }
                    Node::Count(_) if !is_shared && self.add_count(&mut sum, weight, term) => {}
                    _ => {
                        let value = self.need(Want::Value(term));
                        self.wiring.add(&mut sum, weight, value);
                    }
                }
            }
            match unread.pop() {
                _ if reopened > MOST_REOPENED => return None,
                Some(next) => (scale, terms) = next,
                None => return self.wiring.fits(&sum).then_some(sum),
            }
        }
    }

    /// Says whether it could, which it can if the value counted is a constant.
    fn add_count(&mut self, sum: &mut Sum, weight: i64, count: ExprId) -> bool {
        let Node::Count(operands) = self.model.node(count) else { return false };
        let Some((&value, items)) = operands.split_last() else { return false };
        let &Node::Constant(value) = self.model.node(value) else { return false };
        for item in self.values(items) {
            let is_equal = self.wiring.test(item, value.into(), value.into(), true);
            self.wiring.add(sum, weight, is_equal);
        }
        true
    }

    pub fn collisions(
        &mut self,
        items: &[ExprId],
        except: Option<std::sync::Arc<IntSet>>,
    ) -> Reading {
        let inputs = self.values(items);
        let spans = inputs.iter().map(|&input| self.wiring.span(input));
        let span = spans.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let Some((lo, hi)) = span.filter(|_| !self.is_waiting()) else {
            return Reading::constant(0);
        };
        let distincts = &mut self.wiring.network.distincts;
        distincts.push(Distinct::new(items.len(), (lo as i64, hi as i64), except));
        let rule = Rule::Distinct(distincts.len() as u32 - 1);
        self.wiring.over_inputs(rule, &inputs, Some((0, items.len() as i64 - 1)))
    }

    pub fn evaluated(&mut self, expr: ExprId, output: Output) -> Reading {
        let (model, mut operands) = (self.model, Vec::new());
        let (mut exprs, mut unread) = (BTreeSet::from([expr]), vec![expr]);
        while let Some(inner) = unread.pop() {
            model.node(inner).for_each_operand(|&operand| match model.node(operand) {
                Node::Constant(_) => {}
                _ if model.range(operand).is_narrow() && model.measure(operand).is_none() => {
                    operands.push(operand)
                }
                _ => unread.extend(exprs.insert(operand).then_some(operand)),
            });
        }
        operands.sort_unstable();
        operands.dedup();
        let wants = operands.iter().flat_map(|&it| [Want::Value(it), Want::Undefined(it)]);
        let inputs: Vec<Reading> = wants.map(|want| self.need(want)).collect();
        if self.is_waiting() {
            return Reading::constant(0);
        }
        let range = model.range(expr);
        let span = match (output, model.node(expr)) {
            (Output::Value, _) => Some((range.lo as i64, range.hi as i64)),
            (Output::Violation, Node::Global(..)) => None,
            _ => Some((0, 1)),
        };
        let all = &mut self.wiring.network.evaluated;
        all.push(Evaluated {
            exprs: exprs.into_iter().collect(),
            operands: operands.into(),
            output,
        });
        let rule = Rule::Evaluated(all.len() as u32 - 1);
        self.wiring.over_inputs(rule, &inputs, span)
    }
}
