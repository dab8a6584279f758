//! Recognises an objective that counts the changes to a plan.

use crate::model::{Model, Node, Relation, Sense};

/// Whether most of the objective's terms each ask one variable to keep a value. A sum of Booleans
/// that all lean the same way is a plain count, and is not taken for one.
pub fn is_distance(model: &Model) -> bool {
    let objective = model.objective().filter(|it| it.sense == Sense::Minimize);
    let Some((terms, _)) = objective.and_then(|it| model.open_sums(&[(1, it.expr)])) else {
        return false;
    };
    let is_variable = |expr| matches!(model.node(expr), Node::Variable(_));
    let (mut if_true, mut if_false, mut if_other) = (0, 0, 0);
    for &(_, term) in terms.iter().filter(|it| it.0 > 0) {
        match *model.node(term) {
            Node::Variable(_) if model.range(term).require_boolean().is_ok() => if_true += 1,
            Node::Not(flag) if is_variable(flag) => if_false += 1,
            Node::Compare(Relation::Ne, [a, b])
                if is_variable(a) && model.constant(b).is_some() =>
            {
                if_other += 1;
            }
            _ => {}
        }
    }
    2 * (if_true + if_false + if_other) > terms.len() && (if_other > 0 || if_true.min(if_false) > 0)
}
