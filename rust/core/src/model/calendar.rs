//! The moments at which no work is done. A question costs a binary search, and a step for each
//! closed period that the work meets.

use std::sync::Arc;

use super::{IntSet, ModelError, VALUE_LIMIT};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Calendar {
    pub closed: Arc<IntSet>,
}

impl Calendar {
    pub(super) fn check(&self) -> Result<(), ModelError> {
        match self.closed.bounds() {
            Some((lo, hi)) if lo < -VALUE_LIMIT || hi > VALUE_LIMIT => {
                Err(ModelError::TooLarge("a closed period"))
            }
            _ => Ok(()),
        }
    }

    /// The closed periods that are not over by this time. Each includes its last moment.
    #[inline]
    fn periods_from(&self, time: i64) -> &[(i64, i64)] {
        let periods = self.closed.intervals();
        &periods[periods.partition_point(|period| period.1 < time)..]
    }

    /// The first time by which there have been that many open moments since the start.
    #[inline]
    pub fn finish(&self, start: i64, work: i64) -> i64 {
        let mut end = start + work;
        for &(first, last) in if work > 0 { self.periods_from(start) } else { &[] } {
            if first >= end {
                break;
            }
            end += last + 1 - first.max(start);
        }
        end
    }

    /// The open moments from the start up to the end.
    pub fn work_between(&self, start: i64, end: i64) -> i64 {
        let closed = self.closed.within(start, end - 1).map(|(first, last)| last + 1 - first);
        end - start - closed.sum::<i64>()
    }

    /// The first start from this time on at which the work may begin: at an open moment, and
    /// unless it `pauses`, with no closed one before it is done. No work may begin anywhere.
    #[inline]
    pub fn next_start(&self, mut time: i64, work: i64, pauses: bool) -> i64 {
        let unbroken = if pauses { 1 } else { work };
        for &(first, last) in if work > 0 { self.periods_from(time) } else { &[] } {
            if first >= time + unbroken {
                break;
            }
            time = last + 1;
        }
        time
    }
}
