//! Prices a change of one decision without making it, where it leads straight to the costs.

use super::edges::{Link, Term};
use super::network::{Cell, Change, Network};
use super::reading::Source;
use super::rule::Rule;
use super::update::{HARD, SOFT};

const MOST_SWEPT: u64 = 1 << 10;

impl Network {
    /// What [`Network::assign`] would give. No move may be under trial.
    #[inline]
    pub fn probe(&mut self, variable: Source, value: i64) -> Change {
        if !self.cells[variable as usize].is_direct {
            self.set(variable, value);
            let change = self.change();
            self.undo();
            return change;
        }
        let (old, mut change) = (self.values[variable as usize], Change::default());
        if old == value {
            return change;
        } else if !self.pairs.is_empty() {
            let gain = self.pair_gain(variable, old, value);
            self.price(self.pairs.level, gain, &mut change);
        }
        for edges in &self.edges {
            let [linear, links, _] = edges.of(variable);
            self.work += 1 + linear.len() + 2 * links.len();
            for &Term { weight, sum } in &edges.linear[linear] {
                self.price(sum, weight.wrapping_mul(value - old), &mut change);
            }
            for &Link { other, form } in &edges.links[links] {
                let form = self.forms[form as usize];
                let (before, after) = (form.of(old, &self.tables), form.of(value, &self.tables));
                match self.cells[other as usize] {
                    _ if before == after => {}
                    Cell { rule: Rule::Distinct(at), weight, .. } => {
                        let (distinct, weight) = (&self.distincts[at as usize], weight.into());
                        change.hard += distinct.cost_at(after, 0, weight)
                            - distinct.cost_at(before, 1, weight);
                    }
                    _ => self.price(other, after.wrapping_sub(before), &mut change),
                }
            }
        }
        change
    }

    /// Prices every value of a decision in one pass, if all that it is in are disequalities. Gives
    /// the weight of those that each value would break, from the least value on.
    pub fn probe_all(&mut self, variable: Source, clashes: &mut Vec<f64>) -> bool {
        let Cell { is_direct, feeds, .. } = self.cells[variable as usize];
        let (edges, (lo, hi)) = (&self.edges[HARD], self.spans[variable as usize]);
        let [linear, links, _] = edges.of(variable);
        let is_plain = is_direct && !feeds[SOFT] && self.pairs.is_empty() && links.is_empty();
        if !is_plain || !(2..MOST_SWEPT).contains(&hi.abs_diff(lo)) {
            return false;
        }
        clashes.clear();
        clashes.resize((hi - lo) as usize + 1, 0.0);
        self.work += clashes.len() / 8;
        for &Term { weight, sum } in &edges.linear[linear] {
            let cell = &self.cells[sum as usize];
            self.work += 1;
            if cell.rule != Rule::IsZero || weight.abs() != 1 {
                return false;
            }
            let at = (self.values[variable as usize] - lo).wrapping_sub(weight * cell.sum);
            clashes.get_mut(at as usize).into_iter().for_each(|it| *it += f64::from(cell.weight));
        }
        true
    }

    /// What a decision with this value adds to the sums that it feeds directly, in one phase.
    pub fn terms_at(
        &self,
        phase: usize,
        variable: Source,
        value: i64,
    ) -> impl Iterator<Item = (Source, f64)> {
        let (edges, [linear, _, starts]) = (&self.edges[phase], self.edges[phase].of(variable));
        let place = starts.start + (value - self.spans[variable as usize].0) as usize;
        let listed = if starts.is_empty() { &[] } else { edges.at_value(place) };
        let scaled = move |term: &Term| (term.sum, term.weight as f64 * value as f64);
        let listed = listed.iter().map(|term| (term.sum, term.weight as f64));
        edges.linear[linear].iter().map(scaled).chain(listed)
    }

    /// The part of the costs that depends on nothing but this value.
    pub fn own_cost(&self, variable: Source, value: i64) -> f64 {
        let cost = |(sum, amount): (Source, f64)| {
            Some(self.level_scales[sum.checked_sub(self.levels.start)? as usize] * amount)
        };
        self.terms_at(SOFT, variable, value).filter_map(cost).sum()
    }

    /// Adds what it would cost for a sum that nothing reads to gain this much.
    #[inline]
    fn price(&self, source: Source, gain: i64, change: &mut Change) {
        let Cell { rule, sum, weight, .. } = self.cells[source as usize];
        let step =
            (self.of_sum(rule, sum.wrapping_add(gain)) - self.values[source as usize]) as f64;
        match source.checked_sub(self.levels.start) {
            Some(level) => change.soft += self.level_scales[level as usize] * step,
            None => change.hard += f64::from(weight) * step,
        }
    }

    /// No move of this decision does better than the change given, if there is one.
    pub fn best_possible(&self, variable: Source) -> Option<Change> {
        let Cell { is_direct, feeds, .. } = self.cells[variable as usize];
        if !is_direct || feeds[SOFT] || !self.pairs.is_empty() {
            return None;
        }
        let ([linear, links, _], edges) = (self.edges[HARD].of(variable), &self.edges[HARD]);
        let all = |source: Source| {
            f64::from(self.cells[source as usize].weight) * self.values[source as usize] as f64
        };
        let linked = |&Link { other, form }: &Link| match self.cells[other as usize] {
            Cell { rule: Rule::Distinct(at), weight, .. } => {
                let value = self.read(Link { other: variable, form });
                self.distincts[at as usize].cost_at(value, 1, weight.into())
            }
            _ => all(other),
        };
        let terms = edges.linear[linear].iter().map(|term| all(term.sum));
        Some(Change {
            hard: -terms.chain(edges.links[links].iter().map(linked)).sum::<f64>(),
            soft: 0.0,
        })
    }
}
