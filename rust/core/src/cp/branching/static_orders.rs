//! Orders of the variables that follow from the constraint graph alone.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::base::{Budget, Grouped, Stopped};
use crate::model::{Model, VarOrder, Walker};

struct Graph {
    scopes: Grouped<usize>,
    constraints: Grouped<usize>,
}

/// By variable, its place in the order, if that is one of these.
pub(crate) fn static_ranks(
    model: &Model,
    order: VarOrder,
    budget: &mut Budget,
) -> Result<Option<Vec<usize>>, Stopped> {
    let sequence = match order {
        VarOrder::Bandwidth => Graph::new(model, budget)?.by_bandwidth(budget)?,
        VarOrder::MaxCardinality => Graph::new(model, budget)?.by_cardinality(budget)?,
        _ => return Ok(None),
    };
    let mut ranks = vec![0; sequence.len()];
    sequence.into_iter().enumerate().for_each(|(rank, var)| ranks[var] = rank);
    Ok(Some(ranks))
}

impl Graph {
    fn new(model: &Model, budget: &mut Budget) -> Result<Self, Stopped> {
        let (mut members, mut walker) = (Vec::new(), Walker::default());
        for (position, &constraint) in model.constraints().iter().enumerate() {
            let scope = walker.scope(model, constraint);
            budget.spend(16 * scope.len())?;
            members.extend(
                scope.iter().filter(|_| scope.len() > 1).map(|var| (position, var.index())),
            );
        }
        Ok(Self {
            scopes: Grouped::new(model.constraints().len(), members.iter().copied()),
            constraints: Grouped::new(
                model.variables().len(),
                members.iter().map(|&(at, var)| (var, at)),
            ),
        })
    }

    fn degree(&self, var: usize) -> usize {
        self.constraints.get(var).len()
    }

    /// Breadth first from a variable of least degree, and the neighbours by degree, which keeps
    /// them close together (Cuthill and McKee, 1969). The least bandwidth is NP-hard to find.
    fn by_bandwidth(&self, budget: &mut Budget) -> Result<Vec<usize>, Stopped> {
        let mut starts: Vec<usize> = (0..self.constraints.keys()).collect();
        starts.sort_by_key(|&var| self.degree(var));
        let (mut is_placed, mut is_followed) =
            (vec![false; starts.len()], vec![false; self.scopes.keys()]);
        let mut is_new = |var: &usize| !std::mem::replace(&mut is_placed[*var], true);
        let mut sequence = Vec::new();
        for start in starts {
            let mut next = sequence.len();
            sequence.extend(Some(start).filter(&mut is_new));
            while let Some(&var) = sequence.get(next) {
                let first = sequence.len();
                for &constraint in self.constraints.get(var) {
                    if !std::mem::replace(&mut is_followed[constraint], true) {
                        sequence.extend(
                            self.scopes.get(constraint).iter().copied().filter(&mut is_new),
                        );
                    }
                }
                sequence[first..].sort_unstable_by_key(|&var| (self.degree(var), var));
                budget.spend(8 * (1 + self.degree(var) + sequence.len() - first))?;
                next += 1;
            }
        }
        Ok(sequence)
    }

    /// Next is the variable with the most neighbours already placed (Tarjan and Yannakakis, 1984).
    fn by_cardinality(&self, budget: &mut Budget) -> Result<Vec<usize>, Stopped> {
        let count = self.constraints.keys();
        let mut candidates: BinaryHeap<_> = (0..count).map(|var| (0, Reverse(var))).collect();
        // By variable: its placed neighbours while it has no place, and the last of those.
        let (mut placed, mut last_met) = (vec![Some(0); count], vec![usize::MAX; count]);
        let mut sequence = Vec::new();
        while let Some((_, Reverse(var))) = candidates.pop() {
            budget.spend(8)?;
            if placed[var].take().is_none() {
                continue;
            }
            sequence.push(var);
            for &other in self.constraints.get(var).iter().flat_map(|&it| self.scopes.get(it)) {
                budget.spend(8)?;
                if std::mem::replace(&mut last_met[other], var) != var
                    && let Some(neighbours) = &mut placed[other]
                {
                    *neighbours += 1usize;
                    candidates.push((*neighbours, Reverse(other)));
                }
            }
            if candidates.len() > 4 * count {
                candidates.retain(|&(neighbours, Reverse(var))| placed[var] == Some(neighbours));
            }
        }
        Ok(sequence)
    }
}
