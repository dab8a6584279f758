//! Sums that stay open while they grow, so that nested arithmetic becomes one flat node.

use arcwise_core::model::{ExprId, Node, Operator};

use super::builder::Builder;
use super::item::{Item, Sum};
use crate::error::Read;

impl Builder<'_> {
    pub fn sum(&mut self, terms: impl IntoIterator<Item = (i64, Item)>) -> Read<Item> {
        let mut sum = Sum::default();
        for (weight, item) in terms {
            let absorbed = match &item {
                Item::Int(value) => sum.absorb(weight, &[], *value),
                Item::Sum(inner) => {
                    self.budget.spend(inner.terms.len())?;
                    sum.absorb(weight, &inner.terms, inner.constant)
                }
                _ => None,
            };
            if absorbed.is_none() {
                sum.terms.push((weight, self.expr(item)?));
            }
        }
        Ok(if sum.terms.is_empty() { Item::Int(sum.constant) } else { Item::Sum(Box::new(sum)) })
    }

    pub fn close(&mut self, Sum { mut terms, constant }: Sum) -> Read<ExprId> {
        terms.retain(|&(weight, term)| weight != 0 || self.model.range(term).partial);
        match (&terms[..], constant) {
            ([], _) => self.constant(constant),
            (&[(1, term)], 0) => Ok(term),
            _ => self.push(Node::Linear { terms: terms.into(), constant }),
        }
    }

    pub fn linear(
        &mut self,
        terms: impl IntoIterator<Item = (i64, ExprId)>,
        constant: i64,
    ) -> Read<ExprId> {
        self.close(Sum { terms: terms.into_iter().collect(), constant })
    }

    pub fn total(&mut self, terms: impl IntoIterator<Item = ExprId>) -> Read<ExprId> {
        self.linear(terms.into_iter().map(|term| (1, term)), 0)
    }

    pub fn shifted(&mut self, expr: ExprId, shift: i64) -> Read<ExprId> {
        self.linear([(1, expr)], shift)
    }

    /// A product as a weight and an item.
    pub fn term(&mut self, a: Item, b: Item) -> Read<(i64, Item)> {
        Ok(match (a, b) {
            (Item::Int(weight), item) | (item, Item::Int(weight)) => (weight, item),
            (a, b) => {
                let factors = [self.expr(a)?, self.expr(b)?];
                (1, Item::Expr(self.push(Node::Arithmetic(Operator::Product, factors))?))
            }
        })
    }

    pub fn product(&mut self, factors: impl IntoIterator<Item = Item>) -> Read<Item> {
        factors.into_iter().try_fold(Item::Int(1), |product, factor| {
            match self.term(product, factor)? {
                (1, item @ Item::Expr(_)) => Ok(item),
                term => self.sum([term]),
            }
        })
    }
}
