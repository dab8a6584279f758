//! The choices on which cases are told apart: single variables, and Booleans of which one is true.

use std::sync::Arc;

use crate::base::{Budget, Stopped};
use crate::model::{ExprId, IntSet, Model, Node, Relation, VarId};
use crate::structure::choices;
use crate::structure::rows::Rows;

pub struct Choice {
    pub domain: Arc<IntSet>,
    /// Its one variable, or its Booleans in the order of their positions.
    pub variables: Vec<VarId>,
    /// For Booleans: the value of each when it is chosen, and the constraint that ties them.
    flags: Option<(Vec<i64>, ExprId)>,
}

#[derive(Default)]
pub struct Choices {
    pub list: Vec<Choice>,
    /// By variable: its choice, and its position there.
    places: Vec<Option<(u32, u32)>>,
}

impl Choices {
    pub fn none(model: &Model) -> Self {
        Self { list: Vec::new(), places: vec![None; model.variables().len()] }
    }

    /// At first it has the groups of Booleans.
    pub fn new(model: &Model, budget: &mut Budget) -> Result<Self, Stopped> {
        let mut this = Self::none(model);
        if model.variables().all(|var| model.domain(var).len() != 2) {
            return Ok(this);
        }
        let rows = Rows::new(model, budget)?;
        let domains = Vec::from_iter(model.variables().map(|var| model.domain(var).clone()));
        let mut is_settled = vec![false; model.exprs().len()];
        for found in choices::find(model, &rows, 0, &domains, &mut is_settled) {
            let (variables, values) = found.options.into_iter().unzip();
            let flags = Some((values, found.constraint));
            this.push(Choice { domain: found.domain.into(), variables, flags });
        }
        Ok(this)
    }

    fn push(&mut self, choice: Choice) {
        for (var, position) in choice.variables.iter().zip(0..) {
            self.places[var.index()] = Some((self.list.len() as u32, position));
        }
        self.list.push(choice);
    }

    /// Makes a variable a choice among these values, unless it has one.
    pub fn add(&mut self, var: VarId, domain: Arc<IntSet>) {
        if self.of(var).is_none() && var.index() < self.places.len() {
            self.push(Choice { domain, variables: vec![var], flags: None });
        }
    }

    #[inline]
    pub fn of(&self, var: VarId) -> Option<u32> {
        Some((*self.places.get(var.index())?)?.0)
    }

    /// The constraint that makes Booleans one choice.
    pub fn constraint(&self, choice: u32) -> Option<ExprId> {
        Some(self.list[choice as usize].flags.as_ref()?.1)
    }

    /// That of one of a choice's variables, when the choice has this value.
    #[inline]
    pub fn value(&self, var: VarId, chosen: i64) -> i64 {
        let (choice, position) = self.places[var.index()].expect("it belongs to a choice");
        match &self.list[choice as usize].flags {
            None => chosen,
            Some((values, _)) if chosen == i64::from(position) => values[position as usize],
            Some((values, _)) => 1 - values[position as usize],
        }
    }

    /// The choice's value in an assignment of the model.
    pub fn read(&self, choice: u32, values: &[i64]) -> i64 {
        let Choice { variables, flags, .. } = &self.list[choice as usize];
        let Some((chosen, _)) = flags else { return values[variables[0].index()] };
        let position =
            variables.iter().zip(chosen).position(|(var, &it)| values[var.index()] == it);
        position.unwrap_or(variables.len()) as i64
    }

    /// The choice and value for which alone an expression has this truth, if it is that plain.
    pub fn literal(&self, model: &Model, expr: ExprId, truth: bool) -> Option<(u32, i64)> {
        let (mut expr, mut truth) = (expr, truth);
        while let Node::Not(operand) = model.node(expr) {
            (expr, truth) = (*operand, !truth);
        }
        let (item, value) = match *model.node(expr) {
            Node::Variable(_) if model.range(expr).require_boolean().is_ok() => {
                (expr, truth.into())
            }
            Node::Compare(Relation::Eq, [a, b]) if truth => (a, model.constant(b)?),
            Node::Compare(Relation::Ne, [a, b]) if !truth => (a, model.constant(b)?),
            _ => return None,
        };
        let Node::Variable(var) = model.node(item) else { return None };
        let (choice, position) = (*self.places.get(var.index())?)?;
        match &self.list[choice as usize].flags {
            None => Some((choice, value)),
            Some((values, _)) => {
                (values[position as usize] == value).then_some((choice, position.into()))
            }
        }
    }
}
