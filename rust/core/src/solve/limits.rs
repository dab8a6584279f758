//! The limits of a call, until a search makes a budget of them.

use std::time::Instant;

use super::options::Options;
use super::progress::{Monitor, Progress};
use crate::base::{Budget, Stats, Watcher};

#[derive(Default)]
pub struct Limits {
    pub deadline: Option<Instant>,
    pub nodes: Option<u64>,
    pub monitor: Option<Monitor>,
}

impl Limits {
    /// Starts the clock.
    pub fn new(options: &Options, monitor: Option<Monitor>) -> Self {
        let deadline = options.time_limit.and_then(|limit| Instant::now().checked_add(limit));
        Self { deadline, nodes: options.node_limit, monitor }
    }

    /// For work that has no objective.
    pub fn budget(self) -> Budget {
        self.budget_reporting(|stats| Progress { stats, ..Progress::default() })
    }

    pub fn budget_reporting(self, report: impl Fn(Stats) -> Progress + Send + 'static) -> Budget {
        let watch = |mut monitor: Monitor| -> Watcher { Box::new(move |it| monitor(&report(*it))) };
        let mut budget = Budget::until(self.deadline, self.monitor.map(watch));
        budget.most_nodes = self.nodes.unwrap_or(u64::MAX);
        budget
    }
}
