//! The state behind `arcwise.Model`.
//!
//! Arguments are read before the model is borrowed, since reading them may run any Python code.

use std::sync::Arc;

use arcwise_core::model::{self as core, ExprId, Node, Objective, Range, Sense, VarId};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyBytes, PySet, PyString, PyTuple};

use crate::domain::Domain;
use crate::errors::{model_error, quote, warn, wrong_type};
use crate::expr::{Expr, Form, Operand};
use crate::lower::Lowering;
use crate::read;
use crate::variables::{Block, Catalog, Layout, MAX_VARIABLES, fresh_id, fresh_origin};

type Object<'py> = Bound<'py, PyAny>;

/// Iterables within iterables, beyond which one must contain itself.
const NESTING_LIMIT: usize = 32;

/// A constraint as the user stated it.
struct Statement {
    constraint: Operand,
    name: Option<Py<PyString>>,
    /// The caller's code object and instruction: finding the line is left until it is needed.
    code: Py<PyAny>,
    instruction: i32,
}

/// A statement for Python: the constraint, its name, the code object and the instruction.
type StatementRecord = (Py<PyAny>, Option<Py<PyString>>, Py<PyAny>, i32);

#[pyclass(module = "arcwise._core")]
pub struct Model {
    /// Shared with running searches, and copied if it changes under them.
    pub core: Arc<core::Model>,
    pub catalog: Arc<Catalog>,
    origin: u64,
    unnamed: usize,
    variables: Vec<Py<Expr>>,
    known_symbols: Py<PySet>,
    lowering: Lowering,
    statements: Vec<Statement>,
}

#[pymethods]
impl Model {
    #[new]
    fn new(py: Python<'_>) -> PyResult<Self> {
        Ok(Self {
            core: Arc::default(),
            catalog: Arc::default(),
            origin: fresh_origin(),
            unnamed: 0,
            variables: Vec::new(),
            known_symbols: PySet::empty(py)?.unbind(),
            lowering: Lowering::default(),
            statements: Vec::new(),
        })
    }

    fn copy(&self, py: Python<'_>) -> Self {
        let copy_statement = |statement: &Statement| Statement {
            constraint: statement.constraint.clone_ref(py),
            name: statement.name.as_ref().map(|name| name.clone_ref(py)),
            code: statement.code.clone_ref(py),
            instruction: statement.instruction,
        };
        Self {
            core: self.core.clone(),
            catalog: self.catalog.clone(),
            origin: fresh_origin(),
            unnamed: self.unnamed,
            variables: self.variables(py, 0, MAX_VARIABLES),
            known_symbols: self.known_symbols.clone_ref(py),
            lowering: self.lowering.clone_ref(py),
            statements: self.statements.iter().map(copy_statement).collect(),
        }
    }

    fn integers(
        slf: &Bound<'_, Self>,
        lo: &Object<'_>,
        hi: &Object<'_>,
        name: &Object<'_>,
        layout: &Object<'_>,
    ) -> PyResult<Vec<Py<Expr>>> {
        Self::declare(slf, Domain::between(lo, hi)?, name, layout)
    }

    fn booleans(
        slf: &Bound<'_, Self>,
        name: &Object<'_>,
        layout: &Object<'_>,
    ) -> PyResult<Vec<Py<Expr>>> {
        Self::declare(slf, Domain::boolean(), name, layout)
    }

    fn listed(
        slf: &Bound<'_, Self>,
        values: &Object<'_>,
        name: &Object<'_>,
        layout: &Object<'_>,
    ) -> PyResult<Vec<Py<Expr>>> {
        Self::declare(slf, Domain::of_values(values)?, name, layout)
    }

    fn variables(&self, py: Python<'_>, start: usize, stop: usize) -> Vec<Py<Expr>> {
        self.variables
            .iter()
            .take(stop)
            .skip(start)
            .map(|variable| variable.clone_ref(py))
            .collect()
    }

    /// The numbers of variables and of constraints.
    fn size(&self) -> (usize, usize) {
        (self.variables.len(), self.statements.len())
    }

    fn statements(&self, py: Python<'_>, limit: usize) -> Vec<StatementRecord> {
        let record = |Statement { constraint, name, code, instruction }: &Statement| {
            let constraint = match constraint {
                Operand::Constant(value) => {
                    PyBool::new(py, *value != 0).to_owned().into_any().unbind()
                }
                Operand::Expr(expr) => expr.clone_ref(py).into_any(),
            };
            let name = name.as_ref().map(|name| name.clone_ref(py));
            (constraint, name, code.clone_ref(py), *instruction)
        };
        self.statements.iter().take(limit).map(record).collect()
    }

    fn add(
        slf: &Bound<'_, Self>,
        constraints: &Bound<'_, PyTuple>,
        name: &Object<'_>,
        code: &Object<'_>,
        instruction: i32,
    ) -> PyResult<()> {
        let py = slf.py();
        let name = read_name(name)?;
        let mut found = Vec::with_capacity(constraints.len());
        for argument in constraints {
            gather(&argument, 0, &mut found)?;
        }
        if found.iter().any(|constraint| matches!(constraint, Operand::Constant(0))) {
            warn(
                py,
                "add was given False, which makes the model infeasible. Python decides `x in {...}` \
                 by itself; for a constraint, write x.is_in({...})",
            )?;
        }
        let mut model = slf.try_borrow_mut()?;
        model.atomically(|model| {
            found.iter().try_for_each(|constraint| {
                let id = model.lower(py, constraint)?;
                Arc::make_mut(&mut model.core).add(id).map_err(model_error)
            })
        })?;
        model.statements.extend(found.into_iter().map(|constraint| Statement {
            constraint,
            name: name.as_ref().map(|name| name.clone_ref(py)),
            code: code.clone().unbind(),
            instruction,
        }));
        Ok(())
    }

    fn set_objective(
        slf: &Bound<'_, Self>,
        objective: &Object<'_>,
        maximize: bool,
    ) -> PyResult<()> {
        if read::is_iterable(objective)? {
            return Err(wrong_type(
                "the objective must be one expression, such as aw.sum(items)",
                objective,
            ));
        }
        let operand = Operand::number(objective)?;
        require_narrow(&operand, objective, "the objective")?;
        let sense = if maximize { Sense::Maximize } else { Sense::Minimize };
        slf.try_borrow_mut()?.atomically(|model| {
            let expr = model.lower(slf.py(), &operand)?;
            let objective = Some(Objective { sense, expr });
            Arc::make_mut(&mut model.core).set_objective(objective).map_err(model_error)
        })
    }

    fn clear_objective(&mut self) -> PyResult<()> {
        Arc::make_mut(&mut self.core).set_objective(None).map_err(model_error)
    }
}

impl Model {
    fn declare(
        slf: &Bound<'_, Self>,
        Domain { codes, kind }: Domain,
        name: &Object<'_>,
        layout: &Object<'_>,
    ) -> PyResult<Vec<Py<Expr>>> {
        let py = slf.py();
        let (name, layout) = (read_name(name)?, Layout::read(layout)?);
        let range = Range::of_domain(&codes).map_err(model_error)?;
        let mut model = slf.try_borrow_mut()?;
        let (first, count) = (model.variables.len(), layout.count());
        if count > MAX_VARIABLES - first {
            return Err(model_error(format!("a model holds at most {MAX_VARIABLES} variables")));
        }
        let previous = model.catalog.blocks.last().map(|block| &block.domain);
        let block = Arc::new(Block {
            id: fresh_id(model.origin),
            position: model.catalog.blocks.len(),
            vars: first as u32..(first + count) as u32,
            unnamed_before: model.unnamed,
            name,
            layout,
            domain: previous.filter(|known| ***known == codes).cloned().unwrap_or(codes.into()),
            kind,
            known_symbols: model.known_symbols.clone_ref(py),
        });
        let variables = model.register(py, &block, range)?;
        // Hashing a symbol may run the user's code.
        drop(model);
        for symbol in block.kind.symbols().map_or(&[][..], |symbols| symbols.values()) {
            block.known_symbols.bind(py).add(symbol)?;
        }
        Ok(variables)
    }

    fn register(
        &mut self,
        py: Python<'_>,
        block: &Arc<Block>,
        range: Range,
    ) -> PyResult<Vec<Py<Expr>>> {
        let variables: Vec<_> = self.atomically(|model| {
            let core = Arc::make_mut(&mut model.core);
            let create = |_| {
                let node =
                    Node::Variable(core.new_variable(block.domain.clone()).map_err(model_error)?);
                let form = Form::Variable(block.clone());
                Expr { node, range, kind: block.kind.clone(), form }.allocate(py)
            };
            block.vars.clone().map(create).collect()
        })?;
        self.variables.extend(variables.iter().map(|variable| variable.clone_ref(py)));
        self.unnamed += if block.name.is_none() { variables.len() } else { 0 };
        Arc::make_mut(&mut self.catalog).blocks.push(block.clone());
        Ok(variables)
    }

    /// Makes a change, or on failure none of it.
    fn atomically<T>(&mut self, change: impl FnOnce(&mut Self) -> PyResult<T>) -> PyResult<T> {
        let checkpoint = self.checkpoint();
        change(self).inspect_err(|_| self.roll_back(checkpoint))
    }

    fn checkpoint(&self) -> (core::Checkpoint, usize) {
        (self.core.checkpoint(), self.lowering.checkpoint())
    }

    fn roll_back(&mut self, (core, lowering): (core::Checkpoint, usize)) {
        Arc::make_mut(&mut self.core).roll_back(core);
        self.lowering.roll_back(lowering);
    }

    fn lower(&mut self, py: Python<'_>, root: &Operand) -> PyResult<ExprId> {
        let own = |_: &mut core::Model, block: &Block, var: VarId| {
            // Comparing addresses spares two cache misses for each use of a variable.
            let own = self.variables.get(var.index()).and_then(|own| own.get().variable());
            if own.is_some_and(|(own, _)| std::ptr::eq(own, block)) {
                return Ok(var);
            }
            self.catalog.require(py, block, var).and(Ok(var))
        };
        self.lowering.lower(py, Arc::make_mut(&mut self.core), root, own)
    }

    /// The model as it is now, and the places of `items` in it. Those that are not plain
    /// variables go into a private copy.
    pub fn snapshot(
        &mut self,
        py: Python<'_>,
        items: &[&Operand],
    ) -> PyResult<(Arc<core::Model>, Vec<ExprId>)> {
        let variables = items.iter().map(|item| item.expr()?.variable());
        if let Some(variables) = variables.collect::<Option<Vec<_>>>() {
            let place = |(block, var)| {
                self.catalog.require(py, block, var).map(|()| self.core.expr_of(var))
            };
            return Ok((
                self.core.clone(),
                variables.into_iter().map(place).collect::<PyResult<_>>()?,
            ));
        }
        let checkpoint = self.checkpoint();
        let ids: PyResult<_> = items.iter().map(|item| self.lower(py, item)).collect();
        let extended = self.core.clone();
        self.roll_back(checkpoint);
        Ok((extended, ids?))
    }
}

/// Refuses an expression that no solver variable could hold.
pub fn require_narrow(operand: &Operand, source: &Object<'_>, role: &'static str) -> PyResult<()> {
    let checked = operand.range().require_narrow(role);
    checked.map(drop).map_err(|cause| model_error(format!("in {}: {cause}", quote(source))))
}

fn read_name(name: &Object<'_>) -> PyResult<Option<Py<PyString>>> {
    if name.is_none() {
        return Ok(None);
    }
    let text = name.cast::<PyString>().map_err(|_| wrong_type("a name must be a string", name))?;
    Ok(Some(text.clone().unbind()))
}

/// Collects the constraints in one argument of `add`.
fn gather(object: &Object<'_>, depth: usize, found: &mut Vec<Operand>) -> PyResult<()> {
    let is_single = object.is_exact_instance_of::<Expr>()
        || object.is_instance_of::<PyString>()
        || object.is_instance_of::<PyBytes>()
        || depth == NESTING_LIMIT
        || !read::is_iterable(object)?;
    if is_single {
        found.push(Operand::condition(object, "add")?);
        return Ok(());
    }
    read::refuse_mapping(object, "add")?;
    let elements = read::flat(object)?;
    read::for_each(elements.as_ref().unwrap_or(object), "add", |item| {
        gather(&item, depth + 1, found)
    })
}
