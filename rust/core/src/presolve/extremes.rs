//! Reads a count of distinct values that is compared with its least or its most as the plainer
//! constraint that it amounts to.

use std::sync::Arc;

use crate::model::{ExprId, Global, Model, Node};

/// A constraint, and the truth that it has where the node is true.
pub fn plainer(model: &Model, node: &Node) -> Option<(Node, bool)> {
    let &Node::Compare(relation, [a, b]) = node else { return None };
    let (items, limit, is_count_first) = match (model.node(a), model.node(b)) {
        (Node::NValues(items), &Node::Constant(limit)) => (items, limit, true),
        (&Node::Constant(limit), Node::NValues(items)) => (items, limit, false),
        _ => return None,
    };
    // With an undefined item a test is false, and so is its opposite.
    let is_variable = |&item: &ExprId| matches!(model.node(item), Node::Variable(_));
    if items.len() < 3 || !items.iter().all(is_variable) {
        return None;
    }
    let holds = |count: usize| {
        let (count, limit) = (count as i128, i128::from(limit));
        if is_count_first { relation.holds(count, limit) } else { relation.holds(limit, count) }
    };
    let most = items.len();
    if (2..=most).all(|count| holds(count) != holds(1)) {
        Some((Node::Global(Arc::new(Global::AllEqual), items.clone()), holds(1)))
    } else if holds(most) && !(1..most).any(holds) {
        Some((Node::AllDifferent { items: items.clone(), except: None, strength: None }, true))
    } else {
        None
    }
}
