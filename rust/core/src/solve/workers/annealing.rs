//! Anneals in cycles that grow longer. Between them it warms up a better solution of another's.

use crate::base::Stopped;
use crate::cp::search::engine::Event;
use crate::local::{Annealer, Landscape, Prices};
use crate::solve::context::Context;
use crate::solve::worker::{Readiness, Report, Worker};

/// The pace of the first cycle, in work for each decision and at least; and its growth.
const FIRST_PACE: (f64, f64) = (200.0, 1e5);
const GROWTH: f64 = 2.5;
/// A warm cycle's share of the heat, and of the pace.
const WARMTH: f64 = 0.1;
const WARM_PACE: f64 = 0.1;
const FIRST_PROSPECT: f64 = 0.3;

struct Search {
    landscape: Box<Landscape>,
    annealer: Annealer,
    pace: f64,
    cycles: u32,
    is_warm: bool,
    /// The best cost that it has reached by a hot cycle, and in the pool when this one began.
    reached: Option<i64>,
    rival: Option<i64>,
    prospect: f64,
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
            search.begin_cycle(context)?;
        }
        let until = until.min(context.next_offer());
        search.annealer.run(&mut search.landscape, until, context.budget_mut())?;
        Ok(if context.publish_from(&mut search.landscape)? {
            Event::Solution
        } else {
            Event::Paused
        })
    }

    fn end_slice(&mut self, _: &mut Context) -> Result<Report, Event> {
        Ok(Report { prospect: self.search.as_ref().map(|it| it.prospect), ..Report::default() })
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
        let pace = (FIRST_PACE.0 * landscape.size() as f64).max(FIRST_PACE.1);
        Ok(Some(Self {
            landscape,
            annealer,
            pace,
            cycles: 0,
            is_warm: true,
            reached: None,
            rival: None,
            prospect: FIRST_PROSPECT,
        }))
    }

    fn begin_cycle(&mut self, context: &mut Context) -> Result<(), Stopped> {
        let best = context.shared.solutions.best();
        let own = self.landscape.costs().map(<[_]>::to_vec);
        if !self.is_warm {
            self.review(
                own.as_ref().and_then(|it| it.first().copied()),
                best.as_ref().map(|it| it.cost()),
            );
        }
        let foreign =
            best.as_ref().filter(|best| !self.is_warm && own.is_none_or(|own| best.costs < own));
        self.is_warm = foreign.is_some();
        self.rival = best.as_ref().map(|it| it.cost());
        match foreign {
            Some(best) => {
                self.landscape.load(&best.values, context.budget_mut())?;
                self.annealer.heat(&mut self.landscape, WARMTH, WARM_PACE * self.pace);
            }
            None => self.annealer.heat(&mut self.landscape, 1.0, self.pace),
        }
        Ok(())
    }

    /// The prospect of the next hot cycle goes by how this one has gained on the best solution.
    fn review(&mut self, recorded: Option<i64>, best: Option<i64>) {
        let has_beaten = recorded.is_some_and(|own| self.rival.is_none_or(|rival| own < rival));
        let outcome = if has_beaten { recorded } else { self.annealer.outcome };
        let promise = match (outcome, best, self.reached) {
            (Some(_), ..) if has_beaten && outcome <= best => 1.0,
            (Some(now), Some(best), Some(before)) if now < before && now > best => {
                let (gain, lag) = (before as f64 - now as f64, now as f64 - best as f64);
                gain / (gain + lag)
            }
            _ => 0.0,
        };
        self.prospect = f64::max(promise, crate::tune!("HOPE", 0.6) * self.prospect);
        self.reached = outcome.into_iter().chain(self.reached).min();
        (self.cycles, self.pace) = (self.cycles + 1, crate::tune!("GROW", GROWTH) * self.pace);
    }
}
