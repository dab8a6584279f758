//! A calendar as a clock that stands still while it is closed. A question costs two binary searches.

use crate::model::Calendar;

pub struct Hours {
    calendar: Calendar,
    /// By closed period: what the clock shows all through it.
    readings: Vec<i64>,
    /// The closed moments before each period, and last in all.
    closed: Vec<i64>,
}

impl Hours {
    pub fn new(calendar: Calendar) -> Self {
        let (mut readings, mut closed, mut total) = (Vec::new(), vec![0], 0);
        for &(first, last) in calendar.closed.intervals() {
            readings.push(first - total);
            total += last + 1 - first;
            closed.push(total);
        }
        Self { calendar, readings, closed }
    }

    fn reading(&self, time: i64) -> i64 {
        let over = self.calendar.closed.intervals().partition_point(|period| period.1 < time);
        (time - self.closed[over]).min(self.readings.get(over).copied().unwrap_or(i64::MAX))
    }

    /// The last time at which the clock shows no more than this.
    fn last_time(&self, reading: i64) -> i64 {
        reading + self.closed[self.readings.partition_point(|&it| it <= reading)]
    }

    /// The same as [`Calendar::finish`].
    pub fn finish(&self, start: i64, work: i64) -> i64 {
        if work > 0 { self.last_time(self.reading(start) + work - 1) + 1 } else { start + work }
    }

    /// The last start from which the work is done by `end`.
    pub fn last_start(&self, work: i64, end: i64) -> i64 {
        if work > 0 { self.last_time(self.reading(end) - work) } else { end - work }
    }

    /// The most work that is done by `end`.
    pub fn most_work(&self, start: i64, end: i64) -> i64 {
        if start < end { self.reading(end) - self.reading(start) } else { end - start }
    }
}
