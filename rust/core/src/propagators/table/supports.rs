//! For each value of each column, the rows that have it.

use crate::kernel::{Budget, Grouped, Stopped, bits};

/// The slot in each column, row after row.
pub type Cells = Vec<u32>;

pub const WILDCARD: u32 = u32::MAX;

/// Full bitsets are used while they take at most this many words per cell of the table.
const DENSE_WORDS_PER_CELL: usize = 8;

pub enum Bitsets {
    /// A bitset per value, one after another.
    Dense(Vec<u64>),
    /// Each value's non-zero words, with their positions.
    Sparse(Grouped<(u32, u64)>),
}

/// Values are numbered column by column. After its slots, each column has one for the wildcard.
pub struct Supports {
    pub bitsets: Bitsets,
    pub words: usize,
    cells: Cells,
    first_values: Vec<usize>,
    has_wildcard: Vec<bool>,
}

impl Supports {
    pub fn new(slot_counts: &[usize], cells: Cells, budget: &mut Budget) -> Result<Self, Stopped> {
        let arity = slot_counts.len();
        let mut first_values = vec![0];
        slot_counts
            .iter()
            .for_each(|count| first_values.push(first_values[first_values.len() - 1] + count + 1));
        let (values, words) = (first_values[arity], (cells.len() / arity).div_ceil(64));
        let is_dense = values * words <= DENSE_WORDS_PER_CELL * cells.len().max(64);

        let mut has_wildcard = vec![false; arity];
        let mut dense = vec![0; if is_dense { values * words } else { 0 }];
        let (mut sparse, mut latest) =
            (Vec::<(usize, (u32, u64))>::new(), vec![usize::MAX; values]);
        for (row, slots) in cells.chunks(arity).enumerate() {
            budget.spend(arity)?;
            for (position, &slot) in slots.iter().enumerate() {
                has_wildcard[position] |= slot == WILDCARD;
                let value = first_values[position] + slot_counts[position].min(slot as usize);
                let (index, bit) = (row / 64, 1 << (row % 64));
                match sparse.get_mut(latest[value]) {
                    _ if is_dense => dense[value * words + index] |= bit,
                    Some((_, (at, word))) if *at as usize == index => *word |= bit,
                    _ => {
                        latest[value] = sparse.len();
                        sparse.push((value, (index as u32, bit)));
                    }
                }
            }
        }
        let bitsets = if is_dense {
            Bitsets::Dense(dense)
        } else {
            Bitsets::Sparse(Grouped::new(values, sparse.iter().copied()))
        };
        Ok(Self { bitsets, words, cells, first_values, has_wildcard })
    }

    pub fn value_count(&self) -> usize {
        self.first_values[self.has_wildcard.len()]
    }

    #[inline]
    pub fn value(&self, column: usize, slot: usize) -> usize {
        self.first_values[column] + slot
    }

    #[inline]
    pub fn wildcard(&self, column: usize) -> Option<usize> {
        self.has_wildcard[column].then(|| self.first_values[column + 1] - 1)
    }

    pub fn row_count(&self) -> usize {
        self.cells.len() / self.has_wildcard.len()
    }

    pub fn row(&self, row: usize) -> &[u32] {
        let arity = self.has_wildcard.len();
        &self.cells[row * arity..][..arity]
    }

    pub fn list_rows(&self, value: usize, rows: &mut Vec<usize>) {
        match &self.bitsets {
            Bitsets::Dense(words) => {
                rows.extend(bits::members(&words[value * self.words..][..self.words]))
            }
            Bitsets::Sparse(words) => {
                for &(index, word) in words.get(value) {
                    rows.extend(bits::ones(word).map(|bit| index as usize * 64 + bit));
                }
            }
        }
    }
}
