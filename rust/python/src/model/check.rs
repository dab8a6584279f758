//! Holds an assignment against a model: what it breaks, and how far solutions are from it.

use arcwise_core::model::{Evaluator, ExprId, Knowledge, Node, Relation, Scale};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use super::Model;
use super::state::{Object, StatementRecord};
use crate::assignment::{Assignment, Purpose, read_assignment};
use crate::decimals::number;
use crate::errors::{model_error, quote};
use crate::expr::rational::Term;
use crate::expr::shortfall::{comparison, distance};
use crate::expr::symbols::symbol_constant;
use crate::expr::{Expr, Kind, Operand, Rational, arithmetic};
use crate::watch::caught;

fn read(model: &Bound<'_, Model>, given: &Object<'_>, purpose: Purpose) -> PyResult<Assignment> {
    let catalog = model.try_borrow()?.catalog.clone();
    read_assignment(given, &catalog, purpose)
}

/// The hard constraints that the assignment breaks, each with its shortfall.
#[pyfunction]
pub fn breaches<'py>(
    model: &Bound<'py, Model>,
    assignment: &Object<'_>,
) -> PyResult<Vec<(StatementRecord, Object<'py>)>> {
    let (py, assignment) = (model.py(), read(model, assignment, Purpose::Check)?);
    // A predicate may run any code, so the model is not borrowed meanwhile.
    let core = model.try_borrow()?.core.clone();
    let count = core.variables().len();
    let (mut values, mut variables) = (vec![0; count], vec![Knowledge::Missing; count]);
    for (var, code) in assignment {
        values[var.index()] = code.unwrap_or(0);
        variables[var.index()] = code.map_or(Knowledge::Idle, |_| Knowledge::Known);
    }
    let mut evaluator = Evaluator::default();
    let knowledge = caught(|| evaluator.evaluate_known(&core, &variables, &values))?;

    let is_broken = |it: ExprId| knowledge[it.index()] == Knowledge::Known && !evaluator.holds(it);
    let constraints = core.constraints().iter().copied().enumerate();
    let (positions, broken): (Vec<_>, Vec<_>) = constraints.filter(|it| is_broken(it.1)).unzip();
    if let Some(at) = broken.iter().position(|&it| core.is_background(it)) {
        let record = model.try_borrow()?.statements(py, vec![positions[at]])?.remove(0);
        let routes = quote(record.0.bind(py));
        return Err(model_error(format!("the assignment's values do not make {routes}")));
    }
    let records = model.try_borrow()?.statements(py, positions)?;
    let measure = |(record, constraint): (StatementRecord, _)| {
        let stated = Operand::condition(record.0.bind(py), "check")?;
        let measured = comparison(&stated).and_then(|(relation, _, scale)| {
            let &Node::Compare(_, [a, b]) = core.node(constraint) else { return None };
            Some((distance(relation, evaluator.value(a)? - evaluator.value(b)?), scale))
        });
        let amount = measured
            .map_or_else(|| 1.into_bound_py_any(py), |(it, scale)| number(py, it, scale))?;
        Ok((record, amount))
    };
    records.into_iter().zip(broken).map(measure).collect()
}

/// Those of the constraints at these positions that `relax` may break.
#[pyfunction]
pub fn breakable(model: &Model, mut positions: Vec<usize>) -> Vec<usize> {
    positions.retain(|&at| !model.core.is_background(model.core.constraints()[at]));
    positions
}

/// The expression for how many of the assignment's variables have another value.
#[pyfunction]
pub fn changes(model: &Bound<'_, Model>, assignment: &Object<'_>) -> PyResult<Py<Expr>> {
    let (py, assignment) = (model.py(), read(model, assignment, Purpose::Changes)?);
    let mut terms = Vec::with_capacity(assignment.len());
    for (var, code) in assignment {
        let variable = model.try_borrow()?.variables[var.index()].clone_ref(py);
        let differs = |from: Operand| {
            let node = Node::Compare(Relation::Ne, [Operand::Expr(variable.clone_ref(py)), from]);
            Expr::build(py, node, Kind::Bool).map(Operand::Expr)
        };
        let numerator = match (code, &variable.get().kind) {
            (None, _) => Operand::Constant(1),
            (Some(0), Kind::Bool) => Operand::Expr(variable.clone_ref(py)),
            (Some(_), Kind::Bool) => Operand::Expr(Expr::build(
                py,
                Node::Not(Operand::Expr(variable.clone_ref(py))),
                Kind::Bool,
            )?),
            (Some(code), kind @ Kind::Symbolic(_)) => {
                differs(symbol_constant(code, &kind.decode(py, code)?, Kind::Int)?)?
            }
            (Some(code), _) => differs(Operand::Constant(code))?,
        };
        terms.push(Term::signed(1, Rational { numerator, scale: Scale::INT }));
    }
    arithmetic::of_terms(py, terms)
}
