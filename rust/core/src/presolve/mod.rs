//! Restates a model with fewer variables and expressions, before it is compiled.
//!
//! `aliases` and `definitions` find variables that are functions of others, and `rewrite` builds
//! the model without them. Its solutions match the original's one to one, unless the caller lets
//! `symmetry` drop some.

mod aliases;
mod definitions;
mod extremes;
mod rewrite;
mod symmetry;

use crate::base::{Budget, CompileError, Technique, Techniques};
use crate::model::{Evaluator, ExprId, Model, Node, VarId};
use aliases::Aliases;
use definitions::Definitions;

pub struct Presolved {
    pub model: Model,
    pub images: Images,
    /// What the expressions that were asked for have become.
    pub wanted: Vec<ExprId>,
}

/// What each of the original variables has become.
pub struct Images {
    of_variables: Vec<ExprId>,
    /// The expressions up to this one include all of those.
    count: usize,
}

/// `None` if there is nothing to gain. `may_drop_solutions` asks only that a best one be kept.
pub fn presolve(
    model: &Model,
    wanted: &[ExprId],
    techniques: Techniques,
    may_drop_solutions: bool,
    budget: &mut Budget,
) -> Result<Option<Presolved>, CompileError> {
    let mut is_absorbed = vec![false; model.constraints().len()];
    let mut aliases = Aliases::new(model);
    if techniques.has(Technique::Aliases) {
        aliases.find(model, &mut is_absorbed, budget)?;
    }
    let mut definitions = Definitions::default();
    if techniques.has(Technique::Definitions) {
        definitions.find(model, &aliases, wanted, &mut is_absorbed, budget)?;
    }
    let precedences = if may_drop_solutions && techniques.has(Technique::Symmetry) {
        symmetry::find(model, budget)?
    } else {
        Vec::new()
    };
    let shares = techniques.has(Technique::SharedExpressions);
    let may_share = || {
        let is_operation = |&expr: &ExprId| {
            matches!(model.node(expr), Node::Abs(_) | Node::Arithmetic(..) | Node::Any(_))
        };
        shares && model.exprs().filter(is_operation).nth(1).is_some()
    };
    let has_extremes =
        || shares && model.exprs().any(|it| extremes::plainer(model, model.node(it)).is_some());
    if !is_absorbed.contains(&true) && precedences.is_empty() && !may_share() && !has_extremes() {
        return Ok(None);
    }
    let rewriter = rewrite::Rewriter::new(model, &aliases, &definitions, shares, budget);
    match rewriter.run(&is_absorbed, precedences, wanted) {
        Ok(presolved) => Ok(Some(presolved)),
        Err(rewrite::Setback::TooLarge) => Ok(None),
        Err(rewrite::Setback::Stopped) => Err(CompileError::Stopped),
    }
}

impl Images {
    /// The values of the original variables in a solution of the presolved model.
    pub fn recover(
        &self,
        model: &Model,
        solution: &[i64],
        evaluator: &mut Evaluator,
        into: &mut Vec<i64>,
    ) {
        evaluator.evaluate_only(model, model.exprs().take(self.count), solution);
        let value = |&image: &ExprId| evaluator.value(image).expect("an image is always defined");
        into.clear();
        into.extend(self.of_variables.iter().map(|image| value(image) as i64));
    }

    /// What values of the original variables say of the presolved model's.
    pub fn carry(&self, model: &Model, values: &[(VarId, i64)]) -> Vec<(VarId, i64)> {
        let variable = |expr| match *model.node(expr) {
            Node::Variable(var) => Some(var),
            _ => None,
        };
        let carry = |&(var, value): &(VarId, i64)| {
            let image = self.of_variables[var.index()];
            match *model.node(image) {
                Node::Linear { ref terms, constant } => Some((
                    variable(terms[0].1)?,
                    value.checked_sub(constant)?.checked_mul(terms[0].0)?,
                )),
                _ => Some((variable(image)?, value)),
            }
        };
        values.iter().filter_map(carry).collect()
    }
}
