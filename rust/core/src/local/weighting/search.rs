//! Keeps the cost below the best solution's, and mends one broken row at a time. Rows that stay
//! broken weigh more (Gao, Yao, Weise and Li, 2015; Cai, Su and Sattar, 2011).
//!
//! Each column's score is kept up to date, so choosing a flip costs no trial.

use fastrand::Rng;

use super::program::{Entry, Program};
use crate::base::{Budget, IndexSet, Stopped};
use crate::local::landscape::Landscape;

/// Among more columns than this, so many are drawn to choose from.
const SAMPLED: usize = 300;

pub struct Weigher {
    program: Program,
    /// By column: its value, what flipping it would mend, and the step of its last flip.
    is_high: Vec<bool>,
    scores: Vec<i64>,
    stamps: Vec<u64>,
    /// Whether a row of its own has changed since it was last made cheap.
    is_fresh: Vec<bool>,
    /// By row.
    shortfalls: Vec<i64>,
    weights: Vec<i64>,
    broken: IndexSet,
    /// The columns that are at their dearer values, and what those cost.
    dear: IndexSet,
    cost: i64,
    /// The cost to beat.
    ceiling: i64,
    pub steps: u64,
    work: usize,
    rng: Rng,
}

/// What flipping an entry's column would take from a row's violation.
#[inline]
fn relief(shortfall: i64, amount: i32, is_met: bool) -> i64 {
    let after = if is_met { shortfall + i64::from(amount) } else { shortfall - i64::from(amount) };
    shortfall.max(0) - after.max(0)
}

impl Weigher {
    /// `None` if the model is no such program.
    pub fn new(landscape: &mut Landscape, budget: &mut Budget) -> Result<Option<Self>, Stopped> {
        let walker = &mut landscape.mover.walker;
        let Some(program) = Program::new(&walker.network, budget)? else { return Ok(None) };
        let (columns, rows) = (program.columns.keys(), program.rows.keys());
        let widest = program.widest.iter().copied().max().unwrap_or(1);
        Ok(Some(Self {
            is_high: vec![false; columns],
            scores: vec![0; columns],
            stamps: vec![0; columns],
            is_fresh: vec![true; columns],
            shortfalls: vec![0; rows],
            weights: program.widest.iter().map(|own| widest / own).collect(),
            broken: IndexSet::below(rows),
            dear: IndexSet::below(columns),
            cost: 0,
            ceiling: i64::MAX,
            steps: 0,
            work: 0,
            rng: walker.rng.fork(),
            program,
        }))
    }

    /// Goes to the landscape's assignment. If that is a solution, it is the one to beat.
    pub fn follow(&mut self, landscape: &Landscape) {
        let (network, Program { rows, needs, costs, .. }) =
            (&landscape.mover.walker.network, &self.program);
        (self.cost, self.work) = (0, self.work + 2 * rows.items().len());
        self.dear.clear();
        for (column, variable) in network.variables.clone().enumerate() {
            self.is_high[column] =
                network.values[variable as usize] > network.spans[variable as usize].0;
            if costs[column].0 > 0 && costs[column].1 == self.is_high[column] {
                self.dear.insert(column as u32);
                self.cost += costs[column].0;
            }
        }
        self.ceiling = if network.violation == 0 { self.cost } else { self.ceiling };
        self.broken.clear();
        self.scores.fill(0);
        for (row, need) in needs.iter().enumerate() {
            let is_met = |entry: &&Entry| self.is_high[entry.other as usize] == entry.is_high;
            let shortfall = need
                - rows.get(row).iter().filter(is_met).map(|it| i64::from(it.amount)).sum::<i64>();
            for entry in rows.get(row) {
                self.scores[entry.other as usize] +=
                    self.weights[row] * relief(shortfall, entry.amount, is_met(&entry));
            }
            self.shortfalls[row] = shortfall;
            if shortfall > 0 {
                self.broken.insert(row as u32);
            }
        }
    }

    /// The landscape's record gets each better solution.
    pub fn run(
        &mut self,
        landscape: &mut Landscape,
        until: u64,
        budget: &mut Budget,
    ) -> Result<(), Stopped> {
        while budget.work() < until {
            if self.broken.members().is_empty() && self.cost < self.ceiling {
                self.hand_over(landscape, budget)?;
            }
            self.step();
            budget.spend(8 + std::mem::take(&mut self.work) / 4)?;
        }
        Ok(())
    }

    /// The constraints that are no rows have their say here, and jumps mend what is broken.
    fn hand_over(&mut self, landscape: &mut Landscape, budget: &mut Budget) -> Result<(), Stopped> {
        let network = &mut landscape.mover.walker.network;
        for (variable, &is_high) in network.variables.clone().zip(&self.is_high) {
            let (low, high) = network.spans[variable as usize];
            network.set(variable, if is_high { high } else { low });
        }
        network.change();
        network.commit();
        budget.spend(self.is_high.len() + std::mem::take(&mut network.work))?;
        if self.program.is_whole || network.violation == 0 {
            self.ceiling = self.cost;
        } else {
            landscape.repair(budget.work() + 4 * self.program.rows.items().len() as u64, budget)?;
            let ceiling = self.ceiling;
            self.follow(landscape);
            self.ceiling = self.ceiling.min(ceiling);
        }
        landscape.record.update(&mut landscape.mover.walker.network);
        Ok(())
    }

    fn step(&mut self) {
        self.steps += 1;
        if let Some(&row) = self.rng.choice(self.broken.members()) {
            let (entries, is_high) = (self.program.rows.get(row as usize), &self.is_high);
            let unmet = entries
                .iter()
                .filter(|it| is_high[it.other as usize] != it.is_high)
                .map(|it| it.other);
            self.work += entries.len() / 2;
            let column = self
                .best_of(unmet.clone().filter(|&it| self.is_fresh[it as usize]))
                .or_else(|| self.best_of(unmet));
            column.into_iter().for_each(|column| self.flip(column));
        }

        while self.cost >= self.ceiling
            && let Some(column) = self.cheapest_to_drop()
        {
            self.flip(column);
        }
        self.raise_weights();
    }

    fn raise_weights(&mut self) {
        for at in 0..self.broken.members().len() {
            let row = self.broken.members()[at] as usize;
            self.weights[row] += 1;
            self.rescore::<false>(row, relief);
        }
    }

    /// By score for the cost, and then by age.
    #[inline]
    fn best_of(&self, columns: impl Iterator<Item = u32>) -> Option<u32> {
        let mut best: Option<(f64, u64, u32)> = None;
        for column in columns {
            let (cost, stamp) =
                (self.program.costs[column as usize].0, self.stamps[column as usize]);
            let worth = self.scores[column as usize] as f64 / (cost as f64).max(1e-3);
            if best
                .is_none_or(|(most, oldest, _)| worth > most || (worth == most && stamp < oldest))
            {
                best = Some((worth, stamp, column));
            }
        }
        best.map(|best| best.2)
    }

    /// Not one that has only just been taken, if there is another.
    fn cheapest_to_drop(&mut self) -> Option<u32> {
        let (dear, mut rng) = (self.dear.members(), self.rng.fork());

        self.work += 2 * dear.len().min(SAMPLED);
        let is_settled = |it: &u32| self.stamps[*it as usize] < self.steps;
        let column = match dear.len() > SAMPLED {
            true => self.best_of(
                (0..SAMPLED)
                    .map(|_| dear[rng.u32(..dear.len() as u32) as usize])
                    .filter(is_settled),
            ),
            false => self.best_of(dear.iter().copied().filter(is_settled)),
        };
        column.or_else(|| rng.choice(dear).copied())
    }

    /// Adds to the score of each of a row's columns.
    #[inline]
    fn rescore<const IS_CHANGED: bool>(
        &mut self,
        row: usize,
        gain: impl Fn(i64, i32, bool) -> i64,
    ) {
        let (entries, shortfall) = (self.program.rows.get(row), self.shortfalls[row]);
        self.work += 2 + entries.len();
        for &Entry { other, is_high, amount } in entries {
            self.scores[other as usize] +=
                gain(shortfall, amount, self.is_high[other as usize] == is_high);
            if IS_CHANGED {
                self.is_fresh[other as usize] = true;
            }
        }
    }

    fn flip(&mut self, column: u32) {
        let (at, score) = (column as usize, self.scores[column as usize]);
        let (cost, is_dear_high) = self.program.costs[at];
        self.is_high[at] ^= true;
        self.work += 8 + self.program.columns.get(at).len();
        for place in self.program.columns.span(at) {
            let Entry { other: row, is_high, amount } = self.program.columns.items()[place];
            let (before, weight) = (self.shortfalls[row as usize], self.weights[row as usize]);
            let after =
                before + i64::from(if self.is_high[at] == is_high { -amount } else { amount });
            self.shortfalls[row as usize] = after;
            // With this much to spare, no one flip could break it.
            if before.max(after) > -self.program.widest[row as usize] {
                self.rescore::<true>(row as usize, |_, amount, is_met| {
                    weight * (relief(after, amount, is_met) - relief(before, amount, is_met))
                });
                if after > 0 { self.broken.insert(row) } else { self.broken.remove(row) }
            }
        }
        let is_dear = self.is_high[at] == is_dear_high;
        (self.scores[at], self.stamps[at], self.is_fresh[at]) = (-score, self.steps, false);
        self.cost += if is_dear { cost } else { -cost };
        if is_dear && cost > 0 { self.dear.insert(column) } else { self.dear.remove(column) }
    }
}
