//! A network without cycles needs no backtracking after directional arc consistency (Freuder, 1982).
//! Any other becomes one once the variables of a cycle cutset have values (Dechter, 1990).
//!
//! The graph here joins each constraint to its variables, so constraints of any arity may take part.

use std::collections::BinaryHeap;

use super::look_ahead::{Links, WipeOut};
use super::restate::with_one_constraint_per_scope;
use super::state::State;
use crate::base::{Budget, CompileError, Stopped};
use crate::classic::Network;
use crate::classic::warm::BATCH;

pub struct Forest {
    /// The cutset, and then each variable after its parent.
    pub order: Vec<usize>,
    cutset_size: usize,
    /// Each constraint of the forest with the variable above it, the roots' first.
    arcs: Vec<(usize, usize)>,
}

/// What is left of the graph as its leaves are taken away.
struct Peeling<'a> {
    network: &'a Network,
    /// By variable and by constraint, the neighbours that are left; zero once it is gone.
    degrees: Vec<usize>,
    arities: Vec<usize>,
    leaves: Vec<usize>,
}

impl Peeling<'_> {
    fn remove(&mut self, var: usize) {
        self.leaves.push(var);
        while let Some(var) = self.leaves.pop() {
            if std::mem::take(&mut self.degrees[var]) == 0 {
                continue;
            }
            for &constraint in self.network.constraints_on(var) {
                let arity = &mut self.arities[constraint];
                *arity = arity.saturating_sub(1);
                if *arity == 1 {
                    *arity = 0;
                    let scope = self.network.scope(constraint);
                    let last =
                        *scope.iter().find(|&&it| self.degrees[it] > 0).expect("one is left");
                    self.degrees[last] -= 1;
                    self.leaves.extend((self.degrees[last] == 1).then_some(last));
                }
            }
        }
    }
}

/// Greedily: the variable with the most constraints that still lie on or between cycles.
fn find_cutset(network: &Network) -> Vec<usize> {
    let (vars, arity) = (0..network.var_count(), |constraint| network.scope(constraint).len());
    let degree = |var| network.constraints_on(var).iter().filter(|&&it| arity(it) > 1).count();
    let mut peeling = Peeling {
        network,
        degrees: vars.clone().map(degree).collect(),
        arities: (0..network.constraint_count()).map(arity).collect(),
        leaves: Vec::new(),
    };
    vars.clone().filter(|&var| degree(var) == 1).for_each(|leaf| peeling.remove(leaf));
    let rank = |var: usize, peeling: &Peeling| (peeling.degrees[var], std::cmp::Reverse(var));
    let mut candidates: BinaryHeap<_> =
        vars.map(|var| rank(var, &peeling)).filter(|&(degree, _)| degree > 0).collect();
    let mut cutset = Vec::new();
    while let Some((degree, std::cmp::Reverse(var))) = candidates.pop() {
        if degree == peeling.degrees[var] {
            cutset.push(var);
            peeling.remove(var);
        } else if peeling.degrees[var] > 0 {
            candidates.push(rank(var, &peeling));
        }
    }
    cutset
}

impl Forest {
    /// It may replace the network by one with the same variables and solutions.
    pub fn new(
        network: &mut Network,
        may_cut: bool,
        budget: &mut Budget,
    ) -> Result<Self, CompileError> {
        if let Some(forest) = Self::in_stated_order(network, budget)? {
            return Ok(forest);
        }
        if let Some(merged) = with_one_constraint_per_scope(network, budget)? {
            *network = Network::new(merged, budget)?;
        }
        Self::breadth_first(network, may_cut, budget)
    }

    /// If the model's own order has width one: no variable has two constraints with earlier ones.
    /// Keeping it reads a large network from end to end, where any other jumps about in memory.
    fn in_stated_order(network: &Network, budget: &mut Budget) -> Result<Option<Self>, Stopped> {
        let mut above = vec![None; network.var_count()];
        for constraint in 0..network.constraint_count() {
            budget.spend(4 * network.scope(constraint).len())?;
            let mut children = network.scope(constraint).iter().skip(1);
            if children.any(|&child| above[child].replace(constraint).is_some()) {
                return Ok(None);
            }
        }
        let arcs = above.into_iter().enumerate().filter_map(|(var, constraint)| {
            let scope = network.scope(constraint?);
            (scope[1] == var).then_some((constraint?, scope[0]))
        });
        let order = (0..network.var_count()).collect();
        Ok(Some(Self { order, cutset_size: 0, arcs: arcs.collect() }))
    }

    fn breadth_first(
        network: &Network,
        may_cut: bool,
        budget: &mut Budget,
    ) -> Result<Self, CompileError> {
        let mut order = find_cutset(network);
        if let Some(var) = order.first().filter(|_| !may_cut) {
            return Err(CompileError::TooLarge(format!(
                "algorithm 'tree' needs constraints that form no cycle, but there is one at or \
                 near variable {var}; use 'cutset'"
            )));
        }
        let (cutset_size, mut arcs) = (order.len(), Vec::new());
        let mut is_placed = vec![false; network.var_count()];
        order.iter().for_each(|&var| is_placed[var] = true);
        for root in 0..network.var_count() {
            let mut next = order.len();
            order.extend((!std::mem::replace(&mut is_placed[root], true)).then_some(root));
            while let Some(&parent) = order.get(next) {
                next += 1;
                for &constraint in network.constraints_on(parent) {
                    let (scope, before) = (network.scope(constraint), order.len());
                    budget.spend(4 * scope.len())?;
                    order.extend(
                        scope.iter().filter(|&&it| !std::mem::replace(&mut is_placed[it], true)),
                    );
                    arcs.extend((order.len() > before).then_some((constraint, parent)));
                }
            }
        }
        Ok(Self { order, cutset_size, arcs })
    }

    pub fn look_ahead_at_root(&self, state: &mut State) -> WipeOut {
        if self.cutset_size == 0 { self.direct(state) } else { Ok(None) }
    }

    /// From the leaves up, so that each value that stays extends to all below it.
    fn direct(&self, state: &mut State) -> WipeOut {
        for arcs in self.arcs.rchunks(BATCH) {
            state.warm(arcs.iter().flat_map(|arc| state.network.scope(arc.0)).copied());
            if let Some(wiped) = state.revise_each(arcs.iter().rev().copied())? {
                return Ok(Some(wiped));
            }
        }
        Ok(None)
    }

    pub fn look_ahead(&self, level: usize, links: &Links, state: &mut State) -> WipeOut {
        if level > self.cutset_size && level.is_multiple_of(BATCH) {
            let coming = self.order[level..].iter().take(BATCH);
            state.warm(coming.flat_map(|&var| links.neighbours(var)));
        }
        let var = self.order[level];
        let wiped = state.check_forward(var, links)?;
        if wiped.is_some() || level + 1 < self.cutset_size {
            return Ok(wiped);
        } else if level + 1 == self.cutset_size {
            return self.direct(state);
        }
        // A constraint with several variables still open must leave the next only values that fit.
        let (network, mut arcs) = (&state.network, Vec::new());
        for &constraint in
            network.constraints_on(var).iter().filter(|&&it| network.scope(it).len() > 2)
        {
            let open = network.scope(constraint).iter().filter(|&&it| state.is_open(it));
            if let (Some(&first), Some(_)) = (open.clone().next(), open.clone().nth(1)) {
                arcs.push((constraint, first));
            }
        }
        state.revise_each(arcs.into_iter())
    }
}
