//! Reads an option that is one of a few names.

use arcwise_core::base::Named;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::errors::quote;

pub fn listing<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    names.into_iter().map(|name| format!("'{name}'")).collect::<Vec<_>>().join(", ")
}

pub fn choose<T: Copy>(
    option: &str,
    value: &Bound<'_, PyAny>,
    choices: &[(&str, T)],
) -> PyResult<T> {
    let name = value.extract::<&str>().ok();
    let found = choices.iter().find(|(known, _)| Some(*known) == name);
    found.map(|&(_, choice)| choice).ok_or_else(|| {
        let names = listing(choices.iter().map(|&(name, _)| name));
        PyValueError::new_err(format!("{option} must be one of {names}, not {}", quote(value)))
    })
}

pub fn named<T: Named>(option: &str, value: &Bound<'_, PyAny>) -> PyResult<T> {
    choose(option, value, T::NAMES)
}

pub fn name_of<T: Named + PartialEq>(choice: T) -> &'static str {
    T::NAMES.iter().find(|(_, known)| *known == choice).map_or("?", |&(name, _)| name)
}
