//! `<minimize>` and `<maximize>`.

use arcwise_core::model::{ExprId, ModelError, Node, Objective, Sense};

use super::builder::Builder;
use super::xml::{Stream, Tag};
use crate::error::Read;

impl<'a> Builder<'a> {
    pub fn read_objectives(&mut self, section: &Tag, stream: &mut Stream<'a>) -> Read {
        // With one objective there is nothing to combine.
        section.attribute("combination");
        while let Some(tag) = stream.next_child()? {
            let sense = match tag.name {
                "minimize" => Sense::Minimize,
                "maximize" => Sense::Maximize,
                _ => return Err(tag.unsupported_in("objectives")),
            };
            if self.model.objective().is_some() {
                return Err(tag.fault("is a second objective; several are not supported"));
            }
            (self.offset, self.takes_symbols) = (tag.offset, false);
            let tag = stream.fill(tag)?;
            let expr = self.objective(&tag)?;
            let outcome = self.model.set_objectives([Objective { sense, expr }]);
            self.checked(outcome)?;
            tag.finish()?;
        }
        Ok(())
    }

    fn objective(&mut self, tag: &Tag) -> Read<ExprId> {
        let kind = tag.attribute("type").unwrap_or("expression");
        if kind == "expression" {
            return self.operand(tag);
        }
        let items = self.items(tag.child_or_self("list")?)?;
        let terms = self.weighted(items, tag.optional("coeffs"))?;
        if kind == "sum" {
            return self.sum(terms).and_then(|sum| self.expr(sum));
        }
        let terms = terms.into_iter().map(|term| self.sum([term])).collect::<Read<Vec<_>>>()?;
        if kind == "product" {
            return self.product(terms).and_then(|product| self.expr(product));
        }
        let terms = self.each(terms, Self::expr)?;
        match kind {
            "minimum" => self.push(Node::Min(terms.into())),
            "maximum" => self.push(Node::Max(terms.into())),
            "nValues" => self.push(Node::NValues(terms.into())),
            "lex" => self.mixed_radix(&terms),
            _ => Err(tag.unsupported_value("type")),
        }
    }

    /// One number that orders assignments as the list does lexicographically.
    fn mixed_radix(&mut self, digits: &[ExprId]) -> Read<ExprId> {
        let (mut terms, mut place) = (Vec::new(), 1i128);
        for &digit in digits.iter().rev() {
            let weight = place.try_into().map_err(|_| ModelError::TooLarge("the objective"));
            terms.push((self.checked(weight)?, digit));
            let range = self.model.range(digit);
            place = place.saturating_mul(range.hi - range.lo + 1);
        }
        self.linear(terms, 0)
    }
}
