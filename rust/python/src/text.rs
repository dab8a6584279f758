//! A user's strings, which may hold control characters and lone surrogates.

use pyo3::prelude::*;
use pyo3::types::PyString;

/// One printable line, as `arcwise._text.plain` makes it.
pub fn plain(text: &Bound<'_, PyString>) -> String {
    if let Ok(text) = text.to_str()
        && is_plain_ascii(text)
    {
        return text.into();
    }
    let spelt_out = || text.py().import("arcwise._text")?.call_method1("plain", (text,))?.extract();
    spelt_out().unwrap_or_else(|_| text.to_string_lossy().escape_debug().to_string())
}

fn is_plain_ascii(text: &str) -> bool {
    text.bytes().all(|byte| matches!(byte, b' '..=b'~'))
}

/// An object's `str`, or a stand-in if that raises.
pub fn str_of<'py>(object: &Bound<'py, PyAny>) -> Bound<'py, PyString> {
    object.str().unwrap_or_else(|_| PyString::new(object.py(), "<unprintable>"))
}

/// A string with more after it. Going through a Rust string would lose its surrogates.
pub fn extended<'py>(text: &Bound<'py, PyString>, rest: &str) -> PyResult<Bound<'py, PyString>> {
    Ok(str_of(text).add(rest)?.cast_into()?)
}
