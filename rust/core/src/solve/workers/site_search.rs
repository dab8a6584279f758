//! Opens, closes and moves the sites that clients choose among, in cycles that grow longer.

use super::cycling::{Cycles, Cycling};
use super::outlook::Outlook;
use crate::base::{Budget, Stopped};
use crate::local::{Landscape, Locator};
use crate::solve::context::Context;
use crate::structure::sites;

pub type SiteSearch = Cycling<Locator>;

impl Cycles for Locator {
    fn build(context: &mut Context) -> Result<Option<(Box<Landscape>, Self)>, Stopped> {
        let problem = context.problem.clone();
        let sites = sites(&*problem.structure(context.budget_mut())?, context.budget_mut())?;
        if sites.is_empty() {
            return Ok(None);
        }
        let mut landscape = context.take_landscape()?;
        context.place(&mut landscape)?;
        let locator = Self::new(&sites, &mut landscape, context.budget_mut())?;
        Ok(locator.map(|locator| (landscape, locator)))
    }

    fn advance(
        &mut self,
        landscape: &mut Landscape,
        outlook: &mut Outlook,
        until: u64,
        budget: &mut Budget,
    ) -> Result<(), Stopped> {
        if self.is_frozen() {
            self.begin_cycle();
        }
        self.run(landscape, until, budget)?;
        if self.is_frozen() {
            outlook.review(self.outcome);
        }
        Ok(())
    }

    fn summary(&self) -> String {
        format!("{} steps", self.steps)
    }
}
