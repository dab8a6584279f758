//! Conditions such as `(le,x)` and `(notin,2..5)`.

use std::sync::Arc;

use arcwise_core::model::{ExprId, IntSet, Node, Relation, VALUE_LIMIT};

use super::builder::Builder;
use super::item::Item;
use super::operators::Function;
use super::xml::Tag;
use crate::error::Read;

pub enum Condition {
    Compare(Relation, ExprId),
    In(Arc<IntSet>),
    NotIn(Arc<IntSet>),
    /// Membership of a set with variables in it, or the opposite.
    Among(Vec<ExprId>, bool),
}

impl Builder<'_> {
    pub fn condition(&mut self, tag: &Tag) -> Read<Condition> {
        let item = self.item(tag)?;
        self.condition_from(&item)
    }

    pub fn condition_from(&mut self, item: &Item) -> Read<Condition> {
        match if let Item::Tuple(pair) = item { &pair[..] } else { &[] } {
            [Item::Operator(function), operand] => self.condition_of(*function, operand.clone()),
            _ => Err(self.fault("expected a condition, such as (le,4)")),
        }
    }

    pub fn condition_of(&mut self, function: Function, operand: Item) -> Read<Condition> {
        Ok(match (function, operand) {
            (Function::Compare(relation), other) => Condition::Compare(relation, self.expr(other)?),
            (Function::In, Item::Set(set)) => Condition::In(set),
            (Function::NotIn, Item::Set(set)) => Condition::NotIn(set),
            (Function::In | Function::NotIn, Item::Tuple(items)) => {
                let members = self.each(items.iter().cloned(), Self::expr)?;
                Condition::Among(members, function == Function::In)
            }
            (Function::In | Function::NotIn, other) => return Err(self.misplaced(&other, "a set")),
            _ => return Err(self.fault("a condition needs lt, le, ge, gt, eq, ne, in or notin")),
        })
    }

    /// Whether the value meets the condition. An undefined one never does.
    pub fn test(&mut self, value: ExprId, condition: &Condition) -> Read<ExprId> {
        let is_narrow = self.model.range(value).is_narrow();
        let is_sum = matches!(self.model.node(value), Node::Linear { .. });
        match condition {
            Condition::Compare(relation, other) => self.compare(value, *relation, *other),
            // Two inequalities need no variable for the sum.
            Condition::In(set) if !is_narrow || (is_sum && set.intervals().len() == 1) => {
                let ways = self.each(set.intervals(), |this, &(lo, hi)| {
                    let ends = [(Relation::Ge, lo), (Relation::Le, hi)];
                    let ends =
                        this.each(ends, |this, (op, end)| this.compare_to(value, op, end))?;
                    this.all(ends)
                })?;
                self.any(ways)
            }
            Condition::In(set) => self.push(Node::In(value, set.clone())),
            Condition::NotIn(set) if is_narrow && self.model.range(value).partial => {
                self.expand(set.intervals().len())?;
                self.push(Node::In(value, Arc::new(set.complement(-VALUE_LIMIT, VALUE_LIMIT))))
            }
            Condition::NotIn(set) => {
                let is_inside = self.test(value, &Condition::In(set.clone()))?;
                self.push(Node::Not(is_inside))
            }
            Condition::Among(members, true) => self.is_among(value, members),
            Condition::Among(members, false) => {
                let differences =
                    self.each(members, |this, &member| this.compare(value, Relation::Ne, member))?;
                self.all(differences)
            }
        }
    }

    pub fn enforce(&mut self, value: ExprId, condition: &Condition) -> Read {
        let holds = self.test(value, condition)?;
        self.require(holds)
    }

    /// Requires the value to meet the tag's `<condition>`.
    pub fn constrain(&mut self, value: ExprId, tag: &Tag) -> Read {
        let condition = self.condition(tag.child("condition")?)?;
        self.enforce(value, &condition)
    }

    /// The greatest value allowed, if the condition says no more of a value that is not negative.
    pub fn ceiling(&mut self, condition: &Condition) -> Read<Option<ExprId>> {
        match condition {
            Condition::Compare(Relation::Le, most) => Ok(Some(*most)),
            Condition::Compare(Relation::Lt, above) => self.shifted(*above, -1).map(Some),
            Condition::In(set) => match *set.intervals() {
                [(..=0, most)] => self.constant(most).map(Some),
                _ => Ok(None),
            },
            _ => Ok(None),
        }
    }
}
