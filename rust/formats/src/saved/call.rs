//! How a global constraint or function is spelled: a key for each parameter of its signature, or
//! the bare list if it has only one.

use std::fmt;

use arcwise_core::model::{Argument, Constant, Node, Shape, Signature, Unequal};
use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, Visitor};
use serde::ser::SerializeMap;
use serde::{Deserialize, Serialize, Serializer};

use super::operand::{Int, Operand};
use super::pool::{Pool, Shared};

pub struct Call {
    signature: &'static Signature,
    fields: Vec<Field>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Field {
    One(Operand),
    List(Vec<Operand>),
    Pairs(Vec<[Operand; 2]>),
    Tasks(Vec<[Operand; 4]>),
    Integers(Vec<Int>),
    Set(usize),
    /// A set for each cell, or none for any value.
    Patterns(Vec<Vec<Option<usize>>>),
    Automaton(usize),
    Matrix(usize),
    Flag(bool),
    Length(Option<Int>),
}

impl Field {
    fn of(shape: Shape, argument: Argument<&[Operand]>, pool: &mut Pool) -> Self {
        match argument {
            Argument::Operands(all) if shape == Shape::Amount => Self::One(all[0]),
            Argument::Operands(all) => match shape.width() {
                2 => Self::Pairs(all.as_chunks().0.into()),
                4 => Self::Tasks(all.as_chunks().0.into()),
                _ => Self::List(all.into()),
            },
            Argument::Constant(constant) => match constant {
                Constant::Integers(all) => Self::Integers(all.iter().copied().map(Int).collect()),
                Constant::Set(set) => Self::Set(pool.set(&set)),
                Constant::Patterns(all) => {
                    Self::Patterns(Vec::from_iter(all.iter().map(|cells| {
                        cells.iter().map(|cell| Some(pool.set(cell.as_ref()?))).collect()
                    })))
                }
                Constant::Automaton(automaton) => Self::Automaton(pool.automaton(&automaton)),
                Constant::Matrix(matrix) => Self::Matrix(pool.matrix(&matrix)),
                Constant::Flag(flag) => Self::Flag(flag),
                Constant::Length(length) => Self::Length(length.map(Int)),
            },
        }
    }

    fn into_argument(self, shared: &Shared) -> Result<Argument<Vec<Operand>>, String> {
        let cell = |cell: Option<usize>| cell.map(|set| shared.set(set)).transpose();
        Ok(Argument::Constant(match self {
            Self::One(operand) => return Ok(Argument::Operands(vec![operand])),
            Self::List(all) => return Ok(Argument::Operands(all)),
            Self::Pairs(all) => return Ok(Argument::Operands(all.into_flattened())),
            Self::Tasks(all) => return Ok(Argument::Operands(all.into_flattened())),
            Self::Integers(all) => Constant::Integers(all.iter().map(|it| it.0).collect()),
            Self::Set(set) => Constant::Set(shared.set(set)?),
            Self::Patterns(all) => {
                let patterns = all.into_iter().map(|cells| cells.into_iter().map(cell).collect());
                Constant::Patterns(patterns.collect::<Result<_, _>>()?)
            }
            Self::Automaton(automaton) => Constant::Automaton(shared.automaton(automaton)?),
            Self::Matrix(matrix) => Constant::Matrix(shared.matrix(matrix)?),
            Self::Flag(flag) => Constant::Flag(flag),
            Self::Length(length) => Constant::Length(length.map(|it| it.0)),
        }))
    }
}

impl Call {
    pub fn of(node: &Node<Operand>, pool: &mut Pool) -> Self {
        let (signature, arguments) = node.call().expect("it was checked, and is no predicate");
        let fields = signature.parameters.iter().zip(arguments);
        let fields = fields.map(|(parameter, argument)| Field::of(parameter.shape, argument, pool));
        Self { signature, fields: fields.collect() }
    }

    pub fn into_node(self, shared: &Shared) -> Result<Node<Operand>, String> {
        let arguments = self.fields.into_iter().map(|field| field.into_argument(shared));
        match self.signature.build(arguments.collect::<Result<_, _>>()?) {
            Ok((head, operands)) => Ok(head.over(operands)),
            Err(unequal) => {
                let Unequal([(first, a), (second, b)]) = *unequal;
                Err(format!("\"{}\" has {a} items but \"{}\" has {b}", first.key, second.key))
            }
        }
    }
}

impl Serialize for Call {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(Some(1))?;
        match &self.fields[..] {
            [only] => map.serialize_entry(self.signature.name, only)?,
            _ => map.serialize_entry(self.signature.name, &Keyed(self))?,
        }
        map.end()
    }
}

struct Keyed<'a>(&'a Call);

impl Serialize for Keyed<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Call { signature, fields } = self.0;
        serializer.collect_map(signature.parameters.iter().map(|it| it.key).zip(fields))
    }
}

/// Reads what follows a global's name.
pub struct CallSeed(pub &'static Signature);

impl<'de> DeserializeSeed<'de> for CallSeed {
    type Value = Call;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Call, D::Error> {
        let [only] = self.0.parameters else { return deserializer.deserialize_map(self) };
        Ok(Call {
            signature: self.0,
            fields: vec![FieldSeed(only.shape).deserialize(deserializer)?],
        })
    }
}

impl<'de> Visitor<'de> for CallSeed {
    type Value = Call;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the arguments of {}, by name", self.0.name)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Call, A::Error> {
        let parameters = self.0.parameters;
        let mut fields = Vec::from_iter(parameters.iter().map(|_| None));
        while let Some(key) = map.next_key::<String>()? {
            let unknown = || de::Error::custom(format!("unknown field `{key}`"));
            let at = parameters.iter().position(|it| it.key == key).ok_or_else(unknown)?;
            if fields[at].replace(map.next_value_seed(FieldSeed(parameters[at].shape))?).is_some() {
                return Err(de::Error::duplicate_field(parameters[at].key));
            }
        }
        let fields = fields.into_iter().zip(parameters);
        let fields =
            fields.map(|(field, it)| field.ok_or_else(|| de::Error::missing_field(it.key)));
        Ok(Call { signature: self.0, fields: fields.collect::<Result<_, _>>()? })
    }
}

struct FieldSeed(Shape);

impl<'de> DeserializeSeed<'de> for FieldSeed {
    type Value = Field;

    fn deserialize<D: Deserializer<'de>>(self, text: D) -> Result<Field, D::Error> {
        match self.0 {
            Shape::Amount => Operand::deserialize(text).map(Field::One),
            Shape::Items | Shape::Numbers | Shape::Amounts => {
                Vec::deserialize(text).map(Field::List)
            }
            Shape::Limits | Shape::Counts => Vec::deserialize(text).map(Field::Pairs),
            Shape::Tasks => Vec::deserialize(text).map(Field::Tasks),
            Shape::Values | Shape::Keys | Shape::Sizes | Shape::Integers => {
                Vec::deserialize(text).map(Field::Integers)
            }
            Shape::Set | Shape::Calendar => usize::deserialize(text).map(Field::Set),
            Shape::Matrix => usize::deserialize(text).map(Field::Matrix),
            Shape::Patterns => Vec::deserialize(text).map(Field::Patterns),
            Shape::Automaton => usize::deserialize(text).map(Field::Automaton),
            Shape::Flag { .. } => bool::deserialize(text).map(Field::Flag),
            Shape::Length { default: None } => Option::deserialize(text).map(Field::Length),
            Shape::Length { .. } => Int::deserialize(text).map(Some).map(Field::Length),
        }
    }
}
