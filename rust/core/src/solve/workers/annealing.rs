//! Anneals in cycles that grow longer. Between them it warms up a better solution of another's.

use crate::base::Stopped;
use crate::cp::search::engine::Event;
use crate::local::{Annealer, Landscape, Prices};
use crate::solve::context::Context;
use crate::solve::worker::{Readiness, Report, Worker};

/// The pace of the first cycle, in work for each input of an invariant and at least; and its growth.
const FIRST_PACE: (f64, f64) = (25.0, 2e5);
const FIRST_PRICED_PACE: f64 = 3e6;
const GROWTH: f64 = 2.5;
/// A warm cycle's share of the heat, and of the pace.
const WARMTH: f64 = 0.1;
const WARM_PACE: f64 = 0.1;
/// Its prospect until it has two cycles to compare: if it has no solution or lags, and if it leads.
const FIRST_PROSPECT: [f64; 2] = [0.35, 0.7];
/// What is left of its prospect after a cycle that gains nothing.
const STALING: f64 = 0.55;

struct Search {
    landscape: Box<Landscape>,
    annealer: Annealer,
    pace: f64,
    cycles: u32,
    is_warm: bool,
    /// The best cost that it has reached by a hot cycle, and its record when this one began.
    reached: Option<i64>,
    record: Option<i64>,
    /// About how much a cycle gains on the last, and how likely the next is to gain at all.
    gain: Option<f64>,
    freshness: f64,
    /// The cycle in which it last gave the pool its best.
    led_in: u32,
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
            search.begin_cycle(!self.is_priced, context)?;
        }
        let until = until.min(context.next_offer());
        search.annealer.run(&mut search.landscape, until, context.budget_mut())?;
        if !context.publish_from(&mut search.landscape)? {
            return Ok(Event::Paused);
        }
        search.led_in = search.cycles;
        Ok(Event::Solution)
    }

    fn end_slice(&mut self, context: &mut Context) -> Result<Report, Event> {
        let best = context.shared.solutions.best_cost();
        Ok(Report {
            prospect: self.search.as_ref().map(|it| it.prospect(best)),
            ..Report::default()
        })
    }

    fn summary(&self) -> String {
        let Some(Search { annealer, cycles, reached, .. }) = &self.search else {
            return String::new();
        };
        let taken =
            annealer.taken().filter(|it| it.1 > 0).map(|(kind, count)| format!("{kind} {count}"));
        let reached = reached.map(|cost| format!(" to {cost}")).unwrap_or_default();
        format!("{cycles} cycles{reached}; moves: {}", taken.collect::<Vec<_>>().join(", "))
    }
}

impl Search {
    fn new(is_priced: bool, context: &mut Context) -> Result<Option<Self>, Stopped> {
        let (mut landscape, best) = (context.take_landscape()?, context.shared.solutions.best());
        let prices = if is_priced { Prices::new(&landscape, context.budget_mut())? } else { None };
        if !landscape.can_move() || is_priced != prices.is_some() {
            context.landscape = Some(landscape);
            return Ok(None);
        }
        match best {
            Some(best) => landscape.load(&best.values, context.budget_mut())?,
            None => landscape.start(&[], context.budget_mut())?,
        }
        let annealer = Annealer::new(&mut landscape, prices, context.budget_mut())?;

        context.fire();
        let pace = (FIRST_PACE.0 * landscape.size() as f64).max(if is_priced {
            FIRST_PRICED_PACE
        } else {
            FIRST_PACE.1
        });
        Ok(Some(Self {
            landscape,
            annealer,
            pace,
            cycles: 0,
            is_warm: true,
            reached: None,
            record: None,
            gain: None,
            freshness: 1.0,
            led_in: 0,
        }))
    }

    /// Prices hold some decisions fast, so under them it may not go to another's solution.
    fn begin_cycle(&mut self, may_follow: bool, context: &mut Context) -> Result<(), Stopped> {
        let best = context.shared.solutions.best();
        let own = self.landscape.costs().map(<[_]>::to_vec);
        if !self.is_warm {
            self.review();
        }
        let foreign = best
            .as_ref()
            .filter(|best| may_follow && !self.is_warm && own.is_none_or(|own| best.costs < own));
        self.is_warm = foreign.is_some();
        self.record = self.first_cost();
        match foreign {
            Some(best) => {
                self.landscape.load(&best.values, context.budget_mut())?;
                self.annealer.heat(&mut self.landscape, WARMTH, WARM_PACE * self.pace);
            }
            None => self.annealer.heat(&mut self.landscape, 1.0, self.pace),
        }
        Ok(())
    }

    fn first_cost(&self) -> Option<i64> {
        self.landscape.costs()?.first().copied()
    }

    /// After a hot cycle.
    fn review(&mut self) {
        let outcome =
            self.first_cost().filter(|&own| Some(own) != self.record).or(self.annealer.outcome);
        let gain = self
            .reached
            .zip(outcome)
            .map(|(before, now)| before as f64 - now as f64)
            .filter(|&gain| gain > 0.0);
        let is_first = self.reached.is_none() && outcome.is_some();
        self.freshness = if gain.is_some() || is_first { 1.0 } else { STALING * self.freshness };
        self.gain = [gain, self.gain.map(|old| old / 3.0)].into_iter().flatten().reduce(f64::max);
        self.reached = outcome.into_iter().chain(self.reached).min();
        (self.cycles, self.pace) = (self.cycles + 1, GROWTH * self.pace);
    }

    /// By whether its next few cycles would overtake the best solution.
    fn prospect(&self, best: Option<i64>) -> f64 {
        let lag = self.reached.zip(best).map(|(own, best)| (own as f64 - best as f64).max(0.0));
        let first = FIRST_PROSPECT[usize::from(lag == Some(0.0))];
        // Catching up with the best solution is no gain to anyone.
        let lead = if self.cycles <= self.led_in + 2 { 1.0 } else { STALING };
        lead * self.freshness
            * self.gain.zip(lag).map_or(first, |(gain, lag)| (gain / (gain + 2.0 * lag)).sqrt())
    }
}
