//! What a front end must be able to build.

use crate::model::{Node, Range, Relation};

/// Makes a front end's expressions.
pub trait Expressions {
    type Item: Clone;
    type Error;

    fn constant(&self, value: i64) -> Self::Item;
    /// The value of what was given as a plain constant.
    fn as_constant(&self, item: &Self::Item) -> Option<i64>;
    fn range(&self, item: &Self::Item) -> Range;
    fn sum(&self, items: &[Self::Item]) -> Made<Self>;
    fn number(&self, node: Node<Self::Item>) -> Made<Self>;
    fn condition(&self, node: Node<Self::Item>) -> Made<Self>;
    fn implication(&self, premise: Self::Item, conclusion: Self::Item) -> Made<Self>;

    fn compare(&self, a: &Self::Item, relation: Relation, b: &Self::Item) -> Made<Self> {
        self.condition(Node::Compare(relation, [a.clone(), b.clone()]))
    }

    fn difference(&self, a: &Self::Item, b: &Self::Item) -> Made<Self> {
        let less = |a: i64| a.checked_sub(self.as_constant(b)?);
        let (terms, constant) = match (self.as_constant(a), less(0)) {
            (Some(a), _) => match less(a) {
                Some(value) => return Ok(self.constant(value)),
                None => (vec![(-1, b.clone())], a),
            },
            (None, Some(0)) => return Ok(a.clone()),
            (None, Some(constant)) => (vec![(1, a.clone())], constant),
            (None, None) => (vec![(1, a.clone()), (-1, b.clone())], 0),
        };
        self.number(Node::Linear { terms: terms.into(), constant })
    }

    /// The rule itself, if the condition is plainly true.
    fn under(&self, condition: &Self::Item, rule: Self::Item) -> Made<Self> {
        match self.as_constant(condition) {
            Some(1) => Ok(rule),
            _ => self.implication(condition.clone(), rule),
        }
    }
}

pub type Made<E, T = <E as Expressions>::Item> = Result<T, <E as Expressions>::Error>;
