//! Finds the choices that link nodes into a tour, and reads what the model says of each arc.

use std::ops::Range;

use super::decoding::Link;
use crate::base::{Budget, Stopped};
use crate::model::{ExprId, Global, Model, Node, VarId};
use crate::structure::cases::{Cases, Choices, Claim, Conditions, Fact, Gap, Opaque};
use crate::structure::rows::{conjuncts, variable};

/// With more nodes, nothing is read that takes a table of all pairs.
pub const MOST_NODES: usize = 6000;

/// The choices of each node's neighbour one way, and perhaps the other.
pub struct Tour {
    pub links: [Vec<Link>; 2],
    pub is_partial: bool,
    /// The constraints that say no more than that they make a tour.
    pub own: Vec<ExprId>,
}

/// On the arc from `tail` to `head`, `from + lag <= to`.
#[derive(Clone, Copy)]
pub struct ArcGap {
    pub tail: u32,
    pub head: u32,
    pub from: Option<VarId>,
    pub to: Option<VarId>,
    pub lag: i64,
}

pub struct Arcs {
    pub nodes: usize,
    /// A row for each tail, or nothing while all are zero or allowed.
    pub costs: Vec<i64>,
    pub is_forbidden: Vec<bool>,
    pub gaps: Vec<ArcGap>,
    /// The constraints that have been read, each with its gaps.
    pub constraints: Vec<(ExprId, Range<usize>)>,
    /// Bounds on points whatever the arcs, with their constraints.
    pub bounds: Vec<(ExprId, Gap)>,
    /// By choice: which way it links, and its node.
    owners: Vec<Option<(usize, u32)>>,
}

/// A variable plus a constant.
type Shifted = (VarId, i64);

fn shifted(model: &Model, expr: ExprId) -> Option<Shifted> {
    match model.node(expr) {
        Node::Linear { terms, constant } if matches!(terms[..], [(1, _)]) => {
            Some((variable(model, terms[0].1)?, *constant))
        }
        _ => Some((variable(model, expr)?, 0)),
    }
}

/// The variables of the longest circuit, and of another that an `inverse` or its length ties to it.
pub fn circuit_variables(model: &Model) -> Option<([Vec<Shifted>; 2], bool, Vec<ExprId>)> {
    let globals = Vec::from_iter(conjuncts(model).into_iter().filter_map(|constraint| {
        match model.node(constraint) {
            Node::Global(global, items)
                if matches!(**global, Global::Circuit { .. } | Global::Inverse) =>
            {
                Some((
                    constraint,
                    &**global,
                    items.iter().map(|&it| shifted(model, it)).collect::<Option<Vec<_>>>()?,
                ))
            }
            _ => None,
        }
    }));
    let mut circuits = globals.iter().filter(|it| matches!(it.1, Global::Circuit { .. }));
    let (first, global, nexts) =
        circuits.clone().rev().max_by_key(|it| it.2.len()).filter(|it| it.2.len() > 3)?;
    let inverse = globals.iter().filter(|it| matches!(it.1, Global::Inverse)).find_map(
        |(constraint, _, items)| {
            let (a, b) = items.split_at(items.len() / 2);
            [(a, b), (b, a)]
                .into_iter()
                .find(|it| it.0 == nexts)
                .map(|it| (Some(*constraint), it.1.to_vec()))
        },
    );
    // Two circuits that look each other up are each other's inverse, and the residue checks that.
    let looks_up = |items: &[(VarId, i64)]| {
        let is_table = |it: &[ExprId]| {
            it.len() == items.len()
                && it.iter().zip(items).all(|(&entry, item)| variable(model, entry) == Some(item.0))
        };
        model.exprs().any(
            |expr| matches!(model.node(expr), Node::Element(element) if is_table(&element.entries)),
        )
    };
    let twin =
        circuits.clone().find(|it| it.2.len() == nexts.len() && it.2 != *nexts && looks_up(&it.2));
    let (tie, previous) = inverse.or(twin.map(|it| (None, it.2.clone()))).unwrap_or_default();
    let own = [Some(*first), tie, circuits.find(|it| it.2 == previous).map(|it| it.0)]
        .into_iter()
        .flatten()
        .collect();
    Some(([nexts.clone(), previous], matches!(global, Global::Circuit { is_partial: true }), own))
}

impl Arcs {
    pub fn new(tour: &Tour, choices: &Choices) -> Self {
        let (nodes, mut owners) = (tour.links[0].len(), vec![None; choices.list.len()]);
        for (way, links) in tour.links.iter().enumerate() {
            links
                .iter()
                .zip(0..)
                .for_each(|(link, node)| owners[link.choice as usize] = Some((way, node)));
        }
        let (costs, is_forbidden, gaps, constraints, bounds) = Default::default();
        let mut arcs = Self { nodes, costs, is_forbidden, gaps, constraints, bounds, owners };
        for link in tour.links.iter().flatten().filter(|_| nodes <= MOST_NODES) {
            let (domain, (way, node)) = (
                &choices.list[link.choice as usize].domain,
                arcs.owners[link.choice as usize].expect("it was set"),
            );
            if domain.len() < nodes as u64 {
                let mut is_allowed = vec![false; nodes];
                domain.values().for_each(|value| is_allowed[link.node(value)] = true);
                let missing = (0..nodes as u32).filter(|&other| {
                    !is_allowed[other as usize] && (other != node || tour.is_partial)
                });
                missing.for_each(|other| {
                    arcs.forbid(if way == 0 { (node, other) } else { (other, node) })
                });
            }
        }
        arcs
    }

    fn forbid(&mut self, (tail, head): (u32, u32)) {
        self.is_forbidden.resize(self.nodes * self.nodes, false);
        self.is_forbidden[tail as usize * self.nodes + head as usize] = true;
    }

    pub fn is_allowed(&self, tail: usize, head: usize) -> bool {
        self.is_forbidden.get(tail * self.nodes + head) != Some(&true)
    }

    pub fn is_allowed_way(&self, from: u32, to: u32, is_reversed: bool) -> bool {
        let (tail, head) = if is_reversed { (to, from) } else { (from, to) };
        self.is_allowed(tail as usize, head as usize)
    }

    pub fn cost(&self, tail: usize, head: usize) -> i64 {
        self.costs.get(tail * self.nodes + head).copied().unwrap_or(0)
    }

    /// The one arc that the conditions choose.
    fn arc(&self, tour: &Tour, when: &Conditions) -> Result<(u32, u32), Opaque> {
        let &[(choice, value)] = when.list() else { return Err(Opaque) };
        let (way, node) = self.owners[choice as usize].ok_or(Opaque)?;
        let other = tour.links[way][node as usize].node(value) as u32;
        Ok(if way == 0 { (node, other) } else { (other, node) })
    }

    /// Says whether each of its facts is about one arc, or bounds one point.
    pub fn read_constraint(
        &mut self,
        tour: &Tour,
        cases: &mut Cases,
        constraint: ExprId,
        budget: &mut Budget,
    ) -> Result<bool, Stopped> {
        let (mut facts, work, first) = (Vec::new(), cases.work, self.gaps.len());
        cases.allow(self.nodes);
        let is_read =
            self.nodes <= MOST_NODES && cases.require(constraint, true, &mut facts).is_ok();
        budget.spend(16 + cases.work - work)?;
        let is_plain = |fact: &Fact| match fact.claim {
            Claim::Gap(gap) if fact.when.list().is_empty() => {
                gap.from.is_none() || gap.to.is_none()
            }
            Claim::Never | Claim::Gap(_) => self.arc(tour, &fact.when).is_ok(),
            _ => false,
        };
        if !is_read || !facts.iter().all(is_plain) {
            return Ok(false);
        }
        budget.reserve(facts.len() * size_of::<ArcGap>())?;
        for Fact { when, claim } in facts {
            match (self.arc(tour, &when), claim) {
                (Ok((tail, head)), _) if tail == head && !tour.is_partial => {}
                (Ok((tail, head)), Claim::Gap(Gap { from, to, lag })) => {
                    self.gaps.push(ArcGap { tail, head, from: from.map(|it| it.point()), to, lag })
                }
                (Ok(arc), _) => self.forbid(arc),
                (_, Claim::Gap(gap)) => self.bounds.push((constraint, gap)),
                _ => {}
            }
        }
        self.constraints.push((constraint, first..self.gaps.len()));
        Ok(true)
    }

    /// Says whether it depends on one node's link alone.
    pub fn read_cost(
        &mut self,
        tour: &Tour,
        cases: &mut Cases,
        weight: i64,
        term: ExprId,
        budget: &mut Budget,
    ) -> Result<bool, Stopped> {
        let (mut prices, work) = (Vec::new(), cases.work);
        cases.allow(self.nodes);
        let is_read = self.nodes <= MOST_NODES
            && cases
                .prices(weight, term, &mut |when, price| {
                    self.arc(tour, when).map(|arc| prices.push((arc, price)))
                })
                .is_ok();
        budget.spend(16 + cases.work - work)?;
        if is_read && self.costs.is_empty() {
            budget.reserve(12 * self.nodes * self.nodes)?;
            self.costs.resize(self.nodes * self.nodes, 0);
        }
        for ((tail, head), price) in prices.into_iter().filter(|_| is_read) {
            let cost = &mut self.costs[tail as usize * self.nodes + head as usize];
            *cost = cost.saturating_add(price);
        }
        Ok(is_read)
    }
}
