//! When to restart, and when to clean up the learnt nogoods.

use crate::model::Restarts;

pub struct RestartSchedule {
    policy: Restarts,
    base: u64,
    count: u64,
    interval: u64,
    failures_left: u64,
}

impl Default for RestartSchedule {
    fn default() -> Self {
        Self::new(Restarts::Never, 1)
    }
}

impl RestartSchedule {
    pub fn new(policy: Restarts, base: u64) -> Self {
        let base = base.max(1);
        Self { policy, base, count: 0, interval: base, failures_left: base }
    }

    pub fn is_on(&self) -> bool {
        self.policy != Restarts::Never
    }

    pub fn on_failure(&mut self) {
        self.failures_left = self.failures_left.saturating_sub(1);
    }

    /// Lets the current run go on for a good while.
    pub fn put_off(&mut self) {
        self.failures_left = self.failures_left.max(self.interval.saturating_mul(8));
    }

    /// Whether a restart is due. If so, the next interval begins.
    #[inline]
    pub fn take_due(&mut self) -> bool {
        if self.failures_left > 0 || !self.is_on() {
            return false;
        }
        self.count += 1;
        self.interval = match self.policy {
            Restarts::Luby => self.base.saturating_mul(luby(self.count + 1)),
            _ => self.interval.saturating_add(self.interval.div_ceil(4)),
        };
        self.failures_left = self.interval;
        true
    }
}

/// 1, 1, 2, 1, 1, 2, 4, ... from position 1 (Luby, Sinclair and Zuckerman, 1993).
fn luby(mut position: u64) -> u64 {
    while !(position + 1).is_power_of_two() {
        position -= (1 << position.ilog2()) - 1;
    }
    position.div_ceil(2)
}

/// Clean-ups come at intervals that grow with the square root of their number.
pub struct CleanUpSchedule {
    base: u64,
    count: u64,
    nogoods_left: u64,
}

impl CleanUpSchedule {
    pub fn new(base: u64) -> Self {
        Self { base: base.max(1), count: 0, nogoods_left: base }
    }

    pub fn on_nogood(&mut self) {
        self.nogoods_left = self.nogoods_left.saturating_sub(1);
    }

    #[inline]
    pub fn take_due(&mut self) -> bool {
        let is_due = self.nogoods_left == 0;
        if is_due {
            self.count += 1;
            self.nogoods_left = self.base.saturating_mul(self.count.isqrt());
        }
        is_due
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn luby_sequence() {
        let terms: Vec<u64> = (1..=15).map(super::luby).collect();
        assert_eq!(terms, [1, 1, 2, 1, 1, 2, 4, 1, 1, 2, 1, 1, 2, 4, 8]);
    }
}
