//! The length of the leg between any two nodes, read from a table that is never copied.

use std::sync::Arc;

use crate::model::{Legs, Matrix, Transitions};

/// In place of a row or a column: legs from or to that node have no length.
const FREE: usize = usize::MAX;

#[derive(Clone)]
pub struct Lengths {
    table: Arc<Matrix>,
    /// By node, as it is left and as it is reached.
    rows: Arc<[usize]>,
    columns: Arc<[usize]>,
}

impl Lengths {
    pub fn of_legs(Legs { table, starts, ends }: &Legs, stops: usize) -> Self {
        let places = |depots: &[i64]| (0..stops).chain(depots.iter().map(|&it| it as _)).collect();
        Self { table: table.clone(), rows: places(starts), columns: places(ends) }
    }

    /// The tasks are the stops of one vehicle, which comes and goes for nothing.
    pub fn of_transitions(Transitions { table, kinds }: &Transitions) -> Self {
        let rows: Arc<[usize]> = kinds.iter().map(|&kind| kind as usize).chain([FREE]).collect();
        Self { table: table.clone(), columns: rows.clone(), rows }
    }

    /// The nodes are the table's rows and columns.
    pub fn of_table(table: Matrix) -> Self {
        let rows: Arc<[usize]> = (0..table.side()).collect();
        Self { table: table.into(), columns: rows.clone(), rows }
    }

    /// On every leg.
    pub fn bounds(&self) -> (i64, i64) {
        let (lo, hi) = self.table.bounds();
        (lo.min(0), hi.max(0))
    }

    /// A node that comes before itself is a stop left out or a vehicle unused, and drives no leg.
    #[inline]
    pub fn get(&self, from: usize, to: usize) -> i64 {
        let (row, column) = (self.rows[from], self.columns[to]);
        if from == to || row == FREE || column == FREE { 0 } else { self.table.get(row, column) }
    }
}
