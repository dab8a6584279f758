//! Lowers a look-up in an array or a dictionary.

use std::sync::Arc;

use super::look_up::{LookUp, Position};
use super::propagator::Element;
use crate::cp::compile::{Compiler, Lowered, Value};
use crate::kernel::{Atom, View};
use crate::model::{self, ExprId, IntSet, Keys, Node, Rows};

/// Up to this many constant entries become a table, which also keeps the result's holes.
const MOST_TABULATED: usize = 1 << 16;
/// A default is spelled out while the indices have this many tuples for each key, or few in all.
const MOST_DEFAULTED: usize = 16;
const FEW_DEFAULTED: usize = 128;
/// Look-ups of a known value become a clause for each entry, up to this many in a model.
const MOST_CLAUSES: usize = 1 << 19;

impl Compiler<'_> {
    pub fn post_look_ups(&mut self) -> Lowered {
        let mut clauses = 0;
        for LookUp { position, entries, result, origin } in std::mem::take(&mut self.look_ups) {
            self.spend(4 * entries.len())?;
            self.origin = origin;
            match (&position[..], self.kernel.cx.value(result)) {
                (&[(index, len)], Some(value)) if clauses + len <= MOST_CLAUSES => {
                    self.spend(32 * len)?;
                    clauses += len;
                    for (entry, at) in entries.into_iter().zip(0..) {
                        self.imply(self.equality(index, at), self.equality(entry, value));
                    }
                }
                _ => self.kernel.add_propagator(Element::new(&position, entries, result), origin),
            }
        }
        Ok(())
    }

    pub fn lower_element(&mut self, expr: ExprId, element: &model::Element) -> Lowered<Value> {
        let indices: Vec<View> =
            element.indices.iter().map(|&index| self.value(index).view).collect();
        let entries: Vec<Value> = element.entries.iter().map(|&entry| self.value(entry)).collect();
        let default = element.default.map(|default| self.value(default));
        let mut defined: Vec<Atom> =
            element.indices.iter().map(|&index| self.value(index).defined).collect();

        if let Some(view) = self.tabulate_keyed(expr, element, &indices)? {
            return Ok(Value { view, defined: self.conjunction(defined) });
        }
        let value = if entries.is_empty() {
            default.unwrap_or(Value { view: View::constant(0), defined: Atom::FALSE })
        } else {
            let must_find = default.is_none() && self.usage[expr.index()].must_be_defined;
            let (position, is_found) = match &element.keys {
                Keys::Grid(shape) => self.locate_in_grid(&indices, shape, must_find),
                Keys::Listed(keys) => self.locate_key(&indices, keys, must_find)?,
            };
            let default = default.filter(|_| !self.kernel.cx.is_true(is_found));
            let views = entries.iter().map(|entry| entry.view).collect();
            let view = self.select(&position, views, Some(expr).filter(|_| default.is_none()))?;
            let found = Value { view, defined: self.select_definedness(&position, &entries)? };
            if let Some(default) = default {
                let result = self.result_view(expr);
                self.choose(is_found, [found, default], result)
            } else {
                defined.push(is_found);
                found
            }
        };
        defined.push(value.defined);
        Ok(Value { view: value.view, defined: self.conjunction(defined) })
    }

    /// One table serves for a dictionary of constants, if every look-up succeeds.
    fn tabulate_keyed(
        &mut self,
        expr: ExprId,
        model::Element { keys, entries, default, .. }: &model::Element,
        indices: &[View],
    ) -> Lowered<Option<View>> {
        let constant = |&entry: &ExprId| match self.model.node(entry) {
            Node::Constant(value) => Some(*value),
            _ => None,
        };
        let constants: Option<Vec<i64>> = entries.iter().chain(default).map(constant).collect();
        let (Keys::Listed(keys), Some(constants)) = (keys, constants) else { return Ok(None) };
        let cx = &self.kernel.cx;
        let tuples = indices.iter().map(|index| cx.size(index.var())).fold(1, u64::saturating_mul);
        let rows: Vec<Vec<i64>> = match default {
            None if self.usage[expr.index()].must_be_defined && !keys.is_empty() => {
                keys.iter().zip(constants).map(|(key, entry)| [key, &[entry]].concat()).collect()
            }
            Some(_) if tuples <= (MOST_DEFAULTED * keys.len()).max(FEW_DEFAULTED) as u64 => {
                let extend = |rows: Vec<Vec<i64>>, &index: &View| {
                    let longer = |row: &Vec<i64>| {
                        cx.values(index)
                            .map(|value| [&row[..], &[value]].concat())
                            .collect::<Vec<_>>()
                    };
                    rows.iter().flat_map(longer).collect()
                };
                let mut rows = indices.iter().fold(vec![Vec::new()], extend);
                rows.iter_mut()
                    .for_each(|row| row.push(constants[keys.find(row).unwrap_or(keys.len())]));
                rows
            }
            _ => return Ok(None),
        };
        self.spend(32 * rows.len())?;
        let result = self
            .result_within(expr, &Arc::new(rows.iter().map(|row| row[indices.len()]).collect()));
        self.note_result(expr, result);
        let rows = Rows::new(indices.len() + 1, rows.len(), rows.concat()).expect("sizes agree");
        self.post_table(Atom::TRUE, &[indices, &[result]].concat(), &rows, false)?;
        Ok(Some(result))
    }

    fn locate_in_grid(
        &mut self,
        indices: &[View],
        shape: &[usize],
        must_find: bool,
    ) -> (Position, Atom) {
        let (mut position, mut all_inside) = (Vec::new(), Vec::new());
        for (&index, &len) in indices.iter().zip(shape) {
            let limits = [index.at_least(0), index.at_most(len as i64 - 1)];
            if must_find {
                limits.into_iter().for_each(|limit| self.clause([limit]));
            }
            let is_inside = self.conjunction(limits.to_vec());
            position.push((self.stand_in(index, is_inside, (0, len as i64 - 1), 0), len));
            all_inside.push(is_inside);
        }
        (position, self.conjunction(all_inside))
    }

    /// A table ties the indices to the key's number. A missing key has number zero.
    fn locate_key(
        &mut self,
        indices: &[View],
        keys: &Rows,
        must_find: bool,
    ) -> Lowered<(Position, Atom)> {
        let number = self.new_view(0, keys.len() as i64 - 1);
        let is_found = if must_find { Atom::TRUE } else { self.new_atom() };
        let numbered =
            keys.iter().zip(0..).flat_map(|(key, number)| key.iter().copied().chain([number]));
        let numbered =
            Rows::new(indices.len() + 1, keys.len(), numbered.collect()).expect("sizes agree");
        self.post_table(is_found, &[indices, &[number]].concat(), &numbered, false)?;
        if !must_find {
            self.post_table(!is_found, indices, keys, true)?;
            self.imply(!is_found, number.at_most(0));
        }
        Ok((vec![(number, keys.len())], is_found))
    }

    fn select_definedness(&mut self, position: &Position, entries: &[Value]) -> Lowered<Atom> {
        if entries.iter().all(|entry| entry.defined == Atom::TRUE) {
            return Ok(Atom::TRUE);
        }
        let flags = entries.iter().map(|entry| self.indicator(entry.defined)).collect();
        Ok(self.select(position, flags, None)?.at_least(1))
    }

    /// A free choice among some items: its position, and its value.
    pub fn any_of(&mut self, items: &[View]) -> (View, View) {
        let values = Arc::new(IntSet::from_intervals(items.iter().map(|&item| self.bounds(item))));
        let index = self.new_view(0, items.len() as i64 - 1);
        let value = self.kernel.cx.new_var_in(&values).view();
        self.kernel.add_propagator(
            Element::new(&[(index, items.len())], items.to_vec(), value),
            self.origin,
        );
        (index, value)
    }

    /// The entry at a position. `expr` is the expression that this is the value of, if any.
    fn select(
        &mut self,
        position: &Position,
        entries: Vec<View>,
        expr: Option<ExprId>,
    ) -> Lowered<View> {
        self.spend(8 * entries.len())?;
        let constants: Option<Vec<i64>> =
            entries.iter().map(|&entry| self.kernel.cx.value(entry)).collect();
        let values =
            Arc::new(IntSet::from_intervals(entries.iter().map(|&entry| self.bounds(entry))));
        let result = match expr {
            Some(expr) => self.result_within(expr, &values),
            None => self.kernel.cx.new_var_in(&values).view(),
        };
        let Some(constants) = constants.filter(|constants| constants.len() <= MOST_TABULATED)
        else {
            self.look_ups.push(LookUp {
                position: position.clone(),
                entries,
                result,
                origin: self.origin,
            });
            return Ok(result);
        };

        expr.into_iter().for_each(|expr| self.note_result(expr, result));
        let mut cells = Vec::new();
        for (cell, &constant) in constants.iter().enumerate() {
            let mut stride = constants.len();
            cells.extend(position.iter().map(|&(_, len)| {
                stride /= len;
                (cell / stride % len) as i64
            }));
            cells.push(constant);
        }
        let views: Vec<View> = position.iter().map(|&(index, _)| index).chain([result]).collect();
        let rows = Rows::new(views.len(), constants.len(), cells).expect("sizes agree");
        self.post_table(Atom::TRUE, &views, &rows, false)?;
        Ok(result)
    }
}
