//! What is defined by plainer expressions: a task's rules, its order and makespan, and sliding sums.
//!
//! A front end has its own kind of expression, so these are written over [`Expressions`]. Where one
//! gives a bare node, the front end builds that too, and may note how it was written.

use super::{Node, Range, Relation, Task};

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
}

pub type Made<E, T = <E as Expressions>::Item> = Result<T, <E as Expressions>::Error>;

/// How a task's end was given.
pub enum End<T> {
    /// It is the start plus the duration.
    Computed,
    /// A constant, or a variable that was made for this task.
    Own(T),
    /// Alternatives may share an end, so this binds only a present task.
    Shared(T),
}

impl<T: Clone> Task<T> {
    /// The task, and the constraints that every solution must meet for it.
    pub fn new<E: Expressions<Item = T>>(
        [start, duration, present]: [T; 3],
        end: End<T>,
        make: &E,
    ) -> Made<E, (Self, Vec<T>)> {
        let compare = |relation, pair| make.condition(Node::Compare(relation, pair));
        let if_present = |rule| match make.as_constant(&present) {
            Some(1) => Ok(rule),
            _ => make.implication(present.clone(), rule),
        };
        let mut rules = Vec::new();
        if make.range(&duration).lo < 0 {
            rules.push(if_present(compare(Relation::Ge, [duration.clone(), make.constant(0)])?)?);
        }
        let total = make.sum(&[start.clone(), duration.clone()])?;
        let end = match end {
            End::Computed => total,
            End::Own(end) => {
                rules.push(compare(Relation::Eq, [total, end.clone()])?);
                end
            }
            End::Shared(end) => {
                rules.push(if_present(compare(Relation::Eq, [total, end.clone()])?)?);
                end
            }
        };
        Ok((Self { start, duration, end, present }, rules))
    }

    pub fn is_certain(&self, make: &impl Expressions<Item = T>) -> bool {
        make.as_constant(&self.present) == Some(1)
    }

    /// This ends at least `gap` before the other starts, or either is absent.
    pub fn before<E: Expressions<Item = T>>(&self, other: &Self, gap: T, make: &E) -> Made<E> {
        let ready = match make.as_constant(&gap) {
            Some(0) => self.end.clone(),
            _ => make.sum(&[self.end.clone(), gap])?,
        };
        let in_order = make.condition(Node::Compare(Relation::Le, [ready, other.start.clone()]))?;
        let optional = [self, other].into_iter().filter(|task| !task.is_certain(make));
        let absent = optional.map(|task| make.condition(Node::Not(task.present.clone())));
        let mut cases: Vec<_> = absent.collect::<Made<E, _>>()?;
        if cases.is_empty() {
            return Ok(in_order);
        }
        cases.push(in_order);
        make.condition(Node::Any(cases.into()))
    }

    /// The latest end of the present tasks, or 0 if there is none.
    pub fn makespan<E: Expressions<Item = T>>(tasks: &[&Self], make: &E) -> Made<E, Node<T>> {
        let all = || tasks.iter().copied();
        let earliest = |task: &Self| make.range(&task.end).lo as i64;
        let Some(least) = all().map(earliest).min() else { return Ok(Node::Constant(0)) };
        // An absent task counts as ending at a time that cannot be the latest.
        let surely_reached = all().filter(|task| task.is_certain(make)).map(earliest).max();
        let floor = surely_reached.unwrap_or(least.min(0));
        let counted_end = |task: &Self| {
            if task.is_certain(make) {
                return Ok(task.end.clone());
            }
            let choice = [task.present.clone(), task.end.clone(), make.constant(floor)];
            make.number(Node::IfThenElse(choice))
        };
        let latest = Node::Max(all().map(counted_end).collect::<Made<E, _>>()?);
        if surely_reached.is_some() || floor == 0 {
            return Ok(latest);
        }
        let any_present =
            make.condition(Node::Any(all().map(|it| it.present.clone()).collect()))?;
        Ok(Node::IfThenElse([any_present, make.number(latest)?, make.constant(0)]))
    }
}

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
            rows.push(make.condition(Node::Compare(*relation, [sum.clone(), limit.clone()]))?);
        }
    }
    if rows.is_empty() {
        // Even so, an undefined operand makes it false.
        let operands = items.iter().chain(limits.iter().map(|(_, limit)| limit));
        for operand in operands.filter(|operand| make.range(operand).partial) {
            rows.push(
                make.condition(Node::Compare(Relation::Eq, [operand.clone(), operand.clone()]))?,
            );
        }
    }
    Ok(Node::All(rows.into()))
}
