//! Flattens nested sums into one weighted sum of kernel variables.

use std::collections::BTreeMap;

use super::Compiler;
use super::sum::Sum;
use crate::kernel::Atom;
use crate::model::{ExprId, Node};

impl Compiler<'_> {
    /// The sum of the parts, and atoms that together say that it is defined.
    pub fn flatten(&mut self, parts: &[(i64, ExprId)]) -> (Sum, Vec<Atom>) {
        let (mut sum, mut defined) = (Sum::default(), Vec::new());
        // Taking the latest first expands a shared sum once, with all its weight.
        let mut nested = BTreeMap::new();
        let (mut scale, mut parts) = (1, parts);
        loop {
            self.kernel.cx.budget.charge(8 * parts.len());
            for &(weight, expr) in parts {
                let weight = scale * i128::from(weight);
                match (self.model.node(expr), self.values[expr.index()]) {
                    (Node::Constant(value), _) => sum.constant += weight * i128::from(*value),
                    (Node::Count(operands), None) => {
                        self.add_count(weight, operands, &mut sum, &mut defined)
                    }
                    (_, None) => *nested.entry(expr).or_insert(0) += weight,
                    (_, Some(value)) => {
                        sum.add(weight, value.view);
                        defined.extend(Some(value.defined).filter(|&atom| atom != Atom::TRUE));
                    }
                }
            }
            let Some((expr, weight)) = nested.pop_last() else { return (sum, defined) };
            let Node::Linear { terms, constant } = self.model.node(expr) else {
                unreachable!("only sums go without a value")
            };
            sum.constant += weight * i128::from(*constant);
            (scale, parts) = (weight, terms);
        }
    }
}
