//! A model as the textbooks see it: variables with listed values, and constraints that test tuples.
//!
//! A value is known by its slot, which is its position in the variable's list.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::estimate::Estimator;
use super::warm::{BATCH, warm};
use crate::base::{Budget, CompileError, Grouped, Stopped};
use crate::kernel::bits;
use crate::model::{Evaluator, ExprId, Model, Node, Rows, VarId, Walker};

/// For one variable, and for all together.
const MOST_VALUES: u64 = 1 << 22;
const MOST_SLOTS: usize = 1 << 27;
/// The expressions under all constraints, each counted for every constraint that has it.
const MOST_EXPRS: usize = 1 << 27;
/// A binary constraint gets a matrix up to this many pairs, and this much work for the model.
const MOST_PAIRS: usize = 1 << 16;
const MOST_TABULATING_WORK: usize = 1 << 23;

pub struct Network {
    pub model: Arc<Model>,
    values: Vec<Arc<[i64]>>,
    /// By constraint: its variables in order, and its expressions with itself last.
    scopes: Grouped<usize>,
    exprs: Grouped<ExprId>,
    constraints_on: Grouped<usize>,
    /// By constraint and side, where its rows begin in `words`. It only makes a check faster.
    matrices: Vec<Option<[u32; 2]>>,
    words: Vec<u64>,
    calls_out: bool,
    evaluator: Evaluator,
    estimator: Estimator,
    assignment: Vec<i64>,
}

fn list_values(model: &Model, budget: &mut Budget) -> Result<Vec<Arc<[i64]>>, CompileError> {
    let (mut lists, mut total): (Vec<Arc<[i64]>>, usize) = (Vec::new(), 0);
    for var in model.variables() {
        let domain = model.domain(var);
        total += domain.len().min(MOST_VALUES + 1) as usize;
        if domain.len() > MOST_VALUES || total > MOST_SLOTS {
            return Err(CompileError::TooLarge(format!(
                "this algorithm lists every value, up to {MOST_VALUES} for a variable and \
                 {MOST_SLOTS} in all; variable {} with its {} is too much",
                var.index(),
                domain.len()
            )));
        }
        let is_as_last = var.0 > 0 && model.domain(VarId(var.0 - 1)) == domain;
        budget.spend(if is_as_last { 4 } else { 4 + domain.len() as usize })?;
        let last = lists.last().filter(|_| is_as_last).cloned();
        lists.push(last.unwrap_or_else(|| domain.values().collect()));
    }
    Ok(lists)
}

impl Network {
    pub fn new(model: Arc<Model>, budget: &mut Budget) -> Result<Self, CompileError> {
        let values = list_values(&model, budget)?;
        let (mut exprs, mut scopes) = (Grouped::default(), Grouped::default());
        let mut walker = Walker::default();
        let mut operands = Vec::new();
        for (position, &constraint) in model.constraints().iter().enumerate() {
            if position.is_multiple_of(BATCH) {
                for &coming in model.constraints()[position..].iter().take(BATCH) {
                    model.node(coming).for_each_operand(|&operand| operands.push(operand));
                }
                warm(
                    operands.drain(..).map(|it| matches!(model.node(it), Node::Variable(_)).into()),
                );
            }
            let under = walker.exprs_under(&model, constraint);
            budget.spend(8 * under.len())?;
            exprs.push(under.iter().copied());
            scopes.push(under.iter().filter_map(|&expr| match model.node(expr) {
                Node::Variable(var) => Some(var.index()),
                _ => None,
            }));
            if exprs.items().len() > MOST_EXPRS {
                let cause = "the constraints share too much for this algorithm to test them apart";
                return Err(CompileError::TooLarge(cause.into()));
            }
        }
        let count = model.constraints().len();
        let members = (0..count).flat_map(|at| scopes.get(at).iter().map(move |&var| (var, at)));
        let mut network = Self {
            constraints_on: Grouped::new(values.len(), members),
            scopes,
            exprs,
            matrices: vec![None; count],
            words: Vec::new(),
            calls_out: model.calls_out(),
            evaluator: Evaluator::default(),
            estimator: Estimator::default(),
            assignment: vec![0; values.len()],
            values,
            model,
        };
        if !network.calls_out {
            network.tabulate(budget)?;
        }
        Ok(network)
    }

    fn tabulate(&mut self, budget: &mut Budget) -> Result<(), Stopped> {
        let (model, mut known, mut work) = (self.model.clone(), FxHashMap::default(), 0);
        for constraint in 0..self.constraint_count() {
            if constraint.is_multiple_of(BATCH) {
                let coming = (constraint..self.constraint_count()).take(BATCH);
                let vars = coming.flat_map(|it| self.scope(it).first());
                warm(vars.map(|&var| self.size(var) + self.expr_of(var).index()));
            }
            let &[x, y] = self.scope(constraint) else { continue };
            let pairs = self.size(x) * self.size(y);
            // One table over like variables is the same matrix again.
            let likeness = match model.node(model.constraints()[constraint]) {
                Node::Table { items, rows, forbidden }
                    if items[..] == [x, y].map(|it| self.expr_of(it)) =>
                {
                    let lists = [x, y].map(|var| self.values[var].as_ptr());
                    Some((Arc::<Rows>::as_ptr(rows), *forbidden, lists))
                }
                _ => None,
            };
            if let Some(&matrix) = likeness.and_then(|likeness| known.get(&likeness)) {
                self.matrices[constraint] = Some(matrix);
            } else if pairs <= MOST_PAIRS && work <= MOST_TABULATING_WORK {
                work += pairs * self.exprs.get(constraint).len();
                let matrix = self.fill_matrix(constraint, [x, y], budget)?;
                known.extend(likeness.map(|likeness| (likeness, matrix)));
                self.matrices[constraint] = Some(matrix);
            }
        }
        Ok(())
    }

    fn fill_matrix(
        &mut self,
        constraint: usize,
        [x, y]: [usize; 2],
        budget: &mut Budget,
    ) -> Result<[u32; 2], Stopped> {
        let (across, down) = (self.word_count(y), self.word_count(x));
        let starts = [self.words.len(), self.words.len() + self.size(x) * across];
        self.words.resize(starts[1] + self.size(y) * down, 0);
        for a in 0..self.size(x) {
            for b in 0..self.size(y) {
                (self.assignment[x], self.assignment[y]) = (self.values[x][a], self.values[y][b]);
                if self.evaluate(constraint, budget)? {
                    bits::set(&mut self.words[starts[0] + a * across..], b);
                    bits::set(&mut self.words[starts[1] + b * down..], a);
                }
            }
        }
        Ok(starts.map(|start| start as u32))
    }

    pub fn var_count(&self) -> usize {
        self.values.len()
    }

    pub fn constraint_count(&self) -> usize {
        self.matrices.len()
    }

    pub fn expr_of(&self, var: usize) -> ExprId {
        self.model.expr_of(VarId(var as u32))
    }

    #[inline]
    pub fn values(&self, var: usize) -> &[i64] {
        &self.values[var]
    }

    #[inline]
    pub fn size(&self, var: usize) -> usize {
        self.values[var].len()
    }

    #[inline]
    pub fn word_count(&self, var: usize) -> usize {
        self.size(var).div_ceil(64)
    }

    #[inline]
    pub fn scope(&self, constraint: usize) -> &[usize] {
        self.scopes.get(constraint)
    }

    #[inline]
    pub fn constraints_on(&self, var: usize) -> &[usize] {
        self.constraints_on.get(var)
    }

    /// If the constraint has a matrix, the place in [`Network::words`] of the row for this
    /// variable's first slot. A row has a bit for each slot of the other variable.
    #[inline]
    pub fn rows_of(&self, constraint: usize, var: usize) -> Option<usize> {
        self.matrices[constraint]
            .map(|starts| starts[usize::from(self.scope(constraint)[0] != var)] as usize)
    }

    #[inline]
    pub fn words(&self) -> &[u64] {
        &self.words
    }

    /// One check. `slots` is by variable, and only those of the scope are read.
    pub fn allows(
        &mut self,
        constraint: usize,
        slots: &[usize],
        budget: &mut Budget,
    ) -> Result<bool, Stopped> {
        budget.stats.checks += 1;
        if let (Some([rows, _]), &[x, y]) = (self.matrices[constraint], self.scope(constraint)) {
            budget.spend(2)?;
            let row = rows as usize + slots[x] * self.word_count(y);
            return Ok(bits::test(&self.words[row..], slots[y]));
        }
        for &var in self.scopes.get(constraint) {
            self.assignment[var] = self.values[var][slots[var]];
        }
        self.evaluate(constraint, budget)
    }

    /// False only if no tuple with the slots that are given is allowed. It counts as a check.
    pub fn may_allow(
        &mut self,
        constraint: usize,
        slot_of: impl Fn(usize) -> Option<usize>,
        budget: &mut Budget,
    ) -> Result<bool, Stopped> {
        budget.stats.checks += 1;
        let value_of = |var: VarId| Some(self.values[var.index()][slot_of(var.index())?]);
        let exprs = self.exprs.get(constraint);
        Ok(self.estimator.bounds(&self.model, exprs, value_of, budget)?.1 > 0)
    }

    fn evaluate(&mut self, constraint: usize, budget: &mut Budget) -> Result<bool, Stopped> {
        let exprs = self.exprs.get(constraint);
        let work = 4 * exprs.len();
        if self.calls_out { budget.spend_on_call(work) } else { budget.spend(work) }?;
        self.evaluator.evaluate_only(&self.model, exprs.iter().copied(), &self.assignment);
        Ok(self.evaluator.holds(self.model.constraints()[constraint]))
    }
}
