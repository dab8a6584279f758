//! Slack variables, which measure how far comparisons are from holding and keep them linear.

use arcwise_core::model::{IntSet, Node, Relation};
use pyo3::prelude::*;

use super::Model;
use crate::domain::Domain;
use crate::expr::rational::Term;
use crate::expr::shortfall::{Shortfall, shortfall};
use crate::expr::{Expr, Kind, Operand, Rational, arithmetic, require_narrow};
use crate::solution::Solution;

/// Makes slack variables for the constraints at these positions. Gives their total shortfall, and
/// the constraints that keep it from being too low.
#[pyfunction]
pub fn add_slack(
    model: &Bound<'_, Model>,
    positions: Vec<usize>,
) -> PyResult<(Py<Expr>, Vec<Py<Expr>>)> {
    let (py, mut terms, mut rules) = (model.py(), Vec::new(), Vec::new());
    let core = model.try_borrow()?.core.clone();
    let records = model.try_borrow()?.statements(py, positions.clone())?;
    for (position, (stated, ..)) in positions.into_iter().zip(records) {
        py.check_signals()?;
        let mut is_total = true;
        core.node(core.constraints()[position])
            .for_each_operand(|&it| is_total &= !core.range(it).partial);
        let stated = stated.bind(py);
        let amount = match shortfall(py, &Operand::condition(stated, "relax")?, is_total)? {
            Shortfall::Exactly(amount) => amount,
            Shortfall::AtLeast(excesses, scale) => {
                excesses.iter().try_for_each(|it| require_narrow(it, stated, "the shortfall"))?;
                let most = excesses.iter().map(|it| it.range().hi as i64).fold(0, i64::max);
                let domain = Domain { codes: IntSet::interval(0, most), kind: Kind::Int };
                let numerator = Operand::Expr(Model::declare_unnamed(model, domain)?);
                for excess in excesses {
                    let is_covered = Node::Compare(Relation::Le, [excess, numerator.clone_ref(py)]);
                    rules.push(Expr::build(py, is_covered, Kind::Bool)?);
                }
                Rational { numerator, scale }
            }
        };
        terms.push(Term::signed(1, amount));
    }
    Ok((arithmetic::of_terms(py, terms)?, rules))
}

/// A solution of a copy of the model, without the variables that the copy has gained.
#[pyfunction]
pub fn without_slack(solution: &Solution, model: &Model) -> Solution {
    let assignment = solution.assignment[..model.variables.len()].into();
    Solution { catalog: model.catalog.clone(), assignment }
}
