//! Turns a predicate over small domains into a table, by asking it about every tuple.

use std::ops::ControlFlow;
use std::sync::Arc;

use arcwise_core::model::{Evaluator, IntSet, Model, Node, Rows};
use pyo3::prelude::*;
use rustc_hash::FxHashMap;

use super::ask::{Object, ask};
use crate::errors::model_error;
use crate::expr::tables::share;
use crate::expr::{Expr, Kind, Operand, calls_python};
use crate::lower::Lowering;

const MOST_TUPLES: u64 = 1 << 16;
/// The limit on tuples times items, for predicates with many constants or repeats.
const MOST_CELLS: u64 = 1 << 22;
/// The limit on the expressions evaluated to find one item's values.
const MOST_EVALUATIONS: u64 = 1 << 18;

/// Steps to the next tuple of positions below `sizes`, or breaks after the last.
fn advance(positions: &mut [usize], sizes: &[usize]) -> ControlFlow<()> {
    for (position, &size) in positions.iter_mut().zip(sizes).rev() {
        *position += 1;
        if *position < size {
            return ControlFlow::Continue(());
        }
        *position = 0;
    }
    ControlFlow::Break(())
}

/// Exactly the values of a formula, if its variables have few assignments.
fn evaluated_values(py: Python<'_>, item: &Operand) -> PyResult<Option<IntSet>> {
    let (mut model, mut locals) = (Model::default(), FxHashMap::default());
    let root = Lowering::default().lower(py, &mut model, item, |model, block, var| {
        if let Some(&local) = locals.get(&(block.id, var)) {
            return Ok(local);
        }
        let local = model.new_variable(block.domain.clone()).map_err(model_error)?;
        locals.insert((block.id, var), local);
        Ok(local)
    })?;
    let mut cost = 0;
    for expr in model.exprs() {
        cost += 1;
        model.node(expr).for_each_operand(|_| cost += 1);
    }
    let domains = || model.variables().map(|var| model.domain(var));
    if domains().map(|domain| domain.len()).fold(cost, u64::saturating_mul) > MOST_EVALUATIONS {
        return Ok(None);
    }
    let listed: Vec<Vec<i64>> = domains().map(|domain| domain.values().collect()).collect();
    let sizes: Vec<_> = listed.iter().map(Vec::len).collect();
    let (mut positions, mut assignment) = (vec![0; sizes.len()], Vec::new());
    let (mut evaluator, mut found) = (Evaluator::default(), Vec::new());
    loop {
        assignment.clear();
        assignment.extend(listed.iter().zip(&positions).map(|(values, &at)| values[at]));
        evaluator.evaluate(&model, &assignment);
        found.extend(evaluator.value(root).map(|value| value as i64));
        if advance(&mut positions, &sizes).is_break() {
            return Ok(Some(found.into_iter().collect()));
        }
    }
}

/// A set that holds an operand's values, known without looking under it.
fn evident_values(operand: &Operand) -> IntSet {
    match operand.expr().and_then(Expr::variable) {
        Some((block, _)) => IntSet::clone(&block.domain),
        None => IntSet::interval(operand.range().lo as i64, operand.range().hi as i64),
    }
}

/// A set that holds an item's values, and no others if that is cheap to ensure.
fn possible_values(py: Python<'_>, item: &Operand) -> PyResult<IntSet> {
    let formula = item.expr().filter(|expr| expr.variable().is_none());
    let Some(formula) = formula else { return Ok(evident_values(item)) };
    if !calls_python(item)
        && let Some(values) = evaluated_values(py, item)?
    {
        return Ok(values);
    }
    let choices: Vec<_> = match &formula.node {
        Node::IfThenElse([_, branches @ ..]) => branches.iter().collect(),
        Node::Element(element) => element.entries.iter().chain(&element.default).collect(),
        _ => vec![item],
    };
    let intervals = |choice| evident_values(choice).intervals().to_vec();
    Ok(IntSet::from_intervals(choices.into_iter().flat_map(intervals)))
}

/// The tuples to ask about: the product of some axes. Repeats of an item share one.
struct Tuples {
    axes: Vec<Vec<i64>>,
    axis_of_item: Vec<usize>,
}

impl Tuples {
    /// `None` if there are too many.
    fn of(py: Python<'_>, items: &[Operand]) -> PyResult<Option<Self>> {
        let most = MOST_TUPLES.min(MOST_CELLS / items.len().max(1) as u64);
        let (mut axes, mut axis_of_item, mut count) = (Vec::new(), Vec::new(), 1u64);
        let mut known = FxHashMap::default();
        for item in items {
            let axis = match item {
                Operand::Expr(expr) => *known.entry(expr.as_ptr()).or_insert(axes.len()),
                Operand::Constant(_) => axes.len(),
            };
            axis_of_item.push(axis);
            if axis == axes.len() {
                let values = possible_values(py, item)?;
                count = count.saturating_mul(values.len().max(1));
                if count > most {
                    return Ok(None);
                }
                axes.push(values.values().collect());
            }
        }
        Ok(Some(Self { axes, axis_of_item }))
    }

    /// Visits each tuple, as a position on each axis.
    fn for_each(&self, mut visit: impl FnMut(&[usize]) -> PyResult<()>) -> PyResult<()> {
        let sizes: Vec<_> = self.axes.iter().map(Vec::len).collect();
        let mut positions = vec![0; sizes.len()];
        let mut is_left = !sizes.contains(&0);
        while is_left {
            visit(&positions)?;
            is_left = advance(&mut positions, &sizes).is_continue();
        }
        Ok(())
    }
}

/// The allowed or the forbidden rows, whichever are fewer, and whether they are forbidden.
pub fn tabulate(
    function: &Object<'_>,
    items: &[Operand],
    kinds: &[Kind],
) -> PyResult<Option<(Arc<Rows>, bool)>> {
    let py = function.py();
    let Some(tuples) = Tuples::of(py, items)? else { return Ok(None) };
    let Tuples { axes, axis_of_item } = &tuples;
    let decode = |(kind, &axis): (&Kind, &usize)| {
        axes[axis].iter().map(|&code| kind.decode(py, code)).collect()
    };
    let decoded: Vec<Vec<_>> =
        kinds.iter().zip(axis_of_item).map(decode).collect::<PyResult<_>>()?;

    let (mut answers, mut values) = (Vec::new(), Vec::new());
    tuples.for_each(|positions| {
        // A built-in function would never look for Ctrl-C itself.
        py.check_signals()?;
        values.clear();
        let columns = decoded.iter().zip(axis_of_item);
        values.extend(columns.map(|(column, &axis)| column[positions[axis]].clone()));
        answers.push(ask(function, &values)?);
        Ok(())
    })?;

    let allowed = answers.iter().filter(|&&answer| answer).count();
    let len = allowed.min(answers.len() - allowed);
    let forbidden = len < allowed;
    let (mut cells, mut answers) = (Vec::with_capacity(len * items.len()), answers.into_iter());
    tuples.for_each(|positions| {
        if answers.next() != Some(forbidden) {
            cells.extend(axis_of_item.iter().map(|&axis| axes[axis][positions[axis]]));
        }
        Ok(())
    })?;
    Ok(Some((share(items.len(), len, cells)?, forbidden)))
}
