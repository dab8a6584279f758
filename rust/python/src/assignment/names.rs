//! Finds variables by the names that `to_dict` gives them, and arrays by their own.

use std::sync::Arc;

use arcwise_core::model::VarId;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};

use crate::errors::{EntryTypeError, quote};
use crate::saved::heed_signals;
use crate::variables::{Block, Catalog, Layout};

pub enum Named<'a> {
    Variable(&'a Block, VarId),
    Array(&'a Block),
}

pub struct Names<'a, 'py> {
    blocks: &'a [Arc<Block>],
    /// For a variable its number, for an array the complement of its block's, and `None` for a
    /// name that several have.
    numbers: Bound<'py, PyDict>,
}

impl<'a, 'py> Names<'a, 'py> {
    pub fn of(py: Python<'py>, catalog: &'a Catalog) -> PyResult<Self> {
        let numbers = PyDict::new(py);
        let enter = |name: &Bound<'py, PyString>, number: i64| {
            let count = numbers.len();
            numbers.set_item(name, number)?;
            if numbers.len() == count { numbers.set_item(name, py.None()) } else { Ok(()) }
        };
        for (block, var) in catalog.variables() {
            heed_signals(py, var.index())?;
            enter(&block.name_of(py, var)?, var.0.into())?;
        }
        for block in &catalog.blocks {
            // What `to_dict` gives must always apply, so a variable's name comes first.
            if let (Some(name), Layout::Grid(_)) = (&block.name, &block.layout)
                && !numbers
                    .get_item(name)?
                    .is_some_and(|it| it.extract().is_ok_and(|it: i64| it >= 0))
            {
                enter(name.bind(py), !(block.position as i64))?;
            }
        }
        Ok(Self { blocks: &catalog.blocks, numbers })
    }

    /// `noun` says what has the name.
    pub fn find(&self, name: &Bound<'py, PyString>, noun: &str) -> PyResult<Named<'a>> {
        let Some(number) = self.numbers.get_item(name)? else {
            let errors = name.py().import("arcwise._errors")?;
            let advice = errors.call_method1("suggestion", (name, self.numbers.keys()))?;
            return Err(EntryTypeError::new_err(format!(
                "the {noun} names {}, but the model has no such variable{advice}",
                quote(name)
            )));
        };
        Ok(match number.extract::<Option<i64>>()? {
            Some(number @ ..0) => Named::Array(&self.blocks[!number as usize]),
            Some(number) => {
                let at = self.blocks.partition_point(|block| i64::from(block.vars.end) <= number);
                Named::Variable(&self.blocks[at], VarId(number as u32))
            }
            None => {
                return Err(EntryTypeError::new_err(format!(
                    "the {noun} names {}, which is ambiguous: several variables have that name",
                    quote(name)
                )));
            }
        })
    }
}
