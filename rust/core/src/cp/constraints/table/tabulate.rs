//! Turns constraints on one or two small variables into tables, by asking the evaluator.
//!
//! That makes them arc consistent and spares the variables of their subexpressions. Unless an
//! arc consistency algorithm was named, it is done only for constraints with non-linear arithmetic.

use std::sync::Arc;

use crate::base::CompileError;
use crate::cp::compile::{Compiler, Lowered, kernel_var};
use crate::cp::constraints::binary::Relation;
use crate::kernel::{Atom, Origin, Var, View};
use crate::model::{Evaluator, ExprId, Global, Model, Node, Operator, Rows, VarId, Walker};

/// Limits on the tuples of one constraint: by default, and when an algorithm was named.
const MOST_TUPLES: u64 = 1 << 12;
const MOST_TUPLES_ON_REQUEST: u64 = 1 << 24;
/// The limit on the pairs of operands of one operation.
const MOST_OPERAND_PAIRS: u64 = 1 << 10;
/// The default limit on the expressions evaluated for a whole model.
const MOST_EVALUATIONS: u64 = 1 << 24;

/// What is known of an expression without walking it.
#[derive(Clone, Copy, Default)]
struct Summary {
    vars: [Option<VarId>; 2],
    has_more_vars: bool,
    is_nonlinear: bool,
    /// Whether it holds a predicate, whose calls may take any time.
    calls_out: bool,
}

fn summarise(model: &Model) -> Vec<Summary> {
    let mut summaries: Vec<Summary> = Vec::with_capacity(model.exprs().len());
    for node in model.exprs().map(|expr| model.node(expr)) {
        let mut this = Summary::default();
        match node {
            Node::Variable(var) => this.vars[0] = Some(*var),
            Node::Arithmetic(..) | Node::Abs(_) | Node::Min(_) | Node::Max(_) => {
                this.is_nonlinear = true
            }
            Node::Global(global, _) => {
                this.calls_out = matches!(**global, Global::Predicate { .. })
            }
            _ => {}
        }
        node.for_each_operand(|operand| {
            let that = summaries[operand.index()];
            this.has_more_vars |= that.has_more_vars;
            this.is_nonlinear |= that.is_nonlinear;
            this.calls_out |= that.calls_out;
            for var in that.vars.into_iter().flatten() {
                match this.vars.iter_mut().find(|known| known.is_none_or(|known| known == var)) {
                    Some(place) => *place = Some(var),
                    None => this.has_more_vars = true,
                }
            }
        });
        summaries.push(this);
    }
    summaries
}

#[derive(Default)]
struct Oracle {
    evaluator: Evaluator,
    assignment: Vec<i64>,
    /// The constraint's expressions, itself last.
    exprs: Vec<ExprId>,
    calls_out: bool,
}

impl Oracle {
    fn allows(&mut self, model: &Model, values: &[(VarId, i64)]) -> bool {
        values.iter().for_each(|&(var, value)| self.assignment[var.index()] = value);
        self.evaluator.evaluate_only(model, self.exprs.iter().copied(), &self.assignment);
        self.evaluator.holds(self.exprs[self.exprs.len() - 1])
    }
}

impl Compiler<'_> {
    /// Returns the constraints that are left to lower.
    pub fn tabulate_small_constraints(&mut self, first: usize) -> Lowered<Vec<(Origin, ExprId)>> {
        let (model, on_request) = (self.model, self.settings.arc_consistency.is_some());
        let (summaries, mut walker) = (summarise(model), Walker::default());
        let mut oracle =
            Oracle { assignment: vec![0; model.variables().len()], ..Oracle::default() };
        let mut left = Vec::new();
        for (&constraint, position) in model.constraints().iter().zip(0..).skip(first) {
            self.spend(2)?;
            self.origin = Origin(position);
            let Summary { vars, has_more_vars, is_nonlinear, calls_out } =
                summaries[constraint.index()];
            let sizes =
                vars.iter().flatten().map(|var| self.kernel.cx.size(kernel_var(var.index())));
            let tuples = sizes.fold(1, u64::saturating_mul);
            let is_requested = on_request && vars[1].is_some() && !has_more_vars;
            let is_worthwhile = !self.settings.never_tabulate
                && is_nonlinear
                && !calls_out
                && !has_more_vars
                && tuples <= MOST_TUPLES
                && self.evaluations < MOST_EVALUATIONS;
            if !is_requested && !is_worthwhile {
                left.push((self.origin, constraint));
                continue;
            }
            let mut scope = vars.iter().flatten().map(|var| kernel_var(var.index()));
            if tuples > MOST_TUPLES_ON_REQUEST || !scope.all(|var| self.kernel.cx.give_slots(var)) {
                return Err(CompileError::TooLarge(format!(
                    "constraint {position} has too many pairs of values for the arc consistency \
                     algorithm to list; the limit is {MOST_TUPLES_ON_REQUEST}"
                )));
            }
            oracle.exprs = walker.exprs_under(model, constraint).to_vec();
            oracle.calls_out = calls_out;
            self.evaluations += tuples * oracle.exprs.len() as u64;
            match vars {
                [Some(x), Some(y)] => self.tabulate_pair(x, y, &mut oracle)?,
                [Some(x), None] => self.tabulate_single(x, &mut oracle)?,
                _ => left.push((self.origin, constraint)),
            }
        }
        Ok(left)
    }

    /// The result of an operation on few values, defined by a table. Bounds say little about a
    /// remainder or a power, or about a product of unknown sign or whose values lie far apart.
    pub fn tabulate_operation(
        &mut self,
        expr: ExprId,
        operator: Operator,
        x: View,
        y: View,
    ) -> Lowered<Option<View>> {
        let cx = &self.kernel.cx;
        let (tuples, range) =
            (cx.size(x.var()).saturating_mul(cx.size(y.var())), self.model.range(expr));
        let has_one_sign = |view: View| cx.min(view) >= 0 || cx.max(view) <= 0;
        let suits_bounds = match operator {
            Operator::Product => {
                [x, y].iter().any(|it| cx.is_fixed(it.var()))
                    || [x, y].into_iter().all(has_one_sign)
            }
            Operator::FloorDiv | Operator::TruncDiv => cx.is_fixed(y.var()),
            _ => false,
        };
        let is_sparse = range.hi - range.lo > 64 * i128::from(tuples);
        if self.settings.never_tabulate
            || tuples > MOST_OPERAND_PAIRS
            || self.evaluations >= MOST_EVALUATIONS
            || (suits_bounds && !is_sparse)
        {
            return Ok(None);
        }
        self.evaluations += 16 * tuples;
        let pairs = cx.values(x).flat_map(|a| cx.values(y).map(move |b| (a, b)));
        let rows: Vec<[i64; 3]> =
            pairs.filter_map(|(a, b)| Some([a, b, operator.apply(a, b)? as i64])).collect();
        let result = self.result_within(expr, &Arc::new(rows.iter().map(|row| row[2]).collect()));
        let rows = Rows::new(3, rows.len(), rows.into_flattened()).expect("sizes agree");
        self.post_table(Atom::TRUE, &[x, y, result], &rows, false)?;
        Ok(Some(result))
    }

    fn listed(&self, var: Var) -> Vec<(usize, i64)> {
        let cx = &self.kernel.cx;
        cx.values(var.view()).filter_map(|value| Some((cx.slot_of(var, value)?, value))).collect()
    }

    fn tabulate_single(&mut self, x: VarId, oracle: &mut Oracle) -> Lowered {
        let var = kernel_var(x.index());
        for (_, value) in self.listed(var) {
            self.spend(2 * oracle.exprs.len())?;
            if !oracle.allows(self.model, &[(x, value)]) {
                self.clause([var.not_equal(value)]);
            }
        }
        Ok(())
    }

    fn tabulate_pair(&mut self, x: VarId, y: VarId, oracle: &mut Oracle) -> Lowered {
        let vars = [x, y].map(|var| kernel_var(var.index()));
        let mut relation = Relation::new(vars, self.origin, &self.kernel.cx);
        let [firsts, seconds] = vars.map(|var| self.listed(var));
        for &(first_slot, a) in &firsts {
            for &(second_slot, b) in &seconds {
                self.spend(2 * oracle.exprs.len())?;
                if oracle.calls_out {
                    self.kernel.cx.budget.spend_on_call(0)?;
                }
                if oracle.allows(self.model, &[(x, a), (y, b)]) {
                    relation.allow(first_slot, second_slot);
                }
            }
        }
        self.relations.push(relation);
        Ok(())
    }
}
