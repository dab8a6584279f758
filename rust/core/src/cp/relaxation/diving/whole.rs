//! A program, with what is needed to cut parts out of it.

use crate::base::Grouped;
use crate::cp::constraints::arithmetic::rows::planes;
use crate::cp::relaxation::point::{Cut, Point};
use crate::cp::relaxation::program::{Column, Curve, Program, Row};
use crate::kernel::{Atom, Domains, Var};

pub struct Whole {
    pub(super) columns: Vec<Column>,
    pub(super) rows: Vec<Row>,
    pub(super) costs: Vec<i64>,
    pub(super) constant: i64,
    /// By column: its bounds, its rows, and whether its value follows from the others'.
    pub bounds: Vec<(i64, i64)>,
    pub(super) uses: Grouped<u32>,
    pub(super) follows: Vec<bool>,
    /// By variable.
    columns_of: Grouped<u32>,
}

fn uses(columns: usize, rows: &[Row]) -> Grouped<u32> {
    let entries =
        rows.iter().zip(0..).flat_map(|(row, at)| row.terms.iter().map(move |it| (it.0, at)));
    Grouped::new(columns, entries)
}

impl Whole {
    pub fn new(
        program: Program,
        objective: Var,
        follows: impl Fn(Var) -> bool,
        domains: &Domains,
    ) -> Self {
        let Program { columns, mut rows, costs, constant, curves, .. } = program;
        let bounds = Vec::from_iter(columns.iter().map(|column| column.bounds(domains)));
        let follows = Vec::from_iter(columns.iter().map(|column| follows(column.var())));
        let point = Point { values: Vec::new(), bounds: &bounds };
        for curve in curves {
            let Curve::Product { factors, above } = curve else { continue };
            let row = |cut: Cut| Row::at_most(cut.terms, -cut.constant, |at| bounds[at]);
            rows.extend(planes(factors, above, &point).into_iter().filter_map(row));
        }
        // A column that only names a sum gives way to limits on that sum.
        let stated = uses(columns.len(), &rows);
        let is_name = |&(at, weight): &(usize, i64)| {
            follows[at] && costs[at] == 0 && weight.abs() == 1 && stated.get(at).len() == 1
        };
        rows.retain_mut(|row| {
            let Some(place) = row.terms.iter().position(is_name) else { return true };
            let (at, weight) = row.terms.remove(place);
            let ends = [bounds[at].0, bounds[at].1].map(|end| weight * end);
            (row.lo, row.hi) = (row.lo - ends[0].max(ends[1]), row.hi - ends[0].min(ends[1]));
            columns[at].var() != objective
        });
        let owners = columns.iter().zip(0..).map(|(column, at)| (column.var().index(), at));
        let (columns_of, uses) =
            (Grouped::new(domains.var_count(), owners), uses(columns.len(), &rows));
        Self { columns, rows, costs, constant, bounds, uses, follows, columns_of }
    }

    pub(super) fn rows_of(&self, column: usize) -> impl ExactSizeIterator<Item = &Row> {
        self.uses.get(column).iter().map(|&at| &self.rows[at as usize])
    }

    /// All the columns of its variable.
    pub(super) fn siblings(&self, column: usize) -> impl Iterator<Item = usize> {
        self.columns_of.get(self.columns[column].var().index()).iter().map(|&at| at as usize)
    }

    pub(super) fn is_binary(&self, column: usize) -> bool {
        self.bounds[column].1 - self.bounds[column].0 == 1
    }

    /// How many of the columns that follow from no others have two values, and how many have more.
    pub fn census(&self) -> [usize; 2] {
        let own = (0..self.columns.len()).filter(|&at| !self.follows[at]);
        let binary = own.clone().filter(|&at| self.is_binary(at)).count();
        [binary, own.count() - binary]
    }

    /// The columns' values, given those of the variables. `None` for one that is unknown, follows
    /// from others, or has been ruled out.
    pub fn values(&self, by_variable: &[Option<i64>]) -> Vec<Option<i64>> {
        let value = |(at, &column): (usize, &Column)| {
            let own = by_variable[column.var().index()].filter(|_| !self.follows[at])?;
            let value =
                if let Column::Truth(atom) = column { atom.holds_for(own).into() } else { own };
            (self.bounds[at].0..=self.bounds[at].1).contains(&value).then_some(value)
        };
        self.columns.iter().enumerate().map(value).collect()
    }

    /// What the columns' values say of the variables, the two-valued first.
    pub fn facts(&self, values: &[i64]) -> Vec<Atom> {
        let mut own = Vec::from_iter((0..values.len()).filter(|&at| !self.follows[at]));
        own.sort_by_key(|&at| !self.is_binary(at));
        let sides = |at: usize| {
            [self.columns[at].at_least(values[at]), self.columns[at].at_most(values[at])]
        };
        own.into_iter().flat_map(sides).collect()
    }
}
