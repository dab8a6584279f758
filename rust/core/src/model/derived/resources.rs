//! A capacity that changes with time, and a stock between limits.

use std::sync::Arc;

use super::{Expressions, Made};
use crate::model::{Event, Global, Node, Relation, Task};

/// One condition as it is, so that searches find it; several as their conjunction.
fn all_of<E: Expressions>(mut nodes: Vec<Node<E::Item>>, make: &E) -> Made<E, Node<E::Item>> {
    if nodes.len() == 1 {
        return Ok(nodes.remove(0));
    }
    nodes.into_iter().map(|node| make.condition(node)).collect::<Made<E, _>>().map(Node::All)
}

/// The capacity is zero at first, and then as `steps` say, whose times increase. It is stated as
/// the greatest of those, with fixed tasks that take up what is not offered.
pub fn cumulative_over_time<E: Expressions>(
    tasks: &[&Task<E::Item>],
    mut demands: Vec<E::Item>,
    steps: &[(i64, E::Item)],
    make: &E,
) -> Made<E, Node<E::Item>> {
    let first = tasks.iter().map(|task| make.range(&task.start).lo as i64).min().unwrap_or(0);
    let last = tasks.iter().map(|task| make.range(&task.end).hi as i64).max().unwrap_or(0);
    let zero = make.constant(0);
    let starts = [(first, &zero)].into_iter().chain(steps.iter().map(|step| (step.0, &step.1)));
    let ends = steps.iter().map(|step| step.0).chain([last]);
    let periods = starts.zip(ends).map(|((start, it), end)| (start.max(first), end.min(last), it));
    let periods = Vec::from_iter(periods.filter(|(start, end, _)| start < end));
    let most = periods.iter().map(|period| make.range(period.2).hi as i64).fold(0, i64::max);

    let mut operands = Vec::from_iter(tasks.iter().flat_map(|task| task.fields()).cloned());
    for (start, end, offered) in periods {
        if make.as_constant(offered) != Some(most) {
            operands.extend([start, end - start, end, 1].map(|value| make.constant(value)));
            demands.push(make.difference(&make.constant(most), offered)?);
        }
    }
    operands.extend(demands.into_iter().chain([make.constant(most)]));
    let mut rules = vec![Node::Global(Arc::new(Global::Cumulative), operands.into())];
    // As a plain capacity does, one that is negative or undefined makes it false.
    for (_, offered) in steps {
        let range = make.range(offered);
        if range.lo < 0 || range.partial {
            rules.push(Node::Compare(Relation::Ge, [offered.clone(), zero.clone()]));
        }
    }
    all_of(rules, make)
}

/// A level that stays within the limits that are given. The room above it is a stock too.
pub fn reservoir<E: Expressions>(
    events: &[Event<E::Item>],
    [low, high]: [Option<E::Item>; 2],
    initial: &E::Item,
    make: &E,
) -> Made<E, Node<E::Item>> {
    let stock = |changes: Vec<E::Item>, at_first| {
        let times = events.iter().map(|event| event.time.clone());
        let present = events.iter().map(|event| event.present.clone());
        let operands = times.chain(changes).chain(present).chain([at_first]);
        Node::Global(Arc::new(Global::Stock), operands.collect())
    };
    let (mut stocks, changes) = (Vec::new(), events.iter().map(|event| &event.change));
    if let Some(low) = low {
        stocks.push(stock(changes.clone().cloned().collect(), make.difference(initial, &low)?));
    }
    if let Some(high) = high {
        let negated = changes.map(|change| make.difference(&make.constant(0), change));
        stocks.push(stock(negated.collect::<Made<E, _>>()?, make.difference(&high, initial)?));
    }
    all_of(stocks, make)
}
