//! The problem as plain data: variables, an arena of expressions, constraints and objectives.
//!
//! A node's operands always precede it in the arena, so every pass over a model is a loop.
//! [`Evaluator`] defines what each node means, and a [`Signature`] how a global is written.

mod aims;
mod annotation;
mod arena;
mod automaton;
mod calendar;
mod components;
mod derived;
mod error;
mod evaluate;
mod function;
mod global;
mod ids;
mod int_set;
mod matrix;
mod node;
mod partial;
mod parts;
mod predicate;
mod range;
mod routes;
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
pub use calendar::Calendar;
pub use components::{Components, Piece};
pub use derived::{
    Activity, End, Expressions, Made, Mode, Timing, Work, cumulative_over_time,
    predecessor_domains, reservoir, sliding_sum,
};
pub use error::{ModelError, VALUE_LIMIT};
pub use evaluate::Evaluator;
pub use function::Function;
pub use global::{Global, halves, items_and_limits};
pub use ids::{ExprId, VarId};
pub use int_set::{IntSet, mapped};
pub use matrix::Matrix;
pub use node::{Element, Keys, Node, Operator, Relation, Strength};
pub use partial::Knowledge;
pub use predicate::{Effort, Predicate};
pub use range::Range;
pub use routes::{Legs, Measure, Times, predecessors, route_lists};
pub use rows::Rows;
pub use scale::{Notation, Scale, Scales, gcd};
pub use schedule::{Event, Task, Transitions};
pub use sequence::{Pattern, Runs};
pub use signature::{Argument, Constant, Head, Parameter, Shape, Signature, Unequal};
pub use walk::Walker;
