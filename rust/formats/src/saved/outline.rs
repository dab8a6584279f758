//! Checks a text's syntax and version, and finds its records, in whatever order the keys come.

use std::fmt;

use arcwise_core::base::Budget;
use serde::Deserialize;
use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::error::Category;
use serde_json::value::RawValue;

use super::section::{FORMAT, KEYS, Section, VERSION};
use super::{Flaw, MOST_DECIMALS};
use crate::ReadError;

/// A message may quote a string of any length.
const MOST_QUOTED: usize = 200;

pub struct Outline<'t> {
    text: &'t str,
    pub version: u64,
    decimals: Option<&'t RawValue>,
    sections: [Option<Vec<&'t RawValue>>; KEYS.len()],
}

#[derive(Default, Deserialize)]
struct Header<'t> {
    #[serde(borrow)]
    format: Option<&'t RawValue>,
    #[serde(borrow)]
    version: Option<&'t RawValue>,
}

impl<'t> Outline<'t> {
    pub fn of(text: &'t str, budget: &mut Budget) -> Result<Self, ReadError> {
        let outline = Self { text, version: 1, decimals: None, sections: Default::default() };
        let mut scan = Scan { outline, header: Header::default(), budget, is_stopped: false };
        let mut json = serde_json::Deserializer::from_str(text);
        let outcome = json.deserialize_map(&mut scan).and_then(|()| json.end());
        let Scan { mut outline, header, is_stopped, .. } = scan;
        if is_stopped {
            return Err(ReadError::Stopped);
        } else if let Err(error) = outcome {
            // What seems damaged may be another program's file, or a later version's.
            if header.version.is_some() && header.format.is_some() {
                outline.accept(&header)?;
            } else if let Ok(header) = serde_json::from_str(text) {
                outline.accept(&header)?;
            }
            return Err(outline.fault(text, "the saved model is damaged", &error));
        }
        outline.accept(&header)?;
        let required = &outline.sections[..Section::Projection as usize];
        match required.iter().position(Option::is_none) {
            Some(at) => Err(ReadError::at(0, format!("the list \"{}\" is missing", KEYS[at]))),
            None => Ok(outline),
        }
    }

    fn accept(&mut self, header: &Header<'t>) -> Result<(), ReadError> {
        let format = header.format.and_then(|raw| serde_json::from_str::<String>(raw.get()).ok());
        if format.as_deref() != Some(FORMAT) {
            let cause =
                format!("this JSON is not a saved model: it lacks \"format\": \"{FORMAT}\"");
            return Err(ReadError::at(0, cause));
        }
        let cause = match header.version.map(|raw| raw.get().parse::<u64>()) {
            Some(Ok(version @ 1..=VERSION)) => {
                self.version = version;
                return Ok(());
            }
            Some(Ok(version)) if version > VERSION => format!(
                "the file has format version {version}, which is newer than version {VERSION} \
                 that this Arcwise reads; upgrade Arcwise"
            ),
            _ => "\"version\" must be the format's version, a whole number from 1".into(),
        };
        Err(ReadError::at(header.version.map_or(0, |raw| self.offset(raw.get())), cause))
    }

    /// Refuses what the file's own version does not have.
    pub fn require_version(&self, needed: u64) -> Result<(), String> {
        if needed <= self.version {
            return Ok(());
        }
        Err(format!("it needs format version {needed}, but the file has version {}", self.version))
    }

    pub fn decimals(&self) -> Result<Option<u8>, ReadError> {
        let Some(raw) = self.decimals else { return Ok(None) };
        let places = self.require_version(2).and(match raw.get().parse() {
            Ok(places @ 0..=MOST_DECIMALS) => Ok(Some(places)),
            _ => Err(format!("it must be a whole number from 0 to {MOST_DECIMALS}")),
        });
        places.map_err(|cause| ReadError::at(self.offset(raw.get()), format!("decimals: {cause}")))
    }

    pub fn has(&self, section: Section) -> bool {
        self.sections[section as usize].is_some()
    }

    pub fn records(&self, section: Section) -> &[&'t RawValue] {
        self.sections[section as usize].as_deref().unwrap_or_default()
    }

    pub fn offsets(&self, section: Section) -> impl Iterator<Item = usize> {
        self.records(section).iter().map(|record| self.offset(record.get()))
    }

    /// Where a part of the text starts.
    pub fn offset(&self, part: &str) -> usize {
        part.as_ptr().addr() - self.text.as_ptr().addr()
    }

    pub fn locate(&self, flaw: Flaw) -> ReadError {
        match flaw {
            Flaw::Stopped => ReadError::Stopped,
            Flaw::In(section, position, _) => {
                ReadError::at(self.offset(self.records(section)[position].get()), flaw)
            }
        }
    }

    /// The error for a part of the text that serde has refused.
    pub fn fault(&self, part: &str, place: &str, error: &serde_json::Error) -> ReadError {
        let lines = part.split_inclusive('\n').take(error.line().saturating_sub(1));
        let offset = self.offset(part) + lines.map(str::len).sum::<usize>();
        if error.classify() == Category::Eof {
            return ReadError::at(offset, "the saved model is cut short");
        }
        let message = error.to_string();
        let message = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
        // The names that serde lists are too many to help, and its terms are Rust's.
        let message = message.split_once(", expected one of").map_or(message, |(cause, _)| cause);
        let cause: String = message.chars().take(MOST_QUOTED).collect();
        let cause = cause.replace("unknown variant", "unknown word");
        let cause = cause.replace("expected usize", "expected a whole number from 0");
        // Later releases add words to the newest version.
        let remedy = if self.version == VERSION && cause.starts_with("unknown") {
            format!(
                "; it may be a part of format version {VERSION}, which is newer than this Arcwise; \
                 if so, upgrade Arcwise"
            )
        } else {
            String::new()
        };
        ReadError::at(offset, format!("{place}: {cause}{remedy}"))
    }
}

struct Scan<'t, 'b> {
    outline: Outline<'t>,
    header: Header<'t>,
    budget: &'b mut Budget,
    is_stopped: bool,
}

impl<'t> Visitor<'t> for &mut Scan<'t, '_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a JSON object")
    }

    fn visit_map<A: MapAccess<'t>>(self, mut map: A) -> Result<(), A::Error> {
        while let Some(key) = map.next_key::<String>()? {
            let is_repeated = match (&*key, KEYS.iter().position(|&known| known == key)) {
                ("format", _) => self.header.format.replace(map.next_value()?).is_some(),
                ("version", _) => self.header.version.replace(map.next_value()?).is_some(),
                ("decimals", _) => self.outline.decimals.replace(map.next_value()?).is_some(),
                (_, Some(section)) => {
                    let records = map.next_value_seed(Records(self))?;
                    self.outline.sections[section].replace(records).is_some()
                }
                _ => return Err(de::Error::custom(format!("unknown key \"{key}\""))),
            };
            if is_repeated {
                return Err(de::Error::custom(format!("the key \"{key}\" is repeated")));
            }
        }
        Ok(())
    }
}

/// Steps over the records of one list.
struct Records<'s, 't, 'b>(&'s mut Scan<'t, 'b>);

impl<'t> DeserializeSeed<'t> for Records<'_, 't, '_> {
    type Value = Vec<&'t RawValue>;

    fn deserialize<D: Deserializer<'t>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        deserializer.deserialize_seq(self)
    }
}

impl<'t> Visitor<'t> for Records<'_, 't, '_> {
    type Value = Vec<&'t RawValue>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list of records")
    }

    fn visit_seq<A: SeqAccess<'t>>(self, mut list: A) -> Result<Self::Value, A::Error> {
        let mut records = Vec::new();
        while let Some(record) = list.next_element::<&RawValue>()? {
            records.push(record);
            if self.0.budget.spend(record.get().len()).is_err() {
                self.0.is_stopped = true;
                return Err(de::Error::custom("stopped"));
            }
        }
        Ok(records)
    }
}
