//! A small pool of good solutions that differ from each other.

use std::sync::atomic::{AtomicI64, Ordering};
use std::sync::{Arc, Mutex};

use fastrand::Rng;

use crate::base::lock;

const MOST_KEPT: usize = 6;
/// Two solutions are alike if they differ in fewer than one variable in this many.
const ALIKE: usize = 50;

/// One that the evaluator has accepted.
pub struct Solution {
    /// In the order of the problem's variables.
    pub values: Vec<i64>,
    /// The objectives, each negated if it is maximised.
    pub costs: Vec<i64>,
    /// The name of the worker that found it.
    pub source: &'static str,
    /// The values of an engine's variables, if it found it and others may need them.
    pub compiled: Vec<i64>,
}

impl Solution {
    pub fn cost(&self) -> i64 {
        self.costs.first().copied().unwrap_or(0)
    }

    fn is_like(&self, other: &Self) -> bool {
        let differences = self.values.iter().zip(&other.values).filter(|(a, b)| a != b).count();
        differences * ALIKE <= self.values.len()
    }
}

pub struct Solutions {
    /// The best first, and among equals the oldest.
    pool: Mutex<Vec<Arc<Solution>>>,
    best_cost: AtomicI64,
}

impl Default for Solutions {
    fn default() -> Self {
        Self { pool: Mutex::default(), best_cost: i64::MAX.into() }
    }
}

impl Solutions {
    pub fn best(&self) -> Option<Arc<Solution>> {
        lock(&self.pool).first().cloned()
    }

    pub fn best_cost(&self) -> Option<i64> {
        Some(self.best_cost.load(Ordering::SeqCst)).filter(|&cost| cost != i64::MAX)
    }

    /// Any member, and more often a good one.
    pub fn draw(&self, rng: &mut Rng) -> Option<Arc<Solution>> {
        let pool = lock(&self.pool);
        let len = pool.len().max(1);
        pool.get(rng.usize(..len).min(rng.usize(..len))).cloned()
    }

    /// Says whether it is better than all before it.
    pub fn offer(&self, solution: Solution) -> bool {
        let mut pool = lock(&self.pool);
        let place = pool.partition_point(|member| member.costs <= solution.costs);
        // A worker's next best is most often a small change to its last.
        let like = pool.iter().position(|member| match place {
            0 => member.source == solution.source,
            _ => member.is_like(&solution),
        });
        if like.is_some_and(|like| like < place) {
            return false;
        }
        like.into_iter().for_each(|like| drop(pool.remove(like)));
        pool.insert(place, Arc::new(solution));
        pool.truncate(MOST_KEPT);
        self.best_cost.store(pool[0].cost(), Ordering::SeqCst);
        place == 0
    }
}
