//! The words and numbers of an element's text.

use arcwise_core::model::VALUE_LIMIT;

use crate::ReadError;
use crate::error::Read;

/// As much of a text as a message should quote.
pub fn excerpt(text: &str) -> &str {
    text.char_indices().nth(40).map_or(text, |(end, _)| &text[..end])
}

pub fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || !byte.is_ascii()
}

#[derive(Clone)]
pub struct Cursor<'a> {
    text: &'a str,
    position: usize,
    /// Where the text starts in the file.
    base: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str, base: usize) -> Self {
        Self { text, position: 0, base }
    }

    pub fn offset(&self) -> usize {
        self.base + self.position
    }

    pub fn rest(&self) -> &'a str {
        &self.text[self.position..]
    }

    #[inline]
    pub fn adjacent(&self) -> Option<u8> {
        self.text.as_bytes().get(self.position).copied()
    }

    /// The next byte after any white space.
    #[inline]
    pub fn peek(&mut self) -> Option<u8> {
        while self.adjacent()?.is_ascii_whitespace() {
            self.position += 1;
        }
        self.adjacent()
    }

    /// Passes this byte if it comes next, after any white space.
    #[inline]
    pub fn eat(&mut self, byte: u8) -> bool {
        let is_next = self.adjacent() == Some(byte) || self.peek() == Some(byte);
        self.position += usize::from(is_next);
        is_next
    }

    #[inline]
    pub fn eat_adjacent(&mut self, expected: &str) -> bool {
        let is_next = self.text.as_bytes()[self.position..].starts_with(expected.as_bytes());
        self.position += if is_next { expected.len() } else { 0 };
        is_next
    }

    #[inline]
    pub fn expect(&mut self, byte: u8) -> Read {
        if self.eat(byte) { Ok(()) } else { Err(self.expected(&format!("`{}`", byte as char))) }
    }

    pub fn end(&mut self) -> Read {
        if self.peek().is_none() { Ok(()) } else { Err(self.expected("a tag")) }
    }

    /// Requires the word or number that has been read to end here.
    pub fn boundary(&self) -> Read {
        let is_apart = self.adjacent().is_none_or(|byte| byte.is_ascii_whitespace());
        if is_apart { Ok(()) } else { Err(self.expected("a space")) }
    }

    #[cold]
    pub fn expected(&self, what: &str) -> ReadError {
        let cause = match self.rest().split_ascii_whitespace().next() {
            Some(found) => format!("expected {what}, found `{}`", excerpt(found)),
            None => format!("expected {what}, found nothing more"),
        };
        ReadError::at(self.offset(), cause)
    }

    pub fn word(&mut self) -> Read<&'a str> {
        self.name_of(is_word_byte)
    }

    /// The name of a state, in which generators also put signs and dots.
    pub fn label(&mut self) -> Read<&'a str> {
        self.name_of(|byte| byte > b' ' && !matches!(byte, b'(' | b')' | b',' | b'%'))
    }

    fn name_of(&mut self, belongs: impl Fn(u8) -> bool) -> Read<&'a str> {
        self.peek();
        let rest = self.rest();
        let length = rest.bytes().take_while(|&byte| belongs(byte)).count();
        let name = &rest[..length];
        // A no-break space looks like a gap between two names, but would join them.
        if !name.is_ascii() && name.contains(char::is_whitespace) {
            let cause = format!("{:?} holds a space that is not ASCII", excerpt(name));
            return Err(ReadError::at(self.offset(), cause));
        }
        self.position += length;
        if length == 0 { Err(self.expected("a name")) } else { Ok(name) }
    }

    #[inline]
    pub fn natural(&mut self) -> Read<usize> {
        let (start, mut value) = (self.position, 0u64);
        while let Some(digit @ b'0'..=b'9') = self.adjacent() {
            value = value.saturating_mul(10).saturating_add((digit - b'0').into());
            self.position += 1;
        }
        if self.position == start {
            Err(self.expected("a number"))
        } else if value > isize::MAX as u64 {
            Err(ReadError::at(self.base + start, "this number does not fit in 64 bits"))
        } else {
            Ok(value as usize)
        }
    }

    #[inline]
    pub fn integer(&mut self) -> Read<i64> {
        let sign = self.peek();
        self.position += usize::from(matches!(sign, Some(b'-' | b'+')));
        let magnitude = self.natural()? as i64;
        Ok(if sign == Some(b'-') { -magnitude } else { magnitude })
    }

    /// An end of an interval.
    pub fn bound(&mut self) -> Read<i64> {
        if self.eat_adjacent("-infinity") {
            Ok(-VALUE_LIMIT)
        } else if self.eat_adjacent("+infinity") || self.eat_adjacent("infinity") {
            Ok(VALUE_LIMIT)
        } else {
            self.integer()
        }
    }
}
