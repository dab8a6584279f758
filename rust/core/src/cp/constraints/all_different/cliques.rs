//! Finds sets of variables that differ pair by pair, and adds the all-different that they imply.
//!
//! Pairs alone never see that there are too few values to go round. Cliques are grown greedily,
//! and only those that leave few values to spare are kept, and the largest.

use rustc_hash::FxHashSet;

use crate::base::{Grouped, Technique};
use crate::cp::compile::{Compiler, Lowered};
use crate::kernel::{Atom, Var, View};

const SMALLEST: usize = 4;
/// The work to spend on the search: a few milliseconds.
const MOST_WORK: u64 = 1 << 21;

impl Compiler<'_> {
    pub fn post_cliques(&mut self) -> Lowered {
        let is_plain = |[x, y]: &[View; 2]| {
            x.offset == y.offset && x.signed.is_negated() == y.signed.is_negated()
        };
        let pairs = self.disequalities.iter().map(|pair| pair.sides).filter(is_plain);
        let mut edges: Vec<(Var, Var)> =
            pairs.flat_map(|[x, y]| [(x.var(), y.var()), (y.var(), x.var())]).collect();
        if edges.len() < SMALLEST * (SMALLEST - 1) || edges.len() as u64 > MOST_WORK / 8 {
            return Ok(());
        }
        edges.sort_unstable();
        edges.dedup();
        let count = self.kernel.cx.var_count();
        let graph = Grouped::new(count, edges.iter().map(|&(x, y)| (x.index(), y)));
        edges.retain(|(x, y)| x < y);
        let degree = |var: Var| graph.get(var.index()).len();
        edges.sort_by_key(|&(x, y)| std::cmp::Reverse(degree(x).min(degree(y))));

        let (mut covered, mut largest, mut has_posted) = (FxHashSet::default(), Vec::new(), false);
        let give_up_at = self.kernel.cx.budget.work() + MOST_WORK;
        for (x, y) in edges {
            if self.kernel.cx.budget.work() > give_up_at {
                break;
            } else if covered.contains(&(x, y)) {
                continue;
            }
            let clique = grow(&graph, x, y, &covered);
            self.spend(8 * clique.len() * (degree(x) + clique.len()))?;
            for (at, &a) in clique.iter().enumerate() {
                covered.extend(clique[at + 1..].iter().map(|&b| (a, b)));
            }
            let values = clique.iter().map(|&var| self.kernel.cx.size(var)).max().unwrap_or(0);
            if clique.len() >= SMALLEST && values <= clique.len() as u64 {
                has_posted = true;
                self.post_clique(&clique);
            } else if clique.len() > largest.len() {
                largest = clique;
            }
        }
        if largest.len() >= SMALLEST && !has_posted && self.settings.objective.is_some() {
            self.post_clique(&largest);
        }
        Ok(())
    }

    fn post_clique(&mut self, clique: &[Var]) {
        self.kernel.cx.budget.fire(Technique::Cliques);
        self.strengthen_later(Atom::TRUE, clique.iter().map(|var| var.view()).collect());
    }
}

/// A maximal clique with that edge, in order. It prefers edges that no earlier one has.
fn grow(graph: &Grouped<Var>, x: Var, y: Var, covered: &FxHashSet<(Var, Var)>) -> Vec<Var> {
    let (mut clique, mut candidates) = (vec![x], graph.get(x.index()).to_vec());
    let mut next = Some(y);
    while let Some(member) = next {
        clique.push(member);
        candidates.retain(|other| graph.get(member.index()).binary_search(other).is_ok());
        next = candidates.iter().rev().copied().max_by_key(|&other| {
            (
                !covered.contains(&(member.min(other), member.max(other))),
                graph.get(other.index()).len(),
            )
        });
    }
    clique.sort_unstable();
    clique
}
