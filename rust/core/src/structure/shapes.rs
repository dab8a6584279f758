//! How the decisions lie: the rows and columns of arrays, permutations, and tuples.
//!
//! A *line* is the decisions that one operation reads, each through an operand of its own. The
//! decisions of an array are numbered in order, so its rows and columns are lines with a stride.

use rustc_hash::FxHashSet;

use super::decisions::{Role, Structure};
use super::unary::{Scope, scopes};
use crate::base::{Budget, Grouped, Stopped};
use crate::model::{ExprId, Global, Node, VarId, Walker};

/// A decision is listed in at most this many lines.
const MOST_LINES: u8 = 24;
/// An all-different is a permutation if it has at most one value to spare for this many items.
const ITEMS_PER_SPARE: u64 = 4;
pub const LARGEST_TUPLE: usize = 3;

#[derive(Default)]
pub struct Shapes {
    pub lines: Grouped<u32>,
    /// By line, the step from each decision's number to the next; or zero if that varies.
    pub strides: Vec<u32>,
    /// By decision, its lines.
    pub lines_of: Grouped<u32>,
    /// Lists of decisions whose values are best only rearranged.
    pub permutations: Vec<Vec<u32>>,
    /// By decision, whether it is in just one all-different, a permutation of equal domains. Swaps
    /// and moves to spare values reach every solution of that.
    pub is_arranged: Vec<bool>,
    /// For each all-different whose items are made of several decisions: how many each item has,
    /// and all of them, item after item.
    pub tuples: Vec<(usize, Vec<u32>)>,
}

impl Shapes {
    pub fn new(structure: &Structure, budget: &mut Budget) -> Result<Self, Stopped> {
        let Structure { model, roles, decisions, definitions, .. } = structure;
        let own = |var: usize| match roles[var] {
            Role::Decided(decision) | Role::Option { decision, .. } => Scope::One(decision),
            Role::Fixed => Scope::None,
            Role::Defined => Scope::Many,
        };
        // Flattening gives a name to each test of a variable.
        let direct = scopes(model, own);
        let named = |var: usize| match definitions.get(&VarId(var as u32)).map(|it| it.needs()) {
            Some([need]) if need.terms.len() == 1 => direct[need.terms[0].1.index()],
            _ => own(var),
        };
        let scopes = if definitions.is_empty() { direct.clone() } else { scopes(model, named) };

        let (mut shapes, mut known) = (Self::default(), FxHashSet::default());
        let (mut counts, mut line) = (vec![0u8; decisions.len()], Vec::new());
        for expr in model.exprs().filter(|it| scopes[it.index()] == Scope::Many) {
            line.clear();
            model.node(expr).for_each_operand(|operand| {
                if let Scope::One(decision) = scopes[operand.index()] {
                    line.push(decision);
                }
            });
            budget.spend(4 + 8 * line.len())?;
            line.sort_unstable();
            line.dedup();
            let has_room = || line.iter().any(|&it| counts[it as usize] < MOST_LINES);
            if line.len() > 2 && has_room() && known.insert(line.clone()) {
                line.iter()
                    .for_each(|&it| counts[it as usize] = counts[it as usize].saturating_add(1));
                let stride = line[1] - line[0];
                shapes.strides.push(if line.is_sorted_by(|a, b| b - a == stride) {
                    stride
                } else {
                    0
                });
                shapes.lines.push(line.iter().copied());
            }
        }
        let lines = &shapes.lines;
        let members = (0..lines.keys())
            .flat_map(|at| lines.get(at).iter().map(move |&it| (it as usize, at as u32)));
        shapes.lines_of = Grouped::new(decisions.len(), members);

        let mut distinct = Vec::new();
        for &constraint in &structure.rows.required {
            match model.node(constraint) {
                Node::AllDifferent { items, .. } => match plain(structure, items) {
                    Some(list) => {
                        shapes
                            .permutations
                            .extend(has_few_spare(structure, &list).then(|| list.clone()));
                        distinct.push(list);
                    }
                    None => shapes.note_tuples(structure, items, &scopes),
                },
                Node::Global(global, items)
                    if matches!(**global, Global::Cardinality { .. } | Global::Inverse) =>
                {
                    shapes.permutations.extend(plain(structure, items));
                }
                _ => {}
            }
        }
        shapes.is_arranged = arranged(structure, &distinct);
        Ok(shapes)
    }

    fn note_tuples(&mut self, structure: &Structure, items: &[ExprId], scopes: &[Scope]) {
        if items.len() > 1 && items.iter().all(|item| scopes[item.index()] == Scope::Many) {
            let mut walker = Walker::default();
            let mut tuple_of = |&item: &ExprId| {
                let decision = |var: VarId| match structure.roles[var.index()] {
                    Role::Decided(decision) => Some(decision),
                    _ => None,
                };
                let tuple: Option<Vec<u32>> =
                    walker.scope(&structure.model, item).into_iter().map(decision).collect();
                tuple.filter(|tuple| tuple.len() <= LARGEST_TUPLE)
            };
            if let Some(tuples) = items.iter().map(&mut tuple_of).collect::<Option<Vec<_>>>()
                && tuples.is_sorted_by(|a, b| a.len() == b.len())
            {
                self.tuples.push((tuples[0].len(), tuples.concat()));
            }
        }
    }
}

fn has_few_spare(structure: &Structure, decisions: &[u32]) -> bool {
    let count = decisions.len() as u64;
    structure.decisions[decisions[0] as usize].len() <= count + count / ITEMS_PER_SPARE
}

/// `lists` has the decisions of each plain all-different.
fn arranged(structure: &Structure, lists: &[Vec<u32>]) -> Vec<bool> {
    let domains = &structure.decisions;
    let mut counts = vec![0u32; domains.len()];
    lists.iter().flatten().for_each(|&it| counts[it as usize] += 1);
    let mut is_arranged = vec![false; domains.len()];
    for list in lists.iter().filter(|list| has_few_spare(structure, list)) {
        let fits = |&it: &u32| {
            counts[it as usize] == 1 && domains[it as usize] == domains[list[0] as usize]
        };
        if list.iter().all(fits) {
            list.iter().for_each(|&it| is_arranged[it as usize] = true);
        }
    }
    is_arranged
}

/// The decisions that the items are, constants aside, if they all are and are more than two.
fn plain(Structure { model, roles, .. }: &Structure, items: &[ExprId]) -> Option<Vec<u32>> {
    let mut decisions = Vec::new();
    for &item in items {
        match *model.node(item) {
            Node::Constant(_) => {}
            Node::Variable(var) => match roles[var.index()] {
                Role::Decided(decision) => decisions.push(decision),
                _ => return None,
            },
            _ => return None,
        }
    }
    (decisions.len() > 2).then_some(decisions)
}
