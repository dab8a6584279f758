//! Tabulates what depends only on one stop's vehicle, or on whether one vehicle is used: skills,
//! prizes, fixed costs and the like.

use crate::model::{Evaluator, ExprId, Function, Measure, Model, Node, Relation};
use crate::structure::unary::Scope;

/// The operands of a model's routes.
#[derive(Clone, Copy)]
pub struct Stated<'a> {
    pub model: &'a Model,
    pub previous: &'a [ExprId],
    pub stops: usize,
}

pub struct StopRules<'a> {
    stated: Stated<'a>,
    /// By expression: the node, which is a stop or a vehicle's end; and whether it is read directly.
    scopes: Vec<Scope>,
    is_leaf: Vec<bool>,
    evaluator: Evaluator,
}

impl<'a> Stated<'a> {
    /// For an entry of something that is measured along these routes: that, its list and its position.
    pub fn entry(&self, expr: ExprId) -> Option<(&'a Measure, ExprId, usize)> {
        let Node::Function(function, list) = self.model.node(expr) else { return None };
        let Function::Entry(position) = **function else { return None };
        let (measure, operands) = self.model.measure(list[0])?;
        (operands.first() == self.previous.first() && operands.len() == self.previous.len())
            .then_some((measure, list[0], position))
    }
}

impl<'a> StopRules<'a> {
    pub fn new(stated: Stated<'a>) -> Self {
        let Stated { model, previous, .. } = stated;
        let (mut scopes, mut is_leaf) = (Vec::<Scope>::new(), Vec::new());
        for expr in model.exprs() {
            let leaf = match (stated.entry(expr), model.node(expr)) {
                (Some((Measure::Vehicle { .. }, _, stop)), _) => Some(stop),
                (_, &Node::Compare(Relation::Eq | Relation::Ne, [a, b])) => model
                    .constant(b)
                    .map(|node| node as usize)
                    .filter(|&node| previous.get(node) == Some(&a)),
                _ => None,
            };
            let mut scope =
                if let Node::Variable(_) = model.node(expr) { Scope::Many } else { Scope::None };
            model
                .node(expr)
                .for_each_operand(|operand| scope = scope.with(scopes[operand.index()]));
            scopes.push(leaf.map_or(scope, |node| Scope::One(node as u32)));
            is_leaf.push(leaf.is_some());
        }
        let mut evaluator = Evaluator::default();
        evaluator.evaluate_only(model, [], &[]);
        Self { stated, scopes, is_leaf, evaluator }
    }

    /// The one node that an expression depends on, if there is one.
    pub fn node(&self, expr: ExprId) -> Option<usize> {
        if let Scope::One(node) = self.scopes[expr.index()] { Some(node as usize) } else { None }
    }

    /// Its value when the stop is left out or the vehicle unused, and then for each vehicle or for
    /// any. Last comes the work that this took.
    pub fn tabulate(&mut self, expr: ExprId) -> (Vec<Option<i128>>, usize) {
        let (model, mut cone, mut leaves) =
            (self.stated.model, std::collections::BTreeSet::from([expr]), Vec::new());
        let mut unread = vec![expr];
        while let Some(next) = unread.pop() {
            match self.is_leaf[next.index()] {
                true => leaves.push(next),
                false => model
                    .node(next)
                    .for_each_operand(|&it| unread.extend(cone.insert(it).then_some(it))),
            }
        }
        cone.retain(|it| !self.is_leaf[it.index()]);
        let names_vehicle =
            leaves.iter().any(|&leaf| matches!(model.node(leaf), Node::Function(..)));
        let vehicles =
            if names_vehicle { self.stated.previous.len() - self.stated.stops } else { 1 };
        let value = |vehicle: Option<i64>| {
            for &leaf in &leaves {
                let value = match model.node(leaf) {
                    Node::Compare(relation, _) => {
                        Some((vehicle.is_some() == (*relation == Relation::Ne)).into())
                    }
                    _ => vehicle,
                };
                self.evaluator.set(leaf, value);
            }
            self.evaluator.evaluate_only(model, cone.iter().copied(), &[]);
            self.evaluator.value(expr)
        };
        let values =
            Vec::from_iter([None].into_iter().chain((0..vehicles as i64).map(Some)).map(value));
        (values, 4 * (vehicles + 4) * (cone.len() + 1))
    }
}
