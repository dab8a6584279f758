//! How each kind of expression is spelled, and its conversion to and from the model's nodes.

use std::fmt;

use arcwise_core::model::{Element, Keys, Node, Operator, Relation, Signature, Strength};
use serde::de::value::{EnumAccessDeserializer, StrDeserializer};
use serde::de::{DeserializeSeed, EnumAccess, VariantAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::Operand;
use super::call::{Call, CallSeed};
use super::document::require_shape;
use super::operand::Int;
use super::pool::{Pool, Shared};

type Items = Box<[Operand]>;
type Pair = [Operand; 2];

#[derive(Serialize, Deserialize)]
#[serde(remote = "Self", rename_all = "snake_case", deny_unknown_fields)]
pub enum Operation {
    Constant(Int),
    Sum {
        terms: Box<[(Int, Operand)]>,
        plus: Int,
    },
    Mul(Pair),
    Pow(Pair),
    FloorDiv(Pair),
    FloorMod(Pair),
    TruncDiv(Pair),
    TruncMod(Pair),
    Abs(Operand),
    Min(Items),
    Max(Items),
    IfThenElse([Operand; 3]),
    Element {
        index: Items,
        shape: Box<[usize]>,
        entries: Items,
        default: Option<Operand>,
    },
    Lookup {
        index: Items,
        keys: usize,
        entries: Items,
        default: Option<Operand>,
    },
    Count {
        items: Items,
        value: Operand,
    },
    NValues(Items),
    Eq(Pair),
    Ne(Pair),
    Lt(Pair),
    Le(Pair),
    Gt(Pair),
    Ge(Pair),
    IsIn {
        item: Operand,
        set: usize,
    },
    Not(Operand),
    AllOf(Items),
    AnyOf(Items),
    AllDifferent {
        items: Items,
        except: Option<usize>,
        level: Level,
    },
    Table {
        items: Items,
        rows: usize,
        forbidden: bool,
    },
    /// Spelled by its signature.
    #[serde(skip)]
    Global(Call),
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Level {
    Auto,
    Value,
    Bounds,
    Domain,
}

fn element(indices: Items, keys: Keys, entries: Items, default: Option<Operand>) -> Node<Operand> {
    Node::Element(Box::new(Element { indices, keys, entries, default }))
}

impl Operation {
    pub fn into_node(self, shared: &mut Shared) -> Result<Node<Operand>, String> {
        Ok(match self {
            Self::Constant(value) => Node::Constant(value.0),
            Self::Sum { terms, plus } => Node::Linear {
                terms: terms.into_iter().map(|(weight, term)| (weight.0, term)).collect(),
                constant: plus.0,
            },
            Self::Mul(pair) => Node::Arithmetic(Operator::Product, pair),
            Self::Pow(pair) => Node::Arithmetic(Operator::Power, pair),
            Self::FloorDiv(pair) => Node::Arithmetic(Operator::FloorDiv, pair),
            Self::FloorMod(pair) => Node::Arithmetic(Operator::FloorMod, pair),
            Self::TruncDiv(pair) => Node::Arithmetic(Operator::TruncDiv, pair),
            Self::TruncMod(pair) => Node::Arithmetic(Operator::TruncMod, pair),
            Self::Abs(operand) => Node::Abs(operand),
            Self::Min(items) => Node::Min(items),
            Self::Max(items) => Node::Max(items),
            Self::IfThenElse(operands) => Node::IfThenElse(operands),
            Self::Element { index, shape, entries, default } => {
                require_shape(&shape, entries.len())?;
                element(index, Keys::Grid(shape), entries, default)
            }
            Self::Lookup { index, keys, entries, default } => {
                element(index, Keys::Listed(shared.keys(keys)?), entries, default)
            }
            Self::Count { items, value } => Node::Count([&items[..], &[value]].concat().into()),
            Self::NValues(items) => Node::NValues(items),
            Self::Eq(pair) => Node::Compare(Relation::Eq, pair),
            Self::Ne(pair) => Node::Compare(Relation::Ne, pair),
            Self::Lt(pair) => Node::Compare(Relation::Lt, pair),
            Self::Le(pair) => Node::Compare(Relation::Le, pair),
            Self::Gt(pair) => Node::Compare(Relation::Gt, pair),
            Self::Ge(pair) => Node::Compare(Relation::Ge, pair),
            Self::IsIn { item, set } => Node::In(item, shared.set(set)?),
            Self::Not(operand) => Node::Not(operand),
            Self::AllOf(items) => Node::All(items),
            Self::AnyOf(items) => Node::Any(items),
            Self::AllDifferent { items, except, level } => Node::AllDifferent {
                items,
                except: except.map(|set| shared.set(set)).transpose()?,
                strength: match level {
                    Level::Auto => None,
                    Level::Value => Some(Strength::Value),
                    Level::Bounds => Some(Strength::Bounds),
                    Level::Domain => Some(Strength::Domain),
                },
            },
            Self::Table { items, rows, forbidden } => {
                Node::Table { items, rows: shared.table(rows)?, forbidden }
            }
            Self::Global(call) => call.into_node(shared)?,
        })
    }

    pub fn of<'d>(node: &'d Node<Operand>, pool: &mut Pool<'d>) -> Self {
        match node {
            Node::Constant(value) => Self::Constant(Int(*value)),
            Node::Variable(_) => unreachable!("a document has variables only as operands"),
            Node::Linear { terms, constant } => Self::Sum {
                terms: terms.iter().map(|&(weight, term)| (Int(weight), term)).collect(),
                plus: Int(*constant),
            },
            Node::Arithmetic(operator, pair) => match operator {
                Operator::Product => Self::Mul(*pair),
                Operator::Power => Self::Pow(*pair),
                Operator::FloorDiv => Self::FloorDiv(*pair),
                Operator::FloorMod => Self::FloorMod(*pair),
                Operator::TruncDiv => Self::TruncDiv(*pair),
                Operator::TruncMod => Self::TruncMod(*pair),
            },
            Node::Abs(operand) => Self::Abs(*operand),
            Node::Min(items) => Self::Min(items.clone()),
            Node::Max(items) => Self::Max(items.clone()),
            Node::IfThenElse(operands) => Self::IfThenElse(*operands),
            Node::Element(element) => {
                let Element { indices, keys, entries, default } = &**element;
                let (index, entries, default) = (indices.clone(), entries.clone(), *default);
                match keys {
                    Keys::Grid(shape) => {
                        Self::Element { index, shape: shape.clone(), entries, default }
                    }
                    Keys::Listed(rows) => {
                        Self::Lookup { index, keys: pool.table(rows), entries, default }
                    }
                }
            }
            Node::Count(operands) => {
                let (&value, items) = operands.split_last().expect("a count has a value");
                Self::Count { items: items.into(), value }
            }
            Node::NValues(items) => Self::NValues(items.clone()),
            Node::Compare(relation, pair) => match relation {
                Relation::Eq => Self::Eq(*pair),
                Relation::Ne => Self::Ne(*pair),
                Relation::Lt => Self::Lt(*pair),
                Relation::Le => Self::Le(*pair),
                Relation::Gt => Self::Gt(*pair),
                Relation::Ge => Self::Ge(*pair),
            },
            Node::In(item, set) => Self::IsIn { item: *item, set: pool.set(set) },
            Node::Not(operand) => Self::Not(*operand),
            Node::All(items) => Self::AllOf(items.clone()),
            Node::Any(items) => Self::AnyOf(items.clone()),
            Node::AllDifferent { items, except, strength } => Self::AllDifferent {
                items: items.clone(),
                except: except.as_ref().map(|set| pool.set(set)),
                level: match strength {
                    None => Level::Auto,
                    Some(Strength::Value) => Level::Value,
                    Some(Strength::Bounds) => Level::Bounds,
                    Some(Strength::Domain) => Level::Domain,
                },
            },
            Node::Table { items, rows, forbidden } => {
                Self::Table { items: items.clone(), rows: pool.table(rows), forbidden: *forbidden }
            }
            Node::Global(..) | Node::Function(..) => Self::Global(Call::of(node, pool)),
        }
    }
}

impl Serialize for Operation {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Global(call) => call.serialize(serializer),
            _ => Self::serialize(self, serializer),
        }
    }
}

impl<'de> Deserialize<'de> for Operation {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_enum("Operation", &[], OperationVisitor)
    }
}

/// Reads the name first, and leaves what is no global to the derived reader.
struct OperationVisitor;

impl<'de> Visitor<'de> for OperationVisitor {
    type Value = Operation;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an operation")
    }

    fn visit_enum<A: EnumAccess<'de>>(self, data: A) -> Result<Operation, A::Error> {
        let (name, rest): (String, _) = data.variant()?;
        match Signature::named(&name) {
            Some(signature) => {
                rest.newtype_variant_seed(CallSeed(signature)).map(Operation::Global)
            }
            None => Operation::deserialize(EnumAccessDeserializer::new(NameRead(name, rest))),
        }
    }
}

struct NameRead<V>(String, V);

impl<'de, V: VariantAccess<'de>> EnumAccess<'de> for NameRead<V> {
    type Error = V::Error;
    type Variant = V;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, V), V::Error> {
        Ok((seed.deserialize(StrDeserializer::new(&self.0))?, self.1))
    }
}
