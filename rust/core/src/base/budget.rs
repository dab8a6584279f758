//! Statistics, the deterministic work counter, and the polling that makes limits prompt.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

/// Work between two looks at the clock: some tens of microseconds.
const WORK_PER_POLL: u64 = 1 << 13;
/// A monitor may be slow, as when it must take Python's lock.
pub const MONITOR_PERIOD: Duration = Duration::from_millis(20);
const THREAD_MONITOR_PERIOD: Duration = Duration::from_millis(1);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Stats {
    /// Branches tried.
    pub nodes: u64,
    /// Dead ends.
    pub failures: u64,
    /// Tuples tested against a binary constraint; a word of them counts once.
    pub checks: u64,
    /// Runs of a propagator.
    pub propagations: u64,
    /// Backtracks that skipped at least one level.
    pub backjumps: u64,
    pub restarts: u64,
    /// Nogoods learnt.
    pub nogoods: u64,
    pub solutions: u64,
}

impl Stats {
    pub fn sum(self, other: Self) -> Self {
        self.zip(other, |a, b| a + b)
    }

    pub fn since(self, earlier: Self) -> Self {
        self.zip(earlier, |a, b| a - b)
    }

    /// Moves up to `now`, and gives what is new.
    pub fn catch_up(&mut self, now: Self) -> Self {
        now.since(std::mem::replace(self, now))
    }

    fn zip(self, other: Self, combine: fn(u64, u64) -> u64) -> Self {
        Self {
            nodes: combine(self.nodes, other.nodes),
            failures: combine(self.failures, other.failures),
            checks: combine(self.checks, other.checks),
            propagations: combine(self.propagations, other.propagations),
            backjumps: combine(self.backjumps, other.backjumps),
            restarts: combine(self.restarts, other.restarts),
            nogoods: combine(self.nogoods, other.nogoods),
            solutions: combine(self.solutions, other.solutions),
        }
    }
}

/// The state of a running solve.
#[derive(Clone, Copy, Debug, Default)]
pub struct Progress {
    pub stats: Stats,
    /// The best solution's objective.
    pub objective: Option<i64>,
    /// No solution has a better objective than this.
    pub bound: Option<i64>,
}

/// Called when work starts and about 50 times a second after, in every phase.
/// `Break` stops the work as a limit does.
pub type Monitor = Box<dyn FnMut(&Progress) -> ControlFlow<()> + Send>;

/// A limit was reached. The engine that reports it cannot go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stopped;

pub struct Budget {
    pub progress: Progress,
    /// A limit on [`Budget::work`].
    pub most_work: u64,
    work: u64,
    next_poll: u64,
    deadline: Option<Instant>,
    monitor: Option<Monitor>,
    next_report: Instant,
    report_period: Duration,
}

impl Default for Budget {
    fn default() -> Self {
        Self::new(None, None)
    }
}

impl Budget {
    pub fn new(time_limit: Option<Duration>, monitor: Option<Monitor>) -> Self {
        let now = Instant::now();
        let deadline = time_limit.and_then(|limit| now.checked_add(limit));
        let progress = Progress::default();
        Self {
            progress,
            most_work: u64::MAX,
            work: 0,
            next_poll: 0,
            deadline,
            monitor,
            next_report: now,
            report_period: MONITOR_PERIOD,
        }
    }

    /// A budget with the same deadline and objective, whose monitor is quick and called often.
    pub fn for_thread(&self, monitor: Monitor) -> Self {
        Self {
            progress: Progress { objective: self.progress.objective, ..Progress::default() },
            deadline: self.deadline,
            report_period: THREAD_MONITOR_PERIOD,
            ..Self::new(None, Some(monitor))
        }
    }

    /// A budget for other work on this thread, which has the monitor until [`Budget::take_back`].
    pub fn lend(&mut self) -> Self {
        Self { monitor: self.monitor.take(), most_work: u64::MAX, work: 0, next_poll: 0, ..*self }
    }

    pub fn take_back(&mut self, lent: Self) {
        (self.monitor, self.deadline) = (lent.monitor, lent.deadline);
        (self.next_report, self.next_poll) = (lent.next_report, 0);
    }

    pub fn into_limits(self) -> (Option<Instant>, Option<Monitor>) {
        (self.deadline, self.monitor)
    }

    /// Work done so far, in units of roughly one term or watcher visited. It is the same on
    /// every machine, so whatever steers the search measures this and never time.
    pub fn work(&self) -> u64 {
        self.work
    }

    /// Counts work, leaving the check to a later [`Budget::spend`].
    #[inline]
    pub fn charge(&mut self, work: usize) {
        self.work += work as u64;
    }

    #[inline]
    pub fn spend(&mut self, work: usize) -> Result<(), Stopped> {
        self.charge(work);
        if self.work < self.next_poll { Ok(()) } else { self.poll() }
    }

    /// The same before a call to outside code, whose time no count of work can foretell.
    pub fn spend_on_call(&mut self, work: usize) -> Result<(), Stopped> {
        self.charge(work);
        self.next_poll = 0;
        self.poll()
    }

    #[cold]
    fn poll(&mut self) -> Result<(), Stopped> {
        let now = Instant::now();
        if self.work > self.most_work || self.deadline.is_some_and(|deadline| now >= deadline) {
            return Err(Stopped);
        }
        if let Some(monitor) = self.monitor.as_mut().filter(|_| now >= self.next_report) {
            if monitor(&self.progress).is_break() {
                self.deadline = Some(now);
                return Err(Stopped);
            }
            self.next_report = Instant::now() + self.report_period;
        }
        self.next_poll = self.work + WORK_PER_POLL;
        Ok(())
    }
}
