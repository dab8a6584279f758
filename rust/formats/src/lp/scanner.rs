//! Splits LP text into names, numbers and symbols, passing over comments.

use crate::error::Read;
use crate::word::Word;

#[derive(Clone)]
pub struct Scanner<'t> {
    text: &'t str,
    pub next: Word<'t>,
    /// Whether the next word is the first on its line.
    pub opens_line: bool,
}

fn is_symbol(character: char) -> bool {
    matches!(character, '+' | '-' | '*' | '^' | '<' | '>' | '=' | ':' | '[' | ']' | '\\')
}

/// A name may have subscripts, as in `x[1,-2]`.
fn name_len(text: &str) -> usize {
    let mut depth = 0;
    let ends = |character: char| {
        match character {
            '[' => depth += 1,
            ']' if depth > 0 => depth -= 1,
            _ => return character.is_whitespace() || (depth == 0 && is_symbol(character)),
        }
        false
    };
    text.find(ends).unwrap_or(text.len())
}

/// A name may follow a number without a blank, as in `2x` and `2eggs`.
fn number_len(bytes: &[u8]) -> usize {
    let digits = |from: usize| {
        from + bytes[from..].iter().take_while(|byte| matches!(byte, b'0'..=b'9' | b'.')).count()
    };
    let end = digits(0);
    match bytes[end..] {
        [b'e' | b'E', b'0'..=b'9', ..] => digits(end + 1),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => digits(end + 2),
        // A decimal comma is refused, and not taken for the start of a name.
        [b',', b'0'..=b'9', ..] => digits(end + 1),
        _ => end,
    }
}

impl<'t> Scanner<'t> {
    pub fn new(text: &'t str) -> Self {
        let next = Word { text: "", offset: 0 };
        let mut scanner = Self { text, next, opens_line: true };
        scanner.take();
        Self { opens_line: true, ..scanner }
    }

    pub fn take(&mut self) -> Word<'t> {
        let taken = self.next;
        let after = &self.text[taken.offset + taken.text.len()..];
        let mut rest = after.trim_start();
        while rest.starts_with('\\') {
            rest = rest[rest.find('\n').unwrap_or(rest.len())..].trim_start();
        }
        self.opens_line = rest.is_empty() || after[..after.len() - rest.len()].contains('\n');
        let len = match rest.as_bytes() {
            [b'<' | b'>' | b'=', b'=', ..] | [b'=', b'<' | b'>', ..] | [b'-', b'>', ..] => 2,
            [b'0'..=b'9' | b'.', ..] => number_len(rest.as_bytes()),
            [b'/', ..] if taken.text == "]" => 1,
            _ if rest.starts_with(is_symbol) => 1,
            _ => name_len(rest),
        };
        self.next = Word::within(self.text, &rest[..len]);
        taken
    }

    /// The scanner as it will be after the next word.
    pub fn ahead(&self) -> Self {
        let mut ahead = self.clone();
        ahead.take();
        ahead
    }

    /// Whatever the case.
    pub fn eat(&mut self, word: &str) -> bool {
        let is_next = self.next.is(word);
        if is_next {
            self.take();
        }
        is_next
    }

    pub fn expect(&mut self, word: &str) -> Read {
        if self.eat(word) { Ok(()) } else { Err(self.next.unexpected(&format!("`{word}`"))) }
    }

    /// Whether the signs that come next, if any do, make a minus.
    pub fn signs(&mut self) -> Option<bool> {
        let mut is_negative = None;
        while matches!(self.next.text, "+" | "-") {
            is_negative = Some(is_negative.unwrap_or(false) != (self.take().text == "-"));
        }
        is_negative
    }

    pub fn is_at_number(&self) -> bool {
        self.next.text.starts_with(|first: char| first.is_ascii_digit() || first == '.')
    }

    pub fn is_at_name(&self) -> bool {
        self.next.text.starts_with(|first| !is_symbol(first)) && !self.is_at_number()
    }

    pub fn is_at_infinity(&self) -> bool {
        self.next.is("inf") || self.next.is("infinity")
    }

    /// Whether the next word stands at the very start of its line.
    pub fn is_flush(&self) -> bool {
        self.next.offset == 0 || self.text[..self.next.offset].ends_with('\n')
    }

    /// Whether the next word is the first on its line, after some blanks.
    pub fn is_indented(&self) -> bool {
        self.opens_line && !self.is_flush() && !self.next.text.is_empty()
    }

    /// Whether a name and a colon come next.
    pub fn is_at_label(&self) -> bool {
        let is_word = self.is_at_name() || self.is_at_number();
        is_word && self.ahead().next.text == ":"
    }

    pub fn skip_label(&mut self) {
        if self.is_at_label() {
            self.take();
            self.take();
        }
    }
}
