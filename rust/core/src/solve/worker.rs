//! A worker is one way of making progress. It meets the others only in the shared stores.

use super::context::Context;
use crate::base::Technique;
use crate::cp::search::engine::Event;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Readiness {
    Ready,
    /// It would rather wait, but can run if no other is ready.
    Reluctant,
    /// It has nothing to do at present.
    Idle,
    /// It never will again, and is freed.
    Spent,
}

/// What a worker says at the end of a slice.
#[derive(Default)]
pub struct Report {
    /// From 0 to 1, how well its own measure says that it is getting on with a proof.
    pub prospect: Option<f64>,
    /// The workers that can run from now on.
    pub recruits: Vec<Recruit>,
    /// One that should have the next slice.
    pub next: Option<Technique>,
}

pub struct Recruit {
    pub technique: Technique,
    pub worker: Box<dyn Worker>,
    /// What its weight is multiplied by, for the kind of model and the thread's role.
    pub bias: f64,
    /// Until this count of work it is at best reluctant.
    pub due_at: u64,
}

/// An error is the event that ends the search.
pub trait Worker: Send {
    fn readiness(&self, context: &Context) -> Readiness;

    fn begin_slice(&mut self, _context: &mut Context) -> Result<(), Event> {
        Ok(())
    }

    /// Goes on from where it last returned, until about that count of work. It returns at once
    /// with [`Event::Solution`] if it has published a new best.
    fn run(&mut self, until: u64, context: &mut Context) -> Result<Event, Event>;

    /// The further work that it claims when a slice of this length is up, having an end in sight.
    fn overtime(&mut self, _slice: u64, _context: &mut Context) -> u64 {
        0
    }

    fn end_slice(&mut self, _context: &mut Context) -> Result<Report, Event> {
        Ok(Report::default())
    }

    /// For its line in the log.
    fn summary(&self) -> String {
        String::new()
    }
}
