//! Keeps a name from steering the terminal that shows it, or from breaking its line.

use std::borrow::Cow;

/// Control characters, the line and paragraph separators, and Unicode's `Bidi_Control`.
pub(crate) fn steers(character: char) -> bool {
    character.is_control()
        || matches!(
            character,
            '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}'
        )
}

/// Writes each character that would steer a terminal as JSON does: `\u001b`.
pub fn escaped(text: &str) -> Cow<'_, str> {
    replaced(text, |code| format!("\\u{code:04x}"))
}

/// The same with XML's character references.
pub(crate) fn escaped_for_xml(text: &str) -> Cow<'_, str> {
    replaced(text, |code| format!("&#x{code:x};"))
}

fn replaced(text: &str, escape: fn(u32) -> String) -> Cow<'_, str> {
    if !text.contains(steers) {
        return text.into();
    }
    let mut out = String::new();
    for character in text.chars() {
        match steers(character) {
            true => out += &escape(character.into()),
            false => out.push(character),
        }
    }
    out.into()
}
