//! What the [`Pairs`] would cost for each value of each decision, the others being as they are.
//!
//! Where decisions have many partners, that prices a move in constant time. Keeping one costs a pass
//! over the partners' values, but few moves are kept (as in Taillard, 1991).

use super::pairs::Pairs;
use super::reading::Source;

/// They pay from this many partners on average, and one more for every two values.
const LEAST_PARTNERS: usize = 10;
/// The partners' values of all decisions together.
const MOST_ENTRIES: usize = 1 << 26;
/// Looking a pair up takes as long as passing over this many partners.
const LOOK_UP: usize = 12;

#[derive(Default)]
pub struct Fields {
    /// By decision, where the costs of its values begin. Empty if they do not pay.
    origins: Vec<usize>,
    costs: Vec<i64>,
    /// The changes under trial: a decision, and its rows before and after.
    changes: Vec<(Source, usize, usize)>,
    steps: Vec<i32>,
}

impl Fields {
    /// `spans` is by decision.
    pub fn new(pairs: &Pairs, spans: &[(i64, i64)]) -> Self {
        let is_paired = |at: &usize| !pairs.batches.get(*at).is_empty();
        let width = |at: usize| spans[at].1.abs_diff(spans[at].0) as usize + 1;
        let paired = || (0..spans.len()).filter(is_paired);
        let (count, values) = (paired().count(), paired().map(width).sum::<usize>());
        let batches = pairs.batches.items().iter();
        let entries: usize = batches.map(|it| it.width as usize * it.members(pairs).len()).sum();
        let least = LEAST_PARTNERS * count + values / 2;
        if pairs.partners.len() < least || entries > MOST_ENTRIES {
            return Self::default();
        }
        let (mut origins, mut next) = (vec![0; spans.len()], 0);
        for at in paired() {
            (origins[at], next) = (next, next + width(at));
        }
        Self { origins, costs: vec![0; values], ..Self::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.origins.is_empty()
    }

    /// Works them out anew from each decision's row, and gives the work.
    pub fn reset(&mut self, pairs: &Pairs, row_of: impl Fn(usize) -> usize) -> usize {
        self.costs.fill(0);
        self.changes.clear();
        (0..self.origins.len()).map(|at| self.spread(pairs, at as Source, None, row_of(at))).sum()
    }

    /// Tells a decision's partners that it has gone from one row to another.
    fn spread(&mut self, pairs: &Pairs, decision: Source, old: Option<usize>, new: usize) -> usize {
        let mut work = 2;
        for batch in pairs.batches.get(decision as usize) {
            batch.row(pairs, new).clone_into(&mut self.steps);
            for (step, before) in
                self.steps.iter_mut().zip(old.map_or(&[][..], |it| batch.row(pairs, it)))
            {
                *step -= before;
            }
            // Under an order or a distance with a limit, few values notice.
            let first = self.steps.iter().position(|&it| it != 0).unwrap_or(0);
            let end = self.steps.iter().rposition(|&it| it != 0).map_or(0, |it| it + 1);
            let (steps, members) = (&self.steps[first..end], batch.members(pairs));
            for &(partner, weight) in members {
                let costs = &mut self.costs[self.origins[partner as usize] + first..];
                for (cost, &step) in costs.iter_mut().zip(steps) {
                    *cost = cost.wrapping_add(i64::from(weight) * i64::from(step));
                }
            }
            work += 2 + (self.steps.len() + members.len() * (6 + steps.len())) / 16;
        }
        work
    }

    /// What [`Pairs::difference`] gives, unless so much is under trial that it would be no faster.
    #[inline]
    pub fn difference(
        &self,
        pairs: &Pairs,
        decision: Source,
        old: usize,
        new: usize,
    ) -> Option<(i64, usize)> {
        let (origin, batches) =
            (*self.origins.get(decision as usize)?, pairs.batches.get(decision as usize));
        let partners = batches.last()?.partners.1 - batches[0].partners.0;
        let look_ups = self.changes.len() * batches.len();
        (LOOK_UP * look_ups <= partners as usize).then_some(())?;
        let costs = &self.costs[origin..];
        let mut total = costs[new].wrapping_sub(costs[old]);
        for batch in batches.iter().filter(|_| look_ups > 0) {
            let (before, after, members) =
                (batch.row(pairs, old), batch.row(pairs, new), batch.members(pairs));
            for &(other, from, to) in &self.changes {
                let found = &members[members.partition_point(|it| it.0 < other)..];
                for &(_, weight) in found.iter().take_while(|it| it.0 == other) {
                    let step = |at: usize| i64::from(after[at] - before[at]);
                    total =
                        total.wrapping_add(i64::from(weight).wrapping_mul(step(to) - step(from)));
                }
            }
        }
        Some((total, 1 + 2 * look_ups))
    }

    #[inline]
    pub fn note(&mut self, decision: Source, old: usize, new: usize) {
        if !self.is_empty() {
            self.changes.push((decision, old, new));
        }
    }

    /// Takes the changes under trial into account, and gives the work.
    #[inline]
    pub fn keep(&mut self, pairs: &Pairs) -> usize {
        let mut work = 0;
        while let Some((decision, old, new)) = self.changes.pop() {
            work += self.spread(pairs, decision, Some(old), new);
        }
        work
    }

    #[inline]
    pub fn forget(&mut self) {
        self.changes.clear();
    }
}
