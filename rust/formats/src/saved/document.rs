//! A model as it was written: what a saved file holds. Records refer to each other by position.

use std::sync::Arc;

use arcwise_core::model::{IntSet, Node, Sense, VarId};
use serde::{Deserialize, Serialize};

use super::operand::{Operand, whole};
use super::{Text, Value};
use crate::limits;

#[derive(Default)]
pub struct Document {
    /// The source files in which constraints were stated.
    pub files: Vec<Text>,
    pub symbols: Vec<Symbols>,
    pub variables: Vec<Variables>,
    pub aliases: Vec<Alias>,
    /// Operands come first.
    pub expressions: Vec<Expression>,
    pub constraints: Vec<Constraint>,
    pub preferences: Vec<Preference>,
    pub objectives: Vec<Goal>,
    /// What tells two solutions apart, if not all the variables.
    pub projection: Option<Vec<VarId>>,
}

/// How integers read back.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Type {
    #[default]
    Int,
    Bool,
    Symbols(usize),
}

impl Type {
    /// The type that goes without saying.
    pub(super) fn usual_for<C>(node: &Node<C>) -> Self {
        match node {
            Node::Compare(..)
            | Node::In(..)
            | Node::Not(_)
            | Node::All(_)
            | Node::Any(_)
            | Node::AllDifferent { .. }
            | Node::Table { .. }
            | Node::Global(..) => Self::Bool,
            _ => Self::Int,
        }
    }
}

/// The values that integers stand for.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Symbols {
    pub values: Vec<Value>,
    /// The integer of each, where these keep their arithmetic. Otherwise it is the position.
    pub integers: Option<Vec<i64>>,
}

/// The variables made by one call.
pub struct Variables {
    pub name: Name,
    pub layout: Layout,
    pub domain: Arc<IntSet>,
    pub kind: Type,
}

pub enum Name {
    /// They are numbered, with the other unnamed ones.
    None,
    Given(Text),
    /// For printing only: a model finds them through its aliases.
    Label(Text),
}

pub enum Layout {
    Single,
    Grid(Box<[usize]>),
    Keyed(Vec<Value>),
}

impl Layout {
    pub fn count(&self) -> usize {
        match self {
            Self::Single => 1,
            Self::Grid(shape) => size_of_grid(shape),
            Self::Keyed(keys) => keys.len(),
        }
    }
}

/// The number of cells, saturating.
pub(super) fn size_of_grid(shape: &[usize]) -> usize {
    shape.iter().fold(1, |size, &len| size.saturating_mul(len))
}

/// A name that another format gave to variables and constants.
#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an alias")]
pub struct Alias {
    pub name: Text,
    /// Empty for a single cell.
    pub shape: Box<[usize]>,
    #[serde(rename = "type")]
    pub kind: Type,
    /// `None` where the array has a hole.
    pub cells: Box<[Option<Operand>]>,
}

pub struct Expression {
    /// Never a variable, which is an operand, nor a predicate.
    pub node: Node<Operand>,
    pub kind: Type,
    pub show: Option<Show>,
}

impl Expression {
    /// The first version of the format that has it.
    pub(super) fn version(&self) -> u64 {
        let signature = match &self.node {
            Node::Global(global, _) => global.signature(),
            Node::Function(function, _) => Some(function.signature()),
            _ => None,
        };
        let of_show = if matches!(self.show, Some(Show::Call(_))) { 2 } else { 1 };
        signature.map_or(1, |signature| signature.format).max(of_show)
    }
}

/// How an expression was written. It has no bearing on the meaning.
#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Show {
    /// As its first operand, of which it is a conversion.
    Operand,
    Xor,
    Implies,
    /// What a constant stands for.
    Value(Value),
    /// What a constraint's `values` stand for, or the labels of routes.
    Values(Vec<Value>),
    /// The symbols that the sets of an all-different or a global hold.
    Symbols(usize),
    /// Arguments that only their text is left of: tasks, states or a function.
    Text(Text),
    /// The whole of a call that stands for plainer expressions.
    Call(Text),
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a constraint")]
pub struct Constraint {
    pub require: Operand,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub name: Option<Text>,
    pub file: usize,
    pub line: u32,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a soft constraint")]
pub struct Preference {
    pub prefer: Operand,
    #[serde(with = "whole")]
    pub weight: i64,
    #[serde(with = "whole")]
    pub priority: i64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub name: Option<Text>,
    pub file: usize,
    pub line: u32,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Goal {
    Minimize(Operand),
    Maximize(Operand),
}

impl Goal {
    pub fn new(sense: Sense, operand: Operand) -> Self {
        match sense {
            Sense::Minimize => Self::Minimize(operand),
            Sense::Maximize => Self::Maximize(operand),
        }
    }

    pub fn parts(self) -> (Sense, Operand) {
        match self {
            Self::Minimize(operand) => (Sense::Minimize, operand),
            Self::Maximize(operand) => (Sense::Maximize, operand),
        }
    }
}

/// As in NumPy.
const MOST_AXES: usize = 64;

pub fn require_shape(shape: &[usize], cells: usize) -> Result<(), String> {
    let is_huge = |len: &usize| *len > limits::VARIABLES.max(cells);
    if shape.len() > MOST_AXES {
        Err(format!("a shape has at most {MOST_AXES} axes"))
    } else if shape.iter().any(is_huge) || shape.iter().try_fold(1, times).is_none() {
        Err(format!("the shape {shape:?} is too large"))
    } else if size_of_grid(shape) != cells {
        Err(format!("the shape {shape:?} does not match its {cells} cells"))
    } else {
        Ok(())
    }
}

fn times(size: usize, &len: &usize) -> Option<usize> {
    size.checked_mul(len)
}
