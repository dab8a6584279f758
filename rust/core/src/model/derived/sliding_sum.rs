//! Limits on the sum of each window of consecutive items.

use super::{Expressions, Made};
use crate::model::{Node, Relation};

/// Every `width` consecutive items, at least one, have a sum within the limits that are given.
pub fn sliding_sum<E: Expressions>(
    items: &[E::Item],
    width: usize,
    [least, most]: [Option<E::Item>; 2],
    make: &E,
) -> Made<E, Node<E::Item>> {
    let constant = |limit: &Option<E::Item>| make.as_constant(limit.as_ref()?);
    let limits: Vec<_> = if constant(&least).is_some() && constant(&least) == constant(&most) {
        least.map(|total| (Relation::Eq, total)).into_iter().collect()
    } else {
        [least.map(|it| (Relation::Ge, it)), most.map(|it| (Relation::Le, it))]
            .into_iter()
            .flatten()
            .collect()
    };
    let mut rows = Vec::new();
    for window in items.windows(width).filter(|_| !limits.is_empty()) {
        let sum = make.sum(window)?;
        for (relation, limit) in &limits {
            rows.push(make.compare(&sum, *relation, limit)?);
        }
    }
    if rows.is_empty() {
        // Even so, an undefined operand makes it false.
        let operands = items.iter().chain(limits.iter().map(|(_, limit)| limit));
        for operand in operands.filter(|operand| make.range(operand).partial) {
            rows.push(make.compare(operand, Relation::Eq, operand)?);
        }
    }
    Ok(Node::All(rows.into()))
}
