//! Copies expression trees into a model's arena, with no recursion and no repeated work.

use arcwise_core::model::{Element, ExprId, Keys, Model, Node, VarId};
use pyo3::prelude::*;
use rustc_hash::FxHashMap;

use crate::errors::model_error;
use crate::expr::sums::fold_constant;
use crate::expr::{Expr, Form, Operand};
use crate::memory::{ITEM_BYTES, Meter};
use crate::variables::Block;

const RECENT_CONSTANTS: usize = 64;

static STEPS: Meter = Meter::new();

/// Remembers where in one model each shared expression went.
pub struct Lowering {
    /// By the address of the Python object.
    ids: FxHashMap<usize, ExprId>,
    /// Keeps those addresses from being reused, and the model's predicates alive.
    retained: Vec<Py<Expr>>,
    /// Guesses at where a constant already is, checked on use.
    constants: [ExprId; RECENT_CONSTANTS],
}

enum Task<'a> {
    Visit(&'a Operand),
    /// Store the node, whose operands are the results from `first` on.
    Build {
        expr: &'a Py<Expr>,
        first: usize,
    },
    /// The same for a flattened sum, whose weights are the last ones noted.
    BuildSum {
        expr: &'a Py<Expr>,
        first: usize,
        constant: i64,
    },
}

/// Whether anything besides one parent refers to the expression, so that it may be met again.
fn is_shared(expr: &Py<Expr>) -> bool {
    // SAFETY: `expr` keeps the object alive, and lowering runs with the GIL held.
    unsafe { pyo3::ffi::Py_REFCNT(expr.as_ptr()) > 1 }
}

impl Default for Lowering {
    fn default() -> Self {
        let constants = [ExprId(0); RECENT_CONSTANTS];
        Self { ids: FxHashMap::default(), retained: Vec::new(), constants }
    }
}

impl Lowering {
    pub fn clone_ref(&self, py: Python<'_>) -> Self {
        let retained = self.retained.iter().map(|expr| expr.clone_ref(py)).collect();
        Self { ids: self.ids.clone(), retained, constants: self.constants }
    }

    pub fn retained(&self) -> &[Py<Expr>] {
        &self.retained
    }

    pub fn checkpoint(&self) -> usize {
        self.retained.len()
    }

    pub fn roll_back(&mut self, checkpoint: usize) {
        for expr in self.retained.drain(checkpoint..) {
            self.ids.remove(&(expr.as_ptr() as usize));
        }
    }

    /// Stores `root` in `model`. `resolve` gives a variable's place there, or refuses it.
    pub fn lower(
        &mut self,
        py: Python<'_>,
        model: &mut Model,
        root: &Operand,
        mut resolve: impl FnMut(&mut Model, &Block, VarId) -> PyResult<VarId>,
    ) -> PyResult<ExprId> {
        let mut tasks = Vec::with_capacity(16);
        let mut results = Vec::with_capacity(16);
        let mut weights = Vec::with_capacity(16);
        tasks.push(Task::Visit(root));
        while let Some(task) = tasks.pop() {
            STEPS.heed(1, || 2 * model.bytes() + (tasks.len() + results.len()) * ITEM_BYTES)?;
            let (expr, first, node) = match task {
                Task::Visit(Operand::Constant(value)) => {
                    results.push(self.constant(model, *value)?);
                    continue;
                }
                Task::Visit(Operand::Expr(expr)) => {
                    if let Some((block, var)) = expr.get().variable() {
                        let var = resolve(model, block, var)?;
                        results.push(model.expr_of(var));
                    } else if let Some(id) = self.find(expr) {
                        results.push(id);
                    } else {
                        schedule(expr, results.len(), &mut tasks, &mut weights);
                    }
                    continue;
                }
                Task::Build { expr, first } => {
                    let mut next = first;
                    let mut node = expr.get().node.map(|_| {
                        next += 1;
                        results[next - 1]
                    });
                    if let Node::Element(element) = &mut node {
                        mark_total(element, model);
                    }
                    (expr, first, node)
                }
                Task::BuildSum { expr, first, constant } => {
                    let own = weights.drain(weights.len() - (results.len() - first)..);
                    let terms = own.zip(results[first..].iter().copied()).collect();
                    (expr, first, Node::Linear { terms, constant })
                }
            };
            let id = model.push(node).map_err(model_error)?;
            results.truncate(first);
            results.push(id);
            if is_shared(expr) || matches!(expr.get().form, Form::Calling(_)) {
                self.ids.insert(expr.as_ptr() as usize, id);
                self.retained.push(expr.clone_ref(py));
            }
        }
        Ok(results[0])
    }

    fn find(&self, expr: &Py<Expr>) -> Option<ExprId> {
        is_shared(expr).then(|| self.ids.get(&(expr.as_ptr() as usize)).copied())?
    }

    fn constant(&mut self, model: &mut Model, value: i64) -> PyResult<ExprId> {
        let guess = &mut self.constants[value as usize % RECENT_CONSTANTS];
        let is_right = guess.index() < model.exprs().len()
            && matches!(model.node(*guess), Node::Constant(known) if *known == value);
        if !is_right {
            *guess = model.push(Node::Constant(value)).map_err(model_error)?;
        }
        Ok(*guess)
    }
}

/// Gives a dict that has every key a default, which is never used. It tells the solver that the
/// look-up is always defined, and only then does a sum of such look-ups get a linear bound.
fn mark_total(element: &mut Element, model: &Model) {
    let (Keys::Listed(keys), None) = (&element.keys, element.default) else { return };
    let ranges = Vec::from_iter(element.indices.iter().map(|&index| model.range(index)));
    let tuples = ranges.iter().fold(1i128, |count, it| count.saturating_mul(it.hi - it.lo + 1));
    let is_reached = |key: &&[i64]| {
        key.iter().zip(&ranges).all(|(&at, it)| (it.lo..=it.hi).contains(&at.into()))
    };
    if tuples <= keys.len() as i128 && keys.iter().filter(is_reached).count() as i128 == tuples {
        element.default = element.entries.first().copied();
    }
}

/// Queues the building of `expr`, after visits to its operands from left to right.
fn schedule<'a>(
    expr: &'a Py<Expr>,
    first: usize,
    tasks: &mut Vec<Task<'a>>,
    weights: &mut Vec<i64>,
) {
    let build = tasks.len();
    tasks.push(Task::Build { expr, first });
    match &expr.get().node {
        Node::Linear { terms, constant } => {
            let constant = flatten(terms, *constant, |weight, term| {
                weights.push(weight);
                tasks.push(Task::Visit(term));
            });
            tasks[build] = Task::BuildSum { expr, first, constant };
        }
        node => node.for_each_operand(|operand| tasks.push(Task::Visit(operand))),
    }
    tasks[build + 1..].reverse();
}

/// Emits a sum's terms, opening the sums within it that nothing else uses, and gives its constant.
/// A sum whose numbers would overflow stays one term.
fn flatten<'a>(
    terms: &'a [(i64, Operand)],
    mut constant: i64,
    mut emit: impl FnMut(i64, &'a Operand),
) -> i64 {
    let mut outer = Vec::new();
    let (mut scale, mut rest) = (1, terms.iter());
    loop {
        let Some((weight, term)) = rest.next() else {
            match outer.pop() {
                Some(resumed) => (scale, rest) = resumed,
                None => return constant,
            }
            continue;
        };
        let weight = scale * weight;
        if let Operand::Expr(expr) = term
            && let Node::Linear { terms, constant: inner } = &expr.get().node
            && !is_shared(expr)
            && terms.iter().all(|(inner, _)| weight.checked_mul(*inner).is_some())
            && let Some(folded) = fold_constant(constant, weight, *inner)
        {
            constant = folded;
            outer.push((scale, rest));
            (scale, rest) = (weight, terms.iter());
        } else {
            emit(weight, term);
        }
    }
}
