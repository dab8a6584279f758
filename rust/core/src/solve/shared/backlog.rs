//! Splits an enumeration among threads, by work stealing.
//!
//! When a thread is idle, a busy one gives away the other branch of its first open decision, with
//! the parts of that branch which it has already listed.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Duration;

use crate::base::lock;
use crate::cp::search::engine::{Engine, Event};
use crate::kernel::{Atom, Origin};

/// How often an idle thread looks whether the search is over.
const IDLE_PERIOD: Duration = Duration::from_millis(2);

/// The solutions in which all of `given` hold, and none of the sets in `searched`.
#[derive(Default)]
pub struct Part {
    given: Vec<Atom>,
    searched: Vec<Vec<Atom>>,
}

pub struct Backlog {
    parts: Mutex<Vec<Part>>,
    has_part: Condvar,
    idle: AtomicUsize,
    /// The parts that are waiting or being searched.
    unfinished: AtomicUsize,
}

impl Backlog {
    /// It starts with the whole tree.
    pub fn new() -> Self {
        let parts = Mutex::new(vec![Part::default()]);
        Self { parts, has_part: Condvar::new(), idle: 0.into(), unfinished: 1.into() }
    }

    /// Waits for a part, until the search is over.
    pub fn take(&self, is_over: &AtomicBool) -> Option<Part> {
        let mut parts = lock(&self.parts);
        self.idle.fetch_add(1, Ordering::Relaxed);
        while parts.is_empty() && !is_over.load(Ordering::Relaxed) {
            let woken = self.has_part.wait_timeout(parts, IDLE_PERIOD);
            parts = woken.unwrap_or_else(PoisonError::into_inner).0;
        }
        self.idle.fetch_sub(1, Ordering::Relaxed);
        parts.pop()
    }

    /// Says whether that was the last part.
    pub fn finish(&self) -> bool {
        self.unfinished.fetch_sub(1, Ordering::AcqRel) == 1
    }

    /// Gives away some of a paused search, if a thread has nothing to do.
    pub fn relieve(&self, engine: &mut Engine) {
        if self.idle.load(Ordering::Relaxed) == 0 {
            return;
        }
        let mut parts = lock(&self.parts);
        if parts.len() < self.idle.load(Ordering::Relaxed)
            && let Some(part) = Part::split_off(engine)
        {
            self.unfinished.fetch_add(1, Ordering::AcqRel);
            parts.push(part);
            self.has_part.notify_one();
        }
    }
}

impl Part {
    fn split_off(engine: &mut Engine) -> Option<Self> {
        let (path, assumed) = (&engine.path, engine.assumptions());
        let is_open = |(_, atom): &(usize, Atom)| !assumed.contains(atom);
        let (level, decision) =
            path.decisions(path.last_projected_level()).enumerate().find(is_open)?;
        let mut searched = engine.exchange.as_ref()?.searched.clone()?;
        searched.extend(path.nogoods(level + 1).map(Iterator::collect));
        let mut given = assumed.to_vec();
        given.retain(|&atom| !(!decision).implies(atom));
        given.push(!decision);
        // What the part rules out anyway would only pile up from one hand-over to the next.
        searched
            .retain(|atoms| !atoms.iter().any(|&atom| given.iter().any(|it| it.implies(!atom))));
        engine.commit_to(decision);
        Some(Self { given, searched })
    }

    /// Turns the search to this part.
    pub fn enter(self, engine: &mut Engine) -> Result<(), Event> {
        engine.return_to_root()?;
        for atoms in &self.searched {
            engine.kernel.cx.budget.spend(8 * atoms.len())?;
            engine.kernel.add_nogood(atoms.iter().copied(), Origin::NONE);
        }
        engine.assume(self.given);
        engine.exchange.as_mut().expect("there are other threads").searched = Some(self.searched);
        Ok(())
    }
}
