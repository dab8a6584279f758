//! Finds the variables that an equation defines, so that they are computed and not searched.

use rustc_hash::FxHashMap;

use crate::base::{Budget, Grouped, Stopped};
use crate::model::{ExprId, Model, Node, Relation, VarId};

/// Among equally wide variables, one is taken as defined only in an equation this short.
const MOST_TERMS_IF_TIED: usize = 3;

/// The variable equals this sum, whose terms are narrow.
pub struct Definition {
    pub equation: ExprId,
    pub terms: Vec<(i64, ExprId)>,
    pub constant: i128,
}

pub type Definitions = FxHashMap<VarId, Definition>;

/// No variable comes to depend on itself.
pub fn find(
    model: &Model,
    required: &[ExprId],
    budget: &mut Budget,
) -> Result<Definitions, Stopped> {
    let mut definitions = Definitions::default();
    for &equation in required {
        budget.spend(1)?;
        if let Some((var, definition)) = solve(model, equation, &definitions) {
            definitions.insert(var, definition);
        }
    }
    if !definitions.is_empty() {
        break_cycles(model, &mut definitions, budget)?;
    }
    Ok(definitions)
}

/// Takes a variable that is alone on its side, or else the one that can make up for the others.
fn solve(model: &Model, equation: ExprId, taken: &Definitions) -> Option<(VarId, Definition)> {
    let Node::Compare(Relation::Eq, sides) = model.node(equation) else { return None };
    let (mut terms, mut constant) = (Vec::new(), 0);
    for (&side, sign) in sides.iter().zip([1i64, -1]) {
        match model.node(side) {
            Node::Constant(value) => constant += i128::from(sign) * i128::from(*value),
            Node::Linear { terms: inner, constant: offset } => {
                constant += i128::from(sign) * i128::from(*offset);
                for &(weight, term) in inner {
                    terms.push((weight.checked_abs().map(|_| sign * weight)?, term));
                }
            }
            _ => terms.push((sign, side)),
        }
    }
    if terms.iter().any(|term| !model.range(term.1).is_narrow()) {
        return None;
    }
    let reach = |&(weight, term): &(i64, ExprId)| {
        i128::from(weight).abs() * (model.range(term).hi - model.range(term).lo)
    };
    let candidate = |(at, term): (usize, &(i64, ExprId))| match model.node(term.1) {
        Node::Variable(var) if term.0.abs() == 1 && reach(term) > 0 && !taken.contains_key(var) => {
            Some((sides.contains(&term.1), reach(term), *var, at))
        }
        _ => None,
    };
    let (is_alone, own, var, at) = terms.iter().enumerate().filter_map(candidate).max()?;
    let is_short = terms.len() <= MOST_TERMS_IF_TIED && (own > 1 || terms.len() == 2);
    let sign = -terms.remove(at).0;
    let widest = terms.iter().map(reach).max().unwrap_or(0);
    terms.iter_mut().for_each(|term| term.0 *= sign);
    let definition = Definition { equation, terms, constant: constant * i128::from(sign) };
    (is_alone || own > widest || (own == widest && is_short)).then_some((var, definition))
}

/// Works out what can be, operands first. When nothing can, the earliest variable left is searched.
fn break_cycles(
    model: &Model,
    definitions: &mut Definitions,
    budget: &mut Budget,
) -> Result<(), Stopped> {
    let (mut edges, mut missing) = (Vec::new(), Vec::new());
    for expr in model.exprs() {
        let (before, node) = (edges.len(), model.node(expr));
        node.for_each_operand(|operand| edges.push((operand.index(), expr)));
        if let Node::Variable(var) = node {
            let terms = definitions.get(var).into_iter().flat_map(|it| &it.terms);
            edges.extend(terms.map(|term| (term.1.index(), expr)));
        }
        missing.push(edges.len() - before);
        budget.spend(1 + edges.len() - before)?;
    }
    let users = Grouped::new(missing.len(), edges.into_iter());
    let mut ready: Vec<ExprId> = model.exprs().filter(|it| missing[it.index()] == 0).collect();
    let mut variables = model.variables();
    loop {
        while let Some(expr) = ready.pop() {
            budget.spend(1 + users.get(expr.index()).len())?;
            for &user in users.get(expr.index()) {
                if missing[user.index()] == 1 {
                    ready.push(user);
                }
                missing[user.index()] = missing[user.index()].saturating_sub(1);
            }
        }
        let Some(var) = variables.find(|&var| missing[model.expr_of(var).index()] > 0) else {
            return Ok(());
        };
        definitions.remove(&var);
        missing[model.expr_of(var).index()] = 0;
        ready.push(model.expr_of(var));
    }
}
