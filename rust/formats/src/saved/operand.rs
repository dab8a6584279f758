//! Integers and references, and how they are spelled.

use std::fmt;

use arcwise_core::model::VarId;
use serde::de::{Deserializer, Unexpected, Visitor};
use serde::{Deserialize, Serialize, Serializer, de};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    Constant(i64),
    Variable(VarId),
    Expression(u32),
}

/// Beyond this, programs that read every JSON number as a float would round it.
pub const LARGEST_NUMBER: u64 = (1 << 53) - 1;

/// An integer of 64 bits: a number, or if it is large a string of digits.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Int(#[serde(with = "whole")] pub i64);

pub mod whole {
    use super::*;

    pub fn serialize<S: Serializer>(value: &i64, serializer: S) -> Result<S::Ok, S::Error> {
        Operand::Constant(*value).serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<i64, D::Error> {
        const EXPECTED: &str = "an integer of 64 bits";
        match deserializer.deserialize_any(OperandVisitor(EXPECTED))? {
            Operand::Constant(value) => Ok(value),
            _ => Err(de::Error::invalid_type(Unexpected::Other("a reference"), &EXPECTED)),
        }
    }
}

impl fmt::Display for Operand {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Constant(value) => write!(f, "{value}"),
            Self::Variable(var) => write!(f, "${}", var.0),
            Self::Expression(position) => write!(f, "#{position}"),
        }
    }
}

impl Serialize for Operand {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match *self {
            Self::Constant(value) if value.unsigned_abs() <= LARGEST_NUMBER => {
                serializer.serialize_i64(value)
            }
            _ => serializer.collect_str(self),
        }
    }
}

impl<'de> Deserialize<'de> for Operand {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let expected =
            "an integer of 64 bits, a variable such as \"$0\" or an expression such as \"#0\"";
        deserializer.deserialize_any(OperandVisitor(expected))
    }
}

struct OperandVisitor(&'static str);

impl Visitor<'_> for OperandVisitor {
    type Value = Operand;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Result<Operand, E> {
        Ok(Operand::Constant(value))
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> Result<Operand, E> {
        let too_large = |_| E::invalid_value(Unexpected::Unsigned(value), &self);
        value.try_into().map(Operand::Constant).map_err(too_large)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Operand, E> {
        let operand = match text.split_at_checked(1) {
            Some(("$", digits)) => digits.parse().map(VarId).map(Operand::Variable),
            Some(("#", digits)) => digits.parse().map(Operand::Expression),
            _ => text.parse().map(Operand::Constant),
        };
        operand.map_err(|_| E::invalid_value(Unexpected::Str(text), &self))
    }
}
