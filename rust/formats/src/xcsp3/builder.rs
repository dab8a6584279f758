//! The reader's state, and the nodes that all constraints are made of.

use std::sync::Arc;

use arcwise_core::base::Budget;
use arcwise_core::model::{ExprId, Global, IntSet, Model, ModelError, Node, Relation};
use rustc_hash::FxHashMap;

use super::item::Item;
use super::names::Names;
use crate::error::Read;
use crate::{ReadError, limits};

/// A node takes about as much memory as this many operands, and counts so towards the limit.
pub const NODE: usize = 8;

pub struct Builder<'a> {
    pub budget: &'a mut Budget,
    pub model: Model,
    pub offsets: Vec<usize>,
    pub names: Names<'a>,
    /// Where the constraint at hand is stated.
    pub offset: usize,
    /// What `%0`, `%1` and so on stand for.
    pub arguments: Vec<Item>,
    /// The first argument that `%...` stands for; `None` outside a template.
    pub first_unnamed: Option<usize>,
    /// Whether the constraint at hand has a meaning for symbols.
    pub takes_symbols: bool,
    /// The end of each start and duration, so that constraints on one task share it.
    pub ends: FxHashMap<[ExprId; 2], ExprId>,
    constants: FxHashMap<i64, ExprId>,
    /// What is left of the limit on expansion.
    room: usize,
}

impl<'a> Builder<'a> {
    pub fn new(text: &str, budget: &'a mut Budget) -> Self {
        Self {
            budget,
            model: Model::default(),
            offsets: Vec::new(),
            names: Names::default(),
            offset: 0,
            arguments: Vec::new(),
            first_unnamed: None,
            takes_symbols: false,
            ends: FxHashMap::default(),
            constants: FxHashMap::default(),
            room: limits::EXPANSION.saturating_add(text.len().saturating_mul(NODE)),
        }
    }

    pub fn fault(&self, cause: impl ToString) -> ReadError {
        ReadError::at(self.offset, cause)
    }

    pub fn checked<T>(&self, outcome: Result<T, ModelError>) -> Read<T> {
        outcome.map_err(|error| self.fault(error))
    }

    pub fn require_count(&self, what: &'static str, expected: usize, found: usize) -> Read {
        let mismatch = ModelError::Mismatch { what, expected, found };
        if expected == found { Ok(()) } else { Err(self.fault(mismatch)) }
    }

    /// Refuses now what would pass the limit on expansion later.
    pub fn foresee(&self, count: usize, operands_each: usize) -> Read {
        if count.saturating_mul(operands_each) <= self.room {
            return Ok(());
        }
        let most = limits::EXPANSION;
        Err(self.fault(format_args!("the file expands past the limit of {most} operands")))
    }

    /// Counts operands that are about to be made.
    pub fn expand(&mut self, operands: usize) -> Read {
        self.foresee(1, operands)?;
        self.room -= operands;
        self.budget.reserve(operands * limits::OPERAND_BYTES)?;
        Ok(self.budget.spend(operands)?)
    }

    pub fn push(&mut self, node: Node) -> Read<ExprId> {
        let mut size = NODE;
        node.for_each_operand(|_| size += 1);
        self.expand(size)?;
        let expr = self.model.push(node);
        self.checked(expr)
    }

    pub fn require(&mut self, constraint: ExprId) -> Read {
        self.offsets.push(self.offset);
        let added = self.model.add(constraint);
        self.checked(added)
    }

    pub fn post(&mut self, node: Node) -> Read {
        let constraint = self.push(node)?;
        self.require(constraint)
    }

    pub fn post_global(&mut self, global: Global, operands: Vec<ExprId>) -> Read {
        self.post(Node::Global(Arc::new(global), operands.into()))
    }

    /// One expression for each input.
    pub fn each<T>(
        &mut self,
        inputs: impl IntoIterator<Item = T>,
        mut build: impl FnMut(&mut Self, T) -> Read<ExprId>,
    ) -> Read<Vec<ExprId>> {
        inputs.into_iter().map(|input| build(self, input)).collect()
    }

    pub fn constant(&mut self, value: i64) -> Read<ExprId> {
        if let Some(&known) = self.constants.get(&value) {
            return Ok(known);
        }
        let constant = self.push(Node::Constant(value))?;
        self.constants.insert(value, constant);
        Ok(constant)
    }

    /// The one value that an expression can have.
    pub fn fixed(&self, expr: ExprId) -> Option<i64> {
        let range = self.model.range(expr);
        range.lo.try_into().ok().filter(|_| range.lo == range.hi && !range.partial)
    }

    pub fn domain_of(&self, expr: ExprId) -> Option<&Arc<IntSet>> {
        match self.model.node(expr) {
            Node::Variable(var) => Some(self.model.domain(*var)),
            _ => None,
        }
    }

    pub fn compare(&mut self, a: ExprId, relation: Relation, b: ExprId) -> Read<ExprId> {
        self.push(Node::Compare(relation, [a, b]))
    }

    pub fn compare_to(&mut self, a: ExprId, relation: Relation, value: i64) -> Read<ExprId> {
        let b = self.constant(value)?;
        self.compare(a, relation, b)
    }

    /// Whether a number is other than zero.
    pub fn truth(&mut self, expr: ExprId) -> Read<ExprId> {
        match self.model.range(expr).require_boolean() {
            Ok(_) => Ok(expr),
            Err(_) => self.compare_to(expr, Relation::Ne, 0),
        }
    }

    pub fn all(&mut self, parts: Vec<ExprId>) -> Read<ExprId> {
        if let [only] = parts[..] { Ok(only) } else { self.push(Node::All(parts.into())) }
    }

    pub fn any(&mut self, parts: Vec<ExprId>) -> Read<ExprId> {
        if let [only] = parts[..] { Ok(only) } else { self.push(Node::Any(parts.into())) }
    }

    /// Whether the item equals one of the values.
    pub fn is_among(&mut self, item: ExprId, values: &[ExprId]) -> Read<ExprId> {
        let ways = self.each(values, |this, &value| this.compare(item, Relation::Eq, value))?;
        self.any(ways)
    }

    pub fn occurrences(&mut self, items: &[ExprId], value: ExprId) -> Read<ExprId> {
        self.push(Node::Count(items.iter().copied().chain([value]).collect()))
    }
}
