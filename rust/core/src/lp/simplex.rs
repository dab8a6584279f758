//! The dual simplex method with bounded variables, steepest-edge pricing and a ratio test that
//! flips bounds (Koberstein, 2005).
//!
//! A row is `Σ weight · column − slack = 0`. Every variable has two bounds, so any basis can be made
//! dual feasible, and changing bounds never needs a fresh start. Nothing here is trusted: see
//! `certificate`.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::elimination::{Entries, ZERO};
use super::factors::Factors;
use crate::base::{Budget, Stopped};

pub const FEASIBLE: f64 = 1e-6;
const SMALLEST_PIVOT: f64 = 1e-7;
/// Rounding errors are cleared after this many pivots.
const PIVOTS_PER_REFRESH: usize = 200;
const SHORTEST: f64 = 1e-4;
const NONBASIC: usize = usize::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Optimal,
    /// The bound has passed the cut-off.
    CutOff,
    /// [`Simplex::ray`] shows it.
    Infeasible,
    Unfinished,
}

/// A column or a slack.
#[derive(Clone, Copy, Default)]
struct Variable {
    lo: f64,
    hi: f64,
    value: f64,
    reduced_cost: f64,
    position: usize,
    /// While it is basic, the squared length of its row of the inverse.
    length: f64,
}

#[derive(Clone, Default)]
pub struct Simplex {
    costs: Vec<f64>,
    /// The columns, and then the slacks.
    variables: Vec<Variable>,
    rows: Vec<Entries>,
    /// By column, its rows.
    columns: Vec<Entries>,
    /// By position: the basic variable, and how good a choice it is to leave.
    basis: Vec<usize>,
    merits: Vec<f64>,
    factors: Factors,
    /// Whether the factors must be renewed before they are used.
    is_stale: bool,
    objective: f64,
    pivots: usize,
    /// By row, what the nonbasic variables have added since the basic ones last followed.
    shift: Vec<f64>,
    /// The pivot row by variable, and the variables that may have an entry in it.
    pivot_row: Vec<f64>,
    touched: Vec<usize>,
    /// The leaving row of the inverse, and the inverse times that; the entering column.
    ray: Entries,
    overlaps: Entries,
    column: Entries,
    scratch: Vec<f64>,
}

impl Simplex {
    pub fn new(costs: Vec<f64>) -> Self {
        let column =
            |&reduced_cost| Variable { reduced_cost, position: NONBASIC, ..Variable::default() };
        Self {
            variables: costs.iter().map(column).collect(),
            columns: vec![Vec::new(); costs.len()],
            costs,
            ..Self::default()
        }
    }

    pub fn value(&self, column: usize) -> f64 {
        self.variables[column].value
    }

    pub fn reduced_cost(&self, column: usize) -> f64 {
        self.variables[column].reduced_cost
    }

    pub fn objective(&self) -> f64 {
        self.objective
    }

    /// By row.
    pub fn duals(&self) -> impl Iterator<Item = f64> {
        self.variables[self.costs.len()..].iter().map(|slack| slack.reduced_cost)
    }

    /// Multipliers by row.
    pub fn ray(&self) -> impl Iterator<Item = (usize, f64)> {
        self.ray.iter().map(|&(row, multiplier)| (row as usize, multiplier))
    }

    /// The multipliers, by row, that make a basic column's row of the tableau. Only after a verdict.
    pub fn tableau_row(&mut self, column: usize) -> Entries {
        let mut multipliers = Entries::new();
        if let Some(unit) = self.scratch.get_mut(self.variables[column].position) {
            *unit = 1.0;
            self.factors.solve_transposed(&mut self.scratch, &mut multipliers);
        }
        multipliers
    }

    #[inline]
    pub fn set_bounds(&mut self, column: usize, lo: f64, hi: f64) {
        (self.variables[column].lo, self.variables[column].hi) = (lo, hi);
    }

    /// The new row's slack is basic. A column may occur twice.
    pub fn add_row(&mut self, terms: Entries, lo: f64, hi: f64) {
        let position = self.rows.len();
        enter(&mut self.columns, position as u32, &terms);
        let value = terms.iter().map(|&(at, weight)| weight * self.value(at as usize)).sum();
        let basic = terms.iter().map(|&(at, weight)| (self.variables[at as usize], weight));
        let basic = basic.filter(|(it, _)| it.position != NONBASIC);
        let length = 1.0 + basic.map(|(it, weight)| weight * weight * it.length).sum::<f64>();
        self.variables.push(Variable { lo, hi, value, reduced_cost: 0.0, position, length });
        self.rows.push(terms);
        self.is_stale = true;
    }

    /// By row, whether its slack is nonbasic, so that the solution rests on it.
    pub fn tight_rows(&self) -> Vec<bool> {
        self.variables[self.costs.len()..].iter().map(|slack| slack.position == NONBASIC).collect()
    }

    /// Removes the rows that are not tight.
    pub fn drop_loose_rows(&mut self) {
        let (is_tight, count) = (self.tight_rows(), self.costs.len());
        keep(&mut self.rows, &is_tight);
        let mut slacks = self.variables.split_off(count);
        keep(&mut slacks, &is_tight);
        self.variables.append(&mut slacks);
        self.columns.iter_mut().for_each(Vec::clear);
        for (terms, row) in self.rows.iter().zip(0..) {
            enter(&mut self.columns, row, terms);
        }
        self.is_stale = true;
    }

    /// Pivots until there is a verdict, or the work count reaches `until`.
    pub fn solve(
        &mut self,
        cutoff: f64,
        until: u64,
        budget: &mut Budget,
    ) -> Result<Verdict, Stopped> {
        if !self.is_stale {
            self.settle(budget);
        }
        loop {
            budget.spend((self.basis.len() + std::mem::take(&mut self.factors.work)) / 3)?;
            if self.is_stale || self.pivots >= PIVOTS_PER_REFRESH || self.factors.is_worn() {
                self.refresh(budget);
            }
            if self.objective > cutoff {
                return Ok(Verdict::CutOff);
            }
            let Some(position) = self.choose_leaving() else { return Ok(Verdict::Optimal) };
            if budget.work() > until {
                return Ok(Verdict::Unfinished);
            } else if !self.pivot(position, budget) {
                return Ok(Verdict::Infeasible);
            }
        }
    }

    /// Puts each nonbasic variable at the bound that its reduced cost calls for.
    fn settle(&mut self, budget: &mut Budget) {
        budget.charge(self.variables.len());
        for number in 0..self.variables.len() {
            let Variable { lo, hi, value, reduced_cost, position, .. } = self.variables[number];
            let is_high = if reduced_cost.abs() > ZERO { reduced_cost < 0.0 } else { value >= hi };
            let bound = if is_high { hi } else { lo };
            if position == NONBASIC && value != bound {
                self.move_nonbasic(number, bound);
            }
        }
        self.follow_shift();
        (0..self.basis.len()).for_each(|position| self.move_basic(position, 0.0));
    }

    #[inline]
    fn move_basic(&mut self, position: usize, step: f64) {
        let Variable { lo, hi, value, length, .. } = &mut self.variables[self.basis[position]];
        *value += step;
        let excess = (*lo - *value).max(*value - *hi);
        self.merits[position] = if excess > FEASIBLE { excess * excess / *length } else { 0.0 };
    }

    fn move_nonbasic(&mut self, number: usize, to: f64) {
        let step = to - std::mem::replace(&mut self.variables[number].value, to);
        self.objective += step * self.variables[number].reduced_cost;
        self.add_to_shift(number, step);
    }

    fn add_to_shift(&mut self, number: usize, step: f64) {
        match self.columns.get(number) {
            Some(rows) => {
                rows.iter().for_each(|&(row, weight)| self.shift[row as usize] += weight * step)
            }
            None => self.shift[number - self.costs.len()] -= step,
        }
    }

    fn follow_shift(&mut self) {
        self.factors.solve(&mut self.shift, false, &mut self.column);
        for at in 0..self.column.len() {
            let (position, step) = self.column[at];
            self.move_basic(position as usize, -step);
        }
    }

    /// Factors the basis, and computes the values and the reduced costs anew.
    fn refresh(&mut self, budget: &mut Budget) {
        let (count, size) = (self.costs.len(), self.rows.len());
        budget.charge(count + self.rows.iter().map(Vec::len).sum::<usize>());
        (self.pivots, self.is_stale) = (0, false);
        self.pivot_row.resize(count + size, 0.0);
        for vector in [&mut self.shift, &mut self.scratch, &mut self.merits] {
            vector.resize(size, 0.0);
        }
        self.factor();
        for (cost, &basic) in self.scratch.iter_mut().zip(&self.basis) {
            *cost = self.costs.get(basic).copied().unwrap_or(0.0);
        }
        self.factors.solve_transposed(&mut self.scratch, &mut self.column);
        self.column.iter().for_each(|&(row, dual)| self.scratch[row as usize] = dual);
        let dual = |&(row, weight): &(u32, f64)| self.scratch[row as usize] * weight;
        for (number, variable) in self.variables.iter_mut().enumerate() {
            variable.reduced_cost = match self.columns.get(number) {
                _ if variable.position != NONBASIC => 0.0,
                Some(rows) => self.costs[number] - rows.iter().map(dual).sum::<f64>(),
                None => self.scratch[number - count],
            };
        }
        self.scratch.fill(0.0);
        // What each row is off by is a shift like any other.
        (0..count + size).for_each(|it| self.add_to_shift(it, self.variables[it].value));
        self.settle(budget);
        self.objective =
            self.costs.iter().zip(&self.variables).map(|(cost, it)| cost * it.value).sum();
    }

    fn factor(&mut self) {
        let count = self.costs.len();
        let is_basic = |&number: &usize| self.variables[number].position != NONBASIC;
        let basic: Vec<usize> = (0..count).filter(is_basic).collect();
        let has_slack: Vec<bool> = (count..self.variables.len()).map(|it| is_basic(&it)).collect();
        let columns: Vec<&Entries> = basic.iter().map(|&column| &self.columns[column]).collect();
        let places = self.factors.renew(&has_slack, &columns);
        self.basis = (count..self.variables.len()).collect();
        for (column, place) in basic.into_iter().zip(places) {
            self.variables[column].position = NONBASIC;
            place.into_iter().for_each(|position| self.basis[position as usize] = column);
        }
        for (position, &number) in self.basis.iter().enumerate() {
            let variable = &mut self.variables[number];
            (variable.position, variable.length) = (position, variable.length.max(SHORTEST));
        }
    }

    fn choose_leaving(&self) -> Option<usize> {
        let (mut best, mut best_merit) = (None, 0.0);
        for (position, &merit) in self.merits.iter().enumerate() {
            if merit > best_merit {
                (best, best_merit) = (Some(position), merit);
            }
        }
        best
    }

    /// Takes a variable out of the basis. False if no other can bring it within its bounds.
    fn pivot(&mut self, position: usize, budget: &mut Budget) -> bool {
        let leaving = self.basis[position];
        let Variable { lo, hi, value, .. } = self.variables[leaving];
        let bound = if value < lo { lo } else { hi };
        self.scratch[position] = 1.0;
        self.factors.solve_transposed(&mut self.scratch, &mut self.ray);
        let entries = self.combine_rows(budget);
        let Some((entering, entry, flipped)) = self.choose_entering(&entries, value - bound) else {
            return false;
        };
        let dual_step = self.variables[entering].reduced_cost / entry;
        entries
            .iter()
            .for_each(|&(it, entry)| self.variables[it].reduced_cost -= dual_step * entry);
        self.variables[entering].reduced_cost = 0.0;
        self.variables[leaving].reduced_cost = -dual_step;
        self.objective += dual_step * (value - bound);
        if !flipped.is_empty() {
            for number in flipped {
                let Variable { lo, hi, value, .. } = self.variables[number];
                self.move_nonbasic(number, if value == lo { hi } else { lo });
            }
            self.follow_shift();
        }

        self.add_to_shift(entering, 1.0);
        self.factors.solve(&mut self.shift, true, &mut self.column);
        let step = (self.value(leaving) - bound) / entry;
        let length = self.follow_column(position, entry, step);
        budget.charge(self.column.len() + self.overlaps.len() / 2);
        (self.variables[leaving].value, self.variables[leaving].position) = (bound, NONBASIC);
        (self.variables[entering].position, self.basis[position]) = (position, entering);
        self.variables[entering].length = length;
        self.move_basic(position, step);
        self.factors.replace(position as u32, entry);
        self.pivots += 1;
        // The pivot was computed both ways, so a difference shows rounding errors.
        let again = self.column.iter().find(|it| it.0 as usize == position).map_or(0.0, |it| it.1);
        self.is_stale = (again - entry).abs() > SMALLEST_PIVOT * entry.abs();
        true
    }

    /// Updates the other basic variables and their lengths, and gives the entering one's length.
    fn follow_column(&mut self, position: usize, entry: f64, step: f64) -> f64 {
        let length: f64 = self.ray.iter().map(|it| it.1 * it.1).sum();
        self.ray.iter().for_each(|&(row, it)| self.scratch[row as usize] = it);
        self.factors.solve(&mut self.scratch, false, &mut self.overlaps);
        self.overlaps.iter().for_each(|&(at, it)| self.scratch[at as usize] = it);
        for number in 0..self.column.len() {
            let (at, weight) = (self.column[number].0 as usize, self.column[number].1);
            if at != position {
                let (factor, other) = (weight / entry, &mut self.variables[self.basis[at]]);
                let growth = factor * (factor * length - 2.0 * self.scratch[at]);
                other.length = (other.length + growth).max(SHORTEST);
                self.move_basic(at, -weight * step);
            }
        }
        self.overlaps.iter().for_each(|&(at, _)| self.scratch[at as usize] = 0.0);
        (length / (entry * entry)).max(SHORTEST)
    }

    /// The entries of the nonbasic variables in the leaving row.
    fn combine_rows(&mut self, budget: &mut Budget) -> Vec<(usize, f64)> {
        for &(row, multiplier) in &self.ray {
            let (terms, slack) = (&self.rows[row as usize], self.costs.len() as u32 + row);
            budget.charge(2 + terms.len() / 2);
            for &(number, weight) in terms.iter().chain(&[(slack, -1.0)]) {
                let entry = &mut self.pivot_row[number as usize];
                if *entry == 0.0 {
                    self.touched.push(number as usize);
                }
                *entry += multiplier * weight;
            }
        }
        budget.charge(self.touched.len());
        let entries =
            self.touched.drain(..).map(|it| (it, std::mem::take(&mut self.pivot_row[it])));
        entries
            .filter(|&(it, entry)| entry.abs() > ZERO && self.variables[it].position == NONBASIC)
            .collect()
    }

    /// The variable to enter with its entry, and those that go to their other bound on the way.
    fn choose_entering(
        &self,
        entries: &[(usize, f64)],
        excess: f64,
    ) -> Option<(usize, f64, Vec<usize>)> {
        let ratio = |(at, &(number, entry)): (usize, &(usize, f64))| {
            let Variable { lo, hi, value, reduced_cost, .. } = self.variables[number];
            let helps =
                lo < hi && entry.abs() > SMALLEST_PIVOT && (value == lo) == (entry * excess > 0.0);
            // The bits of a positive number sort as it does.
            helps.then(|| Reverse(((reduced_cost / entry).abs().to_bits(), at)))
        };
        let mut candidates: BinaryHeap<_> = entries.iter().enumerate().filter_map(ratio).collect();
        let (mut left, mut flipped) = (excess.abs(), Vec::new());
        loop {
            let Reverse((ratio, at)) = candidates.pop()?;
            let (mut number, mut entry) = entries[at];
            left -= entry.abs() * (self.variables[number].hi - self.variables[number].lo);
            if left > FEASIBLE {
                flipped.push(number);
                continue;
            }
            // Of near ties, the largest entry is the safest.
            let near = (f64::from_bits(ratio) + ZERO).to_bits();
            for Reverse((_, at)) in candidates.into_iter().filter(|Reverse(it)| it.0 <= near) {
                if entries[at].1.abs() > entry.abs() {
                    (number, entry) = entries[at];
                }
            }
            return Some((number, entry, flipped));
        }
    }
}

/// Adds a last row to the columns, with one entry in each: elimination would never end on two.
fn enter(columns: &mut [Entries], row: u32, terms: &Entries) {
    for &(at, weight) in terms {
        match columns[at as usize].last_mut() {
            Some(last) if last.0 == row => last.1 += weight,
            _ => columns[at as usize].push((row, weight)),
        }
    }
}

pub fn keep<T>(items: &mut Vec<T>, is_kept: &[bool]) {
    let mut flags = is_kept.iter();
    items.retain(|_| flags.next() == Some(&true));
}
