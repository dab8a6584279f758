//! The last cycle of a search under a time limit, which is paced to end in time.
//!
//! It is planned in work, so that the search repeats. Only if that plan proves too slow for the
//! limit does the clock shorten it, since a cycle that is cut off is lost.

use std::time::{Duration, Instant};

use crate::solve::weights::finale::{EARLIEST, SPARE, WATCHED, WORK_PER_SECOND};

pub struct Finale {
    limit: Duration,
    /// The time and the count of work at its start.
    start: (Instant, u64),
}

impl Finale {
    /// `None` while it is too early.
    pub fn new(limit: Duration, now: Instant, work: u64) -> Option<Self> {
        let is_due = work as f64 >= EARLIEST * limit.as_secs_f64() * WORK_PER_SECOND;
        is_due.then_some(Self { limit, start: (now, work) })
    }

    pub fn work_left(&self, now: Instant, work: u64, deadline: Option<Instant>) -> f64 {
        let planned = self.limit.as_secs_f64() * WORK_PER_SECOND - work as f64;
        let time_left = deadline.map(|it| it.saturating_duration_since(now));
        match time_left.filter(|&it| it < self.limit.mul_f64(WATCHED) && work > self.start.1) {
            Some(time_left) => {
                let rate = (work - self.start.1) as f64 / (now - self.start.0).as_secs_f64();
                planned.min((1.0 - SPARE) * rate * time_left.as_secs_f64())
            }
            None => planned,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_clock_shortens_it_only_late_and_on_a_slow_core() {
        let (zero, seconds) = (Instant::now(), Duration::from_secs);
        let left = |speed: f64, second: u64| {
            let work = |second: u64| (speed * WORK_PER_SECOND) as u64 * second;
            let finale = Finale::new(seconds(100), zero + seconds(40), work(40)).unwrap();
            let deadline = Some(zero + seconds(100));
            let left = finale.work_left(zero + seconds(second), work(second), deadline);
            (left / WORK_PER_SECOND).round()
        };
        assert_eq!([left(0.5, 44), left(0.5, 60), left(1.5, 60)], [78.0, 19.0, 10.0]);
        assert!(Finale::new(seconds(100), zero, 19 * WORK_PER_SECOND as u64).is_none());
    }
}
