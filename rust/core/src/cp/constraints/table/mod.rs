//! Tables by compact-table (Demeulenaere et al., 2016), with wildcards and forbidden rows
//! (Verhaeghe, Lecoutre and Schaus, 2017).
//!
//! Domain consistent. A reversible bitset holds the rows that are still possible; a run costs its
//! non-zero words for each value removed or kept, whichever are fewer, and usually one word for
//! each value left. Explanations go through the rows that had the value. One more column may
//! be kept by its bounds alone: see `prices`.

mod cover;
pub mod live_rows;
pub mod lower;
pub mod prices;
pub mod rows;
pub mod supports;
pub mod tabulate;

use cover::Cover;
use live_rows::LiveRows;
pub use prices::Prices;
pub use supports::{Cells, WILDCARD};
use supports::{Column, Supports, list_range};

use crate::base::Stopped;
use crate::kernel::{
    Atom, Context, Domains, Outcome, Past, Priority, Propagator, Status, Subscriptions, Var, Word,
    bits,
};

pub struct Table {
    columns: Vec<Column>,
    forbidden: bool,
    supports: Supports,
    live: LiveRows,
    /// Non-zero once every column has been filtered.
    has_run: Word,
    has_wildcards: bool,
    /// Scratch: the slots that the live rows have in one column.
    seen: Vec<u64>,
    cover: Cover,
    prices: Option<Prices>,
}

impl Table {
    /// The variables must differ and have slots, and the cells name only remaining values.
    /// Forbidden rows must be distinct, and free of wildcards.
    pub fn new(
        vars: &[Var],
        cells: Cells,
        forbidden: bool,
        cx: &mut Context,
    ) -> Result<Self, Stopped> {
        let slot_counts: Vec<usize> = vars.iter().map(|&var| cx.slot_count(var)).collect();
        let supports = Supports::new(&slot_counts, cells, &mut cx.budget)?;
        let live = LiveRows::new(&supports, cx);
        let columns = vars.iter().map(|&var| {
            let words = cx.word_count(var);
            let column = Column { var, words, known: cx.new_words(words, 0) };
            column.remember_slots(cx);
            column
        });
        let columns = columns.collect();
        let has_run = cx.new_words(1, 0);
        let has_wildcards = (0..vars.len()).any(|column| supports.wildcard(column).is_some());
        Ok(Self {
            has_wildcards,
            seen: Vec::new(),
            columns,
            forbidden,
            supports,
            live,
            has_run,
            cover: Cover::default(),
            prices: None,
        })
    }

    /// Adds a column to allowed rows. Its variable must be none of the others.
    pub fn with_prices(self, prices: Prices) -> Self {
        Self { prices: Some(prices), ..self }
    }

    /// Drops the rows that a column's removals have ruled out. Says whether there were removals.
    fn update(&mut self, position: usize, cx: &mut Context) -> bool {
        let column = &self.columns[position];
        let (mut kept, mut lost) = (0, 0);
        for index in 0..column.words {
            let live = cx.live_word(column.var, index);
            kept += live.count_ones();
            lost += (cx.load(column.known.at(index)) ^ live).count_ones();
        }
        if lost == 0 {
            return false;
        }
        let by_losses = lost < kept;
        self.live.clear_mask(cx);
        if !by_losses && let Some(wildcard) = self.supports.wildcard(position) {
            self.live.add_to_mask(&self.supports, wildcard, 1, cx);
        }
        for index in 0..column.words {
            let live = cx.live_word(column.var, index);
            let chosen = if by_losses { cx.load(column.known.at(index)) ^ live } else { live };
            self.live.add_to_mask(
                &self.supports,
                self.supports.value(position, index * 64),
                chosen,
                cx,
            );
            cx.store(column.known.at(index), live);
        }
        self.live.apply_mask(by_losses, cx);
        true
    }

    /// Removes a column's values that `is_lost` picks out by their number in the supports.
    #[inline]
    fn filter(
        &mut self,
        position: usize,
        cx: &mut Context,
        is_lost: impl Fn(&mut Self, usize, &Domains) -> bool,
    ) -> Outcome {
        let (Column { var, words, .. }, reason) =
            (self.columns[position], cx.reason(position as u32));
        for index in 0..words {
            let (live, first) =
                (cx.live_word(var, index), self.supports.value(position, index * 64));
            cx.budget.charge(1 + live.count_ones() as usize);
            let lost = bits::ones(live).filter(|bit| is_lost(self, first + bit, cx));
            let lost = lost.fold(0, |word, bit| word | 1 << bit);
            if lost != 0 {
                cx.remove_slots(var, index, lost, reason)?;
            }
        }
        Ok(())
    }

    /// With few rows left, reading them beats looking for a support for each value.
    fn filter_by_rows(&mut self, position: usize, cx: &mut Context) -> Outcome {
        let (Column { var, words, .. }, reason) =
            (self.columns[position], cx.reason(position as u32));
        self.seen.clear();
        self.seen.resize(words, 0);
        let mut work = 2 * words;
        for row in self.live.rows(cx) {
            bits::set(&mut self.seen, self.supports.row(row)[position] as usize);
            work += 1;
        }
        cx.budget.charge(work / 2);
        for (index, seen) in self.seen.iter().enumerate() {
            let lost = cx.live_word(var, index) & !seen;
            if lost != 0 {
                cx.remove_slots(var, index, lost, reason)?;
            }
        }
        Ok(())
    }

    fn keep_supported(&mut self, only_changed: Option<usize>, cx: &mut Context) -> Outcome<Status> {
        if self.live.is_empty(cx) {
            let reason = cx.reason(self.columns.len() as u32);
            return Err(cx.fail(reason));
        }
        let values = self.columns.iter().map(|column| cx.size(column.var)).sum::<u64>();
        let by_rows = !self.has_wildcards
            && self.live.has_at_most(2 * values / self.columns.len() as u64, cx);
        let mut open = 0;
        for position in 0..self.columns.len() {
            let var = self.columns[position].var;
            let is_covered = |table: &mut Self| {
                let wildcard = table.supports.wildcard(position);
                wildcard.is_some_and(|wildcard| table.live.meets(&table.supports, wildcard, cx))
            };
            if !cx.is_fixed(var) && only_changed != Some(position) && !is_covered(self) {
                if by_rows {
                    self.filter_by_rows(position, cx)?;
                } else {
                    self.filter(position, cx, |table, value, cx| {
                        !table.live.meets(&table.supports, value, cx)
                    })?;
                }
                self.columns[position].remember_slots(cx);
            }
            open += usize::from(!cx.is_fixed(var));
        }
        if let Some(prices) = &self.prices {
            let reasons = [1, 2].map(|side| cx.reason((self.columns.len() + side) as u32));
            if !prices.narrow(&self.live, reasons, cx)? {
                return Ok(Status::Unsettled);
            } else if !cx.is_fixed(prices.view.var()) {
                return Ok(Status::Fixpoint);
            }
        }
        Ok(if open <= 1 { Status::Entailed } else { Status::Fixpoint })
    }

    /// A value goes when the forbidden rows that have it are as many as the ways to complete it.
    fn avoid_forbidden(&mut self, cx: &mut Context) -> Outcome<Status> {
        let (rows, entries) = (self.live.count(cx), cx.change_count());
        if rows == 0 {
            return Ok(Status::Entailed);
        }
        let tuples = self
            .columns
            .iter()
            .fold(1u64, |product, column| product.saturating_mul(cx.size(column.var)));
        for position in 0..self.columns.len() {
            let completions = tuples / cx.size(self.columns[position].var);
            if completions <= rows {
                self.filter(position, cx, |table, value, cx| {
                    table.live.count_common(&table.supports, value, cx) == completions
                })?;
            }
            // The counts are out of date after a removal.
            if cx.change_count() != entries {
                break;
            }
        }
        Ok(Status::Unsettled)
    }
}

impl Propagator for Table {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        let priority = if self.columns.len() == 1 { Priority::Short } else { Priority::Long };
        let demon = subscriptions.demon(0, priority);
        if let Some(Prices { view, .. }) = self.prices {
            demon.on_bounds(view);
        }
        for column in &self.columns {
            demon.on_change(column.var);
        }
    }

    /// A payload is the column that lost a value; the next three are for no row left, and for the
    /// least and the greatest price.
    fn propagate(&mut self, _: u32, cx: &mut Context) -> Outcome<Status> {
        let (mut changed, mut last_changed) = (0, 0);
        for position in 0..self.columns.len() {
            if self.update(position, cx) {
                (changed, last_changed) = (changed + 1, position);
            }
        }
        if self.forbidden {
            return self.avoid_forbidden(cx);
        }
        if self.prices.as_ref().is_some_and(|prices| prices.update(&mut self.live, cx)) {
            (changed, last_changed) = (changed + 1, self.columns.len());
        }
        let only_changed = (changed == 1 && cx.load(self.has_run) != 0).then_some(last_changed);
        cx.store(self.has_run, 1);
        self.keep_supported(only_changed, cx)
    }

    fn explain(&mut self, payload: u32, needed: Atom, past: Past, premises: &mut Vec<Atom>) {
        let position = payload as usize;
        if self.forbidden {
            let others = self.columns.iter().enumerate().filter(|&(other, _)| other != position);
            return others.for_each(|(_, column)| past.describe(column.var, premises));
        }
        let (supports, rows) = (&self.supports, &mut self.cover.rows);
        if let Some(&Column { var, .. }) = self.columns.get(position) {
            let slot = past.slot_of(var, var.view().value_in(needed)).expect("it was there");
            supports.list_rows(supports.value(position, slot), rows);
            supports.wildcard(position).into_iter().for_each(|it| supports.list_rows(it, rows));
        } else {
            let count = supports.row_count();
            let dead = match (&self.prices, position - self.columns.len()) {
                (Some(it), 1) => 0..it.rows_below(it.view.bound_in(needed)),
                (Some(it), 2) => it.rows_below(1 - (-it.view).bound_in(needed))..count,
                _ => 0..count,
            };
            list_range(dead, rows);
        }
        self.cover.cite(&self.columns, supports, past, premises);
        self.prices.iter().for_each(|it| it.explain(&self.cover.uncovered, past, premises));
    }
}
