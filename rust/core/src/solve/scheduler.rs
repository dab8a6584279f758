//! Hands out slices of one thread's work to its workers, in rounds, by their `weights`.
//!
//! All lengths are in work, so a search on one thread repeats exactly.

use std::time::Instant;

use super::context::Context;
use super::log::Account;
use super::weights::{FIRST_ROUND, GROWTH, SHORTEST_SLICE, Weight, Yield};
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
struct Slice {
    start: u64,
    end: u64,
    best: Option<i64>,
    bound: Option<i64>,
    solutions: u64,
}

pub struct Scheduler {
    pub context: Context,
    members: Vec<Member>,
    /// The member whose slice is under way, or who is next in line.
    current: usize,
    slice: Option<Slice>,
    /// The work when the first round began, and what a weight of one is worth in any later round.
    origin: u64,
    unit: Option<f64>,
}

impl Scheduler {
    pub fn new(context: Context, recruits: Vec<Recruit>) -> Self {
        let (members, origin) = (Vec::new(), context.work());
        let mut scheduler = Self { context, members, current: 0, slice: None, origin, unit: None };
        scheduler.enlist(recruits);
        scheduler
    }

    /// Goes back to the first member and the shortest slices, for a new question to the engine.
    pub fn begin_again(&mut self) {
        self.members.iter_mut().for_each(|member| member.credit = 0.0);
        (self.current, self.slice, self.origin, self.unit) = (0, None, self.context.work(), None);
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
        let end = match &self.slice {
            Some(slice) => slice.end,
            None => self.begin_slice()?,
        };
        let Self { context, members, current, .. } = self;
        let Member { worker, credit, .. } = &mut members[*current];
        let event = worker.run(end.min(pause_at), context)?;
        if event != Event::Paused {
            return Ok(event);
        } else if worker.readiness(context) < Readiness::Idle {
            let overtime =
                if context.work() < end { 0 } else { worker.overtime(*credit as u64, context) };
            let end = if overtime > 0 { context.work() + overtime } else { end };
            self.slice.iter_mut().for_each(|slice| slice.end = end);
            if context.work() < end {
                return Ok(event);
            }
        }
        self.end_slice().and(Ok(event))
    }

    fn enlist(&mut self, recruits: Vec<Recruit>) {
        self.members.extend(recruits.into_iter().map(
            |Recruit { technique, worker, bias, due_at }| Member {
                technique,
                worker,
                weight: Weight::new(technique, bias),
                credit: 0.0,
                due_at,
            },
        ));
    }

    /// The cost of a change of worker grows with the model, as that of compiling does.
    fn shortest(&self) -> f64 {
        let usual = SHORTEST_SLICE.max(self.context.setup / 4);
        self.context.problem.options.shortest_slice.unwrap_or(usual) as f64
    }

    fn choose(&mut self) -> Result<(), Event> {
        let (shortest, work) = (self.shortest(), self.context.work() as f64);
        let Self { context, members, current, unit, .. } = self;
        let is_spent = |member: &Member| member.worker.readiness(context) == Readiness::Spent;
        *current -= members[..*current].iter().filter(|it| is_spent(it)).count();
        members.retain(|member| !is_spent(member));
        let readiness: Vec<_> = members.iter().map(|it| it.readiness(context)).collect();
        let best = readiness.iter().copied().min().filter(|&it| it < Readiness::Idle);
        let best = best.ok_or(Event::Stopped)?;
        loop {
            if *current == members.len() {
                let running = members.iter().zip(&readiness).filter(|it| *it.1 == best);
                let total: f64 = running.map(|(member, _)| member.weight.get(work)).sum();
                let round = shortest * total.min(crate::tune!("FR", FIRST_ROUND))
                    + crate::tune!("GROWTH", GROWTH) * (work - self.origin as f64);
                (*current, *unit) = (0, Some(round / total));
            }
            let member = &mut members[*current];
            if readiness[*current] == best {
                member.credit += member.weight.get(work) * unit.unwrap_or(shortest);
                if member.credit >= shortest {
                    return Ok(());
                }
            }
            *current += 1;
        }
    }

    /// Gives the count of work at which it ends.
    fn begin_slice(&mut self) -> Result<u64, Event> {
        self.choose()?;
        let Self { context, members, current, .. } = self;
        let Member { technique, worker, credit, .. } = &mut members[*current];
        context.worker = *technique;
        context.shared.bounds.credit(technique.name());
        worker.begin_slice(context)?;
        let (start, (best, bound)) = (context.work(), context.shared.standing());
        let (end, solutions) =
            (start.saturating_add(*credit as u64), context.budget().stats.solutions);
        self.slice = Some(Slice { start, end, best, bound, solutions });
        Ok(end)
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
        self.members[self.current].weight.rate = 0.0;
        self.members.iter_mut().for_each(|member| member.weight.fade());
        let best_rate = self.members.iter().map(|it| it.weight.rate).fold(0.0, f64::max);
        let member = &mut self.members[self.current];
        if self.context.problem.adapts() {
            member.weight.judge(&slice, best_rate);
        }
        // Overtime is taken from its next slice alone, but any other overrun in full.
        let least = if then.end > then.start.saturating_add(member.credit as u64) {
            -member.credit
        } else {
            f64::MIN
        };
        member.credit = (member.credit - slice.work).clamp(least, 0.0);
        // Those that have come due need not wait for the next round.
        let is_new = |it: &Member| (then.start + 1..=work).contains(&it.due_at);
        self.current = self.members.iter().position(is_new).unwrap_or(self.current + 1);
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
