//! Tasks, and what it means for them to share a resource.
//!
//! Each constraint here is false if a present task has a negative duration or demand, or does not
//! end at its start plus its duration.

use std::sync::Arc;

use super::{Matrix, ModelError};

/// The operands of one task.
pub(super) const PARTS: usize = 4;

/// A task runs from its start up to, and not including, its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Task<T> {
    pub start: T,
    pub duration: T,
    pub end: T,
    /// Above zero if the task takes place.
    pub present: T,
}

impl<T> Task<T> {
    /// Its operands, in their order.
    pub fn fields(&self) -> [&T; PARTS] {
        [&self.start, &self.duration, &self.end, &self.present]
    }
}

impl<T: Copy> Task<T> {
    /// Reads operands that give each task's fields in order.
    pub fn list(operands: &[T]) -> Vec<Self> {
        let task =
            |&[start, duration, end, present]: &[T; PARTS]| Self { start, duration, end, present };
        operands.as_chunks().0.iter().map(task).collect()
    }

    /// Reads tasks, their demands and a capacity.
    pub fn with_demands(operands: &[T]) -> (Vec<Self>, &[T], T) {
        let count = operands.len() / (PARTS + 1);
        let (tasks, rest) = operands.split_at(PARTS * count);
        (Self::list(tasks), &rest[..count], rest[count])
    }
}

impl Task<i64> {
    /// The positions of those that are present, by start, end and position.
    pub fn in_order(tasks: &[Self]) -> Vec<usize> {
        let mut order: Vec<usize> = (0..tasks.len()).filter(|&it| tasks[it].is_present()).collect();
        order.sort_by_key(|&it| (tasks[it].start, tasks[it].end));
        order
    }

    fn is_present(&self) -> bool {
        self.present > 0
    }

    fn is_sound(&self) -> bool {
        !self.is_present() || (self.duration >= 0 && self.start + self.duration == self.end)
    }

    fn runs(&self) -> bool {
        self.is_present() && self.duration > 0
    }
}

pub(super) fn are_apart(tasks: &[Task<i64>], strict: bool) -> bool {
    let counted = tasks.iter().filter(|task| if strict { task.is_present() } else { task.runs() });
    let mut spans: Vec<_> = counted.map(|task| (task.start, task.end)).collect();
    spans.sort_unstable();
    tasks.iter().all(Task::is_sound) && spans.is_sorted_by(|a, b| a.1 <= b.0)
}

pub(super) fn fit_capacity(tasks: &[Task<i64>], demands: &[i64], capacity: i64) -> bool {
    let mut changes = Vec::new();
    for (task, &demand) in tasks.iter().zip(demands).filter(|(task, _)| task.is_present()) {
        if demand < 0 || !task.is_sound() {
            return false;
        }
        changes.extend([(task.start, demand), (task.end, -demand)]);
    }
    changes.sort_unstable();
    let mut height = 0i128;
    capacity >= 0
        && changes.iter().all(|&(_, change)| {
            height += i128::from(change);
            height <= capacity.into()
        })
}

/// A rectangle counts if both its tasks are present.
pub(super) fn share_no_area(xs: &[Task<i64>], ys: &[Task<i64>]) -> bool {
    let mut solid: Vec<_> = xs.iter().zip(ys).filter(|(x, y)| x.runs() && y.runs()).collect();
    solid.sort_unstable_by_key(|(x, _)| x.start);
    xs.iter().chain(ys).all(Task::is_sound)
        && solid.iter().enumerate().all(|(position, (x, y))| {
            let mut beside =
                solid[position + 1..].iter().take_while(|(next, _)| next.start < x.end);
            beside.all(|(_, other)| other.end <= y.start || y.end <= other.start)
        })
}

/// What it takes to go from one task to the next, by their kinds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Transitions {
    pub table: Arc<Matrix>,
    /// Each task's row and column.
    pub kinds: Arc<[i64]>,
}

impl Transitions {
    pub(super) fn check(&self) -> Result<(), ModelError> {
        self.table.require_rows(&self.kinds)
    }

    /// By the tasks' positions.
    pub fn get(&self, from: usize, to: usize) -> i64 {
        self.table.get(self.kinds[from] as usize, self.kinds[to] as usize)
    }

    /// Each present task with the next, by start, end and position, and the entry for the two.
    pub(super) fn between<'a>(
        &'a self,
        tasks: &'a [Task<i64>],
    ) -> impl Iterator<Item = (&'a Task<i64>, &'a Task<i64>, i64)> {
        let order = Task::in_order(tasks);
        (1..order.len()).map(move |at| {
            let (from, to) = (order[at - 1], order[at]);
            (&tasks[from], &tasks[to], self.get(from, to))
        })
    }
}

pub(super) fn leave_setups(tasks: &[Task<i64>], setups: &Transitions) -> bool {
    tasks.iter().all(Task::is_sound)
        && setups.between(tasks).all(|(task, next, setup)| task.end + setup <= next.start)
}

/// Something that adds to a stock or takes from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Event<T> {
    pub time: T,
    pub change: T,
    /// Above zero if it takes place.
    pub present: T,
}

impl<T: Copy> Event<T> {
    /// Reads the times, the changes, the presences, and the stock at first.
    pub fn with_initial(operands: &[T]) -> (Vec<Self>, T) {
        let count = operands.len() / 3;
        let event = |at: usize| Self {
            time: operands[at],
            change: operands[count + at],
            present: operands[2 * count + at],
        };
        ((0..count).map(event).collect(), operands[3 * count])
    }
}

pub(super) fn never_runs_out(mut events: Vec<Event<i64>>, initial: i64) -> bool {
    events.retain(|event| event.present > 0);
    events.sort_unstable_by_key(|event| (event.time, -event.change));
    let mut level = i128::from(initial);
    initial >= 0
        && events.iter().all(|event| {
            level += i128::from(event.change);
            level >= 0
        })
}
