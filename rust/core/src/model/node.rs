//! The kinds of expression.

use std::sync::Arc;

use super::{ExprId, Function, Global, IntSet, Rows, VarId};

/// One operation, over operands of type `C`.
///
/// A model's operands are positions in its arena. A front end may use its own kind, to build
/// expressions that belong to no model yet, and convert them with [`Node::map`].
#[derive(Clone, Debug)]
pub enum Node<C = ExprId> {
    Constant(i64),
    Variable(VarId),
    Linear {
        terms: Box<[(i64, C)]>,
        constant: i64,
    },
    Arithmetic(Operator, [C; 2]),
    Abs(C),
    Min(Box<[C]>),
    Max(Box<[C]>),
    /// The condition, then the two branches.
    IfThenElse([C; 3]),
    Element(Box<Element<C>>),
    /// How many of the other operands equal the last.
    Count(Box<[C]>),
    /// How many different values the items take.
    NValues(Box<[C]>),
    Function(Arc<Function>, Box<[C]>),

    // The rest are Boolean: worth 0 or 1, and never undefined.
    Compare(Relation, [C; 2]),
    In(C, Arc<IntSet>),
    Not(C),
    All(Box<[C]>),
    Any(Box<[C]>),
    AllDifferent {
        items: Box<[C]>,
        except: Option<Arc<IntSet>>,
        /// `None` leaves the choice to the solver.
        strength: Option<Strength>,
    },
    Table {
        items: Box<[C]>,
        rows: Arc<Rows>,
        forbidden: bool,
    },
    Global(Arc<Global>, Box<[C]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Product,
    Power,
    FloorDiv,
    FloorMod,
    TruncDiv,
    TruncMod,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

/// How hard a global constraint propagates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strength {
    Value,
    Bounds,
    Domain,
}

/// The entry that the indices select; failing that the default; failing that undefined.
#[derive(Clone, Debug)]
pub struct Element<C = ExprId> {
    pub indices: Box<[C]>,
    pub keys: Keys,
    pub entries: Box<[C]>,
    pub default: Option<C>,
}

#[derive(Clone, Debug)]
pub enum Keys {
    /// An array of this shape, in row-major order, indexed from zero.
    Grid(Box<[usize]>),
    /// One key per entry: distinct, and without wildcards.
    Listed(Arc<Rows>),
}

impl Keys {
    /// The position of the entry for these indices.
    pub fn find(&self, indices: &[i64]) -> Option<usize> {
        match self {
            Self::Listed(rows) => rows.find(indices),
            Self::Grid(shape) => shape.iter().zip(indices).try_fold(0, |position, (&len, &at)| {
                (0..len as i64).contains(&at).then(|| position * len + at as usize)
            }),
        }
    }
}

impl Operator {
    /// The result, or `None` where it is undefined. A power saturates.
    pub fn apply(self, a: i64, b: i64) -> Option<i128> {
        let rounds_up = || a % b != 0 && (a < 0) != (b < 0);
        Some(match self {
            Self::Product => i128::from(a) * i128::from(b),
            Self::Power if b < 0 => return None,
            // Past 127 only the exponent's parity can still matter.
            Self::Power => i128::from(a).saturating_pow(b.min(128 + b % 2) as u32),
            _ if b == 0 => return None,
            Self::TruncDiv => i128::from(a / b),
            Self::TruncMod => i128::from(a % b),
            Self::FloorDiv => i128::from(a / b - i64::from(rounds_up())),
            Self::FloorMod => i128::from(a % b + if rounds_up() { b } else { 0 }),
        })
    }
}

impl Relation {
    pub fn holds<T: Ord>(self, a: T, b: T) -> bool {
        match self {
            Self::Eq => a == b,
            Self::Ne => a != b,
            Self::Lt => a < b,
            Self::Le => a <= b,
            Self::Gt => a > b,
            Self::Ge => a >= b,
        }
    }

    pub fn negated(self) -> Self {
        match self {
            Self::Eq => Self::Ne,
            Self::Ne => Self::Eq,
            Self::Lt => Self::Ge,
            Self::Le => Self::Gt,
            Self::Gt => Self::Le,
            Self::Ge => Self::Lt,
        }
    }
}

impl<C> Node<C> {
    pub fn for_each_operand<'a>(&'a self, mut visit: impl FnMut(&'a C)) {
        match self {
            Self::Constant(_) | Self::Variable(_) => {}
            Self::Linear { terms, .. } => terms.iter().for_each(|(_, operand)| visit(operand)),
            Self::Abs(operand) | Self::In(operand, _) | Self::Not(operand) => visit(operand),
            Self::Arithmetic(_, pair) | Self::Compare(_, pair) => pair.iter().for_each(visit),
            Self::IfThenElse(operands) => operands.iter().for_each(visit),
            Self::Min(items)
            | Self::Max(items)
            | Self::Count(items)
            | Self::NValues(items)
            | Self::Function(_, items)
            | Self::Global(_, items)
            | Self::All(items)
            | Self::Any(items)
            | Self::AllDifferent { items, .. }
            | Self::Table { items, .. } => items.iter().for_each(visit),
            Self::Element(element) => {
                let Element { indices, entries, default, .. } = &**element;
                indices.iter().chain(entries).chain(default).for_each(visit);
            }
        }
    }

    /// The same operation over other operands, converted in [`Node::for_each_operand`]'s order.
    pub fn map<D>(&self, mut convert: impl FnMut(&C) -> D) -> Node<D> {
        let mut each = |items: &[C]| items.iter().map(&mut convert).collect::<Box<[D]>>();
        match self {
            Self::Constant(value) => Node::Constant(*value),
            Self::Variable(var) => Node::Variable(*var),
            Self::Linear { terms, constant } => Node::Linear {
                terms: terms.iter().map(|(weight, term)| (*weight, convert(term))).collect(),
                constant: *constant,
            },
            Self::Arithmetic(op, pair) => Node::Arithmetic(*op, pair.each_ref().map(convert)),
            Self::Abs(operand) => Node::Abs(convert(operand)),
            Self::Min(items) => Node::Min(each(items)),
            Self::Max(items) => Node::Max(each(items)),
            Self::Count(items) => Node::Count(each(items)),
            Self::NValues(items) => Node::NValues(each(items)),
            Self::Function(function, operands) => Node::Function(function.clone(), each(operands)),
            Self::Global(global, operands) => Node::Global(global.clone(), each(operands)),
            Self::IfThenElse(operands) => Node::IfThenElse(operands.each_ref().map(convert)),
            Self::Element(element) => Node::Element(Box::new(Element {
                indices: each(&element.indices),
                keys: element.keys.clone(),
                entries: each(&element.entries),
                default: element.default.as_ref().map(convert),
            })),
            Self::Compare(relation, pair) => Node::Compare(*relation, pair.each_ref().map(convert)),
            Self::In(operand, set) => Node::In(convert(operand), set.clone()),
            Self::Not(operand) => Node::Not(convert(operand)),
            Self::All(items) => Node::All(each(items)),
            Self::Any(items) => Node::Any(each(items)),
            Self::AllDifferent { items, except, strength } => Node::AllDifferent {
                items: each(items),
                except: except.clone(),
                strength: *strength,
            },
            Self::Table { items, rows, forbidden } => {
                Node::Table { items: each(items), rows: rows.clone(), forbidden: *forbidden }
            }
        }
    }
}
