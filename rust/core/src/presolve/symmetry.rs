//! Finds values that are interchangeable, as colours are, and has them first occur in order (Law
//! and Lee, 2004).
//!
//! Variables that are compared with each other form a class. If nothing else is asked of them,
//! swapping two values throughout the class turns each solution into another.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use crate::base::{Budget, Stopped};
use crate::model::{ExprId, IntSet, Model, Node, Objective, Relation, Sense, VarId};

/// The first variables and values of a class do nearly all the good.
const MOST_ITEMS: usize = 128;
const MOST_VALUES: usize = 64;
/// Each pair of an item and a value costs some clauses. This is for all classes together.
const MOST_PAIRS: usize = 1 << 15;

#[derive(Clone)]
pub struct Precedence {
    /// The whole class. The values are to occur in order among its first few.
    class: Vec<VarId>,
    pub values: Vec<i64>,
}

impl Precedence {
    pub fn items(&self) -> &[VarId] {
        &self.class[..self.class.len().min(MOST_ITEMS)]
    }

    /// Swaps values in a solution so that they occur in order. It stays a solution, and no worse.
    pub fn enforce(&self, solution: &mut [i64]) {
        if self.class.iter().any(|var| var.index() >= solution.len()) {
            return;
        }
        let first = |value: &i64| self.class.iter().position(|var| solution[var.index()] == *value);
        let mut found = self.values.clone();
        found.sort_by_cached_key(|value| first(value).unwrap_or(usize::MAX));
        for var in &self.class {
            if let Some(at) = found.iter().position(|&value| value == solution[var.index()]) {
                solution[var.index()] = self.values[at];
            }
        }
    }
}

struct Classes {
    parents: Vec<u32>,
    /// By variable: whether some use tells its values apart, and how many others it is compared with.
    is_read: Vec<bool>,
    degrees: Vec<u32>,
    /// The values that a variable is compared with.
    named: Vec<(VarId, i64)>,
}

impl Classes {
    fn root(&mut self, var: VarId) -> usize {
        let mut at = var.index();
        while self.parents[at] as usize != at {
            self.parents[at] = self.parents[self.parents[at] as usize];
            at = self.parents[at] as usize;
        }
        at
    }

    fn read(&mut self, model: &Model, expr: ExprId) {
        if let Node::Variable(var) = model.node(expr) {
            self.is_read[var.index()] = true;
        }
    }

    fn unite(&mut self, vars: &[VarId]) {
        for &var in vars {
            let (root, first) = (self.root(var), self.root(vars[0]));
            self.parents[root] = first as u32;
            let degree = &mut self.degrees[var.index()];
            *degree = degree.saturating_add(vars.len() as u32 - 1);
        }
    }
}

/// Whether these are all variables, which then go to `vars`.
fn read_variables(model: &Model, items: &[ExprId], vars: &mut Vec<VarId>) -> bool {
    vars.clear();
    vars.extend(items.iter().map_while(|&item| match *model.node(item) {
        Node::Variable(var) => Some(var),
        _ => None,
    }));
    vars.len() == items.len()
}

pub fn find(model: &Model, budget: &mut Budget) -> Result<Vec<Precedence>, Stopped> {
    let count = model.variables().len();
    let mut classes = Classes {
        parents: (0..count as u32).collect(),
        is_read: vec![false; count],
        degrees: vec![0; count],
        named: Vec::new(),
    };
    let (mut vars, mut highest, mut largest) = (Vec::new(), Vec::new(), Vec::new());
    let mut is_operand = vec![false; model.exprs().len()];
    let objective = model.objective();
    model.constraints().iter().for_each(|constraint| is_operand[constraint.index()] = true);
    for &expr in model.constraints().iter().chain(objective.iter().map(|it| &it.expr)) {
        classes.read(model, expr);
    }
    for expr in model.exprs().rev() {
        budget.spend(2)?;
        let node = model.node(expr);
        node.for_each_operand(|operand| is_operand[operand.index()] = true);
        let is_only_minimised = objective == Some(Objective { sense: Sense::Minimize, expr })
            && !is_operand[expr.index()];
        match node {
            Node::Compare(Relation::Eq | Relation::Ne, pair)
                if read_variables(model, pair, &mut vars) =>
            {
                classes.unite(&vars)
            }
            Node::AllDifferent { items, except: None, .. }
                if read_variables(model, items, &mut vars) =>
            {
                classes.unite(&vars);
                if vars.len() >= largest.len() {
                    largest.clone_from(&vars);
                }
            }
            Node::NValues(items) if read_variables(model, items, &mut vars) => classes.unite(&vars),
            // Putting the values in order never raises the highest of a whole class.
            Node::Max(items) if is_only_minimised && read_variables(model, items, &mut vars) => {
                classes.unite(&vars);
                highest.clone_from(&vars);
            }
            &Node::Compare(Relation::Eq | Relation::Ne, [a, b]) => {
                match (model.node(a), model.node(b)) {
                    (Node::Variable(var), Node::Constant(value)) => {
                        classes.named.push((*var, *value))
                    }
                    _ => [a, b].into_iter().for_each(|side| classes.read(model, side)),
                }
            }
            _ => node.for_each_operand(|&operand| classes.read(model, operand)),
        }
    }
    highest.sort_unstable();
    highest.dedup();
    for var in largest {
        classes.degrees[var.index()] = u32::MAX;
    }
    precedences(model, classes, &highest, budget)
}

fn precedences(
    model: &Model,
    mut classes: Classes,
    highest: &[VarId],
    budget: &mut Budget,
) -> Result<Vec<Precedence>, Stopped> {
    let mut is_read = vec![false; classes.parents.len()];
    for var in model.variables() {
        is_read[classes.root(var)] |= classes.is_read[var.index()]
            || classes.degrees[var.index()] == 0
            || model.domain(var).len() == 1;
    }
    let mut members: Vec<_> = model.variables().map(|var| (classes.root(var), var)).collect();
    members.retain(|&(root, _)| !is_read[root]);
    members.sort_unstable_by_key(|&(root, var)| (root, Reverse(classes.degrees[var.index()]), var));
    let mut named: FxHashMap<usize, Vec<i64>> = FxHashMap::default();
    for (var, value) in std::mem::take(&mut classes.named) {
        named.entry(classes.root(var)).or_default().push(value);
    }
    let (mut found, mut pairs) = (Vec::new(), 0);
    for class in members.chunk_by(|a, b| a.0 == b.0) {
        let (root, first) = class[0];
        if highest.first().is_some_and(|&var| classes.root(var) == root)
            && highest.len() < class.len()
        {
            continue;
        }
        let mut common = IntSet::clone(model.domain(first));
        for &(_, var) in class {
            budget.spend(8 * common.intervals().len())?;
            common = common.intersection(model.domain(var));
        }
        let named: IntSet = named.remove(&root).unwrap_or_default().into_iter().collect();
        let Some((lo, hi)) = common.bounds() else { continue };
        let free = common.intersection(&named.complement(lo, hi));
        let values: Vec<i64> = free.values().take(MOST_VALUES.min(class.len() + 1)).collect();
        pairs += values.len() * class.len().min(MOST_ITEMS);
        if pairs > MOST_PAIRS {
            break;
        } else if values.len() > 1 {
            found.push(Precedence { class: class.iter().map(|it| it.1).collect(), values });
        }
    }
    Ok(found)
}
