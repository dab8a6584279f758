//! The problem as plain data: variables, an arena of expressions, constraints and objectives.
//!
//! A node's operands always precede it in the arena, so every pass over a model is a loop.
//! [`Evaluator`] defines what each node means, and a [`Signature`] how a global is written.

mod aims;
mod annotation;
mod arena;
mod automaton;
mod components;
mod derived;
mod error;
mod evaluate;
mod global;
mod ids;
mod int_set;
mod node;
mod parts;
mod predicate;
mod range;
mod rows;
mod scale;
mod schedule;
mod sequence;
mod signature;
mod signatures;
mod sums;
mod walk;

pub use annotation::{Branch, Restarts, ValueOrder, VarOrder};

pub use aims::{Objective, Preference, Sense};
pub use arena::{Checkpoint, Model};
pub use automaton::{Automaton, Transition};
pub use components::{Components, Piece};
pub use derived::{End, Expressions, Made, sliding_sum};
pub use error::{ModelError, VALUE_LIMIT};
pub use evaluate::Evaluator;
pub use global::{Global, halves, items_and_limits};
pub use ids::{ExprId, VarId};
pub use int_set::{IntSet, mapped};
pub use node::{Element, Keys, Node, Operator, Relation, Strength};
pub use predicate::{Effort, Predicate};
pub use range::Range;
pub use rows::Rows;
pub use scale::{Notation, Scale, Scales, gcd};
pub use schedule::Task;
pub use sequence::{Pattern, Runs};
pub use signature::{Argument, Constant, Parameter, Shape, Signature, Unequal};
pub use walk::Walker;
