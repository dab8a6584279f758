//! FlatZinc, as the MiniZinc handbook specifies it.
//!
//! `parser` reads the text into a `Program`, whose names are resolved and whose aliases are merged.
//! `builder` then makes the model: for each constraint a `Rule` gives one Boolean expression, so
//! that every constraint has `_reif` and `_imp` forms.

mod annotations;
mod arithmetic;
mod builder;
mod builtins;
mod declarations;
mod extension;
mod globals;
mod meter;
mod output;
mod parser;
mod program;
mod rules;
mod scanner;
mod search;
mod sets;
mod symbols;
#[cfg(test)]
mod tests;

use arcwise_core::base::Budget;

use crate::{Convention, Instance, ReadError, limits};
use builder::Builder;
use meter::Meter;

pub fn read(text: &str, budget: &mut Budget) -> Result<Instance, ReadError> {
    if text.len() > limits::TEXT {
        return Err(ReadError::at(0, format!("the text is longer than {} bytes", limits::TEXT)));
    }
    let mut meter = Meter { budget, allowance: text.len() + limits::EXPANSION };
    let program = parser::parse(text, &mut meter)?;
    let mut builder = Builder::new(&program, &mut meter);
    builder.build()?;
    let search = builder.branches();
    let (hint, declared, shown) = (builder.hint(), builder.declared(), builder.shown());
    let convention = Convention::FlatZinc(builder.spelling());
    let (model, offsets) = (builder.model.into(), builder.offsets);

    Ok(Instance {
        model,
        offsets,
        declared,
        shown,
        search,
        restarts: program.annotations.restarts,
        restart_base: program.annotations.restart_base,
        hint,
        warnings: program.warnings,
        convention,
        saved: None,
    })
}
