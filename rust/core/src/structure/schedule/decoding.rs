//! The way between a project's starts and modes and the model's variables.

use super::activities::Activities;
use super::orders::Order;
use super::project::Project;
use super::spans::Spans;
use crate::model::{Evaluator, ExprId, VarId};
use crate::structure::cases::{Atom, Choices, Conditions, Gap, Substitution};

/// Where a variable's value comes from.
#[derive(Clone, Copy)]
pub enum Source {
    Start(u32),
    Choice(VarId, u32),
    Order(VarId, u32),
}

pub struct Decoding {
    pub(super) substitution: Substitution,
    pub(super) choices: Choices,
    pub(super) activities: Activities,
    pub(super) orders: Vec<Order>,
    /// By variable.
    pub(super) sources: Vec<Option<Source>>,
    /// The activities that are the start or the end of a span, each with that expression.
    edges: Vec<(u32, ExprId)>,
}

impl Decoding {
    pub(super) fn new(
        substitution: Substitution,
        choices: Choices,
        activities: Activities,
        orders: Vec<Order>,
        spans: &Spans,
    ) -> Self {
        let source = |var: VarId| match choices.of(var) {
            Some(choice) => (!activities.owners[choice as usize].is_empty())
                .then_some(Source::Choice(var, choice)),
            None => activities.of(var).map(Source::Start),
        };
        let mut sources = Vec::from_iter(substitution.model.variables().map(source));
        for (order, number) in orders.iter().zip(0..) {
            for &var in &choices.list[order.choice as usize].variables {
                sources[var.index()] = Some(Source::Order(var, number));
            }
        }
        let edges =
            spans.0.iter().filter_map(|(&expr, &it)| Some((activities.of(it)?, expr))).collect();
        Self { substitution, choices, activities, orders, sources, edges }
    }

    /// The number of expressions that a pass over the model meets.
    pub fn size(&self) -> usize {
        self.substitution.model.exprs().len()
    }

    /// `None` if no activity has that choice.
    fn chosen(&self, project: &Project, choice: u32, modes: &[u32]) -> Option<i64> {
        let owner = *project.owners.get(choice as usize).first()? as usize;
        let digit = project.digits.get(owner).iter().find(|digit| digit.choice == choice)?;
        let position = digit.of(modes[owner] - project.activities[owner].modes.start);
        Some(self.activities.values[choice as usize][position as usize])
    }

    #[inline]
    pub fn value(&self, project: &Project, source: Source, starts: &[i64], modes: &[u32]) -> i64 {
        match source {
            Source::Start(activity) => starts[activity as usize],
            Source::Choice(var, choice) => {
                self.choices.value(var, self.chosen(project, choice, modes).unwrap_or(0))
            }
            Source::Order(var, number) => {
                let Order { values, gaps, .. } = &self.orders[number as usize];
                let is_met = |(when, Gap { from, to, lag }): &(Conditions, Gap)| {
                    let [a, b] =
                        [*from, to.map(Atom::Point)].map(|it| self.activities.of_time(it) as usize);
                    let end = project.end(&project.modes[modes[a] as usize], starts[a]);
                    (if matches!(from, Some(Atom::Point(_))) { starts[a] } else { end }) + lag
                        <= starts[b]
                        || when.list().iter().any(|it| {
                            self.chosen(project, it.0, modes).is_some_and(|own| own != it.1)
                        })
                };
                self.choices.value(var, values[usize::from(!gaps.iter().all(is_met))])
            }
        }
    }

    /// A value for each of the model's variables, given those of the residue's own.
    pub fn assignment(
        &self,
        project: &Project,
        (starts, modes): (&[i64], &[u32]),
        others: impl Iterator<Item = (VarId, i64)>,
        evaluator: &mut Evaluator,
    ) -> Vec<i64> {
        let model = &self.substitution.model;
        let value = |(var, source): (VarId, &Option<Source>)| match *source {
            Some(source) => self.value(project, source, starts, modes),
            None => model.domain(var).nearest(0),
        };
        let mut values = Vec::from_iter(model.variables().zip(&self.sources).map(value));
        others.for_each(|(var, value)| values[var.index()] = value);
        self.substitution.complete(&mut values, evaluator);
        values
    }

    /// For a solution of the model: the values of all variables here, then for each activity its
    /// start, unless it has no variable, and its mode.
    pub fn read(
        &self,
        project: &Project,
        solution: &[i64],
        evaluator: &mut Evaluator,
    ) -> (Vec<i64>, Vec<Option<i64>>, Vec<u32>) {
        let values = self.substitution.carry(solution, evaluator);
        let mut starts: Vec<_> =
            self.activities.points.iter().map(|point| values.get(point.index()).copied()).collect();
        if !self.edges.is_empty() {
            evaluator.evaluate(&self.substitution.model, &values);
        }
        for &(activity, expr) in &self.edges {
            starts[activity as usize] = evaluator.value(expr).map(|time| time as i64);
        }
        let mode = |activity: usize| {
            let digits = project.digits.get(activity).iter().map(|digit| {
                let (all, value) = (
                    &self.activities.values[digit.choice as usize],
                    self.choices.read(digit.choice, &values),
                );
                digit.stride * all.partition_point(|&it| it < value).min(all.len() - 1) as u32
            });
            project.activities[activity].modes.start + digits.sum::<u32>()
        };
        let modes = (0..project.activities.len()).map(mode).collect();
        (values, starts, modes)
    }
}
