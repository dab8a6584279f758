//! Turns a text of numbers, names, calls, tuples and parameters into postfix steps.

use arcwise_core::model::ExprId;

use super::builder::Builder;
use super::cursor::{Cursor, excerpt, is_word_byte};
use super::item::Item;
use super::names::Selection;
use super::operators::Function;
use crate::error::Read;
use crate::{ReadError, limits};

pub enum Step {
    Push(Item),
    /// Part of an array, and the length of its rows if it can stand for a matrix.
    Cells(Box<[Option<ExprId>]>, Option<usize>),
    /// `%3`
    Argument(usize),
    /// `%...`
    UnnamedArguments,
    /// Joins the last two items as `a..b`.
    Interval,
    /// Has the last item occur this often, as `0x5` does.
    Repeat(usize),
    Open,
    /// Replaces the items since the last `Open` with a function's result, or else a tuple.
    Close(Option<Function>),
}

impl Builder<'_> {
    pub fn compile(&mut self, mut text: Cursor) -> Read<Vec<Step>> {
        let (mut steps, mut open) = (Vec::new(), Vec::new());
        while !open.is_empty() || text.peek().is_some() {
            self.budget.spend(4)?;
            if let Some(bracket @ (closer, _)) = self.start_item(&mut text, &mut steps)? {
                if open.len() == limits::NESTING {
                    let cause = format!("brackets are nested more than {} deep", limits::NESTING);
                    return Err(ReadError::at(text.offset(), cause));
                }
                steps.push(Step::Open);
                open.push(bracket);
                if text.peek() != Some(closer) {
                    continue;
                }
            } else if open.is_empty() {
                text.boundary()?;
            }
            while let Some(&(closer, function)) = open.last().filter(|_| !text.eat(b',')) {
                text.expect(closer)?;
                steps.push(Step::Close(function));
                open.pop();
            }
        }
        Ok(steps)
    }

    /// Reads a whole item, or else an opening bracket: then gives its closer and its function.
    fn start_item(
        &mut self,
        text: &mut Cursor,
        steps: &mut Vec<Step>,
    ) -> Read<Option<(u8, Option<Function>)>> {
        if text.eat(b'(') {
            return Ok(Some((b')', None)));
        } else if text.eat(b'{') {
            return Ok(Some((b'}', Some(Function::Set))));
        } else if text.adjacent().is_some_and(|byte| is_word_byte(byte) && !byte.is_ascii_digit()) {
            let (offset, word) = (text.offset(), text.word()?);
            let is_call = text.adjacent() == Some(b'(');
            if let Some(step) = if is_call { None } else { self.named(word, text)? } {
                steps.push(step);
                return Ok(None);
            }
            let unknown = || match excerpt(word) {
                word if is_call => format!("the operator `{word}` is not supported"),
                word => format!("`{word}` is not declared"),
            };
            let function = Function::named(word).ok_or_else(|| ReadError::at(offset, unknown()))?;
            if text.clone().eat(b'(') {
                return text.expect(b'(').and(Ok(Some((b')', Some(function)))));
            }
            steps.push(Step::Push(Item::Operator(function)));
        } else if text.eat_adjacent("%...") {
            steps.push(Step::UnnamedArguments);
        } else {
            steps.push(scalar(text)?);
            if text.eat_adjacent("..") {
                steps.extend([scalar(text)?, Step::Interval]);
            }
            if text.eat_adjacent("x") {
                steps.push(Step::Repeat(text.natural()?));
            }
        }
        Ok(None)
    }

    /// A variable, part of an array, or a symbol.
    fn named(&mut self, name: &str, text: &mut Cursor) -> Read<Option<Step>> {
        let Some(&(position, base)) = self.names.variables.get(name) else {
            let symbol = self.names.symbols.get(name);
            return Ok(symbol.map(|&(_, constant)| Step::Push(Item::Expr(constant))));
        };
        let offset = text.offset();
        let selection = Selection::parse(text, name, &self.names.declared[position].shape, base)?;
        self.expand(selection.count())?;
        let cells = &self.names.declared[position].cells;
        Ok(Some(if let Some(single) = selection.single() {
            let hole = || ReadError::at(offset, format!("this cell of `{name}` has no domain"));
            Step::Push(Item::Expr(cells[single].ok_or_else(hole)?))
        } else {
            let cells = selection.positions().into_iter().map(|position| cells[position]);
            Step::Cells(cells.collect(), Some(selection.width).filter(|_| selection.rank <= 2))
        }))
    }
}

fn scalar(text: &mut Cursor) -> Read<Step> {
    Ok(match text.adjacent() {
        Some(b'0'..=b'9' | b'+' | b'-') => Step::Push(Item::Int(text.bound()?)),
        _ if text.eat_adjacent("%") => Step::Argument(text.natural()?),
        _ if text.eat_adjacent("*") => Step::Push(Item::Star),
        _ => return Err(text.expected("a number or a name")),
    })
}
