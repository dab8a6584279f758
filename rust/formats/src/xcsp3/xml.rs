//! Elements from a stream of XML, which remember what has been asked of them.

use std::any::Any;
use std::borrow::Cow;
use std::cell::{Cell, OnceCell};
use std::str::FromStr;
use std::sync::Arc;

use quick_xml::Reader;
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesRef, BytesStart, Event};

use super::cursor::{Cursor, excerpt};
use crate::error::Read;
use crate::{ReadError, limits};

/// No element that is held whole has more levels below it.
const LEVELS_HELD: usize = 4;
/// They are searched in turn, at each use of a template.
const MOST_ATTRIBUTES: usize = 64;

struct Attribute<'a> {
    key: &'a str,
    value: &'a str,
    offset: usize,
    is_used: Cell<bool>,
}

#[derive(Default)]
pub struct Tag<'a> {
    pub name: &'a str,
    pub offset: usize,
    pub children: Vec<Tag<'a>>,
    attributes: Vec<Attribute<'a>>,
    text: Cow<'a, str>,
    text_offset: usize,
    is_used: Cell<bool>,
    is_text_used: Cell<bool>,
    parsed: OnceCell<Arc<dyn Any + Send + Sync>>,
}

impl<'a> Tag<'a> {
    pub fn fault(&self, cause: impl std::fmt::Display) -> ReadError {
        ReadError::at(self.offset, format!("<{}> {cause}", excerpt(self.name)))
    }

    pub fn unsupported_in(&self, parent: &str) -> ReadError {
        self.fault(format_args!("is not supported here, in <{parent}>"))
    }

    pub fn text(&self) -> Cursor<'_> {
        self.is_text_used.set(true);
        Cursor::new(&self.text, self.text_offset)
    }

    /// The texts of this element and its children, for a look that does not count as a use.
    pub fn texts(&self) -> impl Iterator<Item = &str> {
        std::iter::once(self).chain(&self.children).map(|tag| &*tag.text)
    }

    pub fn starts_with_tuple(&self) -> bool {
        self.text.starts_with('(')
    }

    /// What `parse` gave the first time, so that all uses of a template share it.
    pub fn parsed<T: Any + Send + Sync>(&self, parse: impl FnOnce() -> Read<T>) -> Read<Arc<T>> {
        if let Some(known) = self.parsed.get().and_then(|known| known.clone().downcast().ok()) {
            return Ok(known);
        }
        let parsed = Arc::new(parse()?);
        self.parsed.get_or_init(|| parsed.clone());
        Ok(parsed)
    }

    pub fn all(&self, name: &str) -> impl Iterator<Item = &Self> {
        let named = self.children.iter().filter(move |child| child.name == name);
        named.inspect(|child| child.is_used.set(true))
    }

    pub fn optional(&self, name: &str) -> Option<&Self> {
        self.all(name).next()
    }

    pub fn child(&self, name: &str) -> Read<&Self> {
        self.optional(name).ok_or_else(|| self.fault(format_args!("needs <{name}>")))
    }

    /// A child whose tags may be left out when it is the only one.
    pub fn child_or_self(&self, name: &str) -> Read<&Self> {
        if self.children.is_empty() { Ok(self) } else { self.child(name) }
    }

    pub fn attribute_text(&self, key: &str) -> Option<Cursor<'a>> {
        let attribute = self.attributes.iter().find(|attribute| attribute.key == key)?;
        attribute.is_used.set(true);
        Some(Cursor::new(attribute.value, attribute.offset))
    }

    pub fn attribute(&self, key: &str) -> Option<&'a str> {
        self.attribute_text(key).map(|text| text.rest().trim_ascii())
    }

    pub fn required(&self, key: &str) -> Read<Cursor<'a>> {
        self.attribute_text(key).ok_or_else(|| self.fault(format_args!("needs `{key}`")))
    }

    pub fn setting<T: FromStr>(&self, key: &str, default: T) -> Read<T> {
        let Some(value) = self.attribute(key) else { return Ok(default) };
        value.parse().map_err(|_| self.unsupported_value(key))
    }

    pub fn unsupported_value(&self, key: &str) -> ReadError {
        let (key, value) = (excerpt(key), excerpt(self.attribute(key).unwrap_or_default()));
        self.fault(format_args!("with {key}=\"{value}\" is not supported"))
    }

    /// Refuses whatever has not been asked for, since it might bear on the meaning.
    pub fn finish(&self) -> Read {
        let is_label = |key: &str| {
            matches!(key, "id" | "class" | "note") || key.starts_with("xml") || key.contains(':')
        };
        if let Some(odd) = self.attributes.iter().find(|it| !it.is_used.get() && !is_label(it.key))
        {
            return Err(self.unsupported_value(odd.key));
        }
        for child in &self.children {
            if !child.is_used.get() {
                return Err(child.unsupported_in(self.name));
            }
            child.finish()?;
        }
        if self.is_text_used.get() { Ok(()) } else { self.text().end() }
    }

    fn append(&mut self, text: Cow<'a, str>, offset: usize) {
        if !self.text.is_empty() {
            self.text.to_mut().push_str(&text);
            return;
        }
        let blanks = text.len() - text.trim_ascii_start().len();
        if blanks < text.len() {
            self.text_offset = offset + blanks;
            self.text = match text {
                Cow::Borrowed(text) => Cow::Borrowed(&text[blanks..]),
                entity => entity,
            };
        }
    }
}

enum Piece<'a> {
    Open(Tag<'a>),
    Text(Cow<'a, str>, usize),
    /// An end tag, or the end of the file after the last of them.
    Close,
}

pub struct Stream<'a> {
    text: &'a str,
    reader: Reader<&'a [u8]>,
    open: Vec<&'a str>,
}

impl<'a> Stream<'a> {
    pub fn new(text: &'a str) -> Self {
        let mut reader = Reader::from_str(text);
        reader.config_mut().expand_empty_elements = true;
        Self { text, reader, open: Vec::new() }
    }

    /// The next child of the open element, with nothing in it yet; `None` once that has closed.
    pub fn next_child(&mut self) -> Read<Option<Tag<'a>>> {
        loop {
            match self.next_piece()? {
                Piece::Open(tag) => return Ok(Some(tag)),
                Piece::Text(text, offset) => Cursor::new(&text, offset).end()?,
                Piece::Close => return Ok(None),
            }
        }
    }

    /// Reads the contents of the element that has just opened.
    pub fn fill(&mut self, tag: Tag<'a>) -> Read<Tag<'a>> {
        self.fill_levels(tag, LEVELS_HELD)
    }

    /// Passes over the contents of the element that has just opened.
    pub fn skip(&mut self) -> Read {
        let depth = self.open.len();
        while self.open.len() >= depth {
            self.next_piece()?;
        }
        Ok(())
    }

    fn fill_levels(&mut self, mut tag: Tag<'a>, levels: usize) -> Read<Tag<'a>> {
        loop {
            match self.next_piece()? {
                Piece::Open(child) if levels == 0 => return Err(child.unsupported_in(tag.name)),
                Piece::Open(child) => tag.children.push(self.fill_levels(child, levels - 1)?),
                Piece::Text(text, offset) => tag.append(text, offset),
                Piece::Close => return Ok(tag),
            }
        }
    }

    fn next_piece(&mut self) -> Read<Piece<'a>> {
        loop {
            let offset = self.reader.buffer_position() as usize;
            let event = self.reader.read_event().map_err(|error| {
                let at = (self.reader.error_position() as usize).max(offset);
                ReadError::at(at, format!("malformed XML: {error}"))
            })?;
            return Ok(match event {
                Event::Start(start) => Piece::Open(self.open_tag(&start, offset)?),
                Event::Text(text) => Piece::Text(text.into_inner(), offset),
                Event::CData(text) => Piece::Text(text.into_inner(), offset + "<![CDATA[".len()),
                Event::GeneralRef(entity) => Piece::Text(resolve(&entity, offset)?, offset),
                Event::End(_) => {
                    self.open.pop();
                    Piece::Close
                }
                Event::Eof => match self.open.last().copied().map(excerpt) {
                    Some(name) => Err(ReadError::at(offset, format!("the file ends in <{name}>")))?,
                    None => Piece::Close,
                },
                Event::DocType(rules) if rules.contains("<!ATTLIST") => {
                    Err(ReadError::at(offset, "<!ATTLIST> is not supported"))?
                }
                _ => continue,
            });
        }
    }

    fn open_tag(&mut self, start: &BytesStart, offset: usize) -> Read<Tag<'a>> {
        let (name, _) = self.locate(start.name().0);
        let mut tag = Tag { name, offset, text_offset: offset, ..Tag::default() };
        // A repeated attribute is refused later, as one that was not used.
        for attribute in start.attributes().with_checks(false) {
            if tag.attributes.len() == MOST_ATTRIBUTES {
                return Err(tag.fault(format_args!("has more than {MOST_ATTRIBUTES} attributes")));
            }
            let attribute =
                attribute.map_err(|error| tag.fault(format_args!("is malformed: {error}")))?;
            let ((key, _), (value, offset)) =
                (self.locate(attribute.key.0), self.locate(&attribute.value));
            tag.attributes.push(Attribute { key, value, offset, is_used: Cell::new(false) });
        }
        self.open.push(name);
        if self.open.len() > limits::NESTING {
            return Err(tag.fault(format_args!("is nested more than {} deep", limits::NESTING)));
        }
        Ok(tag)
    }

    /// A part of the text, with its offset. quick-xml lends parts only for as long as their event.
    fn locate(&self, part: &str) -> (&'a str, usize) {
        let offset = part.as_ptr().addr().saturating_sub(self.text.as_ptr().addr());
        let found = self.text.get(offset..offset + part.len());
        found.map_or(("", 0), |found| (found, offset))
    }
}

fn resolve(entity: &BytesRef, offset: usize) -> Read<Cow<'static, str>> {
    let numbered = entity.resolve_char_ref().ok().flatten().map(|it| it.to_string().into());
    numbered.or_else(|| resolve_xml_entity(entity).map(Cow::from)).ok_or_else(|| {
        ReadError::at(offset, format!("the entity `&{};` is not supported", excerpt(entity)))
    })
}
