//! The limits of a call, until a search makes a budget of them.

use std::time::{Duration, Instant};

use super::options::Options;
use super::progress::{Monitor, Progress};
use crate::base::{Budget, Memory, Stats, Watcher};

/// When a time limit is up, if ever.
#[derive(Clone, Copy, Debug, Default)]
pub struct Deadline(Option<Instant>);

impl Deadline {
    /// A limit too long for the clock is none.
    pub fn after(start: Instant, limit: Option<Duration>) -> Self {
        Self(limit.and_then(|limit| start.checked_add(limit)))
    }

    pub fn instant(self) -> Option<Instant> {
        self.0
    }

    pub fn left(self) -> Option<Duration> {
        self.0.map(|end| end.saturating_duration_since(Instant::now()))
    }

    pub fn has_passed(self) -> bool {
        self.left().is_some_and(|left| left.is_zero())
    }
}

#[derive(Default)]
pub struct Limits {
    pub deadline: Option<Instant>,
    pub nodes: Option<u64>,
    pub memory: Memory,
    pub monitor: Option<Monitor>,
}

impl Limits {
    /// Starts the clock.
    pub fn new(options: &Options, monitor: Option<Monitor>) -> Self {
        let deadline = Deadline::after(Instant::now(), options.time_limit).instant();
        let memory = Memory::new(options.memory_limit);
        Self { deadline, nodes: options.node_limit, memory, monitor }
    }

    /// For work that has no objective.
    pub fn budget(self) -> Budget {
        self.budget_reporting(|stats| Progress { stats, ..Progress::default() })
    }

    pub fn budget_reporting(self, report: impl Fn(Stats) -> Progress + Send + 'static) -> Budget {
        let watch = |mut monitor: Monitor| -> Watcher { Box::new(move |it| monitor(&report(*it))) };
        let mut budget = Budget::until(self.deadline, self.monitor.map(watch));
        budget.most_nodes = self.nodes.unwrap_or(u64::MAX);
        budget.hold_within(self.memory);
        budget
    }
}
