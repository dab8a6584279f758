//! Reads XCSP3-core (Boussemart, Lecoutre, Audemard and Piette, arXiv 2009.00514).
//!
//! `document` streams the file, and holds one constraint's [`xml::Tag`] at a time. `code` turns a
//! tag's text into postfix steps, once; `items` runs them, once for each use of a template; and
//! `constraints` builds nodes from the items. Whatever none of them asked for is then refused.

mod builder;
mod code;
mod condition;
mod constraints;
mod cursor;
mod document;
mod functions;
mod item;
mod items;
mod names;
mod objective;
mod operators;
mod spelling;
mod sum;
mod templates;
#[cfg(test)]
mod tests;
mod variables;
mod xml;

use arcwise_core::base::Budget;

use crate::{Instance, ReadError};

pub fn read(text: &str, budget: &mut Budget) -> Result<Instance, ReadError> {
    document::read(text, budget).map_err(|mut error| {
        // Where a comment or an entity breaks up a text, offsets after it fall a little short.
        if let ReadError::Fault(fault) = &mut error {
            while !text.is_char_boundary(fault.offset) {
                fault.offset -= 1;
            }
        }
        error
    })
}
