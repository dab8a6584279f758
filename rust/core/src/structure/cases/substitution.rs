//! A model in which expressions stand in the place of some variables, with the way there and back.
//!
//! It keeps the original's variables and expressions, under the same numbers, and adds to them.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::{Budget, Stopped};
use crate::model::{Evaluator, ExprId, Model, ModelError, Node, Objective, Relation, VarId};
use crate::structure::rows::conjuncts;

/// What a variable is replaced by, and the constraint that this meets by itself.
pub type Replacements = FxHashMap<VarId, (ExprId, Option<ExprId>)>;

pub struct Substitution {
    pub model: Arc<Model>,
    /// The original's number of variables.
    pub originals: usize,
    /// The variables that have gone, and those that are new, each with what gives its value.
    pub(super) images: Vec<(VarId, ExprId)>,
    pub(super) preimages: Vec<(VarId, ExprId)>,
    /// The expressions under each of those two lists.
    cones: [Vec<ExprId>; 2],
}

const UNSEEN: ExprId = ExprId(u32::MAX);
const OPEN: ExprId = ExprId(u32::MAX - 1);

impl Substitution {
    pub fn new(model: Arc<Model>) -> Self {
        let (originals, (images, preimages, cones)) = (model.variables().len(), Default::default());
        Self { model, originals, images, preimages, cones }
    }

    pub(super) fn edit(&mut self) -> &mut Model {
        Arc::make_mut(&mut self.model)
    }

    /// Replacements that go in a circle are left out. Gives `false` if an expression gets too wide.
    pub(super) fn apply(
        &mut self,
        replacements: Replacements,
        budget: &mut Budget,
    ) -> Result<bool, Stopped> {
        if replacements.is_empty() {
            return Ok(true);
        }
        budget.reserve(2 * self.model.bytes())?;
        let (required, mut images) = (conjuncts(&self.model), std::mem::take(&mut self.images));
        let copies = vec![UNSEEN; self.model.exprs().len()];
        let mut copier = Copier { model: self.edit(), replacements, copies, work: 0 };
        let outcome = copier.copy_all(required, &mut images);
        budget.spend(copier.work)?;
        self.cones = [&images, &self.preimages].map(|roots| cone(&self.model, roots));
        self.images = images;
        Ok(outcome.is_ok())
    }

    /// Turns values of its own variables into values of the original's.
    pub fn complete(&self, values: &mut Vec<i64>, evaluator: &mut Evaluator) {
        self.work_out(&self.images, &self.cones[0], values, evaluator);
        values.truncate(self.originals);
    }

    /// The reverse, for a solution.
    pub fn carry(&self, solution: &[i64], evaluator: &mut Evaluator) -> Vec<i64> {
        let mut values = solution.to_vec();
        values.resize(self.model.variables().len(), 0);
        self.work_out(&self.preimages, &self.cones[1], &mut values, evaluator);
        values
    }

    fn work_out(
        &self,
        definitions: &[(VarId, ExprId)],
        cone: &[ExprId],
        values: &mut [i64],
        evaluator: &mut Evaluator,
    ) {
        if !definitions.is_empty() {
            evaluator.evaluate_only(&self.model, cone.iter().copied(), values);
        }
        for &(var, body) in definitions {
            values[var.index()] = evaluator.value(body).unwrap_or(0) as i64;
        }
    }
}

fn cone(model: &Model, roots: &[(VarId, ExprId)]) -> Vec<ExprId> {
    let mut is_under = vec![false; model.exprs().len()];
    roots.iter().for_each(|root| is_under[root.1.index()] = true);
    for expr in model.exprs().rev() {
        if is_under[expr.index()] {
            model.node(expr).for_each_operand(|operand| is_under[operand.index()] = true);
        }
    }
    model.exprs().filter(|expr| is_under[expr.index()]).collect()
}

struct Copier<'a> {
    model: &'a mut Model,
    replacements: Replacements,
    copies: Vec<ExprId>,
    work: usize,
}

impl Copier<'_> {
    fn copy_all(
        &mut self,
        required: Vec<ExprId>,
        images: &mut Vec<(VarId, ExprId)>,
    ) -> Result<(), ModelError> {
        let mut gone = Vec::from_iter(self.replacements.keys().copied());
        gone.sort_unstable();
        for &var in &gone {
            self.copy(self.model.expr_of(var))?;
        }
        gone.retain(|var| self.replacements.contains_key(var));
        let met: FxHashSet<ExprId> = self.replacements.values().filter_map(|it| it.1).collect();
        self.model.take_constraints();
        for constraint in required.into_iter().filter(|it| !met.contains(it)) {
            let copy = self.copy(constraint)?;
            self.model.add(copy)?;
        }
        for image in images.iter_mut() {
            image.1 = self.copy(image.1)?;
        }
        for var in gone {
            let image = self.copies[self.model.expr_of(var).index()];
            self.keep_within_domain(var, image)?;
            images.push((var, image));
        }
        if let Some(Objective { sense, expr }) = self.model.objective() {
            let expr = self.copy(expr)?;
            self.model.set_objectives([Objective { sense, expr }])?;
        }
        Ok(())
    }

    fn keep_within_domain(&mut self, var: VarId, image: ExprId) -> Result<(), ModelError> {
        let (domain, range) = (self.model.domain(var).clone(), self.model.range(image));
        let &[(lo, hi)] = domain.intervals() else {
            let inside = self.model.push(Node::In(image, domain))?;
            return self.model.add(inside);
        };
        let ends = [
            (range.lo < lo.into() || range.partial, Relation::Ge, lo),
            (range.hi > hi.into(), Relation::Le, hi),
        ];
        for (_, relation, end) in ends.into_iter().filter(|it| it.0) {
            let end = self.model.push(Node::Constant(end))?;
            let inside = self.model.push(Node::Compare(relation, [image, end]))?;
            self.model.add(inside)?;
        }
        Ok(())
    }

    fn body(&self, expr: ExprId) -> Option<ExprId> {
        let Node::Variable(var) = self.model.node(expr) else { return None };
        Some(self.replacements.get(var)?.0)
    }

    /// Depth first. Each expression is on the stack with whether it has been entered.
    fn copy(&mut self, root: ExprId) -> Result<ExprId, ModelError> {
        let mut stack = vec![(root, false)];
        while let Some((expr, is_entered)) = stack.pop() {
            self.work += 4;
            match self.copies[expr.index()] {
                _ if is_entered => self.copies[expr.index()] = self.finish(expr)?,
                UNSEEN => {
                    self.copies[expr.index()] = OPEN;
                    stack.push((expr, true));
                    stack.extend(self.body(expr).map(|body| (body, false)));
                    self.model.node(expr).for_each_operand(|&it| stack.push((it, false)));
                }
                OPEN => self.break_circle(&mut stack),
                _ => {}
            }
        }
        Ok(self.copies[root.index()])
    }

    /// The innermost variable that is being replaced stays as it is.
    fn break_circle(&mut self, stack: &mut Vec<(ExprId, bool)>) {
        while let Some(&(expr, is_entered)) = stack.last() {
            match self.model.node(expr) {
                Node::Variable(var) if is_entered => {
                    self.replacements.remove(var);
                    return;
                }
                _ if is_entered => self.copies[expr.index()] = UNSEEN,
                _ => {}
            }
            stack.pop();
        }
    }

    fn finish(&mut self, expr: ExprId) -> Result<ExprId, ModelError> {
        if let Some(body) = self.body(expr) {
            return Ok(self.copies[body.index()]);
        }
        let (node, mut is_same) = (self.model.node(expr), true);
        node.for_each_operand(|&operand| is_same &= self.copies[operand.index()] == operand);
        if is_same { Ok(expr) } else { self.model.push(node.map(|it| self.copies[it.index()])) }
    }
}
