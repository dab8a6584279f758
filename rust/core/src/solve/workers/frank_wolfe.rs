//! Mixes the rows of a roster under prices, in cycles that grow longer.

use super::cycling::{Cycles, Cycling};
use super::outlook::Outlook;
use crate::base::{Budget, Stopped};
use crate::local::{Landscape, Mixer};
use crate::solve::context::Context;

/// The sweeps of the first cycle, the factor from each to the next, and the most.
const FIRST_SWEEPS: f64 = 24.0;
const GROWTH: f64 = 2.2;
const MOST_SWEEPS: f64 = 4000.0;
/// These cycles mostly settle the multipliers, so it is not judged by them.
const TRIAL_CYCLES: u32 = 3;
const TRIAL_PROSPECT: f64 = 0.8;

pub type FrankWolfe = Cycling<Mixer>;

impl Cycles for Mixer {
    fn build(context: &mut Context) -> Result<Option<(Box<Landscape>, Self)>, Stopped> {
        let mut landscape = context.take_landscape()?;
        if landscape.is_mostly_rows(context.budget_mut())? {
            context.place(&mut landscape)?;
            if let Some(mixer) = Self::new(&mut landscape, context.budget_mut())? {
                return Ok(Some((landscape, mixer)));
            }
        }
        context.landscape = Some(landscape);
        Ok(None)
    }

    fn advance(
        &mut self,
        landscape: &mut Landscape,
        outlook: &mut Outlook,
        until: u64,
        budget: &mut Budget,
    ) -> Result<(), Stopped> {
        if self.is_frozen {
            let sweeps = FIRST_SWEEPS * libm::pow(GROWTH, outlook.cycles.into());
            self.begin_cycle(sweeps.min(MOST_SWEEPS));
        }
        self.run(landscape, until, budget)?;
        if self.is_frozen {
            outlook.review(self.outcome);
        }
        Ok(())
    }

    fn prospect(outlook: &Outlook, best: Option<i64>) -> f64 {
        if outlook.cycles <= TRIAL_CYCLES { TRIAL_PROSPECT } else { outlook.prospect(best) }
    }

    fn summary(&self) -> String {
        format!("{} sweeps", self.sweeps)
    }
}
