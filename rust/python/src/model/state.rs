//! What a model holds.

use std::path::PathBuf;
use std::sync::Arc;

use arcwise_core::model as core;
use arcwise_core::model::{ExprId, Scale};
use arcwise_formats::saved;
use pyo3::prelude::*;
use pyo3::types::PyString;

use crate::expr::kind::KnownSymbols;
use crate::expr::{Expr, Kind, Operand};
use crate::lower::Lowering;
use crate::variables::Catalog;

pub type Object<'py> = Bound<'py, PyAny>;

/// A constraint as the user stated it.
pub struct Statement {
    pub(super) constraint: Operand,
    pub(super) name: Option<Py<PyString>>,
    /// The caller's code object and instruction: finding the line is left until it is needed.
    /// In a restored model, the path and the line.
    pub(super) code: Py<PyAny>,
    pub(super) instruction: i32,
}

/// A statement for Python: the constraint, its name, the code object and the instruction.
/// For a file's constraint the last two are the path and the line.
pub type StatementRecord = (Py<PyAny>, Option<Py<PyString>>, Py<PyAny>, i64);

impl Statement {
    /// For constraints that one call has stated.
    pub(super) fn each(
        constraints: Vec<Operand>,
        name: Option<&Py<PyString>>,
        code: &Object<'_>,
        instruction: i32,
    ) -> impl Iterator<Item = Self> {
        constraints.into_iter().map(move |constraint| Self {
            constraint,
            name: name.map(|name| name.clone_ref(code.py())),
            code: code.clone().unbind(),
            instruction,
        })
    }

    pub(super) fn record(&self, py: Python<'_>) -> StatementRecord {
        let name = self.name.as_ref().map(|name| name.clone_ref(py));
        (self.constraint.to_truth(py), name, self.code.clone_ref(py), self.instruction.into())
    }
}

#[pyclass(module = "arcwise._core")]
pub struct Model {
    /// Shared with running searches, and copied if it changes under them.
    pub core: Arc<core::Model>,
    pub catalog: Arc<Catalog>,
    pub(super) origin: u64,
    pub(super) unnamed: usize,
    pub(super) variables: Vec<Py<Expr>>,
    pub(super) known_symbols: Py<KnownSymbols>,
    pub(super) lowering: Lowering,
    /// Whether an expression that calls a function of the user's was ever lowered.
    pub(super) has_predicates: bool,
    /// The file of a loaded model. Its constraints come first, and have no statements.
    pub(super) file: Option<Arc<Origin>>,
    pub(super) aliases: Arc<[Alias]>,
    pub(super) projection: Option<Projection>,
    pub(super) statements: Vec<Statement>,
    /// One for each of the core's soft constraints.
    pub(super) preferences: Vec<Statement>,
    /// What the integers of their weights stand for.
    pub(super) penalty_scale: Scale,
    /// The objectives as they were stated. Empty if they are a file's.
    pub(super) objectives: Vec<Operand>,
}

/// Where a model's first constraints come from.
pub struct Origin {
    pub path: PathBuf,
    /// One for each of those constraints.
    pub lines: Vec<usize>,
}

/// What tells a file's solutions apart, and how many variables it has in all.
#[derive(Clone)]
pub struct Projection {
    pub(super) shown: Arc<[ExprId]>,
    pub(super) variable_count: usize,
}

impl Projection {
    pub(super) fn of(shown: Arc<[ExprId]>, core: &core::Model) -> Self {
        Self { shown, variable_count: core.variables().len() }
    }
}

/// A name that a file gave to variables and constants, in any arrangement.
pub struct Alias {
    pub name: Py<PyString>,
    /// Empty for a single cell.
    pub shape: Box<[usize]>,
    pub kind: Kind,
    pub cells: Box<[Option<saved::Operand>]>,
}
