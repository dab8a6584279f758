//! An objective that is the greatest of many things, or the number of values that they take.
//!
//! Few moves change such a cost, so it gives a search nothing to follow. Asking for one less turns
//! it into many small constraints, whose violations do.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::decisions::Structure;
use super::definition::{Definition, Need};
use super::rows::variable;
use crate::model::{Evaluator, ExprId, Model, ModelError, Node, Relation};

const FEWEST_PARTS: usize = 8;
/// Definitions and extremes are opened to this depth.
const MOST_NESTED: usize = 6;

/// `constant + Σ terms`.
#[derive(Clone)]
pub struct Part {
    terms: Vec<(i64, ExprId)>,
    constant: i64,
}

pub enum Bottleneck {
    /// The cost is at least each of the parts. The ceilings are the slacks that pass them on.
    Greatest { parts: Vec<Part>, ceilings: Vec<Part> },
    /// It rises with the number of values of these items.
    Values(Box<[ExprId]>),
}

impl Part {
    /// With this in the place of its one term's expression.
    fn with(&self, terms: &[(i64, ExprId)], constant: i128) -> Option<Self> {
        let weight = self.terms[0].0;
        let constant = i64::try_from(constant).ok()?.checked_mul(weight)?;
        let scaled = |&(inner, term): &(i64, ExprId)| Some((weight.checked_mul(inner)?, term));
        let terms = terms.iter().map(scaled).collect::<Option<_>>()?;
        Some(Self { terms, constant: constant.checked_add(self.constant)? })
    }

    fn is_slack(&self, Structure { model, definitions, .. }: &Structure) -> bool {
        let definition = variable(model, self.terms[0].1).and_then(|var| definitions.get(&var));
        matches!(definition, Some(Definition::Least { .. }))
    }

    fn require(&self, relation: Relation, limit: i64, model: &mut Model) -> Result<(), ModelError> {
        let sum = Node::Linear { terms: self.terms[..].into(), constant: self.constant };
        let sides = [model.push(sum)?, model.push(Node::Constant(limit))?];
        let rule = model.push(Node::Compare(relation, sides))?;
        model.add(rule)
    }

    /// The parts of which it is the greatest, if it has any.
    fn open(&self, Structure { model, definitions, .. }: &Structure) -> Option<Vec<Self>> {
        let [(weight, term)] = self.terms[..] else { return None };
        let each = |items: &[ExprId]| items.iter().map(|&it| self.with(&[(1, it)], 0)).collect();
        match model.node(term) {
            Node::Linear { terms, constant } => Some(vec![self.with(terms, (*constant).into())?]),
            Node::Max(items) if weight > 0 => each(items),
            Node::Min(items) if weight < 0 => each(items),
            Node::Variable(var) => {
                let definition = definitions.get(var)?;
                let sign = if let &Definition::Least { sign, .. } = definition { sign } else { 1 };
                let is_pressed =
                    matches!(definition, Definition::Equal(_)) || (weight > 0) == (sign > 0);
                let signed = Self { terms: vec![(weight.checked_mul(sign)?, term)], ..*self };
                let part = |need: &Need| {
                    signed.with(&need.terms, need.constant).filter(|_| need.divisor == 1)
                };
                is_pressed.then(|| definition.needs().iter().map(part).collect())?
            }
            _ => None,
        }
    }
}

impl Bottleneck {
    pub fn find(structure: &Structure) -> Option<Self> {
        let (model, objective) = (&structure.model, structure.model.objective()?);
        let whole = Part { terms: vec![(objective.sense.orient(1), objective.expr)], constant: 0 };
        let (mut parts, mut ceilings) = (vec![whole], Vec::new());
        for _ in 0..MOST_NESTED {
            // Shared maxima would multiply.
            let is_small = parts.len() < FEWEST_PARTS;
            let opened = |part: Part| {
                let inner = part.open(structure).filter(|inner| is_small || inner.len() == 1);
                ceilings
                    .extend((inner.is_some() && part.is_slack(structure)).then(|| part.clone()));
                inner.unwrap_or_else(|| vec![part])
            };
            parts = parts.into_iter().flat_map(opened).collect();
        }
        if let [Part { terms, .. }] = &parts[..]
            && let [(1.., term)] = terms[..]
            && let Node::NValues(items) = model.node(term)
        {
            return (items.len() >= FEWEST_PARTS).then(|| Self::Values(items.clone()));
        }
        (parts.len() >= FEWEST_PARTS).then_some(Self::Greatest { parts, ceilings })
    }

    /// The model without aims, in which every solution costs less than this one. Its variables are
    /// the same.
    pub fn tightened(
        &self,
        model: &Model,
        solution: &[i64],
        cost: i64,
    ) -> Result<Model, ModelError> {
        let mut model = model.clone();
        let (_, objectives) = model.take_aims();
        objectives.iter().try_for_each(|it| model.require_defined(it.expr))?;
        match self {
            Self::Greatest { parts, ceilings } => {
                for part in parts.iter().chain(ceilings) {
                    part.require(Relation::Lt, cost, &mut model)?;
                }
                // Nothing presses them down any more, so they may as well leave all the room there is.
                for part in ceilings {
                    let step = part.terms[0].0.saturating_abs();
                    part.require(Relation::Ge, cost.saturating_sub(step), &mut model)?;
                }
            }
            Self::Values(items) => {
                let (mut evaluator, mut counts) = (Evaluator::default(), BTreeMap::new());
                evaluator.evaluate(&model, solution);
                for value in items.iter().filter_map(|&it| evaluator.value(it)) {
                    *counts.entry(value as i64).or_insert(0usize) += 1;
                }
                let rarest = counts.iter().min_by_key(|it| it.1).map(|it| *it.0);
                let kept = Arc::new(counts.into_keys().filter(|&it| Some(it) != rarest).collect());
                for &item in items {
                    let rule = model.push(Node::In(item, Arc::clone(&kept)))?;
                    model.add(rule)?;
                }
            }
        }
        Ok(model)
    }
}
