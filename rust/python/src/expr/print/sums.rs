//! Prints a sum with the coefficients that its weights stand for.

use super::{Binding, ITEM_LIMIT, Layout};
use crate::expr::Operand;

impl<'a> Layout<'a, '_> {
    pub(super) fn sum(&mut self, terms: &'a [(i64, Operand)], constant: i64) -> Binding {
        let mut is_bare = true;
        for (position, (weight, term)) in terms.iter().take(ITEM_LIMIT).enumerate() {
            let (sign, context) = match (position, *weight < 0) {
                (0, false) => ("", Binding::Sum),
                (0, true) => ("-", Binding::Unary),
                (_, false) => (" + ", Binding::Sum),
                (_, true) => (" - ", Binding::Product),
            };
            let size = i128::from(weight.unsigned_abs()) * i128::from(term.scale().denominator);
            let size = self.scale.text(size);
            is_bare = size == "1" && *weight > 0;
            let (above, below) = size.split_once('/').unwrap_or((&size, ""));
            match (above, below) {
                ("1", "") => self.text(sign).operand(term, context),
                ("1", _) => self.text(sign).operand(term, Binding::Unary),
                _ => self.text(format!("{sign}{above}*")).operand(term, Binding::Unary),
            };
            if !below.is_empty() {
                self.text(format!(" / {below}"));
            }
        }
        if terms.len() > ITEM_LIMIT {
            self.text(format!(" + ... ({} more terms)", terms.len() - ITEM_LIMIT));
        }
        let size = self.scale.text(constant.unsigned_abs().into());
        match (terms, constant) {
            ([], _) => self.text(self.scale.text(constant.into())),
            ([_], 0) if !is_bare => return Binding::Product,
            (_, 0) => self,
            (_, 1..) => self.text(format!(" + {size}")),
            _ => self.text(format!(" - {size}")),
        };
        Binding::Sum
    }
}
