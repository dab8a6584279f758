//! Holds a call within the caller's limit on memory, and within the system's.
//!
//! The caller's limit is on the resident size of the process. Past the system's an allocation
//! fails, which aborts the process; and since any list may double between two looks, as much must
//! stay spare as the call has taken. Only what it has announced as fixed in size is exempt.
//!
//! Threads give way one at a time: while one frees its search, the others wait, and then look again.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use super::footprint::{self, SLACK};

/// The unit in which users give a limit.
pub const MEGABYTE: f64 = (1 << 20) as f64;
/// A look takes some microseconds, and a few megabytes can be filled between two.
const PERIOD: Duration = Duration::from_millis(2);
/// The share of its room past which a call is short of memory.
const NEARLY_FULL: f64 = 0.8;
/// A thread waits no longer for another to give way, since it may hold a lock that the other needs.
const LONGEST_WAIT: Duration = Duration::from_secs(1);

/// What the searches and threads of one call share. By default only the system sets a limit.
#[derive(Clone)]
pub struct Memory(Arc<Ledger>);

struct Ledger {
    limit: Option<usize>,
    started: Instant,
    /// These two stand for the process without the call.
    least_resident: AtomicUsize,
    most_spare: AtomicUsize,
    /// How much of what the call takes will not grow.
    fixed: AtomicUsize,
    has_met_system_limit: AtomicBool,
    is_thread_giving_way: AtomicBool,
}

impl Default for Memory {
    fn default() -> Self {
        Self::new(None)
    }
}

impl Memory {
    /// The limit is in bytes.
    pub fn new(limit: Option<usize>) -> Self {
        Self(Arc::new(Ledger {
            limit,
            started: Instant::now(),
            least_resident: usize::MAX.into(),
            most_spare: 0.into(),
            fixed: 0.into(),
            has_met_system_limit: false.into(),
            is_thread_giving_way: false.into(),
        }))
    }

    /// Whether the system's limit, and not the caller's, has stopped some of the work.
    pub fn has_met_system_limit(&self) -> bool {
        self.0.has_met_system_limit.load(Relaxed)
    }

    /// The estimate may be a little low. Only the largest counts, since a call may compile often.
    pub fn announce_fixed(&self, bytes: usize) {
        self.0.fixed.fetch_max(bytes.saturating_add(bytes / 4), Relaxed);
    }

    /// The shares of its room that the call would fill with this much more: under the caller's
    /// limit, and under the system's.
    fn shares(&self, wanted: usize) -> [f64; 2] {
        let Ledger { limit, least_resident, most_spare, fixed, .. } = &*self.0;
        let share = |taken: f64, room: usize| (1.0 + taken + wanted as f64) / room as f64;
        let own = limit.and_then(|limit| {
            let resident = footprint::resident()?;
            let least = least_resident.fetch_min(resident, Relaxed).min(resident);
            Some(share((resident - least) as f64, limit.saturating_sub(least)))
        });
        let system = footprint::spare().map(|spare| {
            let most = most_spare.fetch_max(spare, Relaxed).max(spare);
            let taken = most - spare;
            let settled = fixed.load(Relaxed).min(taken.saturating_add(wanted));
            let doubled = (taken + taken.saturating_sub(settled)) as f64;
            share(doubled - settled as f64, most.saturating_sub(SLACK.saturating_add(settled)))
        });
        [own, system].map(Option::unwrap_or_default)
    }
}

/// One budget's view of the memory.
pub struct Gauge {
    pub memory: Memory,
    /// Whether being short counts as being full.
    pub leaves_room: bool,
    pub is_short: bool,
    /// It stays so until it recovers, as any other limit stays reached.
    is_full: bool,
    is_of_thread: bool,
    /// Other threads wait until it has recovered or is dropped.
    is_giving_way: bool,
    next_look: Instant,
}

impl Gauge {
    pub fn new(memory: Memory) -> Self {
        // Without a limit of the caller's, a small model is solved before the first look.
        let wait = if memory.0.limit.is_some() { Duration::ZERO } else { PERIOD };
        let next_look = memory.0.started + wait;
        Self {
            memory,
            leaves_room: false,
            is_short: false,
            is_full: false,
            is_of_thread: false,
            is_giving_way: false,
            next_look,
        }
    }

    /// Another view of the same memory, for one of several threads.
    pub fn for_thread(&self) -> Self {
        let mut gauge = Self::new(self.memory.clone());
        gauge.is_of_thread = true;
        gauge
    }

    pub fn is_full(&self) -> bool {
        self.is_full
    }

    /// Says whether the work may go on.
    pub fn poll(&mut self, now: Instant) -> bool {
        !self.is_full && (now < self.next_look || self.has_room_for(0, now))
    }

    /// Says whether it was full.
    pub fn recover(&mut self) -> bool {
        if self.is_full {
            footprint::release();
            self.next_look = self.memory.0.started;
        }
        self.let_others_go_on();
        std::mem::take(&mut self.is_full)
    }

    fn let_others_go_on(&mut self) {
        if std::mem::take(&mut self.is_giving_way) {
            self.memory.0.is_thread_giving_way.store(false, Relaxed);
        }
    }

    /// Says whether another thread is giving way. If none is, this one will.
    fn awaits_another(&mut self) -> bool {
        if self.is_of_thread && !self.is_giving_way {
            self.is_giving_way = !self.memory.0.is_thread_giving_way.swap(true, Relaxed);
        }
        self.is_of_thread && !self.is_giving_way
    }

    /// If they are over the most, it takes them again once all that can be freed has been.
    fn shares_at_best(&mut self, wanted: usize, most: f64, now: Instant) -> [f64; 2] {
        let fits = |shares: [f64; 2]| shares.iter().all(|&share| share <= most);
        let mut shares = self.memory.shares(wanted);
        while !fits(shares) {
            let is_last_look = !self.awaits_another() || now.elapsed() > LONGEST_WAIT;
            if !is_last_look {
                std::thread::sleep(PERIOD);
            }
            footprint::release();
            shares = self.memory.shares(wanted);
            if is_last_look {
                break;
            }
        }
        if fits(shares) && !self.is_full {
            self.let_others_go_on();
        }
        shares
    }

    /// Takes a look. The work may not go on after a refusal.
    pub fn has_room_for(&mut self, wanted: usize, now: Instant) -> bool {
        self.next_look = now + PERIOD;
        let most = if self.leaves_room { NEARLY_FULL } else { 1.0 };
        let [own, system] = self.shares_at_best(wanted, most, now);
        self.is_short = own.max(system) > NEARLY_FULL;
        self.is_full |= own.max(system) > most;
        if system > most && own <= most {
            self.memory.0.has_met_system_limit.store(true, Relaxed);
        }
        !self.is_full
    }
}

impl Drop for Gauge {
    fn drop(&mut self) {
        if self.is_giving_way {
            footprint::release();
        }
        self.let_others_go_on();
    }
}
