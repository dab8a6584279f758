//! Estimates what a change of a sum would cost, without a trial.

use super::edges::Term;
use super::network::{Cell, Network};
use super::reading::Source;
use super::rule::Rule;

const DEEPEST_FOLLOWED: u8 = 4;

/// What a change does on its way: to a level's cost, or to an invariant's sum and value.
enum Reached<'a> {
    Level(f64),
    Sum { source: Source, cell: &'a Cell, gain: f64, step: f64 },
}

impl Network {
    /// In the units of a move's weighted change. It is exact unless two paths from the sum meet
    /// before a cost, or one leads to an invariant that is no sum.
    #[inline]
    pub fn effect(&self, source: Source, gain: i64, work: &mut usize) -> f64 {
        self.follow_gain((source, gain), DEEPEST_FOLLOWED, work, &|reached| match reached {
            Reached::Level(cost) => cost,
            Reached::Sum { cell, gain, step, .. } => {
                f64::from(cell.weight) * step + f64::from(cell.price) * gain
            }
        })
    }

    /// The same without the search's weights: the change in the violation of the hard constraints that count, and in the costs.
    pub fn plain_effect(
        &self,
        source: Source,
        gain: i64,
        counts: impl Fn(Source) -> bool,
        work: &mut usize,
    ) -> [f64; 2] {
        [true, false].map(|is_hard| {
            self.follow_gain((source, gain), DEEPEST_FOLLOWED, work, &|reached| match reached {
                Reached::Level(cost) if !is_hard => cost,
                Reached::Sum { source, cell, step, .. }
                    if is_hard && cell.is_hard && counts(source) =>
                {
                    step
                }
                _ => 0.0,
            })
        })
    }

    /// What each unit of an invariant's value costs, if it leads to nothing but costs, in proportion.
    pub fn unit_cost(&self, source: Source) -> Option<f64> {
        if let Some(level) = source.checked_sub(self.levels.start) {
            return Some(self.level_scales[level as usize]);
        }
        let mut total = 0.0;
        for edges in &self.edges {
            let [linear, links, starts] = edges.of(source);
            (links.is_empty() && starts.is_empty() && linear.len() <= 2).then_some(())?;
            for term in &edges.linear[linear] {
                let next = &self.cells[term.sum as usize];
                let is_near = next.depth <= self.cells[source as usize].depth + DEEPEST_FOLLOWED
                    && next.depth < 4 * DEEPEST_FOLLOWED;
                (matches!(next.rule, Rule::Total | Rule::Nearest(_))
                    && !next.is_hard
                    && (is_near || term.sum >= self.levels.start))
                    .then_some(())?;
                total += term.weight as f64 * self.unit_cost(term.sum)?;
            }
        }
        Some(total)
    }

    /// A guessed sum may lie outside its table.
    #[inline]
    fn of_sum_within(&self, rule: Rule, sum: i64) -> i64 {
        let Rule::Lookup(at) = rule else { return self.of_sum(rule, sum) };
        self.of_sum(rule, sum.clamp(0, self.tables[at as usize].entries.len() as i64 - 1))
    }

    fn follow_gain(
        &self,
        (source, gain): (Source, i64),
        depth: u8,
        work: &mut usize,
        cost: &impl Fn(Reached) -> f64,
    ) -> f64 {
        *work += 2;
        let (cell, old) = (&self.cells[source as usize], self.values[source as usize]);
        if let Some(level) = source.checked_sub(self.levels.start) {
            return cost(Reached::Level(self.level_scales[level as usize] * gain as f64));
        } else if gain == 0 || !cell.rule.is_sum() {
            return 0.0;
        }
        let new = self.of_sum_within(cell.rule, cell.sum.wrapping_add(gain));
        let step = new.wrapping_sub(old);
        let mut total = cost(Reached::Sum { source, cell, gain: gain as f64, step: step as f64 });
        if step == 0 || depth == 0 {
            return total;
        }
        for (edges, _) in self.edges.iter().zip(cell.feeds).filter(|it| it.1) {
            let ([linear, _, starts], (first, last)) =
                (edges.of(source), self.spans[source as usize]);
            let mut pass = |terms: &[Term], times: i64| {
                for term in terms {
                    total += self.follow_gain(
                        (term.sum, term.weight.wrapping_mul(times)),
                        depth - 1,
                        work,
                        cost,
                    );
                }
            };
            pass(&edges.linear[linear], step);
            if !starts.is_empty() && (first..=last).contains(&new) {
                pass(edges.at_value(starts.start + (old - first) as usize), -1);
                pass(edges.at_value(starts.start + (new - first) as usize), 1);
            }
        }
        total
    }
}
