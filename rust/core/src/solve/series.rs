//! Limits and statistics that hold across the searches of one call.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};
use std::time::Instant;

use super::limits::Limits;
use super::progress::{Monitor, Progress};
use crate::base::{MONITOR_PERIOD, Memory, Stats, lock};

/// What the budgets of all the searches report to.
struct Relay {
    monitor: Option<Monitor>,
    due: Instant,
    is_stopped: bool,
    /// Those of the searches that are not running, with the solutions that the caller has had.
    others: Stats,
    /// An objective and a bound for the monitor, in place of those of the search that is running.
    shown: Option<Progress>,
    level: usize,
}

pub struct Series {
    deadline: Option<Instant>,
    node_limit: Option<u64>,
    pub memory: Memory,
    relay: Arc<Mutex<Relay>>,
}

impl Relay {
    fn total(&self, running: Stats) -> Stats {
        Stats { solutions: self.others.solutions, ..self.others.sum(running) }
    }

    fn report(&mut self, progress: &Progress) -> ControlFlow<()> {
        let progress = Progress {
            stats: self.total(progress.stats),
            level: self.level,
            ..self.shown.unwrap_or(*progress)
        };
        // Each new budget reports at once, and there may be thousands.
        if let Some(monitor) = self.monitor.as_mut().filter(|_| Instant::now() >= self.due) {
            self.is_stopped |= monitor(&progress).is_break();
            self.due = Instant::now() + MONITOR_PERIOD;
        }
        if self.is_stopped { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

impl Series {
    pub fn new(Limits { deadline, nodes, memory, monitor }: Limits) -> Self {
        let due = Instant::now();
        let relay = Relay {
            monitor,
            due,
            is_stopped: false,
            others: Stats::default(),
            shown: None,
            level: 0,
        };
        Self { deadline, node_limit: nodes, memory, relay: Arc::new(Mutex::new(relay)) }
    }

    /// For one more search.
    pub fn limits(&self) -> Limits {
        let relay = self.relay.clone();
        let monitor: Monitor = Box::new(move |progress| lock(&relay).report(progress));
        let (deadline, memory) = (self.deadline, self.memory.clone());
        Limits { deadline, nodes: self.nodes_left(), memory, monitor: Some(monitor) }
    }

    pub fn nodes_left(&self) -> Option<u64> {
        self.node_limit.map(|limit| limit.saturating_sub(lock(&self.relay).others.nodes))
    }

    /// The statistics of all, given those of the search that is running.
    pub fn total(&self, running: Stats) -> Stats {
        lock(&self.relay).total(running)
    }

    /// Takes over the statistics of a search that has ended.
    pub fn retire(&mut self, stats: Stats) {
        let mut relay = lock(&self.relay);
        relay.others = relay.total(stats);
    }

    pub fn show(&mut self, progress: Progress) {
        lock(&self.relay).shown = Some(progress);
    }

    pub fn set_level(&mut self, level: usize) {
        lock(&self.relay).level = level;
    }

    pub fn set_solutions(&mut self, count: u64) {
        lock(&self.relay).others.solutions = count;
    }

    pub fn count_solution(&mut self) {
        lock(&self.relay).others.solutions += 1;
    }
}
