//! Refutes one or two groups of constraints by adding them up, as in "the cover needs more shifts
//! than the contracts give". Search takes exponential time over that.
//!
//! A group's upper limits add up to one inequality and its lower limits to another (a surrogate
//! constraint: Glover, 1968). Each is a sum of functions of one variable, so the least value of any
//! mix of two takes one pass. Kelley's cutting planes find the best mix, in exact integers.

use std::cmp::Reverse;

use crate::base::{Budget, Stopped};
use crate::model::{Evaluator, ExprId, Model, Node, Relation, VALUE_LIMIT, VarId, Walker};
use crate::structure::{Scope, scopes};

/// A term on one variable of up to this many values is tabulated. Any other counts as an unknown
/// of its own, which only weakens the argument.
const MOST_VALUES: u64 = 64;
/// Only the longest inequalities are mixed, and their tables together have a limit.
const MOST_TOTALS: usize = 24;
const MOST_CELLS: usize = 1 << 24;

/// `Σ weight · term + constant <= 0`.
#[derive(Default)]
struct Inequality {
    terms: Vec<(i128, ExprId)>,
    constant: i128,
}

/// The same, with what each unknown adds at each of its values.
struct Total {
    group: usize,
    cells: Vec<i128>,
    constant: i128,
}

/// The sums of the upper and of the lower limits in a conjunction. An equation is both.
fn add_up(model: &Model, group: ExprId, is_seen: &mut [bool]) -> [Inequality; 2] {
    let (mut sums, mut unread) = (<[Inequality; 2]>::default(), vec![group]);
    while let Some(expr) = unread.pop() {
        match *model.node(expr) {
            Node::All(ref items) if !std::mem::replace(&mut is_seen[expr.index()], true) => {
                unread.extend(items);
            }
            Node::Compare(relation, [a, b]) => {
                let (signs, step): (&[i128], _) = match relation {
                    Relation::Le | Relation::Lt => (&[1], relation == Relation::Lt),
                    Relation::Ge | Relation::Gt => (&[-1], relation == Relation::Gt),
                    Relation::Eq => (&[1, -1], false),
                    Relation::Ne => continue,
                };
                // `3 <= x` is a lower limit too.
                let is_reversed = model.constant(a).is_some();
                for &sign in signs {
                    let sum = &mut sums[usize::from((sign < 0) != is_reversed)];
                    sum.terms.extend([(sign, a), (-sign, b)]);
                    sum.constant += i128::from(step);
                }
            }
            _ => {}
        }
    }
    sums
}

struct Tabulator<'m> {
    model: &'m Model,
    scopes: Vec<Scope>,
    /// By expression, the first cell of the unknown that it is, once it is one.
    first_cells: Vec<Option<u32>>,
    /// Each unknown's cells begin where those of the last end.
    ends: Vec<usize>,
    walker: Walker,
    evaluator: Evaluator,
    assignment: Vec<i64>,
}

impl Tabulator<'_> {
    fn cell_count(&self) -> usize {
        self.ends.last().copied().unwrap_or(0)
    }

    fn cells<'t>(&mut self, unknown: ExprId, count: usize, total: &'t mut Total) -> &'t mut [i128] {
        let next = self.cell_count();
        let first = *self.first_cells[unknown.index()].get_or_insert_with(|| {
            self.ends.push(next + count);
            next as u32
        }) as usize;
        total.cells.resize(self.cell_count(), 0);
        &mut total.cells[first..first + count]
    }

    /// The only variable of a term that can be tabulated.
    fn variable(&self, term: ExprId) -> Option<VarId> {
        let Scope::One(var) = self.scopes[term.index()] else { return None };
        Some(VarId(var)).filter(|&var| self.model.domain(var).len() <= MOST_VALUES)
    }

    fn tabulate(
        &mut self,
        var: VarId,
        term: ExprId,
        worth: impl Fn(i128) -> i128,
        total: &mut Total,
    ) -> usize {
        let (model, domain) = (self.model, self.model.domain(var));
        let cells = self.cells(model.expr_of(var), domain.len() as usize, total);
        let exprs = self.walker.exprs_under(model, term);
        for (cell, value) in cells.iter_mut().zip(domain.values()) {
            self.assignment[var.index()] = value;
            self.evaluator.evaluate_only(model, exprs.iter().copied(), &self.assignment);
            // Where it is undefined its comparison is false, so any number will do.
            *cell += worth(self.evaluator.value(term).unwrap_or(model.range(term).hi));
        }
        exprs.len() * cells.len()
    }

    /// Gives the work that it took.
    fn add(&mut self, weight: i128, term: ExprId, total: &mut Total) -> usize {
        let model = self.model;
        if let Some(var) = self.variable(term) {
            return self.tabulate(var, term, |value| weight * value, total);
        } else if let Node::Count(operands) = model.node(term)
            && let Some((&sought, items)) = operands.split_last()
            && let Some(sought) = model.constant(sought).map(i128::from)
            && let Some(vars) =
                items.iter().map(|&it| self.variable(it)).collect::<Option<Vec<_>>>()
        {
            let worth = |value| if value == sought { weight } else { 0 };
            return vars
                .into_iter()
                .zip(items)
                .map(|(var, &it)| self.tabulate(var, it, worth, total))
                .sum();
        }
        let (range, cells) = (model.range(term), self.cells(term, 2, total));
        cells[0] += weight * range.lo;
        cells[1] += weight * range.hi;
        1
    }

    /// `None` if its numbers are too large to be mixed without overflow.
    fn total(
        &mut self,
        group: usize,
        sum: &Inequality,
        budget: &mut Budget,
    ) -> Result<Option<Total>, Stopped> {
        let Some((terms, constant)) = self.model.open_sums(&sum.terms) else { return Ok(None) };
        let size = |&(weight, term): &(i128, ExprId)| {
            let range = self.model.range(term);
            (weight as f64 * range.lo.abs().max(range.hi.abs()).max(1) as f64).abs()
        };
        if terms.iter().map(size).sum::<f64>() + (constant as f64).abs() > VALUE_LIMIT as f64 {
            return Ok(None);
        }
        let mut total = Total { group, cells: Vec::new(), constant: constant + sum.constant };
        for (weight, term) in terms {
            budget.spend(8 + 2 * self.add(weight, term, &mut total))?;
            if self.cell_count() > MOST_CELLS / MOST_TOTALS {
                return Ok(None);
            }
        }
        Ok(Some(total))
    }
}

/// The values of both where `weights[0] · a + weights[1] · b` is least.
fn least([a, b]: [&Total; 2], weights: [i128; 2], ends: &[usize]) -> [i128; 2] {
    let (mut values, mut start) = ([a.constant, b.constant], 0);
    for &end in ends {
        let mix = |&at: &usize| weights[0] * a.cells[at] + weights[1] * b.cells[at];
        let best = (start..end).min_by_key(mix).expect("an unknown has a value");
        (values, start) = ([values[0] + a.cells[best], values[1] + b.cells[best]], end);
    }
    values
}

/// Whether some mix of the two is above zero everywhere. Each can hold alone.
fn is_refuted(pair: [&Total; 2], ends: &[usize], budget: &mut Budget) -> Result<bool, Stopped> {
    // The first holds at the one and the second at the other.
    let [mut one, mut other] = [[1, 0], [0, 1]].map(|weights| least(pair, weights, ends));
    loop {
        budget.spend(2 * pair[0].cells.len())?;
        let weights = [one[1] - other[1], other[0] - one[0]];
        let mix = |[a, b]: [i128; 2]| weights[0] * a + weights[1] * b;
        if one[1] <= 0 || other[0] <= 0 || mix(one) <= 0 {
            return Ok(false);
        }
        match least(pair, weights, ends) {
            found if mix(found) > 0 => return Ok(true),
            found if found[0] <= 0 => one = found,
            found => other = found,
        }
    }
}

/// One or two of the model's first `groups` constraints that cannot hold, if adding up shows it.
pub fn tally(
    model: &Model,
    groups: usize,
    budget: &mut Budget,
) -> Result<Option<Vec<usize>>, Stopped> {
    if model.calls_out() {
        return Ok(None);
    }
    let (mut sums, mut is_seen) = (Vec::new(), vec![false; model.exprs().len()]);
    for (group, &whole) in model.constraints()[..groups].iter().enumerate() {
        let both = add_up(model, whole, &mut is_seen);
        sums.extend(both.into_iter().filter(|sum| !sum.terms.is_empty()).map(|sum| (group, sum)));
    }
    sums.sort_by_key(|(_, sum)| Reverse(sum.terms.len()));
    let mut tabulator = Tabulator {
        model,
        scopes: scopes(model, |var| Scope::One(var as u32)),
        first_cells: vec![None; model.exprs().len()],
        ends: Vec::new(),
        walker: Walker::default(),
        evaluator: Evaluator::default(),
        assignment: vec![0; model.variables().len()],
    };
    let mut totals = Vec::new();
    for (group, sum) in sums.iter().take(MOST_TOTALS) {
        totals.extend(tabulator.total(*group, sum, budget)?);
    }
    totals.iter_mut().for_each(|total| total.cells.resize(tabulator.cell_count(), 0));
    let ends = &tabulator.ends;
    if let Some(alone) = totals.iter().find(|it| least([it, it], [1, 0], ends)[0] > 0) {
        return Ok(Some(vec![alone.group]));
    }
    for (at, a) in totals.iter().enumerate() {
        for b in &totals[..at] {
            if is_refuted([a, b], ends, budget)? {
                return Ok(Some(vec![a.group, b.group]));
            }
        }
    }
    Ok(None)
}
