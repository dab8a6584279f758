//! Runs a scheduler on each of several threads.
//!
//! To solve, they share the stores. To enumerate, they split the tree through a backlog. The
//! caller's thread only watches the limits and hands on what they report.

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use super::context::Context;
use super::outcome::{SolveError, Step};
use super::problem::Problem;
use super::scheduler::Scheduler;
use super::shared::{Backlog, Shared};
use super::workers::{provers, roster};
use crate::base::{Budget, Stats, THREAD_BYTES, has_room_for, lock};
use crate::cp::search::engine::Event;

/// How far the threads may get ahead of the caller, in solutions.
const MOST_WAITING: usize = 256;
const WATCH_PERIOD: Duration = Duration::from_millis(5);
/// More threads than this for each core would only cost memory.
const MOST_THREADS_PER_CORE: usize = 4;
/// The work between two looks at whether another thread needs a part of the tree.
const WORK_PER_OFFER: u64 = 1 << 14;

enum Report {
    /// The pool has a new best.
    Improved,
    Listed(Vec<i64>),
    End(Result<Step, SolveError>),
}

struct Board {
    is_over: AtomicBool,
    is_counting: AtomicBool,
    /// By thread.
    stats: Vec<Mutex<Stats>>,
    backlog: Backlog,
}

pub struct Threads {
    board: Arc<Board>,
    reports: Receiver<Report>,
    /// Threads do not survive a fork.
    process: u32,
}

impl Threads {
    /// A user's function is called only from the caller's thread, since Python would let just one
    /// call run at a time.
    pub fn suit(Problem { model, options, .. }: &Problem) -> bool {
        options.threads > 1 && !model.calls_out() && options.functions.is_empty()
    }

    pub fn start(
        problem: &Arc<Problem>,
        shared: &Arc<Shared>,
        budget: &Budget,
    ) -> Result<Self, SolveError> {
        let cores = thread::available_parallelism().map_or(1, usize::from);
        let count = problem.options.threads.min(MOST_THREADS_PER_CORE * cores);
        if !has_room_for(count * THREAD_BYTES) {
            return Err(SolveError::OutOfMemory);
        }
        let board = Arc::new(Board {
            is_over: false.into(),
            is_counting: false.into(),
            stats: (0..count).map(|_| Mutex::default()).collect(),
            backlog: Backlog::new(),
        });
        let (sender, reports) = sync_channel(MOST_WAITING);
        let threads = Self { board: board.clone(), reports, process: std::process::id() };
        let nodes = Arc::new(AtomicU64::new(budget.most_nodes));
        for number in 0..count {
            let own = board.clone();
            let watcher = move |stats: &Stats| {
                *lock(&own.stats[number]) = *stats;
                let is_over = own.is_over.load(Ordering::Relaxed);
                if is_over { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            };
            let budget = budget.for_thread(nodes.clone(), Box::new(watcher));
            let context = Context::new(problem.clone(), shared.clone(), Some(number), budget);
            let hand = Hand { board: board.clone(), reports: sender.clone(), number };
            thread::Builder::new().spawn(move || hand.work(context)).map_err(|error| {
                SolveError::Refused(format!(
                    "cannot start thread {} of {count}: {error}",
                    number + 1
                ))
            })?;
        }
        Ok(threads)
    }

    /// Waits for a solution: one that is listed goes to `values`, and a better one is in the pool.
    /// Counting waits for the end. `None` if it may pause, and a short wait has brought nothing.
    pub fn next(
        &mut self,
        is_counting: bool,
        may_pause: bool,
        values: &mut Vec<i64>,
        budget: &mut Budget,
    ) -> Result<Option<Step>, SolveError> {
        self.board.is_counting.store(is_counting, Ordering::Relaxed);
        let ending = loop {
            if std::process::id() != self.process {
                let cause = "a search on several threads cannot go on in a forked process";
                return Err(SolveError::Refused(cause.into()));
            } else if budget.watch().is_err() {
                break Ok(Step::Stopped);
            }
            match self.reports.recv_timeout(WATCH_PERIOD) {
                Ok(Report::Listed(_)) if is_counting => {}
                Ok(Report::Listed(listed)) => {
                    (*values, budget.stats.solutions) = (listed, budget.stats.solutions + 1);
                    break Ok(Step::Solution);
                }
                Ok(Report::Improved) => break Ok(Step::Solution),
                Ok(Report::End(ending)) => break ending,
                Err(RecvTimeoutError::Disconnected) => break Ok(Step::Stopped),
                Err(_) if may_pause => {
                    self.gather(is_counting, &mut budget.stats);
                    return Ok(None);
                }
                Err(_) => self.gather(is_counting, &mut budget.stats),
            }
        };
        if ending != Ok(Step::Solution) {
            self.dismiss();
        }
        self.gather(is_counting, &mut budget.stats);
        ending.map(Some)
    }

    fn gather(&self, is_counting: bool, stats: &mut Stats) {
        let total = self.board.stats.iter().map(|it| *lock(it)).fold(Stats::default(), Stats::sum);
        *stats = if is_counting { total } else { Stats { solutions: stats.solutions, ..total } };
    }

    /// The threads end within about a millisecond, and free their engines themselves.
    fn dismiss(&self) {
        self.board.is_over.store(true, Ordering::Relaxed);
    }
}

impl Drop for Threads {
    fn drop(&mut self) {
        self.dismiss();
    }
}

/// One thread's end of the board.
struct Hand {
    board: Arc<Board>,
    reports: SyncSender<Report>,
    number: usize,
}

/// `None` if it is for another thread to say how the search ended.
type Ending = Result<Option<Step>, SolveError>;

impl Hand {
    fn work(&self, mut context: Context) {
        // Kept out here so that the report need not wait until the search has been freed.
        let mut slot = None;
        let search = || {
            if !context.problem.is_enumeration() {
                let recruits = roster(&context);
                return self.solve(slot.insert(Scheduler::new(context, recruits)));
            } else if let Err(error) = context.compile() {
                return error.into_ending().map(Some);
            }
            let recruits = provers(&mut context);
            self.enumerate(slot.insert(Scheduler::new(context, recruits)))
        };
        let ending = catch_unwind(AssertUnwindSafe(search));
        let ending = ending.unwrap_or_else(|panic| Err(SolveError::from_panic(&*panic)));
        if let Some(ending) = ending.transpose() {
            // If nobody is listening, nobody needs to know.
            drop(self.reports.send(Report::End(ending)));
        }
        // Threads that are short of memory go on once the budget is dropped, so that comes last.
        let budget = slot.as_mut().map(|it| std::mem::take(it.context.budget_mut()));
        drop(slot);
        drop(budget);
    }

    fn show(&self, context: &Context) {
        *lock(&self.board.stats[self.number]) = context.budget().stats;
    }

    fn solve(&self, scheduler: &mut Scheduler) -> Ending {
        loop {
            let (event, context) = (scheduler.run(u64::MAX), &mut scheduler.context);
            self.show(context);
            match context.step_of(event)? {
                // A caller who is behind will look in the pool anyway.
                Some(Step::Solution) => drop(self.reports.try_send(Report::Improved)),
                // Another thread may go on in the memory that this one frees, or without compiling.
                Some(Step::Stopped)
                    if context.budget().is_out_of_memory() || context.try_engine().is_none() =>
                {
                    return Ok(None);
                }
                ending => return Ok(ending),
            }
            if !context.problem.is_optimising() {
                return Ok(Some(Step::Stopped));
            }
        }
    }

    fn enumerate(&self, scheduler: &mut Scheduler) -> Ending {
        let Board { is_over, is_counting, backlog, .. } = &*self.board;
        while let Some(part) = backlog.take(is_over) {
            let mut event = part.enter(scheduler.context.engine()).err().unwrap_or(Event::Paused);
            let mut offer_at = 0;
            while matches!(event, Event::Paused | Event::Solution) {
                let context = &mut scheduler.context;
                context.is_counting = is_counting.load(Ordering::Relaxed);
                if event == Event::Paused {
                    backlog.relieve(context.engine());
                    offer_at = context.work() + WORK_PER_OFFER;
                }
                let work = offer_at.saturating_sub(context.work());
                event = scheduler.run(work);
                let Context { is_counting, checker, .. } = &scheduler.context;
                let hand_on = || self.reports.send(Report::Listed(checker.values.clone()));
                if event == Event::Solution && !is_counting && hand_on().is_err() {
                    return Ok(None);
                }
            }
            self.show(&scheduler.context);
            if event == Event::Stopped {
                return scheduler.context.step_of(event);
            } else if backlog.finish() {
                return Ok(Some(Step::Exhausted));
            }
        }
        Ok(None)
    }
}
