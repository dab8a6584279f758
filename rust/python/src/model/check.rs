//! Holds an assignment against a model: what it breaks, and how far solutions are from it.

use arcwise_core::model::{Evaluator, Node, Relation, Scale};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use super::Model;
use super::state::{Object, StatementRecord};
use crate::assignment::{Assignment, Purpose, read_assignment};
use crate::decimals::number;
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
    let (mut values, mut is_known) =
        (vec![0; core.variables().len()], vec![false; core.exprs().len()]);
    for (var, code) in assignment {
        values[var.index()] = code.expect("a value outside its domain was refused");
        is_known[core.expr_of(var).index()] = true;
    }
    for expr in core.exprs().filter(|&expr| !matches!(core.node(expr), Node::Variable(_))) {
        let mut has_all = true;
        core.node(expr).for_each_operand(|operand| has_all &= is_known[operand.index()]);
        is_known[expr.index()] = has_all;
    }
    let (mut evaluator, known) =
        (Evaluator::default(), core.exprs().filter(|it| is_known[it.index()]));
    caught(|| evaluator.evaluate_only(&core, known, &values))?;

    let constraints = core.constraints().iter().copied().enumerate();
    let (positions, broken): (Vec<_>, Vec<_>) =
        constraints.filter(|&(_, it)| is_known[it.index()] && !evaluator.holds(it)).unzip();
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
