//! Turns pairwise disjunctions into machines. Those between users of one machine become its set-up
//! times. The rest are covered greedily by cliques, each a new machine.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::modes::Draft;
use super::project::{Anchor, Moment, NONE, Resource, Use};
use super::rules::Rules;
use crate::base::{Budget, Grouped, Stopped};
use crate::model::Matrix;
use crate::structure::cases::{Atom, Claim, Gap};

/// With more users, set-up times are not tested for the triangle inequality.
const MOST_TESTED: usize = 400;
/// With more, a machine gets no table of set-up times.
const MOST_USERS: usize = 4000;

/// What must pass after the first of two modes if it goes first: from its start, or if it pauses
/// from its end.
#[derive(Clone, Copy)]
struct Edge {
    lag: i64,

    is_covered: bool,
}

type Edges = FxHashMap<(u32, u32), Edge>;

impl Draft<'_> {
    pub fn cover_disjunctions(
        &mut self,
        rules: &mut Rules,
        budget: &mut Budget,
    ) -> Result<(), Stopped> {
        let mut edges = self.edges(rules, budget)?;
        if edges.is_empty() {
            return Ok(());
        }
        let mut owners = vec![0; self.project.modes.len()];
        for (activity, number) in self.project.activities.iter().zip(0u32..) {
            owners[activity.modes.start as usize..activity.modes.end as usize].fill(number);
        }
        let is_whole = |it: &Use| {
            it.from.offset == 0 && matches!(it.until.anchor, Anchor::Start | Anchor::End)
        };
        let places = self.uses.iter().enumerate().map(|(at, it)| (it.1.resource as usize, at));
        let users = Grouped::new(self.project.resources.len(), places);
        let mut is_metric = true;
        for machine in 0..users.keys() {
            if matches!(self.project.resources[machine], Resource::Machine { setups: None, .. })
                && users.get(machine).iter().all(|&at| is_whole(&self.uses[at].1))
            {
                is_metric &= self.set_up(machine, users.get(machine), &mut edges, budget)?;
            }
        }

        let mut pairs = Vec::from_iter(edges.keys().copied());
        pairs.sort_unstable();
        let neighbours = Grouped::new(owners.len(), pairs.iter().map(|&(a, b)| (a as usize, b)));
        for (a, b) in pairs {
            if edges[&(a, b)].is_covered {
                continue;
            }
            let mut clique = vec![a, b];
            let siblings = self.project.activities[owners[a as usize] as usize].modes.clone();
            for other in neighbours.get(a as usize).iter().copied().chain(siblings) {
                let is_apart =
                    |&member: &u32| match owners[member as usize] == owners[other as usize] {
                        true => member != other,
                        false => edges.contains_key(&(member, other)),
                    };
                clique.extend(clique.iter().all(is_apart).then_some(other));
            }
            budget.spend(8 * clique.len() * (clique.len() + neighbours.get(a as usize).len()))?;
            let (machine, first) = (self.project.resources.len(), self.uses.len());
            self.project.resources.push(Resource::Machine { setups: None, costs: None });
            clique.iter().for_each(|&mode| self.join(machine as u32, mode, &clique, &edges));
            let places = Vec::from_iter(first..self.uses.len());
            is_metric &= self.set_up(machine, &places, &mut edges, budget)?;
        }
        for rule in rules.list.iter_mut().filter(|_| !is_metric) {
            rule.is_exact &= !rules.facts[rule.facts.clone()]
                .iter()
                .any(|it| matches!(it.claim, Claim::Either(_)));
        }
        Ok(())
    }

    fn edges(&self, rules: &mut Rules, budget: &mut Budget) -> Result<Edges, Stopped> {
        let mut edges = Edges::default();
        for rule in &mut rules.list {
            for fact in &rules.facts[rule.facts.clone()] {
                let Claim::Either(gaps) = fact.claim else { continue };
                for Gap { from, to, lag } in gaps {
                    let (first, second) = (
                        self.activities.of_time(from),
                        self.activities.of_time(to.map(Atom::Point)),
                    );
                    for a in self.matching(first, &fact.when) {
                        let pauses = self.project.modes[a as usize].calendar != NONE;
                        rule.is_exact &= pauses == matches!(from, Some(Atom::Finish { .. }));
                        for b in self.matching(second, &fact.when) {
                            budget.spend(16)?;
                            let edge =
                                edges.entry((a, b)).or_insert(Edge { lag, is_covered: false });
                            edge.lag = edge.lag.max(lag);
                        }
                    }
                }
            }
        }
        Ok(edges)
    }

    /// A mode takes a new machine for as long as it keeps all the others waiting.
    fn join(&mut self, resource: u32, number: u32, clique: &[u32], edges: &Edges) {
        let length =
            clique.iter().filter_map(|&other| Some(edges.get(&(number, other))?.lag)).min();
        let (mode, offset) = (&mut self.project.modes[number as usize], length.unwrap_or(0));
        let until = match mode.calendar {
            NONE => Moment { anchor: Anchor::Start, offset },
            _ => Moment { anchor: Anchor::End, offset: 0 },
        };
        mode.work = if mode.calendar == NONE { mode.work.max(offset) } else { mode.work };
        let from = Moment { anchor: Anchor::Start, offset: 0 };
        self.uses.push((number, Use { resource, from, until, demand: 1, kinds: [0; 2] }));
    }

    /// Gives a machine the set-up times that the edges among these uses ask for. Says whether
    /// those between neighbours imply the rest.
    fn set_up(
        &mut self,
        machine: usize,
        places: &[usize],
        edges: &mut Edges,
        budget: &mut Budget,
    ) -> Result<bool, Stopped> {
        let (users, side) = (Vec::from_iter(places.iter().map(|&at| self.uses[at])), places.len());
        let mut cells = Vec::new();
        for (row, (a, used)) in users.iter().enumerate() {
            budget.spend(4 * side)?;
            for (column, (b, _)) in users.iter().enumerate() {
                let Some(edge) = edges.get_mut(&(*a, *b)) else { continue };
                edge.is_covered = true;
                if edge.lag > used.until.offset {
                    cells.resize(side.min(MOST_USERS).pow(2), 0);
                    cells
                        .get_mut(row * side + column)
                        .into_iter()
                        .for_each(|it| *it = edge.lag - used.until.offset);
                }
            }
        }
        if cells.is_empty() {
            return Ok(true);
        }
        // A machine only sets up between neighbours, so a task in between must never save time.
        let length = |at: usize| match users[at].1.until {
            Moment { anchor: Anchor::Start, offset } => offset,
            _ => self.project.modes[users[at].0 as usize].work,
        };
        let is_metric = side <= MOST_TESTED
            && (0..side * side).all(|at| {
                let (from, between) = (at / side, at % side);
                let reached = cells[at] + length(between);
                let rows =
                    cells[from * side..][..side].iter().zip(&cells[between * side..][..side]);
                from == between
                    || rows
                        .fold(true, |holds, (direct, onward)| holds & (*direct <= reached + onward))
            });
        budget.spend(side.min(MOST_TESTED).pow(3) / 4)?;

        if let (Ok(table), Resource::Machine { setups, .. }) =
            (Matrix::new(side, cells), &mut self.project.resources[machine])
        {
            *setups = Some(Arc::new(table));
            places.iter().zip(0..).for_each(|(&at, kind)| self.uses[at].1.kinds[0] = kind);
        }
        Ok(is_metric)
    }
}
