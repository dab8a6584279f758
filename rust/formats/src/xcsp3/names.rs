//! What a file's names stand for, and the cells that a compact list such as `x[2..4][]` selects.

use std::ops::Range;

use arcwise_core::model::ExprId;
use rustc_hash::FxHashMap;

use super::cursor::Cursor;
use crate::error::Read;
use crate::{Declared, ReadError};

#[derive(Default)]
pub struct Names<'a> {
    pub declared: Vec<Declared>,
    /// Each one's position in `declared`, and the first index of its dimensions.
    pub variables: FxHashMap<&'a str, (usize, u32)>,
    /// Each symbol's number, and the constant that stands for it.
    pub symbols: FxHashMap<Box<str>, (i64, ExprId)>,
    /// For the model's first expressions, whether each is a symbol or a symbolic variable.
    symbolic: Vec<bool>,
}

impl Names<'_> {
    pub fn mark_symbolic(&mut self, expr: ExprId) {
        self.symbolic.resize(expr.index(), false);
        self.symbolic.push(true);
    }

    pub fn any_is_symbolic(&self, exprs: &[ExprId]) -> bool {
        exprs.iter().any(|&expr| self.is_symbolic(expr))
    }

    pub fn is_symbolic(&self, expr: ExprId) -> bool {
        self.symbolic.get(expr.index()) == Some(&true)
    }
}

struct Axis {
    indices: Range<usize>,
    /// The length of the array's dimension.
    length: usize,
}

/// A box within an array.
#[derive(Default)]
pub struct Selection {
    /// The position of the cell, as far as single indices lead. A single cell has no axes.
    start: usize,
    axes: Vec<Axis>,
    /// How many dimensions were given as ranges.
    pub rank: usize,
    /// The length of the last such range.
    pub width: usize,
}

impl Selection {
    /// Reads the brackets after an array's name.
    pub fn parse(text: &mut Cursor, name: &str, shape: &[usize], base: u32) -> Read<Self> {
        let (mut selection, base) = (Self::default(), base as usize);
        for &length in shape {
            let offset = text.offset();
            if !text.eat_adjacent("[") {
                return Err(text.expected(&format!("{} indices after `{name}`", shape.len())));
            }
            let (first, last) = if text.peek() == Some(b']') {
                (base, Some(base + length - 1))
            } else {
                (text.natural()?, text.eat_adjacent("..").then(|| text.natural()).transpose()?)
            };
            text.expect(b']')?;
            let (end, top) = (last.unwrap_or(first), base + length - 1);
            if ![base, first, end, top].is_sorted() {
                let cause = format!("this index of `{name}` is not within {base}..{top}");
                return Err(ReadError::at(offset, cause));
            }
            let indices = first - base..end - base + 1;
            if last.is_some() {
                (selection.rank, selection.width) = (selection.rank + 1, indices.len());
            }
            if selection.rank == 0 {
                selection.start = selection.start * length + indices.start;
            } else if length > 1 {
                selection.axes.push(Axis { indices, length });
            }
        }
        Ok(selection)
    }

    pub fn single(&self) -> Option<usize> {
        (self.rank == 0).then_some(self.start)
    }

    pub fn count(&self) -> usize {
        self.axes.iter().map(|axis| axis.indices.len()).product()
    }

    /// In row-major order.
    pub fn positions(&self) -> Vec<usize> {
        self.axes.iter().fold(vec![self.start], |outer, Axis { indices, length }| {
            let within = |outer: usize| indices.clone().map(move |index| outer * length + index);
            outer.into_iter().flat_map(within).collect()
        })
    }
}
