//! Mixes the rows of a roster under prices, in cycles that grow longer.

use super::outlook::Outlook;
use crate::base::Stopped;
use crate::cp::search::engine::Event;
use crate::local::{Landscape, Mixer};
use crate::solve::context::Context;
use crate::solve::worker::{Readiness, Report, Worker};

/// The sweeps of the first cycle, the factor from each to the next, and the most.
const FIRST_SWEEPS: f64 = 24.0;
const GROWTH: f64 = 2.2;
const MOST_SWEEPS: f64 = 4000.0;
/// These cycles mostly settle the multipliers, so it is not judged by them.
const TRIAL_CYCLES: u32 = 3;
const TRIAL_PROSPECT: f64 = 0.8;

#[derive(Default)]
pub struct FrankWolfe {
    search: Option<(Box<Landscape>, Mixer)>,
    is_spent: bool,
    outlook: Outlook,
}

fn build(context: &mut Context) -> Result<Option<(Box<Landscape>, Mixer)>, Stopped> {
    let mut landscape = context.take_landscape()?;
    if landscape.is_mostly_rows(context.budget_mut())? {
        context.place(&mut landscape)?;
        if let Some(mixer) = Mixer::new(&mut landscape, context.budget_mut())? {
            context.fire();
            return Ok(Some((landscape, mixer)));
        }
    }
    context.landscape = Some(landscape);
    Ok(None)
}

impl Worker for FrankWolfe {
    fn readiness(&self, _: &Context) -> Readiness {
        if self.is_spent { Readiness::Spent } else { Readiness::Ready }
    }

    fn run(&mut self, until: u64, context: &mut Context) -> Result<Event, Event> {
        if self.search.is_none() && !self.is_spent {
            self.search = build(context)?;
            self.is_spent = self.search.is_none();
        }
        let Some((landscape, mixer)) = &mut self.search else { return Ok(Event::Paused) };
        if mixer.is_frozen {
            let sweeps = FIRST_SWEEPS * libm::pow(GROWTH, self.outlook.cycles.into());
            mixer.begin_cycle(sweeps.min(MOST_SWEEPS));
        }
        mixer.run(landscape, until.min(context.next_offer()), context.budget_mut())?;
        if mixer.is_frozen {
            self.outlook.review(mixer.outcome);
        }
        if !context.publish_from(landscape)? {
            return Ok(Event::Paused);
        }
        self.outlook.note_lead();
        Ok(Event::Solution)
    }

    fn end_slice(&mut self, context: &mut Context) -> Result<Report, Event> {
        let prospect = match self.outlook.cycles {
            ..=TRIAL_CYCLES => TRIAL_PROSPECT,
            _ => self.outlook.prospect(context.shared.solutions.best_cost()),
        };
        Ok(Report { prospect: Some(prospect), ..Report::default() })
    }

    fn summary(&self) -> String {
        let summary =
            |it: &(_, Mixer)| format!("{}; {} sweeps", self.outlook.summary(), it.1.sweeps);
        self.search.as_ref().map_or_else(String::new, summary)
    }
}
