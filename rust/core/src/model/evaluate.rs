//! The meaning of every expression: the check on each solution, and the tests' oracle.

use rustc_hash::FxHashMap;

use super::global::count_distinct;
use super::{ExprId, Function, Model, Node};

const UNDEFINED: i128 = i128::MIN;

/// Evaluates a model's expressions under a full assignment, given in variable order.
#[derive(Debug, Default)]
pub struct Evaluator {
    values: Vec<i128>,
    tuple: Vec<i64>,
    /// What is measured along routes.
    lists: FxHashMap<ExprId, Vec<Option<i64>>>,
}

impl Evaluator {
    /// Evaluates every expression of the model.
    pub fn evaluate(&mut self, model: &Model, assignment: &[i64]) {
        self.evaluate_only(model, model.exprs(), assignment);
    }

    /// Evaluates the given expressions, among which each one's operands must come before it.
    pub fn evaluate_only(
        &mut self,
        model: &Model,
        exprs: impl IntoIterator<Item = ExprId>,
        assignment: &[i64],
    ) {
        self.values.resize(model.exprs().len(), UNDEFINED);
        for expr in exprs {
            let value = self.compute(model, expr, assignment);
            self.values[expr.index()] = value.unwrap_or(UNDEFINED);
        }
    }

    /// An evaluated expression's value, or `None` if it is undefined.
    pub fn value(&self, expr: ExprId) -> Option<i128> {
        Some(self.values[expr.index()]).filter(|&value| value != UNDEFINED)
    }

    /// Takes an expression's value as given, for evaluating those over it.
    pub fn set(&mut self, expr: ExprId, value: Option<i64>) {
        self.values[expr.index()] = value.map_or(UNDEFINED, i128::from);
    }

    /// The same for a sum, which may be wider.
    pub fn set_sum(&mut self, expr: ExprId, value: i128) {
        self.values[expr.index()] = value;
    }

    pub fn holds(&self, expr: ExprId) -> bool {
        self.values[expr.index()] == 1
    }

    /// Whether the assignment lies within the domains and meets every constraint.
    pub fn is_solution(&mut self, model: &Model, assignment: &[i64]) -> bool {
        if !model.variables().all(|var| model.domain(var).contains(assignment[var.index()])) {
            return false;
        }
        self.evaluate(model, assignment);
        model.constraints().iter().all(|&constraint| self.holds(constraint))
    }

    fn narrow(&self, expr: ExprId) -> Option<i64> {
        self.value(expr).map(|value| value as i64)
    }

    /// The items' values, if all are defined.
    fn tuple_of(&mut self, items: &[ExprId]) -> Option<&mut Vec<i64>> {
        self.tuple.clear();
        for &item in items {
            self.tuple.push(self.narrow(item)?);
        }
        Some(&mut self.tuple)
    }

    #[inline(never)]
    fn call(
        &mut self,
        model: &Model,
        expr: ExprId,
        function: &Function,
        operands: &[ExprId],
    ) -> Option<i64> {
        let values = self.tuple_of(operands)?;
        match function {
            Function::Along(measure) => {
                let list = measure.of(values);
                self.lists.insert(expr, list);
                Some(model.range(expr).lo as i64)
            }
            Function::Entry(position) => self.lists[&operands[0]][*position],
            Function::Finish(_) | Function::Changeovers(_) => function.value(values),
        }
    }

    fn compute(&mut self, model: &Model, expr: ExprId, assignment: &[i64]) -> Option<i128> {
        Some(match model.node(expr) {
            Node::Constant(value) => (*value).into(),
            Node::Variable(var) => assignment[var.index()].into(),
            Node::Linear { terms, constant } => {
                terms.iter().try_fold(i128::from(*constant), |sum, &(weight, term)| {
                    Some(sum + i128::from(weight) * self.value(term)?)
                })?
            }
            Node::Arithmetic(op, [a, b]) => op.apply(self.narrow(*a)?, self.narrow(*b)?)?,
            Node::Abs(operand) => self.value(*operand)?.abs(),
            Node::Min(items) => (*self.tuple_of(items)?.iter().min()?).into(),
            Node::Max(items) => (*self.tuple_of(items)?.iter().max()?).into(),
            Node::IfThenElse([condition, a, b]) => {
                self.value(if self.holds(*condition) { *a } else { *b })?
            }
            Node::Element(element) => {
                let found = element.keys.find(self.tuple_of(&element.indices)?);
                self.value(found.map(|at| element.entries[at]).or(element.default)?)?
            }
            Node::Count(operands) => {
                let (value, items) = self.tuple_of(operands)?.split_last()?;
                items.iter().filter(|&item| item == value).count() as i128
            }
            Node::NValues(items) => count_distinct(self.tuple_of(items)?) as i128,
            Node::Function(function, operands) => {
                self.call(model, expr, function, operands)?.into()
            }
            Node::Global(global, operands) => {
                self.tuple_of(operands).is_some_and(|values| global.holds(values)).into()
            }
            Node::Compare(relation, [a, b]) => {
                let pair = self.value(*a).zip(self.value(*b));
                pair.is_some_and(|(a, b)| relation.holds(a, b)).into()
            }
            Node::In(item, set) => self.narrow(*item).is_some_and(|v| set.contains(v)).into(),
            Node::Not(operand) => (!self.holds(*operand)).into(),
            Node::All(items) => items.iter().all(|&item| self.holds(item)).into(),
            Node::Any(items) => items.iter().any(|&item| self.holds(item)).into(),
            Node::AllDifferent { items, except, .. } => {
                let is_excepted = |value| except.as_ref().is_some_and(|set| set.contains(value));
                let are_different = |values: &mut Vec<i64>| {
                    values.sort_unstable();
                    values.windows(2).all(|pair| pair[0] != pair[1] || is_excepted(pair[0]))
                };
                self.tuple_of(items).is_some_and(are_different).into()
            }
            Node::Table { items, rows, forbidden } => self
                .tuple_of(items)
                .is_some_and(|row| rows.find(row).is_some() != *forbidden)
                .into(),
        })
    }
}
