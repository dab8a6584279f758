//! Cuts a sub-model out of a model and a solution: what is left to decide when a few variables are
//! set free and the rest keep their values.
//!
//! It visits only the expressions above the free variables, and of a sum only the terms that those
//! touch. So a cut of a sparse model costs as much as the part, however large the whole.

use std::sync::Arc;

use super::folding::Folder;
use crate::base::{Budget, Grouped, Stopped};
use crate::model::{Evaluator, ExprId, IntSet, Model, Node, Objective, VarId};

/// A variable, and the values that it may take.
type Free = (VarId, Arc<IntSet>);

pub struct SubModel {
    /// Its objective has the same value as the whole model's.
    pub model: Model,
    /// What each of its variables is in the whole model.
    pub variables: Vec<VarId>,
    /// Each expression above them with the position of an operand that is too, in order.
    touched: Vec<(ExprId, u32)>,
}

pub struct Cutter {
    model: Arc<Model>,
    /// By expression: those that use it, each with its position there.
    users: Grouped<(ExprId, u32)>,
    /// By constraint, the variables that it defines. They are set free with any other of it.
    followers: Grouped<VarId>,
    is_required: Vec<bool>,
    is_seen: Vec<bool>,
    /// The solution, and the value of every expression in it.
    solution: Vec<i64>,
    evaluator: Evaluator,
}

impl Cutter {
    /// It must be given a solution before it cuts.
    pub fn new(
        model: Arc<Model>,
        defined: &[(ExprId, VarId)],
        budget: &mut Budget,
    ) -> Result<Self, Stopped> {
        let (mut uses, len) = (Vec::new(), model.exprs().len());
        for expr in model.exprs() {
            let mut position = 0;
            model.node(expr).for_each_operand(|&operand| {
                uses.extend(
                    model
                        .constant(operand)
                        .is_none()
                        .then_some((operand.index(), (expr, position))),
                );
                position += 1;
            });
            budget.spend(8 + 2 * position as usize)?;
        }
        let mut is_required = vec![false; len];
        model.constraints().iter().for_each(|constraint| is_required[constraint.index()] = true);
        Ok(Self {
            users: Grouped::new(len, uses.into_iter()),
            followers: Grouped::new(
                len,
                defined.iter().map(|&(constraint, var)| (constraint.index(), var)),
            ),
            is_required,
            is_seen: vec![false; len],
            solution: Vec::new(),
            evaluator: Evaluator::default(),
            model,
        })
    }

    pub fn users(&self, expr: ExprId) -> &[(ExprId, u32)] {
        self.users.get(expr.index())
    }

    pub fn solution(&self) -> &[i64] {
        &self.solution
    }

    pub fn value(&self, expr: ExprId) -> Option<i128> {
        self.evaluator.value(expr)
    }

    pub fn load(&mut self, solution: &[i64], budget: &mut Budget) -> Result<(), Stopped> {
        solution.clone_into(&mut self.solution);
        self.evaluator.evaluate(&self.model, solution);
        budget.spend(2 * self.model.exprs().len())
    }

    /// Each free variable may have fewer values than in the model, but must keep its own. `None`
    /// if a number in the part would be too large.
    pub fn cut(&mut self, free: &[Free], budget: &mut Budget) -> Result<Option<SubModel>, Stopped> {
        let (variables, touched) = self.reach(free);
        budget.spend(24 * touched.len())?;
        let mut folder = Folder::new(&self.model, &self.evaluator);
        let is_whole = (|| {
            for (var, domain) in &variables {
                folder.declare(self.model.expr_of(*var), domain.clone()).ok()?;
            }
            for alike in touched.chunk_by(|a, b| a.0 == b.0) {
                folder.fold(alike[0].0, alike.iter().map(|it| it.1 as usize)).ok()?;
            }
            let exprs = variables
                .iter()
                .map(|it| self.model.expr_of(it.0))
                .chain(touched.chunk_by(|a, b| a.0 == b.0).map(|it| it[0].0));
            for constraint in exprs.filter(|it| self.is_required[it.index()]) {
                folder.require(constraint).ok()?;
            }
            self.model.objective().map_or(Some(()), |objective| {
                let expr = folder.copy(objective.expr).ok()?;
                folder.part.set_objectives([Objective { expr, ..objective }]).ok()
            })
        })();
        budget.spend(folder.work)?;
        let variables = variables.into_iter().map(|it| it.0).collect();
        Ok(is_whole.map(|()| SubModel { model: folder.part, variables, touched }))
    }

    /// The free variables with their followers, and what they touch.
    fn reach(&mut self, free: &[Free]) -> (Vec<Free>, Vec<(ExprId, u32)>) {
        let Self { model, users, followers, is_seen, .. } = self;
        let mut is_new = |expr: ExprId| !std::mem::replace(&mut is_seen[expr.index()], true);
        let mut variables: Vec<_> =
            free.iter().filter(|it| is_new(model.expr_of(it.0))).cloned().collect();
        let (mut found, mut touched) =
            (Vec::from_iter(variables.iter().map(|it| model.expr_of(it.0))), Vec::new());
        let mut next = 0;
        while let Some(&expr) = found.get(next) {
            next += 1;
            touched.extend(users.get(expr.index()));
            found
                .extend(users.get(expr.index()).iter().map(|it| it.0).filter(|&user| is_new(user)));
            for &var in
                followers.get(expr.index()).iter().filter(|&&var| is_new(model.expr_of(var)))
            {
                variables.push((var, model.domain(var).clone()));
                found.push(model.expr_of(var));
            }
        }
        found.iter().for_each(|expr| is_seen[expr.index()] = false);
        variables.sort_unstable_by_key(|it| it.0);
        touched.sort_unstable();
        (variables, touched)
    }

    /// Takes a solution of the last sub-model that was cut into its own.
    pub fn accept(&mut self, part: &SubModel, values: &[i64], budget: &mut Budget) {
        let Self { model, solution, evaluator, .. } = self;
        let groups = || part.touched.chunk_by(|a, b| a.0 == b.0);
        // What the touched terms of a sum add to it.
        let share = |alike: &[(ExprId, u32)], evaluator: &Evaluator| {
            let Node::Linear { terms, .. } = model.node(alike[0].0) else { return None };
            let terms = alike.iter().map(|it| terms[it.1 as usize]);
            terms
                .map(|(weight, term)| Some(i128::from(weight) * evaluator.value(term)?))
                .sum::<Option<i128>>()
        };
        let rest = |alike| {
            Some(evaluator.value(<[(ExprId, u32)]>::first(alike)?.0)? - share(alike, evaluator)?)
        };
        let rests: Vec<Option<i128>> = groups().map(rest).collect();
        for (&var, &value) in part.variables.iter().zip(values) {
            solution[var.index()] = value;
            evaluator.set(model.expr_of(var), Some(value));
        }
        for (alike, rest) in groups().zip(rests) {
            match rest.zip(share(alike, evaluator)) {
                Some((rest, share)) => evaluator.set_sum(alike[0].0, rest + share),
                None => evaluator.evaluate_only(model, [alike[0].0], solution),
            }
        }
        budget.charge(8 * part.touched.len());
    }
}

#[cfg(test)]
mod tests {
    use super::Cutter;
    use crate::base::Budget;
    use crate::model::{Evaluator, Model};
    use crate::tests::{any_case, brute_force, for_all};

    fn cost(model: &Model, values: &[i64]) -> Option<i128> {
        let mut evaluator = Evaluator::default();
        evaluator.evaluate(model, values);
        evaluator.value(model.objective()?.expr)
    }

    #[test]
    fn a_part_has_the_solutions_of_the_whole_that_keep_the_rest() {
        for_all(1500, |draw| {
            let ((model, _), budget) = (any_case(draw), &mut Budget::default());
            let mut solutions = brute_force(&model);
            solutions.retain(|it| cost(&model, it).is_some());
            let mut cutter = Cutter::new(model.clone(), &[], budget).unwrap();
            let Some(start) = solutions.get(draw.below(solutions.len().max(1))) else { return };
            cutter.load(start, budget).unwrap();
            for _ in 0..3 {
                let free: Vec<_> = model
                    .variables()
                    .filter(|_| draw.one_in(2))
                    .map(|var| (var, model.domain(var).clone()))
                    .collect();
                let Some(part) = cutter.cut(&free, budget).unwrap() else { return };
                let keeps_rest = |values: &&Vec<i64>| {
                    let mut fixed = model.variables().filter(|var| !part.variables.contains(var));
                    fixed.all(|var| values[var.index()] == cutter.solution()[var.index()])
                };
                let own = |values: &Vec<i64>| {
                    (
                        Vec::from_iter(part.variables.iter().map(|var| values[var.index()])),
                        cost(&model, values),
                    )
                };
                let expected: Vec<_> = solutions.iter().filter(keeps_rest).map(own).collect();
                let costed = brute_force(&part.model)
                    .into_iter()
                    .map(|it| (it.clone(), cost(&part.model, &it)));
                assert_eq!(
                    Vec::from_iter(costed.filter(|it| it.1.is_some())),
                    expected,
                    "{model:?}"
                );
                let (next, cost) = &expected[draw.below(expected.len())];
                cutter.accept(&part, next, budget);
                assert_eq!(cutter.value(model.objective().unwrap().expr), *cost, "{model:?}");
            }
        });
    }
}
