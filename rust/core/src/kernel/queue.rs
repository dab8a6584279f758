//! Tasks, the events that wake them, and the order in which they run.
//!
//! A task is a propagator and a tag. One propagator can so serve many constraints, with a task
//! for each variable.

use std::collections::VecDeque;

use super::atom::Code;
use super::trail::Change;
use super::{Atom, Domains, Fact, Grouped, Signed, Var, View};

/// Tasks run in this order, and first come first served within it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Priority {
    /// Acts on the neighbours of one variable.
    Immediate,
    /// Reads a few variables.
    Short,
    /// Reads its whole scope about once.
    Long,
    /// Anything dearer.
    Costly,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Task {
    pub propagator: u32,
    pub tag: u32,
    priority: Priority,
    /// Queued, running or entailed: not to be woken.
    busy: bool,
}

impl Task {
    #[inline]
    fn wake(&mut self, id: u32, waiting: &mut [VecDeque<u32>; 4]) {
        if !self.busy {
            self.busy = true;
            waiting[self.priority as usize].push_back(id);
        }
    }
}

#[derive(Default)]
pub(super) struct Queue {
    tasks: Vec<Task>,
    subscribers: Grouped<u32>,
    /// Subscriptions not yet in `subscribers`.
    fresh: Vec<(Code, u32)>,
    waiting: [VecDeque<u32>; 4],
    /// Entailed tasks, each with the level at which it became so.
    retired: Vec<(u32, u32)>,
    /// The first trail entry whose subscribers have not been woken.
    pub head: usize,
}

impl Queue {
    /// Brings the index of subscribers up to date. It costs their number, so add in batches.
    pub fn index_subscribers(&mut self, var_count: usize) {
        if self.fresh.is_empty() && self.subscribers.keys() == 4 * var_count {
            return;
        }
        let (old, fresh) = (&self.subscribers, std::mem::take(&mut self.fresh));
        let kept =
            (0..old.keys()).flat_map(|key| old.get(key).iter().map(move |&task| (key, task)));
        let added = fresh.iter().map(|&(code, task)| (code.index(), task));
        self.subscribers = Grouped::new(4 * var_count, kept.chain(added));
    }

    /// Queues the subscribers of every change since the last call.
    #[inline]
    pub fn wake(&mut self, changes: &[Change]) {
        let mut last = None;
        for &Change { code, .. } in &changes[self.head..] {
            if last.replace(code) == Some(code) {
                continue;
            }
            for &id in self.subscribers.get(code.index()) {
                self.tasks[id as usize].wake(id, &mut self.waiting);
            }
        }
        self.head = changes.len();
    }

    pub fn push(&mut self, id: u32) {
        self.tasks[id as usize].wake(id, &mut self.waiting);
    }

    pub fn task_count(&self) -> usize {
        self.tasks.len()
    }

    /// The next task. It stays busy until it is released.
    #[inline]
    pub fn pop(&mut self) -> Option<(u32, Task)> {
        let id = self.waiting.iter_mut().find_map(VecDeque::pop_front)?;
        Some((id, self.tasks[id as usize]))
    }

    #[inline]
    pub fn release(&mut self, id: u32) {
        self.tasks[id as usize].busy = false;
    }

    #[inline]
    pub fn retire(&mut self, id: u32, level: usize) {
        self.retired.push((id, level as u32));
    }

    /// Empties the queue, and revives the tasks that were entailed above `level`.
    pub fn backtrack(&mut self, level: usize) {
        for id in self.waiting.iter_mut().flat_map(|waiting| waiting.drain(..)) {
            self.tasks[id as usize].busy = false;
        }
        while let Some((id, _)) = self.retired.pop_if(|(_, since)| *since as usize > level) {
            self.release(id);
        }
    }
}

/// Where a propagator declares its tasks. Each event applies to the task declared last.
pub struct Subscriptions<'a> {
    pub(super) queue: &'a mut Queue,
    pub(super) domains: &'a Domains,
    pub(super) propagator: u32,
    pub(super) gate: Atom,
}

impl Subscriptions<'_> {
    pub fn task(&mut self, tag: u32, priority: Priority) -> &mut Self {
        self.queue.waiting[priority as usize].push_back(self.queue.tasks.len() as u32);
        self.queue.tasks.push(Task { propagator: self.propagator, tag, priority, busy: true });
        self.on_true(self.gate)
    }

    /// Makes every task declared from now on wake when the atom becomes true.
    pub fn gate(&mut self, atom: Atom) {
        self.gate = atom;
    }

    pub fn on_lower(&mut self, signed: Signed) -> &mut Self {
        self.on(Code::bound(signed))
    }

    pub fn on_bounds(&mut self, view: View) -> &mut Self {
        self.on_lower(view.signed).on_lower(-view.signed)
    }

    pub fn on_fixed(&mut self, var: Var) -> &mut Self {
        if self.domains.is_pair(var) {
            self.on_bounds(var.view())
        } else {
            self.on(Code::fixed(var))
        }
    }

    pub fn on_change(&mut self, var: Var) -> &mut Self {
        self.on_bounds(var.view());
        if self.domains.is_pair(var) { self } else { self.on(Code::hole(var)) }
    }

    /// Wakes the task when the atom becomes true, and perhaps at other times.
    pub fn on_true(&mut self, atom: Atom) -> &mut Self {
        match self.domains.canonical(atom).fact() {
            Fact::AtLeast(signed, _) => self.on_lower(signed),
            Fact::Equal(var, _) => self.on_fixed(var),
            Fact::NotEqual(var, _) => self.on_change(var),
        }
    }

    fn on(&mut self, code: Code) -> &mut Self {
        if !self.domains.is_fixed(code.var()) {
            self.queue.fresh.push((code, self.queue.tasks.len() as u32 - 1));
        }
        self
    }
}
