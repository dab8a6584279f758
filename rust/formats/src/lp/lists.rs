//! The sections that list integer, binary and semi-continuous columns.
//!
//! Only its place tells a name from the next keyword there, and a mistake would change what all
//! the later names are. So a word that could be either is refused.

use super::expression::Reader;
use super::sections::Section;
use crate::error::Read;
use crate::mip::{Interval, Nature, Problem};
use crate::number::Number;

#[derive(Default)]
pub struct Lists {
    binaries: Vec<usize>,
    /// Whether a line of names has been indented, as keywords are not.
    indents: bool,
}

impl Lists {
    pub fn read(&mut self, section: Section, reader: &mut Reader) -> Read {
        while !reader.is_at_section_end() {
            let name = reader.scanner.next;
            if reader.problem.find(name.text).is_none() && self.looks_like_header(reader) {
                return Err(name.refuse("is not a known section; if it is a variable, indent it"));
            }
            self.indents |= reader.scanner.is_indented();
            let position = reader.column()?;
            let column = &mut reader.problem.columns[position];
            match section {
                Section::Semis => column.is_semi = true,
                _ => column.nature = Nature::Integer,
            }
            self.binaries.extend((section == Section::Binaries).then_some(position));
        }
        let keyword = reader.scanner.next;
        let Some((next, after)) = reader.section() else { return Ok(()) };
        let is_variable = reader.problem.find(keyword.text).is_some()
            && after.next.offset == reader.scanner.ahead().next.offset;
        if is_variable && next != Section::End && !self.looks_like_header(reader) {
            return Err(keyword.refuse(
                "could be the variable or open a section; indent the names in these lists, or \
                 rename it",
            ));
        }
        Ok(())
    }

    fn looks_like_header(&self, reader: &Reader) -> bool {
        reader.scanner.is_flush() && (self.indents || reader.scanner.ahead().is_indented())
    }

    /// A binary column keeps any tighter bounds, wherever in the file they stand.
    pub fn bound_binaries(self, problem: &mut Problem) {
        for column in self.binaries {
            let Interval { lower, upper } = &mut problem.columns[column].bounds;
            *lower = lower.take().max(Some(Number::ZERO));
            *upper = Some(upper.take().map_or(Number::ONE, |upper| upper.min(Number::ONE)));
        }
    }
}
