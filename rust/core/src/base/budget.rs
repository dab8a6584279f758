//! Statistics, the deterministic work counter, and the polling that makes limits prompt.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use super::memory::{Gauge, Memory};
use super::{Technique, Techniques};

/// Work between two looks at the clock: some tens of microseconds.
const WORK_PER_POLL: u64 = 1 << 13;
/// A watcher may be slow, as when it must take Python's lock.
pub const MONITOR_PERIOD: Duration = Duration::from_millis(20);
const THREAD_MONITOR_PERIOD: Duration = Duration::from_millis(1);
/// Threads claim nodes this many at a time while plenty are left, and then one by one.
const NODES_PER_CLAIM: u64 = 1 << 10;
/// Fewer bytes than this are left to the next poll.
const LEAST_RESERVED: usize = 1 << 20;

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

/// Called when work starts and about 50 times a second after, in every phase.
/// `Break` stops the work as a limit does.
pub type Watcher = Box<dyn FnMut(&Stats) -> ControlFlow<()> + Send>;

/// A limit was reached. The engine that reports it cannot go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stopped;

pub struct Budget {
    pub stats: Stats,
    /// The techniques that have had an effect.
    pub fired: Techniques,
    /// A limit on [`Budget::work`]. Raising it lets the work go on.
    pub most_work: u64,
    pub most_nodes: u64,
    /// The nodes that the limit leaves to all threads together, if there are several.
    spare_nodes: Option<Arc<AtomicU64>>,
    work: u64,
    next_poll: u64,
    deadline: Option<Instant>,
    gauge: Option<Gauge>,
    watcher: Option<Watcher>,
    next_report: Instant,
    report_period: Duration,
}

impl Default for Budget {
    fn default() -> Self {
        Self::until(None, None)
    }
}

impl Budget {
    pub fn new(time_limit: Option<Duration>, watcher: Option<Watcher>) -> Self {
        Self::until(time_limit.and_then(|limit| Instant::now().checked_add(limit)), watcher)
    }

    pub fn until(deadline: Option<Instant>, watcher: Option<Watcher>) -> Self {
        Self {
            stats: Stats::default(),
            fired: Techniques::NONE,
            most_work: u64::MAX,
            most_nodes: u64::MAX,
            spare_nodes: None,
            work: 0,
            next_poll: 0,
            deadline,
            gauge: None,
            watcher,
            next_report: Instant::now(),
            report_period: MONITOR_PERIOD,
        }
    }

    /// A budget with the same deadline and memory, whose watcher is quick and called often.
    pub fn for_thread(&self, spare_nodes: Arc<AtomicU64>, watcher: Watcher) -> Self {
        Self {
            most_nodes: 0,
            spare_nodes: Some(spare_nodes),
            gauge: self.gauge.as_ref().map(Gauge::for_thread),
            report_period: THREAD_MONITOR_PERIOD,
            ..Self::until(self.deadline, Some(watcher))
        }
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.deadline
    }

    /// Until this is called, memory is no limit.
    pub fn hold_within(&mut self, memory: Memory) {
        self.gauge = Some(Gauge::new(memory));
    }

    /// Stops as a limit does unless this many more bytes fit. For work that takes much at once.
    #[inline]
    pub fn reserve(&mut self, bytes: usize) -> Result<(), Stopped> {
        let Some(gauge) = self.gauge.as_mut().filter(|_| bytes >= LEAST_RESERVED) else {
            return Ok(());
        };
        if gauge.has_room_for(bytes, Instant::now()) {
            return Ok(());
        }
        self.next_poll = 0;
        Err(Stopped)
    }

    /// The same for a structure that will not grow once it is built.
    pub fn reserve_fixed(&mut self, bytes: usize) -> Result<(), Stopped> {
        self.gauge.iter().for_each(|gauge| gauge.memory.announce_fixed(bytes));
        self.reserve(bytes)
    }

    /// Whether it is time to give up what only saves work.
    #[inline]
    pub fn is_short_of_memory(&self) -> bool {
        self.gauge.as_ref().is_some_and(|gauge| gauge.is_short)
    }

    /// Whether it is memory that has stopped the work.
    pub fn is_out_of_memory(&self) -> bool {
        self.gauge.as_ref().is_some_and(Gauge::is_full)
    }

    /// Looks at every limit but memory, for one who only waits while other threads do the work.
    pub fn watch(&mut self) -> Result<(), Stopped> {
        let gauge = self.gauge.take();
        let outcome = self.spend_on_call(0);
        self.gauge = gauge;
        outcome
    }

    /// While this is on, work stops once memory is short, so that other work has room to go on.
    pub fn leave_room(&mut self, is_on: bool) {
        self.gauge.iter_mut().for_each(|gauge| gauge.leaves_room = is_on);
    }

    /// Says whether it was memory that stopped the work. If so, other work may go on, once the
    /// stopped work has been freed.
    pub fn recover_memory(&mut self) -> bool {
        self.gauge.as_mut().is_some_and(Gauge::recover)
    }

    pub fn fire(&mut self, technique: Technique) {
        self.fired = self.fired.with(technique);
    }

    #[inline]
    pub fn count_node(&mut self) -> Result<(), Stopped> {
        if self.stats.nodes >= self.most_nodes {
            self.claim_nodes()?;
        }
        self.stats.nodes += 1;
        Ok(())
    }

    #[cold]
    fn claim_nodes(&mut self) -> Result<(), Stopped> {
        let portion = |left: u64| (left / NODES_PER_CLAIM).clamp(1, NODES_PER_CLAIM);
        let claim = |left: u64| left.checked_sub(portion(left));
        let spare = self.spare_nodes.as_ref().ok_or(Stopped)?;
        let left = spare.fetch_update(Ordering::Relaxed, Ordering::Relaxed, claim);
        self.most_nodes += portion(left.map_err(|_| Stopped)?);
        Ok(())
    }

    /// Does work that may be given up past this much. `None` if it was.
    pub fn within<T>(
        &mut self,
        most: u64,
        work: impl FnOnce(&mut Self) -> Result<T, Stopped>,
    ) -> Result<Option<T>, Stopped> {
        let own = self.work.saturating_add(most).min(self.most_work);
        let outer = std::mem::replace(&mut self.most_work, own);
        let outcome = work(self);
        self.most_work = outer;
        match outcome {
            Err(Stopped) if self.work > own => self.poll().map(|()| None),
            outcome => outcome.map(Some),
        }
    }

    /// Does work under the same limits, and gives its amount instead of counting it. So it does not
    /// disturb a search that steers by the count.
    pub fn aside<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> (T, u64) {
        let (before, outcome) = (self.work, work(self));
        self.next_poll = 0;
        (outcome, std::mem::replace(&mut self.work, before) - before)
    }

    /// Work done so far, in units of roughly one term or watcher visited. It is the same on
    /// every machine, so this steers the search, and time only ends it.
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
        if self.gauge.as_mut().is_some_and(|gauge| !gauge.poll(now)) {
            return Err(Stopped);
        }
        if let Some(watcher) = self.watcher.as_mut().filter(|_| now >= self.next_report) {
            if watcher(&self.stats).is_break() {
                self.deadline = Some(now);
                return Err(Stopped);
            }
            self.next_report = Instant::now() + self.report_period;
        }
        self.next_poll = self.work + WORK_PER_POLL;
        Ok(())
    }
}
