//! At no moment do the changes so far take a stock below zero.
//!
//! The stock is at its highest if every event that adds comes first and every one that takes comes
//! last. Where even that is too low without an event, the event must have added by then; where it
//! is too low with it, the event must take later or not at all. A run is O(n log n), and an
//! explanation cites the events at a single moment.

use super::levels::Levels;
use crate::kernel::{
    Atom, Context, Outcome, Past, Priority, Propagator, Status, Subscriptions, View,
};
use crate::model::{Event, VALUE_LIMIT};

/// What a note says of its event, which is followed by the moment.
const SUPPLIES: i64 = 0;
const WAITS: i64 = 1;
const IS_ABSENT: i64 = 2;
const TAKES_LESS: i64 = 3;
const NO_EVENT: i64 = -1;

pub struct StockTable {
    events: Vec<Event<View>>,
    initial: View,
    /// Scratch: when each event counts toward the levels, and for how much; the same in order.
    steps: Vec<(i64, i64)>,
    sorted: Vec<(i64, i64)>,
    levels: Levels,
}

/// As a bound, anything beyond the values is as good as one more.
fn narrow(bound: i128) -> i64 {
    bound.clamp((-VALUE_LIMIT).into(), (VALUE_LIMIT + 1).into()) as i64
}

impl StockTable {
    pub fn new(events: Vec<Event<View>>, initial: View) -> Self {
        Self { events, initial, steps: Vec::new(), sorted: Vec::new(), levels: Levels::default() }
    }

    /// The lowest level from this time on, and a moment that has it, if it is below the limit.
    fn trough(&self, limit: i128, from: i64, cx: &mut Context) -> Option<(i64, i128)> {
        let lower = |&(moment, level): &(i64, i128)| self.levels.first_below(level, moment);
        let lows = std::iter::successors(self.levels.first_below(limit, from), lower);
        lows.inspect(|_| cx.budget.charge(8)).last()
    }

    fn filter(&self, number: usize, cx: &mut Context) -> Outcome {
        let (Event { time, change, present }, (from, counted)) =
            (self.events[number], self.steps[number]);
        let (is_present, most) = (present.at_least(1), cx.max(change));
        let note = |rule, moment, cx: &mut Context| cx.noted([rule, number as i64, moment]);
        if counted > 0
            && let Some((moment, level)) = self.levels.first_below(counted.into(), from)
        {
            let reason = note(SUPPLIES, moment, cx);
            cx.post(is_present, reason)?;
            cx.set_max(time, moment, reason)?;
            cx.set_min(change, narrow(i128::from(counted) - level), reason)?;
        }
        if cx.is_true(is_present) {
            if counted < 0
                && let Some(moment) = self.levels.last_below((-counted).into(), from)
            {
                let reason = note(WAITS, moment, cx);
                cx.set_min(time, moment + 1, reason)?;
            }
            let latitude = i128::from(counted - cx.min(change));
            if latitude > 0
                && let Some((moment, level)) = self.trough(latitude, cx.max(time).max(from), cx)
            {
                let reason = note(TAKES_LESS, moment, cx);
                cx.set_min(change, narrow(i128::from(counted) - level), reason)?;
            }
        } else if most < 0
            && counted == 0
            && let Some((moment, _)) = self.levels.first_below((-most).into(), cx.max(time))
        {
            let reason = note(IS_ABSENT, moment, cx);
            cx.post(!is_present, reason)?;
        }
        Ok(())
    }
}

impl Propagator for StockTable {
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        let demon = subscriptions.demon(0, Priority::Long).on_lower(-self.initial.signed);
        for event in &self.events {
            demon.on_bounds(event.time).on_lower(-event.change.signed).on_bounds(event.present);
        }
    }

    fn propagate(&mut self, _: u32, cx: &mut Context) -> Outcome<Status> {
        cx.budget.charge(self.events.len() * (4 + (self.events.len() + 1).ilog2() as usize));
        self.steps.clear();
        self.steps.extend(self.events.iter().map(|event| match cx.max(event.change) {
            most @ 1.. if cx.max(event.present) > 0 => (cx.min(event.time), most),
            most @ ..=0 if cx.min(event.present) > 0 => (cx.max(event.time), most),
            _ => (cx.max(event.time), 0),
        }));
        self.sorted.clone_from(&self.steps);
        self.sorted.sort_unstable_by_key(|step| step.0);
        let most = cx.max(self.initial);
        self.levels.rebuild(most, &self.sorted);
        let lowest = self.levels.lowest();
        if let Some((moment, _)) = self.levels.first_below(lowest + 1, -VALUE_LIMIT - 1) {
            let reason = cx.noted([SUPPLIES, NO_EVENT, moment]);
            cx.set_min(self.initial, narrow(i128::from(most) - lowest), reason)?;
        }
        (0..self.events.len()).try_for_each(|number| self.filter(number, cx))?;
        Ok(Status::Unsettled)
    }

    fn explain(&mut self, payload: u32, _: Atom, past: Past, premises: &mut Vec<Atom>) {
        let &[rule, subject, moment, ..] = past.note(payload) else {
            unreachable!("three were noted")
        };
        premises
            .extend((subject != NO_EVENT).then(|| self.initial.at_most(past.max(self.initial))));
        for (&Event { time, change, present }, number) in self.events.iter().zip(0..) {
            let (is_present, is_due, most) =
                (present.at_least(1), time.at_most(moment), past.max(change));
            if number == subject {
                premises.extend(match rule {
                    WAITS => [is_present, change.at_most(most)],
                    IS_ABSENT => [is_due, change.at_most(most)],
                    TAKES_LESS => [is_present, is_due],
                    _ => [Atom::TRUE; 2],
                });
            } else if most < 0 && past.is_true(is_present) && past.is_true(is_due) {
                premises.extend([is_present, is_due, change.at_most(most)]);
            } else {
                let adds_nothing = [change.at_most(0), !is_due, !is_present];
                let cause = adds_nothing.into_iter().find(|&atom| past.is_true(atom));
                premises.push(cause.unwrap_or(change.at_most(most)));
            }
        }
    }
}
