//! Changes to a model, each made whole or not at all.

use std::sync::Arc;

use arcwise_core::model::{self as core, ExprId, IntSet, Range, VarId};
use pyo3::prelude::*;
use pyo3::types::PyString;
use rustc_hash::FxHashSet;

use super::state::{Object, Statement};
use super::{Model, read_name};
use crate::domain::Domain;
use crate::errors::model_error;
use crate::expr::{Expr, Form, Kind, Operand, calls_python};
use crate::memory::Meter;
use crate::variables::{Block, Layout, MAX_VARIABLES, fresh_id};

struct Checkpoint {
    core: core::Checkpoint,
    lowering: usize,
    blocks: usize,
    variables: usize,
    unnamed: usize,
}

impl Model {
    pub(super) fn declare(
        slf: &Bound<'_, Self>,
        domain: Domain,
        name: &Object<'_>,
        layout: &Object<'_>,
    ) -> PyResult<Vec<Py<Expr>>> {
        let py = slf.py();
        let (name, layout) = (read_name(name)?, Layout::read(layout)?);
        let kind = domain.kind.clone();
        let mut model = slf.try_borrow_mut()?;
        let variables = model.atomically(|model| {
            let made = model.new_block(py, domain, name, layout)?;
            Ok(made.iter().map(|variable| variable.clone_ref(py)).collect())
        })?;
        let known_symbols = model.known_symbols.bind(py).clone();
        // Hashing a symbol may run the user's code.
        drop(model);
        known_symbols.get().learn(py, &kind)?;
        Ok(variables)
    }

    /// The domain must have no symbols.
    pub(super) fn declare_unnamed(slf: &Bound<'_, Self>, domain: Domain) -> PyResult<Py<Expr>> {
        let py = slf.py();
        slf.try_borrow_mut()?.atomically(|model| {
            Ok(model.new_block(py, domain, None, Layout::Single)?[0].clone_ref(py))
        })
    }

    pub(super) fn new_block(
        &mut self,
        py: Python<'_>,
        Domain { codes, kind }: Domain,
        name: Option<Py<PyString>>,
        layout: Layout,
    ) -> PyResult<&[Py<Expr>]> {
        Range::of_domain(&codes).map_err(model_error)?;
        let (first, count) = (self.variables.len(), layout.count());
        if count > MAX_VARIABLES.saturating_sub(first) {
            return Err(model_error(format!("a model holds at most {MAX_VARIABLES} variables")));
        }
        let previous = self.catalog.blocks.last().map(|block| &block.domain);
        let shared = previous.filter(|known| ***known == codes).cloned();
        let domain = shared.unwrap_or_else(|| codes.into());
        let block = self.next_block(py, domain, kind, name, layout);
        self.append_block(py, block, |_| Ok(()))?;
        Ok(&self.variables[first..])
    }

    /// Makes a block's variables, in the core too unless it has them. `each` may stop that.
    pub(super) fn append_block(
        &mut self,
        py: Python<'_>,
        block: Block,
        each: impl Fn(usize) -> PyResult<()>,
    ) -> PyResult<()> {
        static MADE: Meter = Meter::new();
        let block = Arc::new(block);
        for var in block.vars.clone().map(VarId) {
            each(var.index())?;
            MADE.heed(1, || self.core.bytes() + self.core.bytes() / 4)?;
            if var.index() == self.core.variables().len() {
                let core = Arc::make_mut(&mut self.core);
                core.new_variable(block.domain.clone()).map_err(model_error)?;
            }
            let range = self.core.range(self.core.expr_of(var));
            self.variables.push(Expr::new_variable(py, &block, var, range)?);
        }
        self.unnamed += if block.name.is_none() { block.vars.len() } else { 0 };
        Arc::make_mut(&mut self.catalog).blocks.push(block);
        Ok(())
    }

    /// The block for the variables that come next. It is not yet in the catalog.
    pub(super) fn next_block(
        &self,
        py: Python<'_>,
        domain: Arc<IntSet>,
        kind: Kind,
        name: Option<Py<PyString>>,
        layout: Layout,
    ) -> Block {
        let first = self.variables.len();
        Block {
            id: fresh_id(self.origin),
            position: self.catalog.blocks.len(),
            vars: first as u32..(first + layout.count()) as u32,
            unnamed_before: self.unnamed,
            name,
            is_label: false,
            layout,
            domain,
            kind,
            known_symbols: self.known_symbols.clone_ref(py),
            group: Default::default(),
        }
    }

    /// Adds constraints, noting the code object and the instruction that stated them.
    pub(super) fn state(
        &mut self,
        constraints: Vec<Operand>,
        name: Option<&Py<PyString>>,
        code: &Object<'_>,
        instruction: i32,
    ) -> PyResult<()> {
        let py = code.py();
        self.atomically(|model| {
            constraints.iter().try_for_each(|constraint| {
                let id = model.lower(py, constraint)?;
                Arc::make_mut(&mut model.core).add(id).map_err(model_error)
            })
        })?;
        self.statements.extend(Statement::each(constraints, name, code, instruction));
        Ok(())
    }

    /// Makes a change, or on failure none of it. Statements must be its last step.
    pub(super) fn atomically<T>(
        &mut self,
        change: impl FnOnce(&mut Self) -> PyResult<T>,
    ) -> PyResult<T> {
        let checkpoint = self.checkpoint();
        change(self).inspect_err(|_| self.roll_back(checkpoint))
    }

    fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            core: self.core.checkpoint(),
            lowering: self.lowering.checkpoint(),
            blocks: self.catalog.blocks.len(),
            variables: self.variables.len(),
            unnamed: self.unnamed,
        }
    }

    fn roll_back(&mut self, checkpoint: Checkpoint) {
        Arc::make_mut(&mut self.core).roll_back(checkpoint.core);
        self.lowering.roll_back(checkpoint.lowering);
        if self.catalog.blocks.len() > checkpoint.blocks {
            Arc::make_mut(&mut self.catalog).blocks.truncate(checkpoint.blocks);
        }
        self.variables.truncate(checkpoint.variables);
        self.unnamed = checkpoint.unnamed;
    }

    pub(super) fn lower(&mut self, py: Python<'_>, root: &Operand) -> PyResult<ExprId> {
        self.has_predicates |= calls_python(root);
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

    /// Refuses an expression with a variable of another model near its top. Lowering refuses the
    /// rest; a full walk would be quadratic in a chain of tasks, each defined by the last.
    pub(super) fn require_own(&self, py: Python<'_>, root: &Operand) -> PyResult<()> {
        const MOST_VISITS: usize = 64;
        let (mut pending, mut seen) = (Vec::from_iter(root.expr()), FxHashSet::default());
        while let Some(expr) = pending.pop() {
            if let Some((block, var)) = expr.variable() {
                self.catalog.require(py, block, var)?;
            } else if seen.len() < MOST_VISITS && seen.insert(std::ptr::from_ref(expr)) {
                expr.node.for_each_operand(|operand| pending.extend(operand.expr()));
            }
        }
        Ok(())
    }

    /// The expressions that own the functions which the core's predicates call.
    pub fn predicates(&self, py: Python<'_>) -> Vec<Operand> {
        let retained = if self.has_predicates { self.lowering.retained() } else { &[] };
        let owners = retained.iter().filter(|expr| matches!(expr.get().form, Form::Calling(_)));
        owners.map(|expr| Operand::Expr(expr.clone_ref(py))).collect()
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
