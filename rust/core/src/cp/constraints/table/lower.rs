//! Lowers a table: its rows are rewritten over distinct variables with slots, and go to the
//! binary network or to compact-table.

use std::hash::BuildHasher;

use hashbrown::hash_table::{Entry, HashTable};
use rustc_hash::FxBuildHasher;

use super::{Cells, Prices, Table, WILDCARD};
use crate::cp::compile::{Compiler, Lowered};
use crate::cp::constraints::binary::Relation;
use crate::kernel::{Atom, Var, View, bits};
use crate::model::{IntSet, Rows, VALUE_LIMIT};

/// A binary table goes to the network while its matrix has at most this many bits, or at most
/// `MATRIX_BITS_PER_ROW` for each row.
const SMALL_MATRIX: usize = 1 << 16;
const MATRIX_BITS_PER_ROW: usize = 256;
/// A forbidden row with wildcards is spelled out while it stands for at most this many rows.
const MOST_EXPANDED: u64 = 1 << 8;
/// What a large table takes at its peak for each cell, and for each value of a column.
const BYTES_PER_CELL: usize = 20;
const BYTES_PER_VALUE: usize = 26;

impl Compiler<'_> {
    /// Posts `condition → views ∈ rows`, or `∉` if they are forbidden.
    pub fn post_table(
        &mut self,
        condition: Atom,
        views: &[View],
        rows: &Rows,
        forbidden: bool,
    ) -> Lowered {
        if condition == Atom::TRUE
            && !forbidden
            && let Some(position) = self.price_among(views, rows)
        {
            return self.post_priced_table(views, rows, position);
        }
        let guard = self.indicator(condition);
        let mut columns = Vec::new();
        for (position, &view) in views.iter().enumerate() {
            columns.push(self.column_for(view, rows, position, condition, forbidden)?);
        }
        columns.push(Column { view: guard, named: None });
        let (vars, places) = self.open_vars(&columns);

        let values: usize = vars.iter().map(|&var| self.kernel.cx.slot_count(var)).sum();
        let bytes = BYTES_PER_CELL * rows.len() * vars.len() + BYTES_PER_VALUE * values;
        self.kernel.cx.budget.reserve_fixed(bytes)?;

        let (mut cells, mut count) = (Cells::new(), 0);
        for row in rows.iter() {
            self.spend(4 * columns.len())?;
            count += usize::from(self.translate(
                row.iter().copied().chain([1]),
                &columns,
                &places,
                vars.len(),
                &mut cells,
            ));
        }
        if !forbidden {
            let escape = views.iter().map(|_| Rows::ANY).chain([0]);
            count += usize::from(self.translate(escape, &columns, &places, vars.len(), &mut cells));
        }
        if count == 0 || vars.is_empty() {
            self.clause((forbidden == (count == 0)).then_some(Atom::TRUE));
            return Ok(());
        }
        self.post_cells(&vars, cells, forbidden)
    }

    /// The distinct variables that are not fixed, and each column's place among them.
    fn open_vars(&mut self, columns: &[Column]) -> (Vec<Var>, Vec<Option<usize>>) {
        let mut vars: Vec<Var> = columns.iter().map(|column| column.view.var()).collect();
        vars.retain(|&var| !self.kernel.cx.is_fixed(var));
        vars.sort_unstable();
        vars.dedup();
        vars.iter().for_each(|&var| assert!(self.kernel.cx.give_slots(var)));
        let places = columns.iter().map(|it| vars.binary_search(&it.view.var()).ok()).collect();
        (vars, places)
    }

    fn post_priced_table(&mut self, views: &[View], rows: &Rows, priced: usize) -> Lowered {
        let (view, mut columns) = (views[priced], Vec::new());
        for position in (0..views.len()).filter(|&position| position != priced) {
            columns.push(self.column_for(views[position], rows, position, Atom::TRUE, false)?);
        }
        let (vars, places) = self.open_vars(&columns);
        let is_possible = |row: &&[i64]| self.equality(view, row[priced]) != Atom::FALSE;
        let mut sorted: Vec<&[i64]> = rows.iter().filter(is_possible).collect();
        sorted.sort_by_key(|row| row[priced]);
        let (mut cells, mut values) = (Cells::new(), Vec::new());
        for row in sorted {
            self.spend(16 + 4 * columns.len())?;
            let others = row[..priced].iter().chain(&row[priced + 1..]).copied();
            if self.translate(others, &columns, &places, vars.len(), &mut cells) {
                values.push(row[priced]);
            }
        }
        self.post_membership(Atom::TRUE, view, &values.iter().copied().collect(), true);
        if vars.is_empty() || values.is_empty() {
            return Ok(());
        }
        let cx = &mut self.kernel.cx;
        if let (Some(linear_rows), &[index]) = (&mut self.linear_rows, &vars[..])
            && !cells.contains(&WILDCARD)
        {
            let pair = |(&slot, &price): (&u32, &i64)| {
                [cx.value_in_slot(index, slot as usize), view.to_var(price)]
            };
            linear_rows.note_pairs([index, view.var()], cells.iter().zip(&values).map(pair), cx);
        }
        let table = Table::new(&vars, cells, false, cx)?.with_prices(Prices { view, values });
        self.kernel.add_propagator(table, self.origin);
        Ok(())
    }

    /// A view with too many values to list is replaced by the rank of its value among those that
    /// the column names; one more rank stands for all the others.
    fn column_for(
        &mut self,
        view: View,
        rows: &Rows,
        position: usize,
        condition: Atom,
        forbidden: bool,
    ) -> Lowered<Column> {
        let is_listed = |compiler: &mut Self| {
            let cx = &mut compiler.kernel.cx;
            cx.size(view.var()) <= 1024.max(4 * rows.len() as u64) && cx.give_slots(view.var())
        };
        if is_listed(self) {
            return Ok(Column { view, named: None });
        }
        let (lo, hi) = self.bounds(view);
        let mut named: Vec<i64> = rows.iter().map(|row| row[position]).collect();
        let has_wildcard = named.contains(&Rows::ANY);
        named.retain(|value| (lo..=hi).contains(value));
        named.sort_unstable();
        named.dedup();
        if !forbidden && !has_wildcard {
            self.post_membership(condition, view, &named.iter().copied().collect::<IntSet>(), true);
            if is_listed(self) {
                return Ok(Column { view, named: None });
            }
        }
        let rank = self.new_view(0, named.len() as i64);
        if !self.kernel.cx.give_slots(rank.var()) {
            let limit = "a column of a table has more than 16,777,216 different values";
            return Err(crate::base::CompileError::TooLarge(limit.into()));
        }
        for (&value, number) in named.iter().zip(0..) {
            self.spend(64)?;
            self.imply(rank.equal(number), view.equal(value));
            self.imply(view.equal(value), rank.equal(number));
        }
        Ok(Column { view: rank, named: Some(named) })
    }

    /// Appends a row as one slot for each variable, unless the row cannot occur.
    fn translate(
        &self,
        row: impl Iterator<Item = i64>,
        columns: &[Column],
        places: &[Option<usize>],
        arity: usize,
        cells: &mut Cells,
    ) -> bool {
        let (cx, start) = (&self.kernel.cx, cells.len());
        cells.resize(start + arity, WILDCARD);
        let mut stated = row.zip(columns).zip(places).filter(|&((value, _), _)| value != Rows::ANY);
        let can_occur = stated.all(|((value, Column { view, named }), place)| {
            let value = match named {
                Some(named) => named.binary_search(&value).ok().map(|rank| rank as i64),
                None => Some(value).filter(|value| value.abs() <= VALUE_LIMIT),
            };
            let Some(value) = value.filter(|&value| cx.contains(*view, value)) else {
                return false;
            };
            place.is_none_or(|place| {
                let slot = cx.slot_of(view.var(), view.to_var(value)).expect("it is there") as u32;
                [WILDCARD, slot].contains(&std::mem::replace(&mut cells[start + place], slot))
            })
        });
        if !can_occur {
            cells.truncate(start);
        }
        can_occur
    }

    fn post_cells(&mut self, vars: &[Var], cells: Cells, forbidden: bool) -> Lowered {
        if let [x, y] = *vars {
            if let Some(linear_rows) =
                self.linear_rows.as_mut().filter(|_| !forbidden && !cells.contains(&WILDCARD))
            {
                let value = |var, slot: u32| self.kernel.cx.value_in_slot(var, slot as usize);
                linear_rows.note_pairs(
                    [x, y],
                    cells.chunks(2).map(|row| [value(x, row[0]), value(y, row[1])]),
                    &self.kernel.cx,
                );
            }
            let matrix = self.kernel.cx.slot_count(x) * self.kernel.cx.slot_count(y);
            if matrix <= SMALL_MATRIX.max(MATRIX_BITS_PER_ROW * cells.len() / 2) {
                return self.post_relation([x, y], &cells, forbidden);
            }
        }
        let mut nogoods = Vec::new();
        let cells = if forbidden { self.spell_out(vars, cells, &mut nogoods)? } else { cells };
        let table = Table::new(vars, cells, forbidden, &mut self.kernel.cx)?;
        self.kernel.add_propagator(table, self.origin);
        // Only now, since a nogood may remove a value that the cells name.
        nogoods.into_iter().for_each(|nogood| self.kernel.add_nogood(nogood, self.origin));
        Ok(())
    }

    fn post_relation(&mut self, vars: [Var; 2], cells: &Cells, forbidden: bool) -> Lowered {
        let mut relation = Relation::new(vars, self.origin, &self.kernel.cx);
        for row in cells.chunks(2) {
            let [first, second] = [0, 1].map(|side| match row[side] {
                WILDCARD => 0..self.kernel.cx.slot_count(vars[side]),
                slot => slot as usize..slot as usize + 1,
            });
            self.spend(first.len() * second.len())?;
            first.for_each(|a| second.clone().for_each(|b| relation.allow(a, b)));
        }
        if forbidden {
            relation.complement(&self.kernel.cx);
        }
        self.relations.push(relation);
        Ok(())
    }

    /// Distinct forbidden rows without wildcards. Counting rows that overlap is intractable, so a
    /// row that stands for too many becomes a nogood.
    fn spell_out(
        &mut self,
        vars: &[Var],
        cells: Cells,
        nogoods: &mut Vec<Vec<Atom>>,
    ) -> Lowered<Cells> {
        let mut plain = Cells::new();
        for row in cells.chunks(vars.len()) {
            let cx = &self.kernel.cx;
            let open = (0..vars.len()).filter(|&place| row[place] == WILDCARD);
            if open.clone().fold(1u64, |rows, place| rows.saturating_mul(cx.size(vars[place])))
                > MOST_EXPANDED
            {
                let stated = vars.iter().zip(row).filter(|&(_, &slot)| slot != WILDCARD);
                nogoods.push(
                    stated
                        .map(|(&var, &slot)| var.equal(cx.value_in_slot(var, slot as usize)))
                        .collect::<Vec<_>>(),
                );
                continue;
            }
            let start = plain.len();
            plain.extend(row);
            for place in open {
                let live: Vec<u64> = (0..cx.word_count(vars[place]))
                    .map(|index| cx.live_word(vars[place], index))
                    .collect();
                let so_far = plain.split_off(start);
                for slot in bits::members(&live) {
                    let copy = plain.len();
                    plain.extend(&so_far);
                    plain[copy + place..]
                        .iter_mut()
                        .step_by(vars.len())
                        .for_each(|cell| *cell = slot as u32);
                }
            }
            self.spend(plain.len() - start)?;
        }

        drop(cells);
        self.drop_repeats(plain, vars.len())
    }

    fn drop_repeats(&mut self, mut cells: Cells, arity: usize) -> Lowered<Cells> {
        let (mut kept, mut seen) = (0, HashTable::<u32>::with_capacity(cells.len() / arity));
        for position in 0..cells.len() / arity {
            self.spend(16)?;
            cells.copy_within(position * arity..(position + 1) * arity, kept * arity);
            let row = |at: u32| &cells[at as usize * arity..][..arity];
            let (new, hash) = (kept as u32, |at: &u32| FxBuildHasher.hash_one(row(*at)));
            if let Entry::Vacant(entry) = seen.entry(hash(&new), |&at| row(at) == row(new), hash) {
                entry.insert(new);
                kept += 1;
            }
        }
        cells.truncate(kept * arity);
        Ok(cells)
    }
}

struct Column {
    view: View,
    /// If the view is a rank: the values that it ranks.
    named: Option<Vec<i64>>,
}
