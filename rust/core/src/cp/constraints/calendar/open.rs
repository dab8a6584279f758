//! `condition → the work may begin at its start`: at an open moment, and unless it pauses, with no
//! closed one before it is done.
//!
//! Both bounds of the start are moments at which the least work may begin, and the condition is
//! false once there is none. A run costs a binary search, and a step for each period passed.

use crate::kernel::{
    Atom, Context, Outcome, Past, Priority, Propagator, Status, Subscriptions, View,
};
use crate::model::Calendar;

/// Payloads.
const EARLIEST: u32 = 0;
const LATEST: u32 = 1;
const REFUTED: u32 = 2;

pub struct Open {
    pub condition: Atom,
    pub calendar: Calendar,
    pub pauses: bool,
    pub start: View,
    pub work: View,
}

impl Open {
    /// How many moments from the start on must be open.
    fn unbroken(&self, work: i64) -> i64 {
        if self.pauses { work.min(1) } else { work }
    }

    /// The mirror image of [`Calendar::next_start`], for some work.
    fn previous_start(&self, mut time: i64, unbroken: i64) -> i64 {
        let periods = self.calendar.closed.intervals();
        let begun = periods.partition_point(|period| period.0 < time + unbroken);
        for &(first, last) in periods[..begun].iter().rev() {
            if last < time {
                break;
            }
            time = first - unbroken;
        }
        time
    }

    /// The starts that the first closed period from this time on rules out. There must be one.
    fn ruled_out_with(&self, time: i64, unbroken: i64) -> (i64, i64) {
        let periods = self.calendar.closed.intervals();
        let (first, last) = periods[periods.partition_point(|period| period.1 < time)];
        (time.min(first + 1 - unbroken), last.max(time))
    }
}

impl Propagator for Open {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        let demon = subscriptions.demon(0, Priority::Short).on_true(self.condition);
        demon.on_bounds(self.start).on_lower(self.work.signed);
    }

    fn propagate(&mut self, _: u32, cx: &mut Context) -> Outcome<Status> {
        let (start, unbroken) = (self.start, self.unbroken(cx.min(self.work)));
        if cx.is_false(self.condition) {
            return Ok(Status::Entailed);
        } else if unbroken <= 0 {
            return Ok(Status::Fixpoint);
        }
        cx.budget.charge(6);
        let earliest = self.calendar.next_start(cx.min(start), unbroken, false);
        if earliest > cx.max(start) {
            let reason = cx.reason(REFUTED);
            cx.post(!self.condition, reason)?;
        } else if cx.is_true(self.condition) {
            let latest = self.previous_start(cx.max(start), unbroken);
            let reasons = [EARLIEST, LATEST].map(|payload| cx.reason(payload));
            cx.set_min(start, earliest, reasons[0])?;
            cx.set_max(start, latest, reasons[1])?;
        }
        Ok(Status::Unsettled)
    }

    fn explain(&mut self, payload: u32, _: Atom, past: Past, premises: &mut Vec<Atom>) {
        let (start, unbroken) = (self.start, self.unbroken(past.min(self.work)));
        premises.push(self.work.at_least(unbroken));
        premises.extend((payload != REFUTED).then_some(self.condition));
        if payload != LATEST {
            premises.push(start.at_least(self.ruled_out_with(past.min(start), unbroken).0));
        }
        if payload != EARLIEST {
            premises.push(start.at_most(self.ruled_out_with(past.max(start), unbroken).1));
        }
    }
}
