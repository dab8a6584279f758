//! Search on several threads, each with an engine of its own.
//!
//! To solve, all search the whole tree in different ways, and share solutions, bounds and short
//! nogoods (`link`). To enumerate, they split the tree among them (`split`). The caller's thread
//! only watches the limits and hands on what the workers report.

mod link;
mod split;
mod worker;

use std::sync::atomic::{AtomicBool, AtomicI64, AtomicU64, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

pub use link::Link;
use link::{Best, Mailbox};
use split::Backlog;
use worker::Worker;

use super::problem::{Checked, Problem};
use super::{SolveError, Step};
use crate::base::{Budget, CompileError, Progress, Stats};
use crate::cp::search::guidance::Goal;
use crate::model::Sense;

/// How far the workers may get ahead of the caller, in solutions.
const MOST_WAITING: usize = 256;
const WATCH_PERIOD: Duration = Duration::from_millis(5);
/// More threads than this for each core would only cost memory.
const MOST_THREADS_PER_CORE: usize = 4;

enum Report {
    Solution(Checked),
    End(Result<Step, SolveError>),
}

struct Shared {
    is_over: AtomicBool,
    is_counting: AtomicBool,
    nodes_left: AtomicU64,
    best: Mutex<Option<Best>>,
    /// Its cost again, since a worker may hold that lock while it waits for the caller.
    best_cost: AtomicI64,
    /// By worker.
    progress: Vec<Mutex<Progress>>,
    mailboxes: Vec<Mutex<Mailbox>>,
    backlog: Backlog,
}

/// A worker that panics ends the search, so what it left half done is never used.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub struct Team {
    shared: Arc<Shared>,
    reports: Receiver<Report>,
    /// `None` to enumerate, or to find any solution.
    sense: Option<Sense>,
    /// Threads do not survive a fork.
    process: u32,
}

impl Team {
    /// `None` if the problem is for one thread. A user's function is called only from the
    /// caller's thread, since Python would let just one call run at a time.
    pub fn start(problem: &Problem, budget: &Budget) -> Result<Option<Self>, CompileError> {
        let model = problem.original();
        if problem.options.threads <= 1
            || model.calls_out()
            || !problem.options.functions.is_empty()
        {
            return Ok(None);
        }
        let cores = thread::available_parallelism().map_or(1, usize::from);
        let count = problem.options.threads.min(MOST_THREADS_PER_CORE * cores);
        let shared = Arc::new(Shared {
            is_over: false.into(),
            is_counting: false.into(),
            nodes_left: problem.options.node_limit.unwrap_or(u64::MAX).into(),
            best: Mutex::default(),
            best_cost: i64::MAX.into(),
            progress: (0..count).map(|_| Mutex::default()).collect(),
            mailboxes: (0..count).map(|_| Mutex::default()).collect(),
            backlog: Backlog::new(),
        });
        let (sender, reports) = sync_channel(MOST_WAITING);
        let objective = model.objective().filter(|_| matches!(problem.goal, Goal::Solve));
        let sense = objective.map(|objective| objective.sense);
        let team = Self { shared: shared.clone(), reports, sense, process: std::process::id() };
        let problem = Arc::new(problem.clone());
        for number in 0..count {
            let worker =
                Worker::new(number, problem.clone(), shared.clone(), sender.clone(), budget);
            thread::Builder::new().spawn(|| worker.run()).map_err(|error| {
                CompileError::TooLarge(format!(
                    "cannot start thread {} of {count}: {error}",
                    number + 1
                ))
            })?;
        }
        Ok(Some(team))
    }

    /// Waits for the next solution, which goes to `last`. Counting waits for the end.
    /// `None` if it may pause, and a short wait has brought nothing.
    pub fn next(
        &mut self,
        is_counting: bool,
        may_pause: bool,
        last: &mut Checked,
        budget: &mut Budget,
    ) -> Result<Option<Step>, SolveError> {
        self.shared.is_counting.store(is_counting, Ordering::Relaxed);
        let ending = loop {
            let is_stopped = budget.spend_on_call(0).is_err();
            if is_stopped {
                self.dismiss();
            }
            let patience = if is_stopped { Duration::ZERO } else { WATCH_PERIOD };
            match self.reports.recv_timeout(patience) {
                // A better solution that was found in time is handed on even after a stop.
                Ok(Report::Solution(_)) if is_stopped && self.sense.is_none() => {
                    break Ok(Step::Stopped);
                }
                Ok(Report::Solution(_)) if is_counting => {}
                Ok(Report::Solution(solution)) => {
                    *last = solution;
                    budget.progress.stats.solutions += 1;
                    budget.progress.objective = last.objective;
                    break Ok(Step::Solution);
                }
                Ok(Report::End(ending)) => break ending,
                Err(RecvTimeoutError::Disconnected) => break Ok(Step::Stopped),
                Err(_) if is_stopped => break Ok(Step::Stopped),
                Err(_) if std::process::id() != self.process => {
                    let cause = "a search on several threads cannot go on in a forked process";
                    break Err(SolveError::Refused(cause.into()));
                }
                Err(_) if may_pause => return Ok(None),
                Err(_) => self.gather(is_counting, &mut budget.progress),
            }
        };
        if ending != Ok(Step::Solution) {
            self.dismiss();
        }
        self.gather(is_counting, &mut budget.progress);
        ending.map(Some)
    }

    fn gather(&self, is_counting: bool, progress: &mut Progress) {
        let delivered = std::mem::take(&mut progress.stats).solutions;
        for theirs in self.shared.progress.iter().map(|theirs| *lock(theirs)) {
            progress.stats = Stats::sum(progress.stats, theirs.stats);
            // A worker's bound may rest on a better solution than it has heard of.
            let sign = if self.sense == Some(Sense::Maximize) { -1 } else { 1 };
            let best = self.shared.best_cost.load(Ordering::SeqCst);
            let theirs = theirs.bound.map(|bound| best.min(sign * bound));
            progress.bound =
                theirs.max(progress.bound.map(|bound| sign * bound)).map(|it| sign * it);
        }
        if !is_counting {
            progress.stats.solutions = delivered;
        }
    }

    /// The workers end within about a millisecond, and free their engines themselves.
    fn dismiss(&self) {
        self.shared.is_over.store(true, Ordering::Relaxed);
    }
}

impl Drop for Team {
    fn drop(&mut self) {
        self.dismiss();
    }
}
