//! Anneals in cycles that grow longer. Between them it warms up a better solution of another's.
//! If it leads under a time limit, one cycle becomes the `finale`.

use std::time::Instant;

use super::finale::Finale;
use super::outlook::Outlook;
use crate::base::Stopped;
use crate::cp::search::engine::Event;
use crate::local::{Annealer, Landscape, Prices};
use crate::solve::context::Context;
use crate::solve::weights::finale::{LEAST_LEFT, MARGIN, YOUNG};
use crate::solve::worker::{Readiness, Report, Worker};

/// The pace of the first cycle, in work for each input of an invariant and at least; and its growth.
const FIRST_PACE: (f64, f64) = (25.0, 2e5);
const FIRST_PRICED_PACE: f64 = 3e6;
const GROWTH: f64 = 2.5;
/// The cycles by which priced annealing is judged.
const PRICED_TRIAL: u32 = 2;
/// A warm cycle's share of the heat, and of the pace.
const WARMTH: f64 = 0.1;
const WARM_PACE: f64 = 0.1;

struct Search {
    landscape: Box<Landscape>,
    annealer: Annealer,
    pace: f64,
    is_warm: bool,
    /// Of the hot cycles.
    outlook: Outlook,
    /// Its best cost when this cycle began.
    record: Option<i64>,
    /// The paces that the last hot cycle took.
    length: f64,
    finale: Option<Finale>,
}

#[derive(Default)]
pub struct Annealing {
    /// Whether it follows Lagrangian prices, and so only suits some models.
    is_priced: bool,
    search: Option<Search>,
    is_spent: bool,
}

impl Annealing {
    pub fn new(is_priced: bool) -> Self {
        Self { is_priced, ..Self::default() }
    }
}

impl Worker for Annealing {
    fn readiness(&self, _: &Context) -> Readiness {
        if self.is_spent { Readiness::Spent } else { Readiness::Ready }
    }

    fn run(&mut self, until: u64, context: &mut Context) -> Result<Event, Event> {
        if self.search.is_none() && !self.is_spent {
            self.search = Search::new(self.is_priced, context)?;
            self.is_spent = self.search.is_none();
        }
        let Some(search) = &mut self.search else { return Ok(Event::Paused) };
        if search.annealer.is_frozen() {
            search.begin_cycle(self.is_priced, context)?;
        }
        if self.is_priced {
            context.awaits_prices = search.outlook.cycles < PRICED_TRIAL;
        }
        search.pace_finale(context);
        let until = until.min(context.next_offer());
        search.annealer.run(&mut search.landscape, until, context.budget_mut())?;
        if !context.publish_from(&mut search.landscape)? {
            return Ok(Event::Paused);
        }
        search.outlook.note_lead();
        Ok(Event::Solution)
    }

    fn overtime(&mut self, slice: u64, _: &mut Context) -> u64 {
        let is_ending = |it: &Search| it.finale.is_some() && !it.annealer.is_frozen();
        if self.search.as_ref().is_some_and(is_ending) { slice } else { 0 }
    }

    fn end_slice(&mut self, context: &mut Context) -> Result<Report, Event> {
        let best = context.shared.solutions.best_cost();
        Ok(Report {
            prospect: self.search.as_ref().map(|it| it.outlook.prospect(best)),
            ..Report::default()
        })
    }

    fn summary(&self) -> String {
        let Some(Search { annealer, outlook, .. }) = &self.search else {
            return String::new();
        };
        let taken =
            annealer.taken().filter(|it| it.1 > 0).map(|(kind, count)| format!("{kind} {count}"));
        format!("{}; moves: {}", outlook.summary(), taken.collect::<Vec<_>>().join(", "))
    }
}

impl Search {
    fn new(is_priced: bool, context: &mut Context) -> Result<Option<Self>, Stopped> {
        let mut landscape = context.take_landscape()?;
        let prices = if is_priced { Prices::new(&landscape, context.budget_mut())? } else { None };
        if !landscape.can_move() || is_priced != prices.is_some() {
            context.landscape = Some(landscape);
            return Ok(None);
        }
        context.place(&mut landscape)?;
        let annealer = Annealer::new(&mut landscape, prices, context.budget_mut())?;

        context.fire();
        let pace = (FIRST_PACE.0 * landscape.size() as f64).max(if is_priced {
            FIRST_PRICED_PACE
        } else {
            FIRST_PACE.1
        });
        let outlook = Outlook::default();
        Ok(Some(Self {
            landscape,
            annealer,
            pace,
            is_warm: true,
            outlook,
            record: None,
            length: 0.0,
            finale: None,
        }))
    }

    /// Prices hold some decisions fast, so under them it may not go to another's solution.
    fn begin_cycle(&mut self, is_priced: bool, context: &mut Context) -> Result<(), Stopped> {
        let best = context.shared.solutions.best();
        let own = self.landscape.costs().map(<[_]>::to_vec);
        if !self.is_warm {
            self.review(context.problem.is_optimising());
            if !is_priced && self.outlook.cycles == 1 {
                self.annealer.rescale(&mut self.landscape, context.budget_mut())?;
            }
        }
        let foreign = best
            .as_ref()
            .filter(|best| !is_priced && !self.is_warm && own.is_none_or(|own| best.costs < own));
        // While it is behind, it tries each way with the constraints in turn.
        self.annealer.is_lenient ^= foreign.is_some();
        self.is_warm = foreign.is_some();
        (self.record, self.finale) = (self.first_cost(), None);
        match foreign {
            Some(best) => {
                self.landscape.load(&best.values, context.budget_mut())?;
                self.annealer.heat(&mut self.landscape, WARMTH, WARM_PACE * self.pace);
            }
            None => self.annealer.heat(&mut self.landscape, 1.0, self.pace),
        }
        Ok(())
    }

    fn pace_finale(&mut self, context: &Context) {
        let Some(limit) = context.problem.options.time_limit else { return };
        let (now, work, deadline) = (Instant::now(), context.work(), context.budget().deadline());
        let (progress, length) = (self.annealer.progress(), MARGIN * self.length);
        let paces = (length - progress).max(LEAST_LEFT * length);
        let pace = |finale: &Finale| finale.work_left(now, work, deadline) / paces;
        let may_begin = self.finale.is_none() && !self.is_warm && progress <= YOUNG * length;
        if may_begin
            && !context.awaits_prices
            && self.outlook.is_promising(context.shared.solutions.best_cost())
        {
            // It is not worth hurrying through a cycle faster than through the one before.
            self.finale = Finale::new(limit, now, work).filter(|it| pace(it) > self.pace / GROWTH);
        }
        if let Some(finale) = &self.finale {
            self.annealer.set_pace(pace(finale).max(WARM_PACE * self.pace));
        }
    }

    fn first_cost(&self) -> Option<i64> {
        self.landscape.costs()?.first().copied()
    }

    /// After a hot cycle. Without an objective it is judged by its violation.
    fn review(&mut self, is_optimising: bool) {
        let record = self.first_cost().filter(|&own| Some(own) != self.record);
        let violation = self.landscape.violation().try_into().ok().filter(|_| !is_optimising);
        self.outlook.review(record.or(self.annealer.outcome).or(violation));
        (self.length, self.pace) = (self.annealer.progress(), GROWTH * self.pace);
    }
}
