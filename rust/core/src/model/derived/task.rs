//! A task's rules, the order of two, and the span of many.

use super::{Expressions, Made};
use crate::model::{Node, Relation, Task};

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
        let total = make.sum(&[start.clone(), duration.clone()])?;
        Self { start, duration: duration.clone(), end: total, present }.bound(&duration, end, make)
    }

    /// The task with its end as given, and the rules for that and for its work.
    pub(super) fn bound<E: Expressions<Item = T>>(
        mut self,
        work: &T,
        end: End<T>,
        make: &E,
    ) -> Made<E, (Self, Vec<T>)> {
        let mut rules = Vec::new();
        if make.range(work).lo < 0 {
            let is_sound = make.compare(work, Relation::Ge, &make.constant(0))?;
            rules.push(make.under(&self.present, is_sound)?);
        }
        let (condition, given) = match end {
            End::Computed => return Ok((self, rules)),
            End::Own(end) => (make.constant(1), end),
            End::Shared(end) => (self.present.clone(), end),
        };
        rules.push(make.under(&condition, make.compare(&self.end, Relation::Eq, &given)?)?);
        self.end = given;
        Ok((self, rules))
    }

    /// The task between two times that are at least `least` apart. Their difference alone would
    /// not tell a resource so.
    pub fn between<E: Expressions<Item = T>>(
        [start, end, present]: [T; 3],
        least: &T,
        make: &E,
    ) -> Made<E, Self> {
        let duration = Node::Max([make.difference(&end, &start)?, least.clone()].into());
        Ok(Self { start, duration: make.number(duration)?, end, present })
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
        let counted_end = |task: &Self| task.if_present(&task.end, floor, make);
        let latest = Node::Max(all().map(counted_end).collect::<Made<E, _>>()?);
        if surely_reached.is_some() || floor == 0 {
            return Ok(latest);
        }
        Self::or_zero(latest, tasks, make)
    }

    /// The earliest start of the present tasks, or 0 if there is none.
    pub fn first_start<E: Expressions<Item = T>>(tasks: &[&Self], make: &E) -> Made<E, Node<T>> {
        let latest = tasks.iter().map(|task| make.range(&task.start).hi as i64).max();
        let Some(ceiling) = latest else { return Ok(Node::Constant(0)) };
        let starts = tasks.iter().map(|task| task.if_present(&task.start, ceiling, make));
        let earliest = Node::Min(starts.collect::<Made<E, _>>()?);
        if tasks.iter().any(|task| task.is_certain(make)) {
            return Ok(earliest);
        }
        Self::or_zero(earliest, tasks, make)
    }

    pub fn any_present(tasks: &[&Self]) -> Node<T> {
        Node::Any(tasks.iter().map(|task| task.present.clone()).collect())
    }

    fn if_present<E: Expressions<Item = T>>(&self, time: &T, otherwise: i64, make: &E) -> Made<E> {
        if self.is_certain(make) {
            return Ok(time.clone());
        }
        let choice = [self.present.clone(), time.clone(), make.constant(otherwise)];
        make.number(Node::IfThenElse(choice))
    }

    fn or_zero<E: Expressions<Item = T>>(
        time: Node<T>,
        tasks: &[&Self],
        make: &E,
    ) -> Made<E, Node<T>> {
        let any_present = make.condition(Self::any_present(tasks))?;
        Ok(Node::IfThenElse([any_present, make.number(time)?, make.constant(0)]))
    }
}
