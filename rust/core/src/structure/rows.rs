//! A model's constraints one by one, and those of them that bound a sum.

use crate::base::{Budget, Stopped};
use crate::model::{ExprId, Model, Node, Relation, VALUE_LIMIT, VarId};

/// Beyond any sum.
pub const INFINITE: i128 = 1 << 125;

/// `lo <= Σ terms <= hi`. A clause is one too. A term may occur twice.
#[derive(Debug)]
pub struct Row {
    pub constraint: ExprId,
    pub terms: Vec<(i64, ExprId)>,
    pub lo: i128,
    pub hi: i128,
}

pub struct Rows {
    /// The constraints, with conjunctions taken apart.
    pub required: Vec<ExprId>,
    /// By expression, how many others use it, up to three.
    pub uses: Vec<u8>,
    /// In the order of their constraints.
    pub list: Vec<Row>,
}

pub fn variable(model: &Model, expr: ExprId) -> Option<VarId> {
    if let Node::Variable(var) = model.node(expr) { Some(*var) } else { None }
}

impl Row {
    /// Its variable with the least and the greatest value that it allows, if it says no more.
    pub fn as_bounds(&self, model: &Model) -> Option<(VarId, i64, i64)> {
        let [(weight @ (1 | -1), term)] = self.terms[..] else { return None };
        let ends = if weight > 0 { [self.lo, self.hi] } else { [-self.hi, -self.lo] };
        let limit = i128::from(2 * VALUE_LIMIT);
        let [lo, hi] = ends.map(|end| end.clamp(-limit, limit) as i64);
        Some((variable(model, term)?, lo, hi))
    }
}

impl Rows {
    pub fn new(model: &Model, budget: &mut Budget) -> Result<Self, Stopped> {
        Self::with(model, false, budget)
    }

    /// `opens_shared` also opens a sum of variables that has two uses.
    pub fn with(model: &Model, opens_shared: bool, budget: &mut Budget) -> Result<Self, Stopped> {
        let mut uses = vec![0u8; model.exprs().len()];
        let mut note = |expr: &ExprId| uses[expr.index()] = (uses[expr.index()] + 1).min(3);
        model.constraints().iter().for_each(&mut note);
        model.objectives().iter().for_each(|objective| note(&objective.expr));
        model.preferences().iter().for_each(|preference| note(&preference.constraint));
        for expr in model.exprs() {
            let mut operands = 0;
            model.node(expr).for_each_operand(|operand| {
                note(operand);
                operands += 1;
            });
            budget.spend(2 + operands / 4)?;
        }
        for expr in model.exprs().filter(|_| opens_shared) {
            if let (Node::Linear { terms, .. }, 2) = (model.node(expr), uses[expr.index()])
                && terms.iter().all(|term| variable(model, term.1).is_some())
            {
                uses[expr.index()] = 1;
            }
        }
        let mut rows = Self { required: conjuncts(model), uses, list: Vec::new() };
        for &constraint in &rows.required {
            let row = rows.read(model, constraint);
            budget.spend(16 + row.as_ref().map_or(0, |row| 2 * row.terms.len()))?;
            rows.list.extend(row);
        }
        Ok(rows)
    }

    fn read(&self, model: &Model, constraint: ExprId) -> Option<Row> {
        let (terms, lo, hi) = match *model.node(constraint) {
            Node::Compare(relation, [a, b]) => {
                let (lo, hi) = match relation {
                    Relation::Ne => return None,
                    Relation::Eq => (0, 0),
                    Relation::Lt => (-INFINITE, -1),
                    Relation::Le => (-INFINITE, 0),
                    Relation::Gt => (1, INFINITE),
                    Relation::Ge => (0, INFINITE),
                };
                (vec![(-1, b), (1, a)], lo, hi)
            }
            Node::Any(ref items) => {
                (items.iter().rev().map(|&item| (1, item)).collect(), 1, INFINITE)
            }
            Node::Variable(_) | Node::Not(_) => (vec![(1, constraint)], 1, INFINITE),
            _ => return None,
        };
        let (terms, constant) = self.open(model, terms)?;
        let shifted = |end: i128| if end.abs() == INFINITE { end } else { end - constant };
        Some(Row { constraint, terms, lo: shifted(lo), hi: shifted(hi) })
    }

    /// Opens negations, and the sums that nothing else uses, the last term first. Gives the terms
    /// that are left and a constant, unless a weight overflows.
    pub fn open(
        &self,
        model: &Model,
        mut unread: Vec<(i64, ExprId)>,
    ) -> Option<(Vec<(i64, ExprId)>, i128)> {
        let (mut opened, mut total) = (Vec::new(), 0i128);
        while let Some((weight, term)) = unread.pop() {
            match model.node(term) {
                _ if weight == 0 => {}
                _ if weight == i64::MIN => return None,
                Node::Constant(value) => total += i128::from(weight) * i128::from(*value),
                Node::Not(operand) => {
                    total += i128::from(weight);
                    unread.push((-weight, *operand));
                }
                Node::Linear { terms, constant } if self.uses[term.index()] < 2 => {
                    total += i128::from(weight) * i128::from(*constant);
                    for &(inner, term) in terms.iter().rev() {
                        unread.push((weight.checked_mul(inner)?, term));
                    }
                }
                Node::Count(operands) if self.uses[term.index()] < 2 && is_sum(model, operands) => {
                    unread.extend(operands.iter().rev().skip(1).map(|&item| (weight, item)));
                }
                _ => opened.push((weight, term)),
            }
        }
        Some((opened, total))
    }

    /// The first objective as terms to minimise and a constant.
    pub fn costs(&self, model: &Model) -> Option<(Vec<(i64, ExprId)>, i128)> {
        let objective = model.objective().map(|it| (it.sense.orient(1), it.expr));
        self.open(model, Vec::from_iter(objective))
    }
}

/// Whether a count with these operands is that of the ones among Booleans.
fn is_sum(model: &Model, operands: &[ExprId]) -> bool {
    operands.last().is_some_and(|&value| model.constant(value) == Some(1))
        && operands.iter().all(|&it| model.range(it).require_boolean().is_ok())
}

/// The constraints, with conjunctions taken apart.
pub fn conjuncts(model: &Model) -> Vec<ExprId> {
    let mut unread: Vec<ExprId> = model.constraints().iter().rev().copied().collect();
    let (mut is_seen, mut found) = (vec![false; model.exprs().len()], Vec::new());
    while let Some(expr) = unread.pop() {
        match model.node(expr) {
            _ if std::mem::replace(&mut is_seen[expr.index()], true) => {}
            Node::All(items) => unread.extend(items.iter().rev()),
            _ => found.push(expr),
        }
    }
    found
}
