//! The real decisions of a model, and how its variables follow from them.

use std::sync::Arc;

use super::choices::{self, Choice};
use super::order::{self, Definitions};
use super::rows::{Rows, variable};
use super::{equations, look_ups, slacks, totals, unary};
use crate::base::{Budget, Stopped};
use crate::model::{Evaluator, ExprId, IntSet, Model, VarId};

/// How much is read into a model.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    /// Each decision is a variable with several values, and every solution can be reached.
    Equations,
    /// Also choices, slacks, look-ups, totals and narrowed domains. A decision may have one value.
    All,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// It has the one value of its domain.
    Fixed,
    /// It is the decision with this number.
    Decided(u32),
    /// It is 1 if the decision takes this position, or with `is_negated` if it does not.
    Option {
        decision: u32,
        position: u32,
        is_negated: bool,
    },
    Defined,
}

impl Role {
    pub fn decision(self) -> Option<u32> {
        match self {
            Self::Decided(decision) | Self::Option { decision, .. } => Some(decision),
            Self::Fixed | Self::Defined => None,
        }
    }
}

pub struct Structure {
    /// With the variables and the solutions of the one that was read, but perhaps other constraints.
    pub model: Arc<Model>,
    pub rows: Rows,
    /// By variable.
    pub roles: Vec<Role>,
    pub domains: Vec<Arc<IntSet>>,
    pub definitions: Definitions,
    /// The domain of each, in the order of their first variables.
    pub decisions: Vec<Arc<IntSet>>,
    /// By expression, whether it is a constraint that the decisions' domains meet.
    pub is_settled: Vec<bool>,
    /// Every expression after what it depends on. Empty if no variable is defined.
    order: Vec<ExprId>,
}

impl Structure {
    pub fn new(mut model: Arc<Model>, reach: Reach, budget: &mut Budget) -> Result<Self, Stopped> {
        for restate in [look_ups::restate, totals::restate].iter().filter(|_| reach == Reach::All) {
            model = restate(&model, budget)?.map_or(model, Arc::new);
        }
        Self::with_given(model, reach, 0, budget)
    }

    /// The first few variables are the first decisions, each with its whole domain.
    pub(super) fn with_given(
        model: Arc<Model>,
        reach: Reach,
        given: usize,
        budget: &mut Budget,
    ) -> Result<Self, Stopped> {
        let rows = Rows::new(&model, budget)?;
        let is_given = |var: VarId| var.index() < given;
        let mut domains: Vec<_> = model.variables().map(|var| model.domain(var).clone()).collect();
        let (mut is_settled, mut choices) = (vec![false; model.exprs().len()], Vec::new());
        if reach == Reach::All {
            unary::narrow(&model, &rows, given, &mut domains, &mut is_settled, budget)?;
            choices = choices::find(&model, &rows, given, &domains, &mut is_settled);
        }
        let mut places = vec![None; domains.len()];
        for (number, Choice { options, .. }) in choices.iter().enumerate() {
            options.iter().for_each(|(var, _)| places[var.index()] = Some(number));
        }

        let mut definitions = Definitions::default();
        let is_free = |var: VarId, taken: &Definitions| {
            !is_given(var) && places[var.index()].is_none() && !taken.contains_key(&var)
        };
        if reach == Reach::All {
            budget.spend(rows.list.iter().map(|row| 8 * row.terms.len()).sum())?;
            definitions.extend(slacks::find(&model, &rows, &domains, &is_settled, |var| {
                !is_given(var) && places[var.index()].is_none()
            }));
        }
        let mut is_used = is_settled.clone();
        let needs = definitions.values().flat_map(|definition| definition.needs());
        needs.for_each(|need| is_used[need.constraint.index()] = true);
        for &equation in rows.required.iter().filter(|it| !is_used[it.index()]) {
            budget.spend(4)?;
            let found = equations::solve(&model, equation, |var| is_free(var, &definitions));
            definitions.extend(found);
        }
        let order = match definitions.is_empty() {
            true => Vec::new(),
            false => order::sort(&model, &mut definitions, budget)?,
        };

        let (mut roles, mut decisions) = (vec![Role::Fixed; domains.len()], Vec::new());
        for var in model.variables() {
            let decision = decisions.len() as u32;
            match places[var.index()].map(|number| &choices[number]) {
                Some(_) if roles[var.index()] != Role::Fixed => {}
                Some(Choice { options, domain, .. }) => {
                    decisions.push(Arc::new(domain.clone()));
                    for (&(var, value), position) in options.iter().zip(0..) {
                        roles[var.index()] =
                            Role::Option { decision, position, is_negated: value == 0 };
                    }
                }
                None if definitions.contains_key(&var) => roles[var.index()] = Role::Defined,
                None if reach == Reach::Equations && domains[var.index()].len() == 1 => {}
                None => {
                    decisions.push(domains[var.index()].clone());
                    roles[var.index()] = Role::Decided(decision);
                }
            }
        }
        Ok(Self { model, rows, roles, domains, definitions, decisions, is_settled, order })
    }

    /// Each constraint that helps to define a variable, with that variable, in order.
    pub fn followers(&self) -> Vec<(ExprId, VarId)> {
        let mut all = Vec::new();
        for (&var, definition) in &self.definitions {
            all.extend(definition.needs().iter().map(|need| (need.constraint, var)));
        }
        all.sort_unstable();
        all
    }

    /// A value for each variable, given one for each decision.
    pub fn complete(&self, decided: &[i64], evaluator: &mut Evaluator) -> Vec<i64> {
        let value = |(role, domain): (&Role, &Arc<IntSet>)| match *role {
            Role::Decided(decision) => decided[decision as usize],
            Role::Option { decision, position, is_negated } => {
                ((decided[decision as usize] == i64::from(position)) != is_negated).into()
            }
            Role::Fixed | Role::Defined => domain.nearest(0),
        };
        let mut values: Vec<i64> = self.roles.iter().zip(&self.domains).map(value).collect();
        for &expr in &self.order {
            if let Some(var) =
                variable(&self.model, expr).filter(|it| self.roles[it.index()] == Role::Defined)
            {
                values[var.index()] =
                    self.definitions[&var].value(&self.domains[var.index()], evaluator);
            }
            evaluator.evaluate_only(&self.model, [expr], &values);
        }
        values
    }

    /// What values of some variables say of the decisions, where their domains allow it.
    pub fn decide(&self, values: impl IntoIterator<Item = (VarId, i64)>) -> Vec<Option<i64>> {
        let mut decided = vec![None; self.decisions.len()];
        let mut unchosen = vec![0; self.decisions.len()];
        for (var, value) in values {
            match self.roles[var.index()] {
                Role::Decided(decision) => decided[decision as usize] = Some(value),
                Role::Option { decision, position, is_negated } if (value == 1) != is_negated => {
                    decided[decision as usize] = Some(position.into());
                }
                Role::Option { decision, .. } => unchosen[decision as usize] += 1,
                Role::Fixed | Role::Defined => {}
            }
        }
        let settle = |((value, unchosen), domain): ((Option<i64>, i64), &Arc<IntSet>)| {
            // A choice of none comes after all its options.
            let none = (unchosen > 0 && domain.nearest(i128::MAX) == unchosen).then_some(unchosen);
            value.or(none).filter(|&value| domain.contains(value))
        };
        decided.into_iter().zip(unchosen).zip(&self.decisions).map(settle).collect()
    }
}
