//! Runs the steps of a text, and takes the items that result as a list, a matrix or a set.

use std::sync::Arc;

use arcwise_core::model::{ExprId, IntSet};

use super::builder::Builder;
use super::code::Step;
use super::item::Item;
use super::xml::Tag;
use crate::error::Read;
use crate::{ReadError, limits};

/// Rows of equal length, at least one by one.
pub struct Matrix {
    pub cells: Vec<ExprId>,
    pub width: usize,
}

impl Matrix {
    pub fn height(&self) -> usize {
        self.cells.len() / self.width
    }

    pub fn rows(&self) -> std::slice::Chunks<'_, ExprId> {
        self.cells.chunks(self.width)
    }

    pub fn transposed(&self) -> Self {
        let column = |first| self.cells[first..].iter().step_by(self.width).copied();
        Self { cells: (0..self.width).flat_map(column).collect(), width: self.height() }
    }
}

impl Builder<'_> {
    /// With `as_rows`, a compact list outside brackets gives a tuple for each of its rows.
    pub fn run(&mut self, steps: &[Step], as_rows: bool) -> Read<Vec<Item>> {
        let (mut items, mut starts) = (Vec::with_capacity(steps.len()), Vec::new());
        let item_of = |cell: &Option<ExprId>| cell.map_or(Item::Hole, Item::Expr);
        self.expand(steps.len())?;
        for step in steps {
            match step {
                Step::Push(item) => items.push(item.clone()),
                Step::Cells(cells, width) => {
                    self.make_room(&items, cells.len())?;
                    if let Some(width) = width.filter(|_| as_rows && starts.is_empty()) {
                        let rows = cells.chunks(width);
                        items.extend(rows.map(|row| Item::Tuple(row.iter().map(item_of).collect())))
                    } else {
                        items.extend(cells.iter().map(item_of));
                    }
                }
                Step::Argument(position) => {
                    items.push(self.arguments.get(*position).ok_or_else(|| self.unbound())?.clone())
                }
                Step::UnnamedArguments => {
                    let first = self.first_unnamed.ok_or_else(|| self.unbound())?;
                    self.make_room(&items, self.arguments.len())?;
                    items.extend(self.arguments.iter().skip(first).cloned());
                }
                Step::Interval => {
                    let mut bound = || self.int(&items.pop().unwrap_or(Item::Star));
                    let (hi, lo) = (bound()?, bound()?);
                    items.push(Item::Set(Arc::new(IntSet::interval(lo, hi))));
                }
                Step::Repeat(count) => {
                    self.make_room(&items, *count)?;
                    let last = items.pop().unwrap_or(Item::Star);
                    items.extend(std::iter::repeat_n(last, *count));
                }
                Step::Open => starts.push(items.len()),
                Step::Close(function) => {
                    let inner = items.drain(starts.pop().unwrap_or(0)..);
                    let item = match *function {
                        Some(function) => self.call(function, inner)?,
                        None => self.tuple(inner)?,
                    };
                    items.push(item);
                }
            }
        }
        Ok(items)
    }

    fn unbound(&self) -> ReadError {
        self.fault("a `%` parameter belongs in the template of a <group> or a <slide>")
    }

    fn make_room(&mut self, items: &[Item], more: usize) -> Read {
        let most = limits::VARIABLES;
        if items.len().saturating_add(more) > most {
            return Err(self.fault(format_args!("a list passes the limit of {most} items")));
        }
        self.expand(more)
    }

    pub fn tuple(&mut self, items: impl Iterator<Item = Item>) -> Read<Item> {
        let flat = items.map(|item| match item {
            Item::Sum(_) | Item::Tuple(_) => self.expr(item).map(Item::Expr),
            _ => Ok(item),
        });
        Ok(Item::Tuple(flat.collect::<Read<_>>()?))
    }

    pub fn is_symbolic(&self, item: &Item) -> bool {
        match item {
            Item::Expr(expr) => self.names.is_symbolic(*expr),
            Item::Tuple(items) => items.iter().any(|item| self.is_symbolic(item)),
            _ => false,
        }
    }

    pub fn misplaced(&self, item: &Item, expected: &str) -> ReadError {
        let found = match item {
            Item::Int(_) => "a number",
            Item::Expr(_) | Item::Sum(_) => "a variable or an expression",
            Item::Set(_) => "a set or an interval",
            Item::Tuple(_) => "a tuple",
            Item::Operator(_) => "an operator",
            Item::Star => "`*`",
            Item::Hole => "a cell without a domain",
        };
        self.fault(format_args!("expected {expected}, found {found}"))
    }

    pub fn expr(&mut self, item: Item) -> Read<ExprId> {
        match item {
            Item::Int(value) => self.constant(value),
            Item::Expr(expr) => Ok(expr),
            Item::Sum(sum) => self.close(*sum),
            _ => Err(self.misplaced(&item, "a number, a variable or an expression")),
        }
    }

    pub fn int(&self, item: &Item) -> Read<i64> {
        match *item {
            Item::Int(value) => Some(value),
            Item::Expr(expr) => self.fixed(expr),
            _ => None,
        }
        .ok_or_else(|| self.misplaced(item, "a constant"))
    }

    /// The union of constants and sets.
    pub fn union(&mut self, items: &[Item]) -> Read<IntSet> {
        let mut intervals = Vec::with_capacity(items.len());
        for item in items {
            if let Item::Set(set) = item {
                self.expand(set.intervals().len())?;
                intervals.extend(set.intervals());
            } else {
                intervals.push(self.int(item).map(|value| (value, value))?);
            }
        }
        Ok(IntSet::from_intervals(intervals))
    }

    fn evaluate(&mut self, tag: &Tag, as_rows: bool) -> Read<Vec<Item>> {
        let steps = tag.parsed(|| self.compile(tag.text()))?;
        let items = self.run(&steps, as_rows)?;
        if !self.takes_symbols && items.iter().any(|item| self.is_symbolic(item)) {
            return Err(tag.fault("needs integers, not symbols"));
        }
        Ok(items)
    }

    pub fn items_with_holes(&mut self, tag: &Tag) -> Read<Vec<Item>> {
        self.evaluate(tag, false)
    }

    pub fn items(&mut self, tag: &Tag) -> Read<Vec<Item>> {
        let mut items = self.items_with_holes(tag)?;
        items.retain(|item| !item.is_hole());
        Ok(items)
    }

    pub fn item(&mut self, tag: &Tag) -> Read<Item> {
        let only = <[Item; 1]>::try_from(self.items(tag)?).map(|[item]| item);
        only.map_err(|items| tag.fault(format_args!("needs one item, not {}", items.len())))
    }

    pub fn operand(&mut self, tag: &Tag) -> Read<ExprId> {
        let item = self.item(tag)?;
        self.expr(item)
    }

    pub fn list(&mut self, tag: &Tag) -> Read<Vec<ExprId>> {
        let items = self.items(tag)?;
        self.each(items, Self::expr)
    }

    /// A list whose positions matter, and the index of the first. A hole would shift them.
    pub fn indexed_list(&mut self, tag: &Tag) -> Read<(Vec<ExprId>, i64)> {
        let items = self.items_with_holes(tag)?;
        Ok((self.each(items, Self::expr)?, tag.setting("startIndex", 0i32)?.into()))
    }

    pub fn ints(&mut self, tag: &Tag) -> Read<Vec<i64>> {
        self.items(tag)?.iter().map(|item| self.int(item)).collect()
    }

    pub fn set(&mut self, tag: &Tag) -> Read<IntSet> {
        let items = self.items(tag)?;
        self.union(&items)
    }

    pub fn matrix(&mut self, tag: &Tag) -> Read<Matrix> {
        let mut rows = Vec::new();
        for row in self.evaluate(tag, true)? {
            let Item::Tuple(row) = row else { return Err(self.misplaced(&row, "a row")) };
            self.expand(row.len())?;
            rows.push(self.each(row.iter().cloned(), Self::expr)?);
        }
        self.stack(tag, rows)
    }

    /// A matrix with a row for each `<list>` in the tag, and then for the limit.
    pub fn lists(&mut self, tag: &Tag, limit: Option<&Tag>) -> Read<Matrix> {
        let mut rows: Vec<_> = tag.all("list").map(|row| self.list(row)).collect::<Read<_>>()?;
        rows.extend(limit.map(|limit| self.list(limit)).transpose()?);
        self.stack(tag, rows)
    }

    fn stack(&self, tag: &Tag, rows: Vec<Vec<ExprId>>) -> Read<Matrix> {
        let width = rows.first().map_or(0, Vec::len);
        if width == 0 {
            return Err(tag.fault("needs a list or a row with at least one item"));
        }
        rows.iter()
            .try_for_each(|row| self.require_count("items in each row", width, row.len()))?;
        Ok(Matrix { cells: rows.concat(), width })
    }
}
