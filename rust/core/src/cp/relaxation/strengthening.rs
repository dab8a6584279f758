//! When to make Gomory's cuts. They are dense and make every node dearer, so they come in bursts
//! at the root once the search has proved hard.

use crate::lp::simplex::Simplex;

/// The work of the relaxation before the first burst.
const PATIENCE: i64 = 50_000;

pub struct Strengthening {
    /// The work of the search, less that of the bursts.
    pub(super) credit: i64,
    /// The gap that the last burst left. The next waits until that is halved.
    pub(super) gap: f64,
    pub(super) burst: Option<Burst>,
}

pub struct Burst {
    /// The bound before the first round, and before the latest.
    pub(super) first_bound: f64,
    pub(super) bound: f64,
    pub(super) idle_rounds: u32,
    /// What undoing it goes back to.
    pub(super) simplex: Simplex,
    pub(super) active: Vec<(usize, f64)>,
    pub(super) bounds: Vec<(i64, i64)>,
    pub(super) rows: usize,
}

impl Strengthening {
    pub fn new() -> Self {
        Self { credit: -PATIENCE, gap: f64::INFINITY, burst: None }
    }

    pub fn note_work(&mut self, work: u64) {
        self.credit += if self.burst.is_some() { -(work as i64) } else { work as i64 };
    }
}
