//! How each kind of expression is spelled, and its conversion to and from the model's nodes.

use std::sync::Arc;

use arcwise_core::model::{
    Element, Global, Keys, Node, Operator, Relation, Strength, halves, items_and_limits,
};
use serde::{Deserialize, Serialize};

use super::Operand;
use super::document::require_shape;
use super::operand::Int;
use super::pool::{Pool, Shared};

type Items = Box<[Operand]>;
type Pair = [Operand; 2];
/// Each has a start, a duration, an end and a presence.
type Tasks = Box<[[Operand; 4]]>;

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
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
    AllEqual(Items),
    Increasing {
        items: Items,
        strict: bool,
    },
    LexLess {
        a: Items,
        b: Items,
        strict: bool,
    },
    Cardinality {
        items: Items,
        values: Box<[Int]>,
        counts: Box<[Pair]>,
    },
    BinPacking {
        bins: Items,
        sizes: Box<[Int]>,
        loads: Box<[Pair]>,
    },
    Inverse {
        a: Items,
        b: Items,
    },
    ValuePrecede {
        items: Items,
        values: Box<[Int]>,
    },
    Circuit(Items),
    Subcircuit(Items),
    Regular {
        items: Items,
        automaton: usize,
    },
    NoOverlap {
        tasks: Tasks,
        strict: bool,
    },
    Cumulative {
        tasks: Tasks,
        demands: Items,
        capacity: Operand,
    },
    #[serde(rename = "no_overlap_2d")]
    NoOverlap2d {
        x: Tasks,
        y: Tasks,
    },
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Level {
    Auto,
    Value,
    Bounds,
    Domain,
}

/// The model keeps such lists end to end, so it could not tell that one is too long.
fn require_as_many<A, B>(a: (&str, &[A]), b: (&str, &[B])) -> Result<(), String> {
    let ((first, a), (second, b)) = ((a.0, a.1.len()), (b.0, b.1.len()));
    if a == b { Ok(()) } else { Err(format!("\"{first}\" has {a} items but \"{second}\" has {b}")) }
}

fn global(global: Global, lists: &[&[Operand]]) -> Node<Operand> {
    Node::Global(Arc::new(global), lists.concat().into())
}

fn integers(values: &[Int]) -> Arc<[i64]> {
    values.iter().map(|value| value.0).collect()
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
            Self::AllEqual(items) => global(Global::AllEqual, &[&items]),
            Self::Increasing { items, strict } => global(Global::Increasing { strict }, &[&items]),
            Self::LexLess { a, b, strict } => {
                require_as_many(("a", &a), ("b", &b))?;
                global(Global::LexLess { strict }, &[&a, &b])
            }
            Self::Cardinality { items, values, counts } => {
                require_as_many(("values", &values), ("counts", &counts))?;
                let values = integers(&values);
                global(Global::Cardinality { values }, &[&items, counts.as_flattened()])
            }
            Self::BinPacking { bins, sizes, loads } => {
                require_as_many(("bins", &bins), ("sizes", &sizes))?;
                let sizes = integers(&sizes);
                global(Global::BinPacking { sizes }, &[&bins, loads.as_flattened()])
            }
            Self::Inverse { a, b } => {
                require_as_many(("a", &a), ("b", &b))?;
                global(Global::Inverse, &[&a, &b])
            }
            Self::ValuePrecede { items, values } => {
                global(Global::ValuePrecede { values: integers(&values) }, &[&items])
            }
            Self::Circuit(items) => global(Global::Circuit { is_partial: false }, &[&items]),
            Self::Subcircuit(items) => global(Global::Circuit { is_partial: true }, &[&items]),
            Self::Regular { items, automaton } => {
                global(Global::Regular(shared.automaton(automaton)?), &[&items])
            }
            Self::NoOverlap { tasks, strict } => {
                global(Global::NoOverlap { strict }, &[tasks.as_flattened()])
            }
            Self::Cumulative { tasks, demands, capacity } => {
                require_as_many(("tasks", &tasks), ("demands", &demands))?;
                global(Global::Cumulative, &[tasks.as_flattened(), &demands, &[capacity]])
            }
            Self::NoOverlap2d { x, y } => {
                require_as_many(("x", &x), ("y", &y))?;
                global(Global::NoOverlap2d, &[x.as_flattened(), y.as_flattened()])
            }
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
            Node::Global(global, operands) => Self::of_global(global, operands, pool),
        }
    }

    fn of_global<'d>(global: &'d Global, operands: &[Operand], pool: &mut Pool<'d>) -> Self {
        let spelled = |values: &[i64]| values.iter().copied().map(Int).collect();
        let tasks = |operands: &[Operand]| Tasks::from(operands.as_chunks().0);
        let (a, b) = halves(operands);
        match global {
            Global::AllEqual => Self::AllEqual(operands.into()),
            &Global::Increasing { strict } => Self::Increasing { items: operands.into(), strict },
            &Global::LexLess { strict } => Self::LexLess { a: a.into(), b: b.into(), strict },
            Global::Cardinality { values } => {
                let (items, counts) = items_and_limits(operands, values.len());
                let (items, counts) = (items.into(), counts.into());
                Self::Cardinality { items, values: spelled(values), counts }
            }
            Global::BinPacking { sizes } => {
                let (bins, loads) = operands.split_at(sizes.len());
                let (bins, loads) = (bins.into(), loads.as_chunks().0.into());
                Self::BinPacking { bins, sizes: spelled(sizes), loads }
            }
            Global::Inverse => Self::Inverse { a: a.into(), b: b.into() },
            Global::ValuePrecede { values } => {
                Self::ValuePrecede { items: operands.into(), values: spelled(values) }
            }
            Global::Circuit { is_partial: false } => Self::Circuit(operands.into()),
            Global::Circuit { is_partial: true } => Self::Subcircuit(operands.into()),
            Global::Regular(automaton) => {
                Self::Regular { items: operands.into(), automaton: pool.automaton(automaton) }
            }
            &Global::NoOverlap { strict } => Self::NoOverlap { tasks: tasks(operands), strict },
            Global::Cumulative => {
                let (parts, demands, capacity) = arcwise_core::model::Task::with_demands(operands);
                let tasks = parts.iter().map(|t| [t.start, t.duration, t.end, t.present]).collect();
                Self::Cumulative { tasks, demands: demands.into(), capacity }
            }
            Global::NoOverlap2d => Self::NoOverlap2d { x: tasks(a), y: tasks(b) },
            Global::Predicate { .. } => unreachable!("a document holds no function"),
        }
    }
}
