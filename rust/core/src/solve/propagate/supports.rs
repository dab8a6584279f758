//! Finds the values that one constraint supports, by searching for each.

use rustc_hash::FxHashSet;

use crate::base::{Budget, CompileError, Technique};
use crate::classic::consistency::Linear;
use crate::cp::compile::kernel_var;
use crate::cp::search::engine::{Engine, Event};
use crate::cp::search::guidance::{Goal, Guidance};
use crate::cp::search::recipe::Recipe;
use crate::kernel::{Atom, Domains};
use crate::model::{ExprId, IntSet, Model, Node, Relation, Rows, ValueOrder, VarId, VarOrder};

/// Limits for one constraint: the values listed, the work (a second or two), and the separate runs of
/// values in a wide domain.
const MOST_VALUES: u64 = 1 << 18;
const MOST_WORK: u64 = 1 << 27;
const MOST_RUNS: usize = 1 << 12;

/// Whether the constraint's propagator has already left only supported values.
pub fn is_filtered_exactly(model: &Model, constraint: ExprId, domains: &Domains) -> bool {
    let is_variable = |item: &ExprId| matches!(model.node(*item), Node::Variable(_));
    let are_distinct_variables = |items: &[ExprId]| {
        items.iter().all(is_variable) && items.iter().collect::<FxHashSet<_>>().len() == items.len()
    };
    match model.node(constraint) {
        Node::In(item, _) => is_variable(item),
        Node::AllDifferent { items, except: None, .. } => are_distinct_variables(items),
        Node::Table { items, rows, forbidden: false } => {
            items.iter().all(is_variable) && rows.iter().all(|row| !row.contains(&Rows::ANY))
        }
        Node::Compare(relation, [a, b]) => {
            Linear::of_difference(model, *a, *b).is_some_and(|Linear { weights, .. }| {
                let is_unit_interval = |(var, weight): (&VarId, &i128)| {
                    let (lo, hi) = domains.bounds(kernel_var(var.index()));
                    weight.abs() <= 1
                        && domains.size(kernel_var(var.index())) == hi.abs_diff(lo) + 1
                };
                *relation != Relation::Eq || weights.iter().all(is_unit_interval)
            })
        }
        _ => false,
    }
}

/// The supported values of each variable of a model that has one constraint.
pub fn filter_by_search(
    model: Model,
    position: usize,
    budget: &mut Budget,
) -> Result<Vec<IntSet>, CompileError> {
    let values =
        model.variables().fold(0u64, |sum, var| sum.saturating_add(model.domain(var).len()));
    budget.most_work = budget.work() + MOST_WORK;
    let mut prover = Prover { budget };
    let supported = if values <= MOST_VALUES {
        prover.filter_each_value(&model)
    } else if model.variables().len() == 1 {
        prover.filter_runs(model)
    } else {
        Ok(None)
    };
    let is_out_of_work = budget.work() > std::mem::replace(&mut budget.most_work, u64::MAX);
    match supported {
        Ok(Some(supported)) => Ok(supported),
        Err(error) if error != CompileError::Stopped || !is_out_of_work => Err(error),
        _ => Err(CompileError::TooLarge(format!(
            "finding every supported value of constraint {position} would mean listing over \
             {MOST_VALUES} values, or too long a search; use the level \"search\" or \"bounds\""
        ))),
    }
}

/// Lends one budget to several searches.
struct Prover<'a> {
    budget: &'a mut Budget,
}

impl Prover<'_> {
    /// `None` if the model has no solution.
    fn start(
        &mut self,
        model: &Model,
        value_order: ValueOrder,
    ) -> Result<Option<Engine>, CompileError> {
        let (var_order, value_order) = (Some(VarOrder::Input), Some(value_order));
        let guidance = Guidance { var_order, value_order, ..Guidance::default() };
        let recipe = Recipe::of(Technique::Learning, &guidance);
        let mut engine =
            match Engine::new(model.clone().into(), &Goal::Solve, guidance, self.budget) {
                Err(CompileError::Refuted) => return Ok(None),
                engine => engine?,
            };
        let adopted = engine.adopt(recipe);
        std::mem::swap(&mut engine.kernel.cx.budget, self.budget);
        adopted?;
        Ok(Some(engine))
    }

    fn solve_with<'s>(
        &mut self,
        search: &'s mut Option<Engine>,
        atom: Atom,
    ) -> Result<Option<&'s Domains>, CompileError> {
        let Some(search) = search else { return Ok(None) };
        std::mem::swap(&mut search.kernel.cx.budget, self.budget);
        let event = search.return_to_root().err().unwrap_or_else(|| {
            search.assume(vec![atom]);
            search.run(u64::MAX)
        });
        std::mem::swap(&mut search.kernel.cx.budget, self.budget);
        match event {
            Event::Solution => Ok(Some(&search.kernel.cx)),
            Event::Exhausted | Event::Refuted => Ok(None),
            Event::Stopped | Event::Paused => Err(CompileError::Stopped),
        }
    }

    fn filter_each_value(&mut self, model: &Model) -> Result<Option<Vec<IntSet>>, CompileError> {
        let mut search = self.start(model, ValueOrder::Random)?;
        let mut supported = vec![FxHashSet::default(); model.variables().len()];
        for var in model.variables() {
            for value in model.domain(var).values() {
                if !supported[var.index()].contains(&value)
                    && let Some(solution) =
                        self.solve_with(&mut search, kernel_var(var.index()).equal(value))?
                {
                    for (index, values) in supported.iter_mut().enumerate() {
                        values.insert(solution.bounds(kernel_var(index)).0);
                    }
                }
            }
        }
        Ok(Some(supported.into_iter().map(IntSet::from_iter).collect()))
    }

    /// For one wide variable: finds by turns the next value that holds and the next that fails.
    fn filter_runs(&mut self, model: Model) -> Result<Option<Vec<IntSet>>, CompileError> {
        let (var, domain) = (kernel_var(0), model.domain(VarId(0)).clone());
        let mut holding = self.start(&model, ValueOrder::Split)?;
        let mut failing = self.start(&model.negated(), ValueOrder::Split)?;
        let (mut from, top) = domain.bounds().expect("a domain is never empty");
        let mut runs = Vec::new();
        while let Some(solution) = self.solve_with(&mut holding, var.view().at_least(from))? {
            let start = solution.bounds(var).0;
            let failure = self.solve_with(&mut failing, var.view().at_least(start))?;
            from = failure.map_or(top + 1, |solution| solution.bounds(var).0);
            runs.push((start, from - 1));
            if runs.len() > MOST_RUNS {
                return Ok(None);
            }
        }
        Ok(Some(vec![domain.intersection(&IntSet::from_intervals(runs))]))
    }
}
