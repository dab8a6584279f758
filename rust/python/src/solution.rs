//! An assignment of a model's variables, and reading values from it.

use std::hash::BuildHasher;
use std::sync::Arc;

use arcwise_core::model::{self as core, Evaluator, ExprId, VarId};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyRecursionError;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBytes, PyDict, PyList, PyString, PyTuple};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::decimals;
use crate::errors::{model_error, quote, wrong_type};
use crate::expr::tasks::Task;
use crate::expr::{Expr, Operand};
use crate::lower::Lowering;
use crate::read::{self, Scalar};
use crate::saved::group::Group;
use crate::saved::{damaged, restorer};
use crate::variables::Catalog;
use crate::watch::caught;

type Object<'py> = Bound<'py, PyAny>;

/// Containers within containers, beyond which one must contain itself.
const NESTING_LIMIT: usize = 64;
/// The most variables that a solution's `repr` shows.
const SHOWN_VARIABLES: usize = 20;

/// A value for every variable of a model. It is immutable, and pickles.
///
/// `solution[x]` evaluates a variable, any expression, a task or routes, and maps over an `Array`,
/// a list, a tuple or a dict.
#[pyclass(frozen, mapping, module = "arcwise")]
pub struct Solution {
    pub catalog: Arc<Catalog>,
    pub assignment: Box<[i64]>,
}

#[pymethods]
impl Solution {
    fn __getitem__<'py>(slf: &Bound<'py, Self>, item: &Object<'py>) -> PyResult<Object<'py>> {
        if item.is_instance_of::<PyString>() {
            let expectation = "a solution is indexed by variable, as in solution[model[name]]";
            return Err(wrong_type(expectation, item));
        }
        Reader { solution: slf.get(), object: slf.as_unbound(), scratch: None }.read(item, 0)
    }

    /// Each variable's value, by its name.
    fn to_dict<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let values = PyDict::new(py);
        for (block, var) in self.catalog.variables() {
            let name = block.name_of(py, var)?;
            values.set_item(&name, block.kind.decode(py, self.assignment[var.index()])?)?;
            if values.len() <= var.index() {
                return Err(model_error(format!(
                    "several variables are named '{}'; read them as solution[variable]",
                    block.label_of(py, var)
                )));
            }
        }
        Ok(values)
    }

    /// A pandas frame with a row for each present task: `name`, `start`, `end` and `mode`.
    ///
    /// With a `Clock`, the times are real ones.
    #[pyo3(signature = (tasks, *, clock=None))]
    fn to_frame<'py>(
        slf: &Bound<'py, Self>,
        tasks: &Object<'py>,
        clock: Option<&Object<'py>>,
    ) -> PyResult<Object<'py>> {
        slf.py().import("arcwise._placement")?.call_method1("to_frame", (slf, tasks, clock))
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        let mut parts = Vec::new();
        for (block, var) in self.catalog.variables().take(SHOWN_VARIABLES) {
            let value = block.kind.decode(py, self.assignment[var.index()])?;
            parts.push(format!("{}={}", block.label_of(py, var), quote(&value)));
        }
        if self.assignment.len() > SHOWN_VARIABLES {
            parts.push(format!("... {} more", self.assignment.len() - SHOWN_VARIABLES));
        }
        Ok(format!("Solution({})", parts.join(", ")))
    }

    fn __eq__(&self, other: &Self) -> bool {
        self.assignment == other.assignment
            && self
                .catalog
                .blocks
                .iter()
                .all(|block| block.vars.is_empty() || other.catalog.has(block))
    }

    fn __hash__(&self) -> u64 {
        FxBuildHasher.hash_one(&self.assignment)
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        let groups = self.catalog.blocks.iter().map(|block| Group::of(py, block));
        let state = (groups.collect::<PyResult<Vec<_>>>()?, self.assignment.to_vec());
        (restorer(py, "restore_solution")?, state).into_bound_py_any(py)
    }

    fn __copy__(slf: Py<Self>) -> Py<Self> {
        slf
    }

    #[pyo3(signature = (_memo, /))]
    fn __deepcopy__(slf: Py<Self>, _memo: &Object<'_>) -> Py<Self> {
        slf
    }
}

/// Reads one item, of any shape, from a solution.
struct Reader<'a> {
    solution: &'a Solution,
    object: &'a Py<Solution>,
    scratch: Option<Box<Scratch>>,
}

/// A model of just the formulas read so far, so that the solver's own evaluator defines them.
#[derive(Default)]
struct Scratch {
    model: core::Model,
    lowering: Lowering,
    vars: FxHashMap<VarId, VarId>,
    assignment: Vec<i64>,
    evaluator: Evaluator,
}

impl Reader<'_> {
    fn read<'py>(&mut self, item: &Object<'py>, depth: usize) -> PyResult<Object<'py>> {
        let py = item.py();
        if let Ok(expr) = item.cast_exact::<Expr>() {
            return self.value(expr);
        } else if let Ok(task) = item.cast_exact::<Task>() {
            return self.placement(py, task.get());
        }
        if depth == NESTING_LIMIT {
            return Err(PyRecursionError::new_err("the containers to read are nested too deeply"));
        }
        if let Ok(dict) = item.cast::<PyDict>() {
            let values = PyDict::new(py);
            for (key, entry) in dict.copy()? {
                values.set_item(key, self.read(&entry, depth + 1)?)?;
            }
            return Ok(values.into_any());
        }
        if let Ok(list) = item.cast_exact::<PyList>() {
            let values = list.iter().map(|entry| self.read(&entry, depth + 1));
            return values.collect::<PyResult<Vec<_>>>()?.into_bound_py_any(py);
        }
        if let Some(elements) = read::flat(item)? {
            let shape: Vec<usize> = item.getattr(pyo3::intern!(py, "shape"))?.extract()?;
            let values = nest(py, self.read_each(&elements, depth)?, &shape)?;
            let is_labelled = read::is_labelled(item)?;
            return if is_labelled {
                read::foreign(py, "relabelled", (item, values))
            } else {
                Ok(values)
            };
        }
        let is_text = item.is_instance_of::<PyString>() || item.is_instance_of::<PyBytes>();
        if item.is_instance_of::<PyTuple>() {
            Ok(PyTuple::new(py, self.read_each(item, depth)?)?.into_any())
        } else if !is_text && read::is_iterable(item)? {
            self.read_each(item, depth)?.into_bound_py_any(py)
        } else if let Some(read) = item.getattr_opt(pyo3::intern!(py, "_value_in"))? {
            // Routes and their times, which know their own labels.
            read.call1((self.object,))
        } else if depth > 0
            || matches!(Scalar::of(item)?, Scalar::Int(_) | Scalar::Bool(_) | Scalar::Fractional)
        {
            // A constant stands for itself, as does a given digit in a grid of variables.
            Ok(item.clone())
        } else {
            Err(wrong_type("a solution is indexed by expressions, or containers of them", item))
        }
    }

    fn placement<'py>(&mut self, py: Python<'py>, task: &Task) -> PyResult<Object<'py>> {
        static PLACEMENT: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
        let mut read = |part: &Operand| self.read(&part.to_object(py)?, 0);
        if !read(&task.parts.present)?.is_truthy()? {
            return Ok(py.None().into_bound(py));
        }
        let (start, end) = (read(&task.parts.start)?, read(&task.parts.end)?);
        let mode = task.mode().map(|mode| self.value(mode.bind(py))).transpose()?;
        PLACEMENT.import(py, "arcwise._placement", "Placement")?.call1((start, end, mode))
    }

    fn read_each<'py>(&mut self, items: &Object<'py>, depth: usize) -> PyResult<Vec<Object<'py>>> {
        let mut values = Vec::new();
        read::for_each(items, "a solution", |item| {
            values.push(self.read(&item, depth + 1)?);
            Ok(())
        })?;
        Ok(values)
    }

    fn value<'py>(&mut self, expr: &Bound<'py, Expr>) -> PyResult<Object<'py>> {
        let py = expr.py();
        if let Some((block, var)) = expr.get().variable() {
            self.solution.catalog.require(py, block, var)?;
            return block.kind.decode(py, self.solution.assignment[var.index()]);
        }
        let value = self.scratch.get_or_insert_default().evaluate(self.solution, expr)?;
        let value = value.ok_or_else(|| {
            model_error(format!(
                "{} is undefined in this solution: it has a division by zero, a negative power, \
                 a missing index or a stop that is not visited",
                quote(expr)
            ))
        })?;
        match i64::try_from(value) {
            Ok(code) => expr.get().kind.decode(py, code),
            Err(_) => decimals::number(py, value, expr.get().kind.scale()),
        }
    }
}

impl Scratch {
    fn evaluate(&mut self, solution: &Solution, expr: &Bound<'_, Expr>) -> PyResult<Option<i128>> {
        let py = expr.py();
        let Self { model, lowering, vars, assignment, evaluator } = self;
        let known = model.exprs().len() as u32;
        let root = lowering.lower(py, model, &Operand::of(expr), |model, block, var| {
            solution.catalog.require(py, block, var)?;
            if let Some(&local) = vars.get(&var) {
                return Ok(local);
            }
            let local = model.new_variable(block.domain.clone()).map_err(model_error)?;
            assignment.push(solution.assignment[var.index()]);
            vars.insert(var, local);
            Ok(local)
        })?;
        let new = (known..model.exprs().len() as u32).map(ExprId);
        caught(|| evaluator.evaluate_only(model, new, assignment))?;
        Ok(evaluator.value(root))
    }
}

/// Folds values in row-major order into nested lists.
fn nest<'py>(
    py: Python<'py>,
    mut values: Vec<Object<'py>>,
    shape: &[usize],
) -> PyResult<Object<'py>> {
    for axis in (1..shape.len()).rev() {
        let mut rest = values.into_iter();
        let row = |_| PyList::new(py, rest.by_ref().take(shape[axis])).map(Bound::into_any);
        values = (0..shape[..axis].iter().product()).map(row).collect::<PyResult<_>>()?;
    }
    values.into_bound_py_any(py)
}

/// Undoes the pickling of a solution.
#[pyfunction]
pub fn restore_solution(groups: Vec<Bound<'_, Group>>, assignment: Vec<i64>) -> PyResult<Solution> {
    let catalog = Group::catalog(&groups)?;
    if catalog.variables().count() != assignment.len() {
        return Err(damaged());
    }
    Ok(Solution { catalog: Arc::new(catalog), assignment: assignment.into() })
}
