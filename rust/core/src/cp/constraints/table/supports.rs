//! For each value of each column, the rows that have it.

use std::ops::Range;

use crate::base::{Budget, Grouped, Stopped};
use crate::kernel::{Domains, Var, Word, bits};

/// The slot in each column, row after row.
pub type Cells = Vec<u32>;

pub const WILDCARD: u32 = u32::MAX;

/// Full bitsets are used while they take at most this many words per cell of the table, or one
/// word once they pass the other figure.
const DENSE_WORDS_PER_CELL: usize = 8;
const MOST_DENSE_WORDS: usize = 1 << 24;

/// A word of a bitset that is not zero. A large table has about one for each cell.
#[derive(Clone, Copy, Default)]
#[repr(C, packed(4))]
pub struct SparseWord {
    pub index: u32,
    pub word: u64,
}

pub enum Bitsets {
    /// A bitset per value, one after another.
    Dense(Vec<u64>),
    /// Each value's non-zero words.
    Sparse(Grouped<SparseWord>),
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
        let allowed = (DENSE_WORDS_PER_CELL * cells.len().max(64)).min(MOST_DENSE_WORDS);
        let mut has_wildcard = vec![false; arity];
        let mut each_cell = |visit: &mut dyn FnMut(usize, usize)| {
            for (row, slots) in cells.chunks(arity).enumerate() {
                budget.spend(arity)?;
                for (position, &slot) in slots.iter().enumerate() {
                    has_wildcard[position] |= slot == WILDCARD;
                    visit(row, first_values[position] + slot_counts[position].min(slot as usize));
                }
            }
            Ok(())
        };
        let bitsets = if values * words <= allowed.max(cells.len()) {
            let mut dense = vec![0; values * words];
            each_cell(&mut |row, value| bits::set(&mut dense[value * words..], row))?;
            Bitsets::Dense(dense)
        } else {
            Bitsets::Sparse(sparse_words(values, each_cell)?)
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

    pub fn list_rows(&self, value: usize, rows: &mut Vec<SparseWord>) {
        match &self.bitsets {
            Bitsets::Dense(words) => {
                let words = words[value * self.words..][..self.words].iter().zip(0..);
                let used = words.filter(|&(&word, _)| word != 0);
                rows.extend(used.map(|(&word, index)| SparseWord { index, word }));
            }
            Bitsets::Sparse(words) => rows.extend(words.get(value)),
        }
    }
}

/// One word of the bitset of some rows.
#[inline]
pub fn word_of_range(rows: &Range<usize>, index: usize) -> u64 {
    let (start, end) = (rows.start.max(64 * index), rows.end.min(64 * index + 64));
    if start < end { bits::span(start % 64, (end - 1) % 64) } else { 0 }
}

pub fn list_range(range: Range<usize>, rows: &mut Vec<SparseWord>) {
    let word = |index| SparseWord { index: index as u32, word: word_of_range(&range, index) };
    rows.extend((range.start / 64..range.end.div_ceil(64)).map(word));
}

/// Goes through the cells twice, to count and then to fill, so that nothing is held twice.
fn sparse_words(
    values: usize,
    mut each_cell: impl FnMut(&mut dyn FnMut(usize, usize)) -> Result<(), Stopped>,
) -> Result<Grouped<SparseWord>, Stopped> {
    let (mut counts, mut latest) = (vec![0u32; values], vec![u32::MAX; values]);
    each_cell(&mut |row, value| {
        let index = (row / 64) as u32;
        counts[value] += u32::from(std::mem::replace(&mut latest[value], index) != index);
    })?;
    drop(latest);
    let mut words = Grouped::<SparseWord>::of_lengths(&counts);
    counts.fill(0);
    each_cell(&mut |row, value| {
        let (own, used, index) = (words.get_mut(value), &mut counts[value], (row / 64) as u32);
        *used += u32::from(*used == 0 || own[*used as usize - 1].index != index);
        let last = &mut own[*used as usize - 1];
        *last = SparseWord { index, word: last.word | 1 << (row % 64) };
    })?;
    Ok(words)
}

#[derive(Clone, Copy)]
pub struct Column {
    pub(super) var: Var,
    pub(super) words: usize,
    /// The slots that the variable had when the live rows were last brought up to date.
    pub(super) known: Word,
}

impl Column {
    pub(super) fn remember_slots(&self, domains: &mut Domains) {
        for index in 0..self.words {
            domains.store(self.known.at(index), domains.live_word(self.var, index));
        }
    }
}
