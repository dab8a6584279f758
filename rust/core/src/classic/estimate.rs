//! Bounds on an expression while only some of its variables have values.

use crate::base::{Budget, Stopped};
use crate::model::{Evaluator, ExprId, Model, Node, Range, Relation, Rows, VarId};

#[derive(Default)]
pub struct Estimator {
    /// By expression: its range where it is defined, and whether all its variables have values.
    ranges: Vec<Range>,
    is_known: Vec<bool>,
    evaluator: Evaluator,
    assignment: Vec<i64>,
    fixed: Vec<i128>,
}

impl Estimator {
    /// `exprs` are the expression and all under it, operands first. The bounds hold wherever it
    /// is defined.
    pub fn bounds(
        &mut self,
        model: &Model,
        exprs: &[ExprId],
        value_of: impl Fn(VarId) -> Option<i64>,
        budget: &mut Budget,
    ) -> Result<(i128, i128), Stopped> {
        self.ranges.resize(model.exprs().len(), Range::constant(0));
        self.is_known.resize(model.exprs().len(), false);
        self.assignment.resize(model.variables().len(), 0);
        for &expr in exprs {
            let (node, mut is_known) = (model.node(expr), true);
            node.for_each_operand(|operand| is_known &= self.is_known[operand.index()]);
            if let Node::Variable(var) = *node {
                is_known =
                    value_of(var).map(|value| self.assignment[var.index()] = value).is_some();
            }
            if matches!(node, Node::Global(..) | Node::Function(..)) {
                budget.spend_on_call(8)
            } else {
                budget.spend(8)
            }?;
            self.is_known[expr.index()] = is_known;
            let range = if is_known {
                self.evaluator.evaluate_only(model, [expr], &self.assignment);
                let value = self.evaluator.value(expr).and_then(|value| i64::try_from(value).ok());
                value.map(Range::constant)
            } else {
                self.estimate(node, budget)
            };
            self.ranges[expr.index()] = range.unwrap_or(model.range(expr));
        }
        let Range { lo, hi, .. } = self.ranges[exprs[exprs.len() - 1].index()];
        Ok((lo, hi))
    }

    fn value(&self, expr: ExprId) -> Option<i128> {
        let range = self.ranges[expr.index()];
        (range.lo == range.hi).then_some(range.lo)
    }

    fn estimate(&mut self, node: &Node, budget: &mut Budget) -> Option<Range> {
        let truth = match node {
            Node::Variable(_) => None,
            &Node::Compare(relation, operands) => {
                compare(relation, operands.map(|operand| self.ranges[operand.index()]))
            }
            Node::Not(operand) => self.value(*operand).map(|value| value == 0),
            Node::All(items) | Node::Any(items) => {
                let decisive = matches!(node, Node::Any(_));
                let mut values = items.iter().map(|&item| self.value(item).map(|value| value == 1));
                let is_decided = values.clone().any(|value| value == Some(decisive));
                if is_decided {
                    Some(decisive)
                } else {
                    values.all(|it| it.is_some()).then_some(!decisive)
                }
            }
            Node::AllDifferent { items, except: None, .. } => {
                let mut fixed = std::mem::take(&mut self.fixed);
                fixed.clear();
                fixed.extend(items.iter().filter_map(|&item| self.value(item)));
                fixed.sort_unstable();
                self.fixed = fixed;
                self.fixed.windows(2).any(|pair| pair[0] == pair[1]).then_some(false)
            }
            Node::Table { items, rows, forbidden: false } => {
                let fits = |(&cell, &item): (&i64, &ExprId)| {
                    cell == Rows::ANY || self.value(item).is_none_or(|value| value == cell.into())
                };
                budget.charge(rows.len());
                rows.iter().all(|row| !row.iter().zip(items).all(fits)).then_some(false)
            }
            Node::Count(operands) => {
                let (&value, items) = operands.split_last()?;
                let against = |&item: &ExprId| {
                    let [mut a, mut b] = [item, value].map(|it| self.ranges[it.index()]);
                    (a.partial, b.partial) = (false, false);
                    compare(Relation::Eq, [a, b])
                };
                let mut range = Range::of(node, |operand| self.ranges[operand.index()]).ok()?;
                range.lo = items.iter().filter(|item| against(item) == Some(true)).count() as i128;
                range.hi -=
                    items.iter().filter(|item| against(item) == Some(false)).count() as i128;
                return Some(range);
            }
            _ => return Range::of(node, |operand| self.ranges[operand.index()]).ok(),
        };
        truth.map(|truth| Range::constant(truth.into()))
    }
}

/// A comparison with an undefined side is false.
fn compare(relation: Relation, [a, b]: [Range; 2]) -> Option<bool> {
    let (lo, hi) = (a.lo - b.hi, a.hi - b.lo);
    let outcomes = [lo, 0.clamp(lo, hi), hi].map(|difference| relation.holds(difference, 0));
    match outcomes {
        [false, false, false] => Some(false),
        [true, true, true] if !a.partial && !b.partial => Some(true),
        _ => None,
    }
}
