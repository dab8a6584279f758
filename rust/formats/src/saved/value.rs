//! The values that can be saved: a variable's symbols, and the keys of a dict of variables.

use std::fmt::{self, Write};

use rustc_hash::FxHashMap;
use serde::de::value::MapAccessDeserializer;
use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Serialize, Serializer};

use super::operand::{Int, LARGEST_NUMBER};

/// Tuples within each other. It bounds every recursion over a value.
pub const MOST_NESTING: usize = 32;
/// Python converts no longer integer to or from text.
pub const MOST_DIGITS: usize = 4300;

/// A string of Python's, which may hold what Unicode text may not.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Text {
    Unicode(Box<str>),
    /// Code points, of which some are surrogates.
    Broken(Box<[u32]>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    None,
    Bool(bool),
    Int(i64),
    /// The digits of an integer beyond 64 bits.
    Huge(Box<str>),
    /// The bits of a float.
    Float(u64),
    /// A finite `Decimal`, as Python writes it.
    Decimal(Box<str>),
    /// The numerator, and a positive denominator.
    Fraction(i64, i64),
    Text(Text),
    Bytes(Box<[u8]>),
    /// The year, the month and the day.
    Date(u16, u8, u8),
    Tuple(Box<[Value]>),
}

/// What JSON has no exact spelling for.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Tagged {
    Int(String),
    Float(String),
    Decimal(String),
    Fraction(Int, Int),
    CodePoints(Box<[u32]>),
    Bytes(Box<[u8]>),
    Date(u16, u8, u8),
}

impl Tagged {
    fn value(self) -> Result<Value, &'static str> {
        match self {
            Self::Int(text) => integer(&text).ok_or("\"int\" must be at most 4,300 digits"),
            Self::Float(text) => match text.parse::<f64>() {
                Ok(number) => Ok(Value::Float(number.to_bits())),
                Err(_) => Err("\"float\" must be a decimal number, \"inf\", \"-inf\" or \"nan\""),
            },
            Self::Decimal(text) => {
                Value::decimal(&text).ok_or("\"decimal\" must be a finite number")
            }
            Self::Fraction(Int(above), Int(below @ 1..)) => Ok(Value::Fraction(above, below)),
            Self::Fraction(..) => Err("a denominator must be at least 1"),
            Self::CodePoints(points) if points.iter().any(|&point| point > char::MAX.into()) => {
                Err("a code point is beyond Unicode")
            }
            Self::CodePoints(points) => {
                let text: Option<String> = points.iter().copied().map(char::from_u32).collect();
                Ok(Value::Text(text.map_or(Text::Broken(points), |text| text.as_str().into())))
            }
            Self::Bytes(bytes) => Ok(Value::Bytes(bytes)),
            Self::Date(year @ 1..=9999, month @ 1..=12, day @ 1..) if day <= days(year, month) => {
                Ok(Value::Date(year, month, day))
            }
            Self::Date(..) => Err("there is no such date"),
        }
    }
}

fn integer(text: &str) -> Option<Value> {
    let (sign, digits) = text.split_at(text.starts_with('-').into());
    let is_valid = (1..=MOST_DIGITS).contains(&digits.len())
        && digits.bytes().all(|digit| digit.is_ascii_digit());
    let huge = |_| Value::Huge(format!("{sign}{}", digits.trim_start_matches('0')).into());
    is_valid.then(|| text.parse().map_or_else(huge, Value::Int))
}

fn days(year: u16, month: u8) -> u8 {
    let leap_period = if year.is_multiple_of(100) { 400 } else { 4 };
    match month {
        2 => 28 + u8::from(year.is_multiple_of(leap_period)),
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}

fn float_text(bits: u64) -> String {
    format!("{:?}", f64::from_bits(bits)).to_lowercase()
}

impl Value {
    /// `None` unless the text is digits, with at most a sign, a point and a short exponent.
    pub fn decimal(text: &str) -> Option<Self> {
        let (number, exponent) = text.split_once('E').unwrap_or((text, "0"));
        let digits = number.strip_prefix('-').unwrap_or(number).replacen('.', "", 1);
        let is_number = !digits.starts_with('-') && integer(&digits).is_some();
        (is_number && exponent.parse::<i16>().is_ok()).then(|| Self::Decimal(text.into()))
    }

    /// The first version of the format that has it.
    pub(super) fn version(&self) -> u64 {
        match self {
            Self::Decimal(_) | Self::Fraction(..) => 2,
            Self::Tuple(parts) => parts.iter().map(Self::version).fold(1, u64::max),
            _ => 1,
        }
    }

    /// One value for all that Python takes as the same key, such as `1`, `1.0` and `True`.
    fn key(&self) -> Self {
        match self {
            Self::Bool(flag) => Self::Int((*flag).into()),
            Self::Float(bits) => match f64::from_bits(*bits) {
                number if number.is_nan() => Self::Float(f64::NAN.to_bits()),
                number if number.fract() != 0.0 => self.clone(),
                number => integer(&format!("{number:.0}")).expect("a float has few digits"),
            },
            Self::Tuple(parts) => Self::Tuple(parts.iter().map(Self::key).collect()),
            _ => self.clone(),
        }
    }
}

/// The positions of the first two values that would be equal in Python.
pub fn first_repeat(values: &[Value]) -> Option<(usize, usize)> {
    let mut seen = FxHashMap::with_capacity_and_hasher(values.len(), Default::default());
    values.iter().enumerate().find_map(|(at, value)| Some((seen.insert(value.key(), at)?, at)))
}

impl From<&str> for Text {
    fn from(text: &str) -> Self {
        Self::Unicode(text.into())
    }
}

impl fmt::Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unicode(text) => f.write_str(text),
            Self::Broken(points) => points.iter().try_for_each(|&point| {
                f.write_char(char::from_u32(point).unwrap_or(char::REPLACEMENT_CHARACTER))
            }),
        }
    }
}

/// Much as Python's `str`, but strings within a tuple go without quotes.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::None => f.write_str("None"),
            Self::Bool(flag) => f.write_str(if *flag { "True" } else { "False" }),
            Self::Int(value) => write!(f, "{value}"),
            Self::Huge(digits) => f.write_str(digits),
            Self::Float(bits) => f.write_str(&float_text(*bits)),
            Self::Decimal(text) => f.write_str(text),
            Self::Fraction(above, 1) => write!(f, "{above}"),
            Self::Fraction(above, below) => write!(f, "{above}/{below}"),
            Self::Text(text) => write!(f, "{text}"),
            Self::Bytes(bytes) => write!(f, "b'{}'", bytes.escape_ascii()),
            Self::Date(year, month, day) => write!(f, "{year:04}-{month:02}-{day:02}"),
            Self::Tuple(parts) => write!(f, "({})", joined(parts)),
        }
    }
}

pub(super) fn joined(parts: &[impl ToString]) -> String {
    parts.iter().map(ToString::to_string).collect::<Vec<_>>().join(",")
}

impl Serialize for Text {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Unicode(text) => serializer.serialize_str(text),
            Self::Broken(points) => Tagged::CodePoints(points.clone()).serialize(serializer),
        }
    }
}

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let tagged = match self {
            Self::None => return serializer.serialize_none(),
            Self::Bool(flag) => return serializer.serialize_bool(*flag),
            Self::Int(value) if value.unsigned_abs() <= LARGEST_NUMBER => {
                return serializer.serialize_i64(*value);
            }
            Self::Text(text) => return text.serialize(serializer),
            Self::Tuple(parts) => return parts.serialize(serializer),
            Self::Int(_) | Self::Huge(_) => Tagged::Int(self.to_string()),
            Self::Float(bits) => Tagged::Float(float_text(*bits)),
            Self::Decimal(text) => Tagged::Decimal(text.to_string()),
            &Self::Fraction(above, below) => Tagged::Fraction(Int(above), Int(below)),
            Self::Bytes(bytes) => Tagged::Bytes(bytes.clone()),
            &Self::Date(year, month, day) => Tagged::Date(year, month, day),
        };
        tagged.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Text {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match Value::deserialize(deserializer)? {
            Value::Text(text) => Ok(text),
            other => Err(de::Error::custom(format!("expected a string, found {other}"))),
        }
    }
}

impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Nested { depth: 0 }.deserialize(deserializer)
    }
}

/// Reads a value within this many tuples.
#[derive(Clone, Copy)]
struct Nested {
    depth: usize,
}

impl<'de> DeserializeSeed<'de> for Nested {
    type Value = Value;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Value, D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Nested {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a value, such as \"red\", 3 or {\"float\": \"0.5\"}")
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::None)
    }

    fn visit_bool<E>(self, flag: bool) -> Result<Value, E> {
        Ok(Value::Bool(flag))
    }

    fn visit_i64<E>(self, value: i64) -> Result<Value, E> {
        Ok(Value::Int(value))
    }

    fn visit_u64<E>(self, value: u64) -> Result<Value, E> {
        Ok(value.try_into().map_or_else(|_| Value::Huge(value.to_string().into()), Value::Int))
    }

    fn visit_str<E>(self, text: &str) -> Result<Value, E> {
        Ok(Value::Text(text.into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Value, A::Error> {
        if self.depth == MOST_NESTING {
            return Err(de::Error::custom(format!("tuples are nested over {MOST_NESTING} deep")));
        }
        let mut parts = Vec::new();
        while let Some(part) = list.next_element_seed(Self { depth: self.depth + 1 })? {
            parts.push(part);
        }
        Ok(Value::Tuple(parts.into()))
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Value, A::Error> {
        Tagged::deserialize(MapAccessDeserializer::new(map))?.value().map_err(de::Error::custom)
    }
}
