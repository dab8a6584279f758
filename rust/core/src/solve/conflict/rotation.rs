//! Shows constraints to be needed without a search (recursive model rotation).
//!
//! An assignment that breaks a single constraint of a conflict shows that one to be needed. Changing
//! one of its variables often mends it and breaks a single other.

use std::sync::Arc;

use super::verdict::Role;
use crate::base::{Budget, Grouped, Stopped};
use crate::model::{Evaluator, ExprId, IntSet, Model, Node, VarId, Walker};

/// How many values to try on each side of a variable's own.
const REACH: usize = 8;
/// The work allowed since the last find, for each expression of the model.
const PATIENCE: u64 = 64;
/// With more expressions than this under all constraints, for each of the model, it is not tried.
const MOST_SHARING: usize = 32;

pub struct Rotation {
    model: Arc<Model>,
    /// The expressions under each constraint, and the constraints on each variable.
    index: Option<(Grouped<ExprId>, Grouped<usize>)>,
    evaluator: Evaluator,
}

/// A constraint that is the only one broken, and the changes that are left to try from there.
struct Frame {
    constraint: usize,
    untried: Vec<(VarId, i64)>,
    /// Undoes the change that led here.
    undo: Option<(VarId, i64)>,
}

fn variable(model: &Model, expr: ExprId) -> Option<VarId> {
    if let Node::Variable(var) = *model.node(expr) { Some(var) } else { None }
}

fn index(model: &Model) -> Option<(Grouped<ExprId>, Grouped<usize>)> {
    // A call to the user's function may take any time.
    if model.calls_out() {
        return None;
    }
    let (mut under, mut walker) = (Vec::new(), Walker::default());
    for (position, &constraint) in model.constraints().iter().enumerate() {
        under.extend(walker.exprs_under(model, constraint).iter().map(|&expr| (position, expr)));
        if under.len() > MOST_SHARING * model.exprs().len() {
            return None;
        }
    }
    let uses = under.iter().filter_map(|&(at, expr)| Some((variable(model, expr)?.index(), at)));
    let users = Grouped::new(model.variables().len(), uses);
    Some((Grouped::new(model.constraints().len(), under.iter().copied()), users))
}

/// The values next to this one, and the ends.
fn alternatives(domain: &IntSet, value: i64) -> Vec<i64> {
    let above = std::iter::successors(Some(value), |&it| domain.at_or_after(it + 1));
    let below = std::iter::successors(Some(value), |&it| domain.at_or_before(it - 1));
    let mut values: Vec<i64> = above.take(1 + REACH).chain(below.take(1 + REACH)).collect();
    values.extend(domain.bounds().into_iter().flat_map(<[i64; 2]>::from));
    values.sort_unstable_by_key(|&it| (std::cmp::Reverse(it.abs_diff(value)), it));
    values.dedup();
    values.pop();
    values
}

/// Halves the way from a value that fails to a distant one that does not, since a short step
/// breaks the least.
fn nearer(
    domain: &IntSet,
    mut bad: i64,
    mut good: i64,
    mut is_good: impl FnMut(i64) -> bool,
) -> i64 {
    let is_distant = bad.abs_diff(good) > REACH as u64;
    while is_distant && bad.abs_diff(good) > 1 {
        let middle = bad.midpoint(good);
        let value =
            if bad < good { domain.at_or_after(middle) } else { domain.at_or_before(middle) };
        match value.filter(|&value| value != good && is_good(value)) {
            Some(value) => good = value,
            None => bad = middle,
        }
    }
    good
}

impl Rotation {
    pub fn new(model: Arc<Model>) -> Self {
        Self { index: index(&model), model, evaluator: Evaluator::default() }
    }

    /// Those of the constraints left that the assignment breaks, in order.
    pub fn broken_by(&mut self, assignment: &[i64], roles: &[Role]) -> Vec<usize> {
        self.evaluator.evaluate(&self.model, assignment);
        let is_broken = |at: usize| !self.evaluator.holds(self.model.constraints()[at]);
        (0..roles.len()).filter(|&at| roles[at] != Role::Dropped && is_broken(at)).collect()
    }

    /// `first` is the only constraint that the assignment breaks.
    pub fn mark_needed(
        &mut self,
        first: usize,
        mut assignment: Vec<i64>,
        roles: &mut [Role],
        budget: &mut Budget,
    ) -> Result<(), Stopped> {
        roles[first] = Role::Needed;
        let Self { model, index: Some((under, users)), evaluator } = self else { return Ok(()) };
        let frame = |constraint: usize, assignment: &[i64], undo| {
            let scope = under.get(constraint).iter().filter_map(|&expr| variable(model, expr));
            let changes = |var: VarId| {
                let values = alternatives(model.domain(var), assignment[var.index()]);
                values.into_iter().map(move |value| (var, value))
            };
            Frame { constraint, untried: scope.flat_map(changes).collect(), undo }
        };
        let mut holds = |constraint: usize, assignment: &[i64], budget: &mut Budget| {
            evaluator.evaluate_only(model, under.get(constraint).iter().copied(), assignment);
            budget.charge(2 * under.get(constraint).len());
            evaluator.holds(model.constraints()[constraint])
        };
        // A needed constraint is passed through once more, as others may lie behind it.
        let mut is_visited = vec![false; roles.len()];
        is_visited[first] = true;
        let patience = PATIENCE * model.exprs().len() as u64;
        let (mut path, mut give_up_at) = (vec![frame(first, &assignment, None)], patience);
        while let Some(top) = path.last_mut().filter(|_| budget.work() < give_up_at) {
            budget.spend(4)?;
            let Some((var, value)) = top.untried.pop() else {
                top.undo.into_iter().for_each(|(var, value)| assignment[var.index()] = value);
                path.pop();
                continue;
            };
            let before = std::mem::replace(&mut assignment[var.index()], value);
            let mut next = None;
            if holds(top.constraint, &assignment, budget) {
                let mends = |value| {
                    assignment[var.index()] = value;
                    holds(top.constraint, &assignment, budget)
                };
                assignment[var.index()] = nearer(model.domain(var), before, value, mends);
                let others = users.get(var.index()).iter().copied();
                let others =
                    others.filter(|&it| it != top.constraint && roles[it] != Role::Dropped);
                let mut broken = others.filter(|&it| !holds(it, &assignment, budget));
                next = broken.next().filter(|&it| !is_visited[it] && broken.next().is_none());
            }
            let Some(next) = next else {
                assignment[var.index()] = before;
                continue;
            };
            is_visited[next] = true;
            if std::mem::replace(&mut roles[next], Role::Needed) != Role::Needed {
                give_up_at = budget.work() + patience;
            }
            path.push(frame(next, &assignment, Some((var, before))));
        }
        Ok(())
    }
}
