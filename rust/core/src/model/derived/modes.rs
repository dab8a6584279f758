//! Tasks with modes and calendars. The mode is the only new decision: all times follow from it,
//! the start and the presence.

use std::sync::Arc;

use super::{End, Expressions, Made};
use crate::model::{Calendar, Element, Function, Global, Keys, Node, Relation, Rows, Task};

/// How long something takes, and when it may be done.
pub struct Work<T> {
    pub amount: T,
    pub calendar: Option<Calendar>,
    pub pauses: bool,
}

pub struct Mode<T> {
    /// The value that the variable takes for it, as a number and as the front end shows it.
    pub code: i64,
    pub value: T,
    pub work: Work<T>,
    /// Whether the amount is a variable that was made for this mode alone.
    pub owns_amount: bool,
}

pub enum Timing<T> {
    Single(Work<T>),
    /// A variable, and a mode for each of its values.
    Modes(T, Vec<Mode<T>>),
}

/// A task in each of its forms.
pub struct Activity<T> {
    /// The times that it has, present or not.
    pub times: Task<T>,
    /// The same while it is present, and plainer. This is what resources get.
    pub running: Task<T>,
    pub work: T,
    /// For each mode, the task that runs exactly when this one does in that mode.
    pub by_mode: Vec<Task<T>>,
    /// What every solution must meet.
    pub rules: Vec<T>,
}

impl<T: Clone> Work<T> {
    fn pausing(&self) -> Option<&Calendar> {
        self.calendar.as_ref().filter(|_| self.pauses)
    }

    /// The task that does it. What its calendar requires goes into `rules`.
    fn task<E: Expressions<Item = T>>(
        &self,
        [start, present]: [T; 2],
        rules: &mut Vec<T>,
        make: &E,
    ) -> Made<E, Task<T>> {
        let operands = [start.clone(), self.amount.clone()];
        if let Some(calendar) = self.calendar.clone() {
            let open = Arc::new(Global::Open { calendar, pauses: self.pauses });
            let is_open = make.condition(Node::Global(open, operands.clone().into()))?;
            rules.push(make.under(&present, is_open)?);
        }
        let Some(calendar) = self.pausing() else {
            let end = make.sum(&operands)?;
            return Ok(Task { start, duration: self.amount.clone(), end, present });
        };
        let finish = Arc::new(Function::Finish(calendar.clone()));
        let end = make.number(Node::Function(finish, operands.into()))?;
        Task::between([start, end, present], &self.amount, make)
    }
}

/// The entry for the mode that is taken.
fn by_mode<E: Expressions>(
    variable: &E::Item,
    modes: &[Mode<E::Item>],
    entries: Box<[E::Item]>,
    make: &E,
) -> Made<E> {
    let codes = Vec::from_iter(modes.iter().map(|mode| mode.code));
    let (keys, default) = if codes.iter().copied().eq(0..codes.len() as i64) {
        (Keys::Grid([codes.len()].into()), None)
    } else {
        // No value reaches the default, but without one the look-up would seem partial.
        let rows = Rows::new(1, codes.len(), codes).expect("each row is one code");
        (Keys::Listed(Arc::new(rows)), entries.last().cloned())
    };
    let indices = [variable.clone()].into();
    make.number(Node::Element(Box::new(Element { indices, keys, entries, default })))
}

impl<T: Clone> Activity<T> {
    pub fn new<E: Expressions<Item = T>>(
        [start, present]: [T; 2],
        timing: &Timing<T>,
        end: End<T>,
        make: &E,
    ) -> Made<E, Self> {
        let (mut made, pauses) = match timing {
            Timing::Single(work) => {
                let mut rules = Vec::new();
                let running = work.task([start, present], &mut rules, make)?;
                (
                    Self::of(running, work.amount.clone(), Vec::new(), rules),
                    work.pausing().is_some(),
                )
            }
            Timing::Modes(variable, modes) => {
                let pauses = modes.iter().any(|mode| mode.work.pausing().is_some());
                (Self::in_modes([start, present], variable, modes, pauses, make)?, pauses)
            }
        };
        if pauses && !made.running.is_certain(make) {
            let Task { start, end, present, .. } = made.running.clone();
            let unbroken = make.sum(&[start.clone(), made.work.clone()])?;
            let end = make.number(Node::IfThenElse([present.clone(), end, unbroken]))?;
            made.times = Task::between([start, end, present], &made.work, make)?;
        }
        let (times, rules) = made.times.bound(&made.work, end, make)?;
        made.times = times;
        made.rules.extend(rules);
        Ok(made)
    }

    fn of(running: Task<T>, work: T, by_mode: Vec<Task<T>>, rules: Vec<T>) -> Self {
        Self { times: running.clone(), running, work, by_mode, rules }
    }

    fn in_modes<E: Expressions<Item = T>>(
        [start, present]: [T; 2],
        variable: &T,
        modes: &[Mode<T>],
        pauses: bool,
        make: &E,
    ) -> Made<E, Self> {
        let (mut tasks, mut rules) = (Vec::with_capacity(modes.len()), Vec::new());
        for Mode { value, work, owns_amount, .. } in modes {
            let mut runs = make.compare(variable, Relation::Eq, value)?;
            if *owns_amount {
                // Left free, it would make one schedule count as many.
                let least = make.constant(make.range(&work.amount).lo as i64);
                let rests = make.compare(&work.amount, Relation::Eq, &least)?;
                rules.push(make.condition(Node::Any([runs.clone(), rests].into()))?);
            }
            if make.as_constant(&present) != Some(1) {
                runs = make.condition(Node::All([present.clone(), runs].into()))?;
            }
            tasks.push(work.task([start.clone(), runs], &mut rules, make)?);
        }
        let amounts = modes.iter().map(|mode| mode.work.amount.clone()).collect();
        let work = by_mode(variable, modes, amounts, make)?;
        let running = if pauses {
            let ends = tasks.iter().map(|task| task.end.clone()).collect();
            Task::between([start, by_mode(variable, modes, ends, make)?, present], &work, make)?
        } else {
            let end = make.sum(&[start.clone(), work.clone()])?;
            Task { start, duration: work.clone(), end, present }
        };
        if make.range(&work).partial {
            // A resource is false on an undefined time, which only the mode taken may cause.
            for task in &mut tasks {
                *task = Task { present: task.present.clone(), ..running.clone() };
            }
        }
        Ok(Self::of(running, work, tasks, rules))
    }
}
