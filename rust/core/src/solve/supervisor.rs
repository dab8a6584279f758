//! Does long work on the caller's thread, or on one of its own whose deadline the caller watches.
//!
//! On a large model one pass over it, or freeing it, can take longer than a limit may be late. So
//! that is done on another thread, which the caller can leave behind.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::SeqCst};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};
use std::{ops::ControlFlow, process, thread};

use super::limits::Deadline;
use super::progress::{Monitor, Progress};
use crate::base::{MONITOR_PERIOD, THREAD_BYTES, has_room_for, lock};
use crate::model::{Model, Node};

/// The size at which a solve takes much longer than starting a thread.
pub const LARGE: usize = 1 << 12;
/// The size at which checking one solution takes much longer than a change of thread.
pub const VERY_LARGE: usize = 1 << 16;
/// How long the work has to end by itself after a limit.
const GRACE: Duration = Duration::from_millis(45);
/// How long new work waits for any that was left behind to free its memory.
const LONGEST_WAIT: Duration = Duration::from_secs(2);
/// As much as a main thread commonly has.
const STACK_BYTES: usize = 8 << 20;

/// The process in which work was last left behind, until that work has ended.
static LEFT_BEHIND_IN: AtomicU32 = AtomicU32::new(0);

/// Whether its expressions and rows come to this size.
pub fn reaches(model: &Model, least: usize) -> bool {
    let size = |expr| match model.node(expr) {
        Node::Table { rows, .. } => 1 + rows.len() / 64,
        Node::Global(_, operands) => 4 * operands.len(),
        _ => 1,
    };
    model.exprs().len() >= least || model.exprs().map(size).sum::<usize>() >= least
}

/// Answers each order. It owns the solver, or whatever else does the work.
pub type Server<Order, Reply> = Box<dyn FnMut(Order) -> Reply + Send>;

pub enum Supervisor<Order, Reply> {
    Here(Server<Order, Reply>),
    Away(Box<Away<Order, Reply>>),
}

pub struct Away<Order, Reply> {
    orders: Sender<Order>,
    replies: Receiver<Reply>,
    shared: Arc<Shared>,
    /// After a fork, the child has no such thread.
    process: u32,
    monitor: Monitor,
    next_report: Instant,
    /// When a limit was or will be reached.
    limit: Option<Instant>,
}

#[derive(Default)]
struct Shared {
    progress: Mutex<Progress>,
    is_stopped: AtomicBool,
    has_parted: AtomicBool,
}

impl<Order: Send + 'static, Reply: Send + 'static> Supervisor<Order, Reply> {
    /// `make` gets the monitor that the server is to use. One that calls a user's function must not
    /// leave.
    pub fn new(
        leaves: bool,
        time_limit: Option<Duration>,
        monitor: Monitor,
        make: impl FnOnce(Monitor) -> Server<Order, Reply>,
    ) -> Self {
        let leaves = leaves && has_room_for(THREAD_BYTES);
        let Some((shared, servers, orders, replies)) = leaves.then(start_thread).flatten() else {
            return Self::Here(make(monitor));
        };
        let now = Instant::now();
        let away = Away {
            orders,
            replies,
            shared: shared.clone(),
            process: process::id(),
            monitor,
            next_report: now,
            limit: Deadline::after(now, time_limit).instant(),
        };
        let relay = move |progress: &Progress| {
            *lock(&shared.progress) = *progress;
            let is_stopped = shared.is_stopped.load(SeqCst);
            if is_stopped { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let _ = servers.send(make(Box::new(relay)));
        Self::Away(Box::new(away))
    }

    /// After a limit it gives up with the last progress that it heard of, unless that makes it
    /// patient.
    pub fn ask(
        &mut self,
        order: Order,
        is_patient: impl Fn(&Progress) -> bool,
    ) -> Result<Reply, Box<Progress>> {
        match self {
            Self::Here(server) => Ok(server(order)),
            Self::Away(away) => away.ask(order, is_patient),
        }
    }

    pub fn is_away(&self) -> bool {
        matches!(self, Self::Away(_))
    }

    /// Takes the progress of a reply, which is newer than what the server's monitor last told.
    pub(super) fn note(&self, progress: Progress) {
        if let Self::Away(away) = self {
            *lock(&away.shared.progress) = progress;
        }
    }

    /// Frees the server. On another thread, that is waited for only briefly.
    pub fn close(self) {
        let Self::Away(away) = self else { return };
        if away.process != process::id() {
            return std::mem::forget(away);
        }
        let Away { orders, replies, shared, limit, .. } = *away;
        drop(orders);
        shared.is_stopped.store(true, SeqCst);
        let wait = GRACE.saturating_sub(limit.map_or(Duration::ZERO, |limit| limit.elapsed()));
        let _ = replies.recv_timeout(wait);
        LEFT_BEHIND_IN.store(process::id(), SeqCst);
        shared.part();
    }
}

type Lines<Order, Reply> =
    (Arc<Shared>, Sender<Server<Order, Reply>>, Sender<Order>, Receiver<Reply>);

fn start_thread<Order: Send + 'static, Reply: Send + 'static>() -> Option<Lines<Order, Reply>> {
    let ((servers, server), (orders, ordered)) = (channel::<Server<Order, Reply>>(), channel());
    let ((replier, replies), shared) = (channel(), Arc::<Shared>::default());
    let own = shared.clone();
    let serve = move || {
        let since = Instant::now();
        while LEFT_BEHIND_IN.load(SeqCst) == process::id() && since.elapsed() < LONGEST_WAIT {
            thread::sleep(Duration::from_millis(1));
        }
        if let Ok(mut server) = server.recv() {
            ordered.iter().try_for_each(|order| replier.send(server(order)).ok());
        }
        own.part();
    };
    thread::Builder::new().name("arcwise".into()).stack_size(STACK_BYTES).spawn(serve).ok()?;
    Some((shared, servers, orders, replies))
}

impl Shared {
    /// Each side calls this when it is done, and the second clears the mark.
    fn part(&self) {
        if self.has_parted.swap(true, SeqCst) {
            LEFT_BEHIND_IN.store(0, SeqCst);
        }
    }
}

impl<Order, Reply> Away<Order, Reply> {
    fn ask(
        &mut self,
        order: Order,
        is_patient: impl Fn(&Progress) -> bool,
    ) -> Result<Reply, Box<Progress>> {
        self.look_around();
        let _ = self.orders.send(order);
        loop {
            let is_gone = match self.replies.recv_timeout(MONITOR_PERIOD / 4) {
                Ok(reply) => return Ok(reply),
                Err(RecvTimeoutError::Disconnected) => true,
                Err(RecvTimeoutError::Timeout) => self.process != process::id(),
            };
            self.look_around();
            let progress = *lock(&self.shared.progress);
            let is_late = self.limit.is_some_and(|limit| limit.elapsed() >= GRACE);
            if (is_late && !is_patient(&progress)) || is_gone {
                return Err(progress.into());
            }
        }
    }

    fn look_around(&mut self) {
        let now = Instant::now();
        if now < self.next_report || self.shared.is_stopped.load(SeqCst) {
            return;
        }
        let progress = *lock(&self.shared.progress);
        if (self.monitor)(&progress).is_break() {
            self.shared.is_stopped.store(true, SeqCst);
            self.limit = Some(self.limit.map_or(now, |limit| limit.min(now)));
        }
        self.next_report = Instant::now() + MONITOR_PERIOD;
    }
}
