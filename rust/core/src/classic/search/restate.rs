//! The two ways in which a search may read the constraints otherwise than they were stated.

use std::sync::Arc;

use crate::base::{Budget, Stopped};
use crate::classic::Network;
use crate::model::{ExprId, Model, Node, Relation};

const MOST_PAIRS: usize = 1 << 20;

fn add(model: &mut Model, node: Node) {
    let constraint = model.push(node).expect("its operands were a constraint's");
    model.add(constraint).expect("it is Boolean");
}

/// A search that tests only whole tuples would learn nothing from an all-different until its last
/// variable.
pub fn with_pairs_for_all_different(
    model: &Arc<Model>,
    budget: &mut Budget,
) -> Result<Arc<Model>, Stopped> {
    let items_of = |constraint: ExprId| match model.node(constraint) {
        Node::AllDifferent { items, except: None, .. } if items.len() > 2 => Some(items),
        _ => None,
    };
    let all = model.constraints().iter().filter_map(|&constraint| items_of(constraint));
    let pairs: usize = all.map(|items| items.len() * items.len() / 2).sum();
    if pairs == 0 || pairs > MOST_PAIRS {
        return Ok(model.clone());
    }
    let mut copy = Model::clone(model);
    for constraint in copy.take_constraints() {
        let Some(items) = items_of(constraint) else {
            copy.add(constraint).expect("it is Boolean");
            continue;
        };
        for (at, &first) in items.iter().enumerate() {
            budget.spend(8 * items.len())?;
            for &second in &items[at + 1..] {
                add(&mut copy, Node::Compare(Relation::Ne, [first, second]));
            }
        }
    }
    Ok(copy.into())
}

/// Two constraints on the same variables would look like a cycle. `None` if there are no such two.
pub fn with_one_constraint_per_scope(
    network: &Network,
    budget: &mut Budget,
) -> Result<Option<Arc<Model>>, Stopped> {
    let (mut repeats, mut led) = (Vec::new(), Vec::new());
    for var in 0..network.var_count() {
        let constraints = network.constraints_on(var);
        budget.spend(32 * (1 + constraints.len()))?;
        led.clear();
        led.extend(constraints.iter().copied().filter(|&it| network.scope(it)[0] == var));
        led.sort_by_key(|&it| network.scope(it));
        for alike in led.chunk_by(|&a, &b| network.scope(a) == network.scope(b)) {
            repeats.extend(alike[1..].iter().map(|&repeat| (alike[0], repeat)));
        }
    }
    if repeats.is_empty() {
        return Ok(None);
    }
    let mut copy = Model::clone(&network.model);
    let mut constraints: Vec<_> = copy.take_constraints().into_iter().map(Some).collect();
    for (first, repeat) in repeats {
        let both = [first, repeat].map(|at| constraints[at].take().expect("each repeats once"));
        constraints[first] = Some(copy.push(Node::All(both.into())).expect("both are Boolean"));
    }
    constraints.into_iter().flatten().for_each(|it| copy.add(it).expect("it is Boolean"));
    Ok(Some(copy.into()))
}
