//! `<extension>`.

use arcwise_core::model::{ExprId, IntSet, Node, Rows};

use crate::ReadError;
use crate::error::Read;
use crate::xcsp3::builder::Builder;
use crate::xcsp3::condition::Condition;
use crate::xcsp3::cursor::Cursor;
use crate::xcsp3::xml::Tag;

/// Stands for a symbol that is in no domain.
const NO_VALUE: i64 = i64::MAX;

impl Builder<'_> {
    pub(super) fn extension(&mut self, tag: &Tag) -> Read {
        if tag.attribute("type").is_some() {
            return Err(tag.unsupported_value("type"));
        }
        let items = self.list(tag.child("list")?)?;
        let tuples = tag.optional("conflicts").map_or_else(|| tag.child("supports"), Ok)?;
        let forbidden = tuples.name == "conflicts";
        if tuples.text().peek().is_none() {
            return if forbidden { Ok(()) } else { self.post(Node::Any(Box::default())) };
        } else if let (&[item], false) = (&items[..], tuples.starts_with_tuple()) {
            let set =
                tuples.parsed(|| self.unary_table(tuples.text(), self.names.is_symbolic(item)))?;
            let condition = if forbidden { Condition::NotIn(set) } else { Condition::In(set) };
            return self.enforce(item, &condition);
        }
        let rows = tuples.parsed(|| self.rows(tuples.text(), &items))?;
        self.post(Node::Table { items: items.into(), rows, forbidden })
    }

    fn unary_table(&mut self, mut text: Cursor, is_symbolic: bool) -> Read<IntSet> {
        let mut intervals = Vec::new();
        while text.peek().is_some() {
            self.budget.spend(4)?;
            let lo = if is_symbolic { self.value(&mut text, true)? } else { text.bound()? };
            intervals.push((
                lo,
                if !is_symbolic && text.eat_adjacent("..") { text.bound()? } else { lo },
            ));
            text.boundary()?;
        }
        Ok(IntSet::from_intervals(intervals))
    }

    fn rows(&mut self, mut text: Cursor, items: &[ExprId]) -> Read<Rows> {
        let (arity, has_symbols) = (items.len(), self.names.any_is_symbolic(items));
        let is_symbolic =
            |column| items.get(column).is_some_and(|&item| self.names.is_symbolic(item));
        let (mut cells, mut count) = (Vec::with_capacity(text.rest().len() / 2), 0);
        while text.peek().is_some() {
            self.budget.spend(arity + 1)?;
            let (offset, start) = (text.offset(), cells.len());
            text.expect(b'(')?;
            loop {
                cells.push(match text.peek() {
                    Some(b'0'..=b'9') if !has_symbols => text.natural()? as i64,
                    _ if text.eat(b'*') => Rows::ANY,
                    _ => self.value(&mut text, is_symbolic(cells.len() - start))?,
                });
                if !text.eat(b',') {
                    break;
                }
            }
            if !text.eat(b')') {
                return Err(not_plain(&text, "`,` or `)`"));
            }
            let found = cells.len() - start;
            if found != arity {
                let cause = format!("this tuple has {found} values for {arity} variables");
                return Err(ReadError::at(offset, cause));
            }
            count += 1;
        }
        cells.shrink_to_fit();
        self.checked(Rows::new(arity, count, cells))
    }

    /// An integer or a symbol.
    pub(super) fn value(&self, text: &mut Cursor, is_symbolic: bool) -> Read<i64> {
        match text.peek() {
            Some(b'0'..=b'9' | b'-' | b'+') if !is_symbolic => text.integer(),
            Some(b'0'..=b'9') => Err(text.expected("a symbol")),
            _ if is_symbolic => {
                Ok(self.names.symbols.get(text.word()?).map_or(NO_VALUE, |&(number, _)| number))
            }
            _ => Err(not_plain(text, "an integer")),
        }
    }
}

#[cold]
fn not_plain(text: &Cursor, expected: &str) -> ReadError {
    if text.rest().starts_with(['{', '.', '≠', '≤', '≥', '﹤', '﹥', '∁']) {
        ReadError::at(text.offset(), "hybrid, smart and compressed tuples are not supported")
    } else {
        text.expected(expected)
    }
}
