//! Arcwise's own format, which `docs/saving.md` specifies. A released version never changes.
//!
//! A [`Document`] holds a model as it was written, names and all. `outline` finds the records of a
//! text, `parse` makes a document of them, and `check` builds the model that it stands for.

mod answer;
mod check;
mod document;
mod operation;
mod outline;
mod parse;
mod records;
#[cfg(test)]
mod tests;
mod value;
mod write;

use arcwise_core::base::Budget;

use crate::{Convention, Instance, ReadError};
pub use check::Flaw;
pub use document::{
    Alias, Constraint, Document, Expression, Goal, Layout, Name, Operand, Preference, Show,
    Symbols, Type, Variables,
};
use outline::{Outline, Section};
pub use value::{MOST_DIGITS, MOST_NESTING, Text, Value, first_repeat};

const FORMAT: &str = "arcwise-model";
const VERSION: u64 = 1;

/// No other format starts with a brace.
pub fn is_recognised(text: &str) -> bool {
    text.trim_start().starts_with('{')
}

pub fn read(text: &str, budget: &mut Budget) -> Result<Instance, ReadError> {
    let outline = Outline::of(text, budget)?;
    let document = parse::document(&outline, budget)?;
    let model = document.model(budget).map_err(|flaw| outline.locate(flaw))?;
    let declared = answer::declared(&document, &model, budget)?;
    let shown = document
        .projection
        .as_ref()
        .map(|vars| vars.iter().map(|&var| model.expr_of(var)).collect());
    Ok(Instance {
        model: model.into(),
        offsets: outline.offsets(Section::Constraints).collect(),
        declared,
        shown,
        search: Vec::new(),
        params: Default::default(),
        hint: Vec::new(),
        warnings: Vec::new(),
        convention: Convention::Competition(Box::new(answer::spell)),
        saved: Some(document),
    })
}

impl Document {
    /// Reads the records without checking that they make a model. A pickle's text is read so,
    /// as its variables travel beside it.
    pub fn parse(text: &str, budget: &mut Budget) -> Result<Self, ReadError> {
        parse::document(&Outline::of(text, budget)?, budget)
    }
}
