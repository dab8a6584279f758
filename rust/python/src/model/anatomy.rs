//! Takes a model and its solutions apart, for the encodings, the plots and notebooks.

use std::sync::Arc;

use arcwise_core::model::{ExprId, Scale, VarId, Walker};
use arcwise_core::solve::{Goal, Options, Solver, Step};
use pyo3::prelude::*;
use rustc_hash::FxHashSet;

use super::Model;
use super::state::{Object, Origin};
use crate::domain::Domain;
use crate::errors::{model_error, wrong_type};
use crate::expr::{Expr, Operand, calls_python, sums};
use crate::solution::Solution;
use crate::text::plain;
use crate::variables::Layout;
use crate::watch::{Watch, run_detached};

type Scopes = Vec<Vec<usize>>;
/// The name given, the shape if they form an array, and each variable's name and value.
type Declared<'py> = (Option<String>, Option<Vec<usize>>, Vec<(String, Object<'py>)>);

/// The positions of the variables of each constraint, and of each soft constraint.
#[pyfunction]
pub fn scopes(model: &Model) -> (Scopes, Scopes) {
    let (core, mut walker) = (&model.core, Walker::default());
    let mut scope = |root| walker.scope(core, root).into_iter().map(VarId::index).collect();
    let hard = core.constraints().iter().map(|&constraint| scope(constraint)).collect();
    (hard, core.preferences().iter().map(|soft| scope(soft.constraint)).collect())
}

/// The sorted rows of codes that a constraint allows, or `None` if there are more than `most`.
#[pyfunction]
pub fn allowed_rows(
    model: &Bound<'_, Model>,
    position: usize,
    most: usize,
) -> PyResult<Option<Vec<Vec<i64>>>> {
    let (core, mut walker) = (model.try_borrow()?.core.clone(), Walker::default());
    let constraint = core.constraints()[position];
    let scope = walker.scope(&core, constraint).into_iter();
    let variables = Vec::from_iter(scope.map(|var| (var, core.domain(var).clone())));
    let alone = Arc::new(core.restate(&variables, [constraint], &mut walker));
    let watch = Watch::default();
    let monitor = Some(watch.monitor(None));
    let rows = run_detached(model.py(), || {
        let goal = Goal::Enumerate { on: None };
        let (mut solver, mut rows) =
            (Solver::new(alone, goal, Options::default(), monitor), vec![]);
        while rows.len() <= most && matches!(solver.step()?, Step::Solution) {
            rows.push(solver.assignment().to_vec());
        }
        rows.sort_unstable();
        Ok(Some(rows).filter(|rows| rows.len() <= most))
    });
    watch.check().and(rows)
}

/// A copy that has all but the hard constraints at these positions.
#[pyfunction]
pub fn without_constraints(py: Python<'_>, model: &Model, positions: Vec<usize>) -> Model {
    let (mut rest, dropped) = (model.copy(py), FxHashSet::from_iter(positions));
    let core = Arc::make_mut(&mut rest.core);
    for (_, constraint) in (0..).zip(core.take_constraints()).filter(|it| !dropped.contains(&it.0))
    {
        core.add(constraint).expect("it was a constraint");
    }
    let mut are_kept = (0..).map(|position| !dropped.contains(&position));
    rest.file = rest.file.take().map(|file| {
        let lines = file.lines.iter().copied().filter(|_| are_kept.next() == Some(true));
        Arc::new(Origin { path: file.path.clone(), lines: lines.collect() })
    });
    rest.statements.retain(|_| are_kept.next() == Some(true));
    rest
}

/// A copy that has no soft constraint and no objective.
#[pyfunction]
pub fn without_aims(py: Python<'_>, model: &Model) -> Model {
    let (preferences, objectives) = (Vec::new(), Vec::new());
    let mut bare = Model { preferences, objectives, penalty_scale: Scale::INT, ..model.copy(py) };
    Arc::make_mut(&mut bare.core).take_aims();
    bare
}

/// Makes a variable with the values of one from another model.
#[pyfunction]
pub fn variable_like(
    model: &Bound<'_, Model>,
    original: &Bound<'_, Expr>,
    name: &Object<'_>,
) -> PyResult<Py<Expr>> {
    let (block, _) =
        original.get().variable().ok_or_else(|| wrong_type("a variable is needed", original))?;
    let domain = Domain { codes: (*block.domain).clone(), kind: block.kind.clone() };
    let single = model.py().None().into_bound(model.py());
    Ok(Model::declare(model, domain, name, &single)?.swap_remove(0))
}

/// The soft constraints and then the objectives, over a stand-in for each variable's code.
#[pyfunction]
pub fn aims_over<'py>(
    py: Python<'py>,
    model: &Model,
    stand_ins: Vec<Py<Expr>>,
) -> PyResult<Vec<Object<'py>>> {
    // A lifted predicate would not keep its function alive.
    let soft = model.preferences.iter().map(|statement| &statement.constraint);
    if soft.chain(&model.objectives).any(calls_python) {
        return Err(model_error(
            "a soft constraint or an objective has a predicate too large to have become a table, \
             so it cannot be restated over other variables",
        ));
    }
    let soft = model.core.preferences().iter().map(|soft| soft.constraint);
    let roots: Vec<ExprId> = soft.chain(model.core.objectives().iter().map(|it| it.expr)).collect();
    let disguised = Model { variables: stand_ins, ..model.copy(py) };
    let (mut aims, scales) = (disguised.lift_all(py, &roots)?, model.scales().objectives);
    // The core has only the integers.
    for (aim, scale) in aims[model.preferences.len()..].iter_mut().zip(scales) {
        if scale != Scale::INT {
            *aim = Operand::Expr(sums::weighted(py, [(1, aim.clone_ref(py))], scale)?);
        }
    }
    aims.iter().map(|aim| aim.to_object(py)).collect()
}

/// The solution that has this code for each of the model's variables.
#[pyfunction]
pub fn solution_of(model: &Model, codes: Vec<i64>) -> PyResult<Solution> {
    if codes.len() != model.variables.len() {
        return Err(model_error("a solution needs one value for each variable"));
    }
    Ok(Solution { catalog: model.catalog.clone(), assignment: codes.into() })
}

/// A solution's first `most` variables, grouped by the call that made them, and the number of all.
#[pyfunction]
pub fn first_values<'py>(
    py: Python<'py>,
    solution: &Solution,
    most: u32,
) -> PyResult<(Vec<Declared<'py>>, usize)> {
    let mut groups = Vec::new();
    for block in solution.catalog.blocks.iter().take_while(|block| block.vars.start < most) {
        let cell = |var: VarId| {
            Ok((block.label_of(py, var), block.kind.decode(py, solution.assignment[var.index()])?))
        };
        let shown = (block.vars.start..block.vars.end.min(most)).map(VarId);
        let shape =
            if let Layout::Grid(shape) = &block.layout { Some(shape.to_vec()) } else { None };
        let name = block.name.as_ref().map(|name| plain(name.bind(py)));
        groups.push((name, shape, shown.map(cell).collect::<PyResult<_>>()?));
    }
    Ok((groups, solution.assignment.len()))
}
