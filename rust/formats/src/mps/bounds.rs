//! The `BOUNDS` section, and the bounds of the columns that it leaves out.

use super::reader::{Reader, misshapen};
use crate::error::Read;
use crate::mip::{Interval, Limit, Nature};
use crate::number::Number;
use crate::word::{Word, quoted};

impl<'t> Reader<'t> {
    pub fn bound(&mut self, words: &[Word<'t>]) -> Read {
        let kind = &*words[0].text.to_ascii_uppercase();
        let needs_value = match kind {
            "LO" | "UP" | "FX" | "LI" | "UI" => true,
            "FR" | "MI" | "PL" | "BV" | "SC" | "SI" => false,
            _ => return Err(words[0].unexpected("a bound's type, such as `UP` or `BV`")),
        };
        // The vector's name may be left out, and so may a value that says nothing.
        let is_column = |word: Word| self.problem.find(word.text).is_some();
        let is_value = |word: Word| Limit::read(word, false, Limit::BOUND).is_ok();
        let (vector, name, value) = match words[1..] {
            [vector, name, value] => (Some(vector), name, Some(value)),
            [vector, name, value, comment, ..] if comment.text.starts_with('$') => {
                (Some(vector), name, Some(value))
            }
            [name, value] if is_value(value) && (needs_value || !is_column(value)) => {
                (None, name, Some(value))
            }
            [vector, name] if !needs_value => (Some(vector), name, None),
            [name] if !needs_value => (None, name, None),
            _ => return Err(misshapen(words, "a bound's type, vector, column and value")),
        };
        let position = self.find_column(name)?;
        let value = value.map(|value| Limit::read(value, false, Limit::BOUND)).transpose()?;
        if !self.bound_vector.counts(vector, &mut self.problem) {
            return Ok(());
        }
        let (column, given) = (&mut self.problem.columns[position], &mut self.given[position]);
        let bounds = &mut column.bounds;
        match (kind, value) {
            ("LO" | "LI", Some(value)) => value.set(bounds, false)?,
            ("UP" | "UI", Some(value)) => value.set(bounds, true)?,
            ("FX", Some(value)) => value.set(bounds, false).and(value.set(bounds, true))?,
            // Writers of semi-continuous columns put a zero where they give no upper bound.
            ("SC" | "SI", Some(value)) if value.value() != Some(&Number::ZERO) => {
                value.set(bounds, true)?;
            }
            ("SC" | "SI", _) => {}
            ("FR", _) => *bounds = Interval::default(),
            ("BV", _) => *bounds = Interval::BINARY,
            ("MI", _) => bounds.lower = None,
            _ => bounds.upper = None,
        }
        if matches!(kind, "LI" | "UI" | "BV" | "SI") {
            column.nature = Nature::Integer;
        }
        column.is_semi |= matches!(kind, "SC" | "SI");
        column.bound_offset = name.offset;
        given.has_bound = true;
        given.has_lower |= matches!(kind, "LO" | "LI" | "FX" | "FR" | "BV" | "MI");
        Ok(())
    }

    pub fn default_bounds(&mut self) {
        for (position, given) in self.given.iter().enumerate() {
            let column = &mut self.problem.columns[position];
            if given.is_marked && !given.has_bound {
                column.bounds = Interval::BINARY;
            } else if column.is_variable()
                && !given.has_lower
                && column.bounds.upper.as_ref().is_some_and(Number::is_negative)
            {
                column.bounds.lower = None;
                let (offset, name) = (column.bound_offset, quoted(&column.name));
                let cause =
                    "has a negative upper bound, so its lower bound is minus infinity, not 0";
                self.problem.warn(offset, format!("{name} {cause}"));
            }
        }
    }
}
