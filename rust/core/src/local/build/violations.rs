//! The invariants for how far a Boolean expression is from being true, or from being false.

use std::sync::Arc;

use super::builder::{Builder, Want};
use super::wiring::Sum;
use crate::local::invariants::evaluated::Output;
use crate::local::invariants::matches::{Matches, RowIndex};
use crate::local::invariants::reading::Reading;
use crate::local::invariants::rule::Rule;
use crate::model::{ExprId, IntSet, Node, Relation, Rows};

/// In a range this short, values are likelier to be labels than quantities.
const MOST_LABELS: i128 = 64;
/// A longer disjunction only counts its true parts, since finding the nearest takes a scan.
const MOST_WEIGHED_PARTS: usize = 16;
/// A table gets a bit for each tuple if those are at most this many for each row.
const MOST_TUPLES_PER_ROW: i128 = 64;
/// With more rows than this, updating them all costs more than the guidance is worth.
const MOST_MATCHED_ROWS: usize = 1 << 14;
/// Beyond any sum.
const INFINITE: i128 = 1 << 125;

impl Builder<'_> {
    pub fn violation(&mut self, expr: ExprId, truth: bool) -> Reading {
        let model = self.model;
        let is_total = |sides: &[ExprId]| sides.iter().all(|&side| !model.range(side).partial);
        let violation = match model.node(expr) {
            Node::Not(operand) => return self.need(Want::Violation(*operand, !truth)),
            node @ (Node::All(items) | Node::Any(items)) => {
                let violations =
                    items.iter().map(|&item| self.need(Want::Violation(item, truth))).collect();
                let needs_all = matches!(node, Node::All(_)) == truth;
                return if needs_all { self.total(violations) } else { self.least(violations) };
            }
            &Node::Compare(relation, sides) if truth || is_total(&sides) => {
                let relation = if truth { relation } else { relation.negated() };
                self.comparison(relation, sides)
                    .unwrap_or_else(|| self.evaluated(expr, Output::Violation).test(0, 0, !truth))
            }
            Node::Compare(..)
            | Node::In(..)
            | Node::AllDifferent { .. }
            | Node::Table { .. }
            | Node::Global(..)
                if !truth =>
            {
                let violation = self.need(Want::Violation(expr, true));
                return self.wiring.is_zero(violation);
            }
            Node::In(item, set) => self.membership(*item, set),
            Node::AllDifferent { items, except, .. } => self.all_different(items, except),
            Node::Table { items, rows, forbidden } => self.table(expr, items, rows, *forbidden),
            Node::Global(global, operands) => self.global(expr, global, operands),
            _ => {
                let value = self.need(Want::Value(expr));
                return self.wiring.test(value, 1, 1, !truth);
            }
        };
        self.with_undefined_operands(expr, violation)
    }

    fn least(&mut self, mut violations: Vec<Reading>) -> Reading {
        if self.is_waiting()
            || violations.iter().any(|violation| violation.as_constant() == Some(0))
        {
            return Reading::constant(0);
        }
        violations.retain(|violation| violation.as_constant().is_none());
        for violation in &mut violations {
            if self.wiring.span(*violation).1 <= 1 {
                *violation = self.wiring.test(*violation, 0, 0, false);
            }
        }
        if let [only] = violations[..] {
            return only;
        } else if violations.len() <= MOST_WEIGHED_PARTS
            && !violations.iter().all(|violation| violation.is_test())
        {
            return self.wiring.over_inputs(Rule::Least, &violations, None);
        }
        let mut true_parts = Sum::default();
        for violation in violations {
            let holds = self.wiring.is_zero(violation);
            self.wiring.add(&mut true_parts, 1, holds);
        }
        self.over_sum(Rule::IsZero, true_parts)
    }

    fn comparison(&mut self, relation: Relation, [a, b]: [ExprId; 2]) -> Option<Reading> {
        let sign = if matches!(relation, Relation::Gt | Relation::Ge) { -1 } else { 1 };
        let is_strict = matches!(relation, Relation::Lt | Relation::Gt);
        let sum = self.flatten(&[(sign, a), (-sign, b)], is_strict.into())?;
        let (rule, least, inside) = match relation {
            Relation::Eq => (Rule::DISTANCE, 0, false),
            Relation::Ne => (Rule::IsZero, 0, true),
            _ => (Rule::Excess, -INFINITE, false),
        };
        let term = sum.terms.first().copied().unwrap_or(Reading::constant(0));
        let (lo, hi) = self.wiring.network.spans[term.source as usize];
        let width = if term.is_test() { 1 } else { i128::from(hi) - i128::from(lo) };
        let is_graded = match rule {
            Rule::Excess => width > 1,
            Rule::DISTANCE => {
                width >= MOST_LABELS || term.source >= self.wiring.network.variables.end
            }
            _ => false,
        };
        Some(if sum.terms.len() > 1 || is_graded {
            self.over_sum(rule, sum)
        } else {
            self.wiring.test(term, least - sum.constant, -sum.constant, inside)
        })
    }

    fn membership(&mut self, item: ExprId, set: &IntSet) -> Reading {
        let (value, mut hits) = (self.need(Want::Value(item)), Sum::default());
        if let &[(lo, hi)] = set.intervals() {
            return self.wiring.test(value, lo.into(), hi.into(), false);
        }
        for &(lo, hi) in set.intervals() {
            let is_inside = self.wiring.test(value, lo.into(), hi.into(), true);
            self.wiring.add(&mut hits, 1, is_inside);
        }
        self.over_sum(Rule::IsZero, hits)
    }

    fn table(
        &mut self,
        expr: ExprId,
        items: &[ExprId],
        rows: &Arc<Rows>,
        forbidden: bool,
    ) -> Reading {
        let inputs = self.values(items);
        if self.is_waiting() {
            return Reading::constant(0);
        }
        let spans = inputs.iter().map(|&input| self.wiring.span(input));
        let spans: Vec<_> = spans.map(|(lo, hi)| (lo as i64, hi as i64)).collect();
        let tuples =
            spans.iter().fold(1i128, |all, it| all.saturating_mul((it.1 - it.0 + 1).into()));
        let is_graded = !forbidden && rows.len() <= MOST_MATCHED_ROWS;
        let is_small = tuples <= MOST_TUPLES_PER_ROW * (rows.len() as i128 + 1).min(1 << 16);
        if is_small && (!is_graded || items.len() <= 2) {
            return self.lookup(&inputs, spans, rows, forbidden);
        } else if !is_graded {
            return self.evaluated(expr, Output::Violation);
        }
        let index = self.row_indices.entry(Arc::as_ptr(rows));
        let index = index.or_insert_with(|| RowIndex::new(rows.clone()).into());
        let all = &mut self.wiring.network.matches;
        all.push(Matches::new(index.clone()));
        let rule = Rule::Matches(all.len() as u32 - 1);
        self.budget.charge(rows.len());
        self.wiring.over_inputs(rule, &inputs, None)
    }

    fn lookup(
        &mut self,
        inputs: &[Reading],
        spans: Vec<(i64, i64)>,
        rows: &Arc<Rows>,
        forbidden: bool,
    ) -> Reading {
        let position = self.tuple_position(inputs);
        let entry = self.lookups.entry((Arc::as_ptr(rows), forbidden, spans));
        let at = *entry.or_insert_with_key(|(_, _, spans)| {
            let (mut tuple, count) =
                (vec![0; spans.len()], spans.iter().map(|(lo, hi)| hi - lo + 1).product());
            let is_broken = |mut rest: i64| {
                for (value, (lo, hi)) in tuple.iter_mut().zip(spans) {
                    (*value, rest) = (lo + rest % (hi - lo + 1), rest / (hi - lo + 1));
                }
                i64::from(rows.find(&tuple).is_some() == forbidden)
            };
            self.budget.charge(8 * count as usize);
            self.wiring.table((0..count).map(is_broken).collect())
        });
        self.over_sum(Rule::Lookup(at), position)
    }
}
