//! `end = finish(start, work)`, which rises with both.
//!
//! Each of the three gets its bounds from those of the other two, at a logarithm of the closed
//! periods. An explanation cites the weakest bound on a time that would do.

use std::sync::Arc;

use super::hours::Hours;
use crate::kernel::{
    Atom, Context, Outcome, Past, Priority, Propagator, Status, Subscriptions, View,
};

/// Payloads: the bound that was moved.
const EARLIEST_END: u32 = 0;
const LATEST_END: u32 = 1;
const EARLIEST_START: u32 = 2;
const LATEST_START: u32 = 3;
const LEAST_WORK: u32 = 4;
const MOST_WORK: u32 = 5;

pub struct Finish {
    pub hours: Arc<Hours>,
    pub start: View,
    pub work: View,
    pub end: View,
}

impl Propagator for Finish {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        let demon = subscriptions.demon(0, Priority::Short);
        demon.on_bounds(self.start).on_bounds(self.work).on_bounds(self.end);
    }

    fn propagate(&mut self, _: u32, cx: &mut Context) -> Outcome<Status> {
        cx.budget.charge(16);
        let Self { ref hours, start, work, end } = *self;
        let mut raise = |view: View, payload, bound: &dyn Fn(&Context) -> i64| {
            let (bound, reason) = (bound(cx), cx.reason(payload));
            cx.set_min(view, bound, reason)
        };
        raise(end, EARLIEST_END, &|cx| hours.finish(cx.min(start), cx.min(work)))?;
        raise(-end, LATEST_END, &|cx| -hours.finish(cx.max(start), cx.max(work)))?;
        raise(start, EARLIEST_START, &|cx| hours.last_start(cx.max(work), cx.min(end) - 1) + 1)?;
        raise(-start, LATEST_START, &|cx| -hours.last_start(cx.min(work), cx.max(end)))?;
        raise(work, LEAST_WORK, &|cx| hours.most_work(cx.max(start), cx.min(end) - 1) + 1)?;
        raise(-work, MOST_WORK, &|cx| -hours.most_work(cx.min(start), cx.max(end)))?;
        Ok(Status::Unsettled)
    }

    fn explain(&mut self, payload: u32, needed: Atom, past: Past, premises: &mut Vec<Atom>) {
        let Self { ref hours, start, work, end } = *self;
        let (least, most) = (past.min(work), past.max(work));
        premises.extend(match payload {
            EARLIEST_END => {
                let too_early = hours.last_start(least, end.bound_in(needed) - 1);
                [work.at_least(least), start.at_least(too_early + 1)]
            }
            LATEST_END => {
                let latest = hours.last_start(most, -(-end).bound_in(needed));
                [work.at_most(most), start.at_most(latest)]
            }
            EARLIEST_START => {
                let too_early = hours.finish(start.bound_in(needed) - 1, most);
                [work.at_most(most), end.at_least(too_early + 1)]
            }
            LATEST_START => {
                let too_late = hours.finish(1 - (-start).bound_in(needed), least);
                [work.at_least(least), end.at_most(too_late - 1)]
            }
            LEAST_WORK => [start.at_most(past.max(start)), end.at_least(past.min(end))],
            _ => [start.at_least(past.min(start)), end.at_most(past.max(end))],
        });
    }
}
