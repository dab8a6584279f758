//! An expression and its operands, as Python objects.

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use arcwise_core::model::{Node, Range, Scale, VarId};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyString, PyTuple};
use pyo3::{IntoPyObjectExt, PyTraverseError, PyVisit};
use rustc_hash::FxHashSet;

use super::kind::{Kind, KnownSymbols, Symbols};
use crate::memory::Meter;
use crate::predicate::Functions;
use crate::variables::Block;

/// A variable, or a formula over variables. Boolean ones serve as constraints.
///
/// It has `+ - * / // % **`, `abs` and the six comparisons, and a Boolean one also `& | ^ ~`.
/// It has no value or truth of its own: read it with `solution[expression]`.
#[pyclass(frozen, module = "arcwise")]
pub struct Expr {
    pub node: Node<Operand>,
    pub range: Range,
    pub kind: Kind,
    pub form: Form,
}

pub enum Operand {
    Constant(i64),
    Expr(Py<Expr>),
}

/// What the user wrote, where the node alone does not tell.
pub enum Form {
    Plain,
    Variable(Arc<Block>),
    /// A constant that codes this symbol.
    Symbol(Py<PyAny>),
    /// A conversion of the first operand, which the user never sees.
    Hidden,
    Xor,
    Implies,
    /// An all-different or a global whose sets hold codes of these symbols.
    Among(Arc<Symbols>),
    /// A global whose list of values holds the codes of these.
    Values(Py<PyTuple>),
    /// The text of the arguments that the node does not keep: tasks, states or a function.
    Quoting(Py<PyString>),
    /// The whole of a call that stands for plainer expressions.
    Call(Py<PyString>),
    /// A predicate that the solver calls.
    Calling(Py<Functions>),
}

impl Form {
    pub fn quoting(py: Python<'_>, text: &str) -> Self {
        Self::Quoting(PyString::new(py, text).unbind())
    }
}

/// Whether evaluating the operand calls a function of the user's.
pub fn calls_python(operand: &Operand) -> bool {
    // SAFETY: the operand keeps the object alive, and expressions are used only with the GIL.
    let is_tracked = |expr: &Py<Expr>| unsafe { pyo3::ffi::PyObject_GC_IsTracked(expr.as_ptr()) };
    matches!(operand, Operand::Expr(expr) if is_tracked(expr) != 0)
}

impl Expr {
    pub fn new_variable(
        py: Python<'_>,
        block: &Arc<Block>,
        var: VarId,
        range: Range,
    ) -> PyResult<Py<Self>> {
        let (node, form) = (Node::Variable(var), Form::Variable(block.clone()));
        Self { node, range, kind: block.kind.clone(), form }.allocate(py)
    }

    /// Makes the Python object, hidden from the cycle collector: a large model has millions, and
    /// they refer only to older ones. Those that lead to a user's function stay in its sight, as
    /// the function may refer to anything.
    pub fn allocate(self, py: Python<'_>) -> PyResult<Py<Self>> {
        let mut has_function = matches!(self.form, Form::Calling(_));
        let mut size = 1;
        self.node.for_each_operand(|operand| {
            has_function |= calls_python(operand);
            size += 1;
        });
        static MADE: Meter = Meter::new();
        MADE.heed(size, || 0)?;
        let object = Py::new(py, self)?;
        if !has_function {
            // SAFETY: the object is alive, PyO3's classes all support the collector, and
            // untracking again on deallocation is allowed.
            unsafe { pyo3::ffi::PyObject_GC_UnTrack(object.as_ptr().cast()) };
        }
        Ok(object)
    }

    pub fn is_boolean(&self) -> bool {
        matches!(self.kind, Kind::Bool)
    }

    pub fn variable(&self) -> Option<(&Block, VarId)> {
        match (&self.form, &self.node) {
            (Form::Variable(block), Node::Variable(var)) => Some((block, *var)),
            _ => None,
        }
    }

    /// Those of the model that it is about. With no variable in sight there is none to ask.
    pub fn known_symbols(&self) -> Option<&KnownSymbols> {
        let (mut next, mut pending, mut seen) = (Some(self), Vec::new(), FxHashSet::default());
        while let Some(expr) = next {
            if let Some((block, _)) = expr.variable() {
                return Some(block.known_symbols.get());
            }
            if seen.insert(std::ptr::from_ref(expr)) {
                expr.node.for_each_operand(|operand| pending.extend(operand.expr()));
            }
            next = pending.pop();
        }
        None
    }

    /// The places to which its model rounds floats.
    pub fn decimals(&self) -> Option<u8> {
        self.known_symbols().map(|known| known.decimals)
    }
}

impl Clone for Operand {
    fn clone(&self) -> Self {
        Python::attach(|py| self.clone_ref(py))
    }
}

impl Operand {
    pub fn of(expr: &Bound<'_, Expr>) -> Self {
        Self::Expr(expr.clone().unbind())
    }

    /// A condition as Python knows it.
    pub fn to_truth(&self, py: Python<'_>) -> Py<PyAny> {
        match self {
            Self::Constant(value) => PyBool::new(py, *value != 0).to_owned().into_any().unbind(),
            Self::Expr(expr) => expr.clone_ref(py).into_any(),
        }
    }

    pub fn expr(&self) -> Option<&Expr> {
        match self {
            Self::Constant(_) => None,
            Self::Expr(expr) => Some(expr.get()),
        }
    }

    pub fn to_object<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        match self {
            Self::Constant(value) => value.into_bound_py_any(py),
            Self::Expr(expr) => expr.into_bound_py_any(py),
        }
    }

    pub fn scale(&self) -> Scale {
        self.expr().map_or(Scale::INT, |expr| expr.kind.scale())
    }

    pub fn range(&self) -> Range {
        match self {
            Self::Constant(value) => Range::constant(*value),
            Self::Expr(expr) => expr.get().range,
        }
    }

    pub fn traverse(&self, visit: &PyVisit<'_>) -> Result<(), PyTraverseError> {
        match self {
            Self::Constant(_) => Ok(()),
            Self::Expr(expr) => visit.call(expr),
        }
    }

    pub fn clone_ref(&self, py: Python<'_>) -> Self {
        match self {
            Self::Constant(value) => Self::Constant(*value),
            Self::Expr(expr) => Self::Expr(expr.clone_ref(py)),
        }
    }
}

/// Past this many nested drops, the rest are postponed, so that depth cannot overflow the stack.
const DROP_DEPTH_LIMIT: usize = 32;

thread_local! {
    static DROP_DEPTH: Cell<usize> = const { Cell::new(0) };
    static POSTPONED: RefCell<Vec<Node<Operand>>> = const { RefCell::new(Vec::new()) };
}

impl Drop for Expr {
    fn drop(&mut self) {
        let node = std::mem::replace(&mut self.node, Node::Constant(0));
        let depth = DROP_DEPTH.get();
        if depth >= DROP_DEPTH_LIMIT {
            // This fails only as the thread ends, and the node is then dropped here.
            let _ = POSTPONED.try_with(|nodes| nodes.borrow_mut().push(node));
            return;
        }
        DROP_DEPTH.set(depth + 1);
        drop(node);
        if depth == 0 {
            while let Ok(Some(node)) = POSTPONED.try_with(|nodes| nodes.borrow_mut().pop()) {
                drop(node);
            }
        }
        DROP_DEPTH.set(depth);
    }
}
