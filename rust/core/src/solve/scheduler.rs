//! Hands out slices of one thread's work to its workers, in proportion to their `weights`.
//! Every slice earns each worker its share of that much work, and the one that is owed most is next.
//!
//! All lengths are in work, so a search on one thread repeats exactly.

use std::time::Instant;

use super::context::Context;
use super::log::Account;
use super::weights::{SHORTEST_SLICE, Weight, Yield, slice_length};
use super::worker::{Readiness, Recruit, Worker};
use crate::base::{Named, Technique};
use crate::cp::search::engine::Event;

struct Member {
    technique: Technique,
    worker: Box<dyn Worker>,
    weight: Weight,
    /// The work that it is owed.
    credit: f64,
    due_at: u64,
}

impl Member {
    fn readiness(&self, context: &Context) -> Readiness {
        let earliest =
            if context.work() < self.due_at { Readiness::Reluctant } else { Readiness::Ready };
        self.worker.readiness(context).max(earliest)
    }
}

/// The slice under way, and how things stood when it began.
#[derive(Clone, Copy)]
struct Slice {
    start: u64,
    end: u64,
    /// Without overtime.
    length: u64,
    best: Option<i64>,
    bound: Option<i64>,
    solutions: u64,
}

pub struct Scheduler {
    pub context: Context,
    members: Vec<Member>,
    /// The member whose slice is under way.
    current: usize,
    slice: Option<Slice>,
    /// The work when the first slice began.
    origin: u64,
}

impl Scheduler {
    pub fn new(context: Context, recruits: Vec<Recruit>) -> Self {
        let (members, origin) = (Vec::new(), context.work());
        let mut scheduler = Self { context, members, current: 0, slice: None, origin };
        scheduler.enlist(recruits);
        scheduler
    }

    /// Goes back to the first member and the shortest slices, for a new question to the engine.
    pub fn begin_again(&mut self) {
        self.members.iter_mut().for_each(|member| member.credit = 0.0);
        (self.slice, self.origin) = (None, self.context.work());
    }

    /// Goes on to the next solution, pausing after about this much work.
    pub fn run(&mut self, work: u64) -> Event {
        let pause_at = self.context.work().saturating_add(work);
        loop {
            let log = self.context.problem.options.log.as_ref();
            let noted = log.inspect(|log| log.await_slice()).map(|_| self.meter());
            let event = self.advance(pause_at).unwrap_or_else(|ending| ending);
            noted.into_iter().for_each(|before| self.note(before));
            if event != Event::Paused || self.context.work() >= pause_at {
                return event;
            }
        }
    }

    fn advance(&mut self, pause_at: u64) -> Result<Event, Event> {
        if self.context.shared.is_closed() {
            return Err(Event::Exhausted);
        }
        let Slice { end, length, .. } = self.slice.map_or_else(|| self.begin_slice(), Ok)?;
        let Self { context, members, current, .. } = self;
        let worker = &mut members[*current].worker;
        let event = worker.run(end.min(pause_at), context)?;
        if event != Event::Paused {
            return Ok(event);
        }
        // So no worker can outlast a limit, however little it does in a call.
        context.budget_mut().spend(0)?;
        if worker.readiness(context) < Readiness::Idle {
            let overtime = if context.work() < end { 0 } else { worker.overtime(length, context) };
            let end = if overtime > 0 { context.work() + overtime } else { end };
            self.slice.iter_mut().for_each(|slice| slice.end = end);
            if context.work() < end {
                return Ok(event);
            }
        }
        self.end_slice().and(Ok(event))
    }

    /// They go ahead of those who have waited.
    fn enlist(&mut self, recruits: Vec<Recruit>) {
        for member in self.members.iter_mut().filter(|_| !recruits.is_empty()) {
            member.credit = member.credit.min(0.0);
        }
        self.members.splice(
            ..0,
            recruits.into_iter().map(|Recruit { technique, worker, bias, due_at }| Member {
                technique,
                worker,
                weight: Weight::new(technique, bias),
                credit: 0.0,
                due_at,
            }),
        );
    }

    /// The cost of a change of worker grows with the model, as that of compiling does.
    fn shortest(&self) -> u64 {
        let usual = SHORTEST_SLICE.max(self.context.setup / 4);
        self.context.problem.options.shortest_slice.unwrap_or(usual)
    }

    /// The weight of each member that is as ready as any, and zero for the rest.
    fn weights(&self) -> Vec<f64> {
        let readiness = self.members.iter().map(|member| member.readiness(&self.context));
        let best = readiness.clone().min().filter(|&it| it < Readiness::Idle);
        let weight = |(member, own): (&Member, _)| {
            if Some(own) == best { member.weight.get(self.context.work() as f64) } else { 0.0 }
        };
        self.members.iter().zip(readiness).map(weight).collect()
    }

    fn begin_slice(&mut self) -> Result<Slice, Event> {
        self.members.retain(|member| member.readiness(&self.context) != Readiness::Spent);
        let (weights, shortest) = (self.weights(), self.shortest());
        let Self { context, members, current, origin, .. } = self;
        let running = (0..members.len()).rev().filter(|&at| weights[at] > 0.0);
        *current = running
            .max_by(|&a, &b| members[a].credit.total_cmp(&members[b].credit))
            .ok_or(Event::Stopped)?;
        let length = slice_length(
            weights[*current],
            weights.iter().sum(),
            shortest,
            context.work() - *origin,
        );
        let Member { technique, worker, .. } = &mut members[*current];
        context.worker = *technique;
        context.shared.bounds.credit(technique.name());
        worker.begin_slice(context)?;
        let (start, (best, bound), solutions) =
            (context.work(), context.shared.standing(), context.budget().stats.solutions);
        Ok(*self.slice.insert(Slice {
            start,
            end: start.saturating_add(length),
            length,
            best,
            bound,
            solutions,
        }))
    }

    fn end_slice(&mut self) -> Result<(), Event> {
        let then = self.slice.take().expect("a slice is under way");
        let report = self.members[self.current].worker.end_slice(&mut self.context)?;
        let (work, (best, bound)) = (self.context.work(), self.context.shared.standing());
        // With other threads, the best solution may have been another's.
        let has_found = self.context.budget().stats.solutions > then.solutions;
        let distance = |a: Option<i64>, b: Option<i64>| Some(a? as f64 - b? as f64);
        let slice = Yield {
            work: (work - then.start).max(1) as f64,
            total_work: work as f64,
            gain: distance(then.best, best).filter(|_| has_found).unwrap_or(0.0),
            rise: distance(bound, then.bound).unwrap_or(0.0),
            gap: distance(best, bound),
            prospect: report.prospect,
        };
        self.members.iter_mut().for_each(|member| member.weight.fade());
        let others = self.members.iter().enumerate().filter(|it| it.0 != self.current);
        let best_rate = others.map(|it| it.1.weight.rate).fold(0.0, f64::max);
        if self.context.problem.adapts() {
            self.members[self.current].weight.judge(&slice, best_rate);
        }
        // Overtime costs a worker one further slice at most.
        let has_overtime = then.end > then.start.saturating_add(then.length);
        let debt = if has_overtime { slice.work.min(2.0 * then.length as f64) } else { slice.work };
        let weights = self.weights();
        let total = weights.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        self.members
            .iter_mut()
            .zip(weights)
            .for_each(|(member, own)| member.credit += debt * (own / total));
        self.members[self.current].credit -= debt;
        let most = self.members.iter().map(|member| member.credit).fold(0.0, f64::max);
        let called = self.members.iter_mut().filter(|it| Some(it.technique) == report.next);
        called.for_each(|member| member.credit = most + 1.0);
        self.enlist(report.recruits);
        Ok(())
    }

    fn meter(&self) -> (Instant, u64, u64, Option<i64>, bool) {
        let (budget, bound) = (self.context.budget(), self.context.shared.bounds.cost.get());
        (Instant::now(), budget.work(), budget.stats.solutions, bound, self.slice.is_none())
    }

    /// Adds what has been done since to the account of the worker that did it.
    fn note(&self, (then, work, solutions, bound, is_new): (Instant, u64, u64, Option<i64>, bool)) {
        let (now, context) = (self.meter(), &self.context);
        let member = self.members.iter().find(|member| member.technique == context.worker);
        let account = Account {
            slices: is_new.into(),
            work: now.1 - work,
            time: then.elapsed(),
            solutions: now.2 - solutions,
            bounds: (now.3 > bound).into(),
            summary: member.map(|member| member.worker.summary()).unwrap_or_default(),
        };
        let log = context.problem.options.log.as_ref().expect("it is metered for the log");
        log.note_slice(context.worker, account, context.budget().fired);
    }
}
