//! Which decisions a sub-model sets free. Drawing them costs as much as there are, not as the model.

use std::sync::Arc;

use fastrand::Rng;
use rustc_hash::FxHashSet;

use crate::base::{Budget, Grouped, Stopped};
use crate::model::{ExprId, IntSet, Node, VarId};
use crate::presolve::Cutter;
use crate::structure::{Role, Shapes, Structure};

/// A walk that meets no decision in this many steps is lost.
const LONGEST_WALK: usize = 16;
/// After this many tries that find nothing new, any decision will do.
const MOST_MISSES: usize = 24;
/// A walk from the objective looks at this many terms for a costly one.
const TERMS_COMPARED: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Random,
    /// Neighbours in the constraint graph, from anywhere or from a costly term.
    Graph,
    Costly,
    /// A few whole rows or columns.
    Lines,
    /// The same stretch of several rows.
    Block,
    /// Those that have one of a few values: the contents of some bins, or a window in time.
    Values,
}

impl Shape {
    pub const ALL: [Self; 6] =
        [Self::Graph, Self::Costly, Self::Random, Self::Lines, Self::Block, Self::Values];

    pub fn name(self) -> &'static str {
        match self {
            Self::Random => "random",
            Self::Graph => "graph",
            Self::Costly => "costly",
            Self::Lines => "lines",
            Self::Block => "block",
            Self::Values => "values",
        }
    }
}

pub struct FreeParts {
    structure: Arc<Structure>,
    shapes: Shapes,
    /// By decision, the variables that it stands for.
    members: Grouped<VarId>,
    /// By expression, its operands that are no constants. A defined variable's are its terms.
    operands: Grouped<ExprId>,
    /// The terms of the objective.
    costs: Vec<(i64, ExprId)>,
}

/// The decisions drawn so far.
struct Drawn {
    list: Vec<u32>,
    set: FxHashSet<u32>,
}

impl FreeParts {
    pub fn new(structure: Arc<Structure>, budget: &mut Budget) -> Result<Self, Stopped> {
        let Structure { model, roles, definitions, decisions, rows, .. } = &*structure;
        let members = model
            .variables()
            .zip(roles)
            .filter_map(|(var, role)| Some((role.decision()? as usize, var)));
        let (mut operands, mut list) = (Grouped::default(), Vec::new());
        for node in model.exprs().map(|expr| model.node(expr)) {
            node.for_each_operand(|&operand| list.push(operand));
            if let Node::Variable(var) = node {
                let needs = definitions.get(var).into_iter().flat_map(|it| it.needs());
                list.extend(needs.flat_map(|need| &need.terms).map(|term| term.1));
            }
            budget.spend(4 + list.len())?;
            operands.push(list.drain(..).filter(|&it| model.constant(it).is_none()));
        }
        Ok(Self {
            shapes: Shapes::new(&structure, budget)?,
            members: Grouped::new(decisions.len(), members.collect::<Vec<_>>().into_iter()),
            operands,
            costs: rows.costs(model).map(|costs| costs.0).unwrap_or_default(),
            structure,
        })
    }

    pub fn decisions(&self) -> usize {
        self.members.keys()
    }

    pub fn suits(&self, shape: Shape) -> bool {
        match shape {
            Shape::Lines => self.shapes.strides.len() > 1,
            Shape::Block => self.shapes.strides.iter().any(|&stride| stride > 1),
            Shape::Values => self.structure.decisions.iter().any(|domain| domain.len() > 2),
            Shape::Costly => !self.costs.is_empty(),
            Shape::Random | Shape::Graph => true,
        }
    }

    /// The variables of that many decisions, with their domains, and the work done.
    pub fn draw(
        &self,
        shape: Shape,
        count: usize,
        cutter: &Cutter,
        rng: &mut Rng,
    ) -> (Vec<(VarId, Arc<IntSet>)>, usize) {
        let mut drawn = Drawn { list: Vec::new(), set: FxHashSet::default() };
        let (mut misses, mut work, count) = (0, 0, count.min(self.decisions()));
        while drawn.list.len() < count {
            let (before, left) = (drawn.list.len(), count - drawn.list.len());
            let found = match (shape, rng.choice(&drawn.list).copied()) {
                _ if misses >= MOST_MISSES => vec![rng.u32(..self.decisions() as u32)],
                (Shape::Costly, None) => Vec::from_iter(self.costly(cutter, rng)),
                (Shape::Graph | Shape::Costly, Some(from)) => {
                    Vec::from_iter(self.neighbour(from, cutter, rng))
                }
                (Shape::Lines, _) => self.line(left, rng),
                (Shape::Block, _) => self.block(left, rng),
                (Shape::Values, _) => self.alike(left, cutter, rng, &mut work),
                _ => vec![rng.u32(..self.decisions() as u32)],
            };
            work += 32 + 4 * found.len();
            drawn.list.extend(found.into_iter().filter(|&it| drawn.set.insert(it)).take(left));
            misses = if drawn.list.len() > before { 0 } else { misses + 1 };
        }
        let variables = drawn.list.iter().flat_map(|&decision| self.members.get(decision as usize));
        (variables.map(|&var| (var, self.structure.domains[var.index()].clone())).collect(), work)
    }

    /// Goes down to a decision.
    fn descend(&self, mut here: ExprId, rng: &mut Rng) -> Option<u32> {
        for _ in 0..LONGEST_WALK {
            match *self.structure.model.node(here) {
                Node::Variable(var) if self.structure.roles[var.index()] != Role::Defined => {
                    return self.structure.roles[var.index()].decision();
                }
                _ => here = *rng.choice(self.operands.get(here.index()))?,
            }
        }
        None
    }

    fn costly(&self, cutter: &Cutter, rng: &mut Rng) -> Option<u32> {
        let excess = |&(weight, term): &(i64, ExprId)| {
            let range = self.structure.model.range(term);
            let least = if weight > 0 { range.lo } else { range.hi };
            i128::from(weight) * (cutter.value(term).unwrap_or(least) - least)
        };
        let terms: Vec<_> =
            (0..TERMS_COMPARED).map(|_| self.costs[rng.usize(..self.costs.len())]).collect();
        self.descend(terms.into_iter().max_by_key(excess)?.1, rng)
    }

    /// Up to an operation on several things, and down from there. A short one ties them closer.
    fn neighbour(&self, decision: u32, cutter: &Cutter, rng: &mut Rng) -> Option<u32> {
        let model = &self.structure.model;
        let mut here = model.expr_of(*rng.choice(self.members.get(decision as usize))?);
        for _ in 0..LONGEST_WALK {
            let users = [(); 2].map(|()| rng.choice(cutter.users(here)).map(|user| user.0));
            here = users
                .into_iter()
                .flatten()
                .min_by_key(|user| self.operands.get(user.index()).len())?;
            let is_hub = model.objective().is_some_and(|objective| objective.expr == here);
            let found = self.descend(here, rng).filter(|&other| other != decision && !is_hub);
            if found.is_some() && (cutter.users(here).is_empty() || rng.u32(..4) > 0) {
                return found;
            }
        }
        None
    }

    fn line(&self, most: usize, rng: &mut Rng) -> Vec<u32> {
        let line = self.shapes.lines.get(rng.usize(..self.shapes.lines.keys()));
        line[rng.usize(..=line.len().saturating_sub(most))..].iter().copied().take(most).collect()
    }

    /// Some members of a column, each with those that follow it in its row.
    fn block(&self, most: usize, rng: &mut Rng) -> Vec<u32> {
        let at = rng.usize(..self.shapes.strides.len());
        let (column, stride) = (self.shapes.lines.get(at), self.shapes.strides[at]);
        let len = rng.u32(1..=stride.min(2 * most.isqrt() as u32).max(1));
        let starts: Vec<u32> =
            (0..most.div_ceil(len as usize)).map(|_| column[rng.usize(..column.len())]).collect();
        starts
            .into_iter()
            .flat_map(|start| start..(start + len).min(self.decisions() as u32))
            .collect()
    }

    fn value(&self, decision: usize, cutter: &Cutter) -> i64 {
        let value =
            |var: &VarId| match (self.structure.roles[var.index()], cutter.solution()[var.index()])
            {
                (Role::Option { position, is_negated, .. }, value) => {
                    ((value == 1) != is_negated).then_some(position.into())
                }
                (_, value) => Some(value),
            };
        self.members.get(decision).iter().find_map(value).unwrap_or(-1)
    }

    /// Of a sample, those whose values are nearest to some decision's.
    fn alike(&self, most: usize, cutter: &Cutter, rng: &mut Rng, work: &mut usize) -> Vec<u32> {
        let (first, len) = (rng.usize(..self.decisions()), self.decisions().min(32 * most));
        let mut sample: Vec<(u64, u32)> = Vec::new();
        let centre = self.value(first, cutter);
        for decision in (first..first + len).map(|at| at % self.decisions()) {
            *work += 4 + self.members.get(decision).len();
            sample.push((self.value(decision, cutter).abs_diff(centre), decision as u32));
        }
        sample.sort_by_key(|it| it.0);
        // Labels have no order, and the values of a time are seldom equal.
        let equal = sample.partition_point(|it| it.0 == 0);
        sample
            .into_iter()
            .take(if equal > 1 { equal.min(most.div_ceil(2)) } else { most })
            .map(|it| it.1)
            .collect()
    }
}
