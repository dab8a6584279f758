//! Anneals over the set of open sites.

use super::allocation::{Allocation, NONE};
use super::descent::Descent;
use crate::base::{Budget, Stopped};
use crate::local::annealing::Penalties;
use crate::local::landscape::Landscape;
use crate::local::side_rules::Score;
use crate::local::thermostat::{Cycles, Thermostat};
use crate::local::walker::Walker;
use crate::structure::Site;

/// The steps of the first cycle are for each site.
const CYCLES: Cycles = Cycles { first: 4.0, growth: 2.0, heat: 0.2, chill: 0.005 };
/// Of 100 steps, those that move a site, open one and close one. The rest move a client.
const SHARES: [u8; 3] = [45, 10, 15];
const STEPS_PER_WEIGHING: u64 = 4;

pub struct Locator {
    descent: Descent,
    thermostat: Thermostat,
    penalties: Penalties,
    has_been_feasible: bool,
    pub steps: u64,
    /// The least first cost of this cycle's solutions.
    pub outcome: Option<i64>,
}

impl Locator {
    /// It begins at the landscape's assignment, and is frozen until a cycle begins.
    pub fn new(
        sites: &[Site],
        landscape: &mut Landscape,
        budget: &mut Budget,
    ) -> Result<Option<Self>, Stopped> {
        landscape.on(budget, |Landscape { mover, .. }| {
            let (scale, walker) = (mover.usual_change()?, &mut mover.walker);
            let allocation = Allocation::new(sites, &mut walker.network, &mut walker.budget)?;
            let Some(allocation) = allocation else { return Ok(None) };
            let penalties = Penalties::new(&walker.network, scale, false);
            penalties.reset(&mut walker.network);
            let mut descent = Descent::new(allocation);
            (0..descent.allocation.taken.len() as u32).for_each(|client| descent.wake(client));
            descent.run(walker)?;
            descent.allocation.keep();
            let thermostat =
                Thermostat::new(Cycles { first: CYCLES.first * sites.len() as f64, ..CYCLES });
            let has_been_feasible = false;
            Ok(Some(Self {
                descent,
                thermostat,
                penalties,
                has_been_feasible,
                steps: 0,
                outcome: None,
            }))
        })
    }

    pub fn is_frozen(&self) -> bool {
        self.thermostat.is_frozen()
    }

    pub fn begin_cycle(&mut self) {
        self.thermostat.begin_cycle();
        self.outcome = None;
    }

    /// Stops early once it is frozen.
    pub fn run(
        &mut self,
        landscape: &mut Landscape,
        until: u64,
        budget: &mut Budget,
    ) -> Result<(), Stopped> {
        landscape.on(budget, |Landscape { mover, record, .. }| {
            let walker = &mut mover.walker;
            while walker.budget.work() < until && !self.is_frozen() {
                let is_of_sites = self.shake(walker);
                self.descent.run(walker)?;
                record.update(&mut walker.network);
                self.judge(is_of_sites, walker);
                walker.network.work += 64;
                walker.pay()?;
            }
            Ok(())
        })
    }

    /// Says whether it set out to change the open sites.
    fn shake(&mut self, walker: &mut Walker) -> bool {
        let (roll, [moves, opens, closes]) = (walker.rng.u8(..100), SHARES);
        if roll < moves {
            let rival = self.open(walker);
            self.close(rival, walker);
        } else if roll < moves + opens {
            self.open(walker);
        } else if roll < moves + opens + closes {
            self.close(NONE, walker);
        } else {
            let descent = &mut self.descent;
            let client = walker.rng.u32(..descent.allocation.taken.len() as u32);
            let offer = descent.choices(client).nth(walker.rng.usize(..2));
            offer.into_iter().for_each(|offer| descent.take(client, offer, &mut walker.network));
            descent.pinned = client;
            return false;
        }
        true
    }

    /// Opens a site with one of its suitors. Gives the site that this one has left.
    fn open(&mut self, Walker { network, rng, .. }: &mut Walker) -> u32 {
        let allocation = &self.descent.allocation;
        let sites = allocation.holders.len() as u32;
        let first = rng.u32(..sites);
        let closed = (first..sites).chain(0..first).find(|&it| !allocation.open.contains(it));
        let Some(site) = closed else { return NONE };
        let suitors = Vec::from_iter(allocation.suitors(site));
        let clients = allocation.taken.len() as u32;
        let client = rng.choice(suitors).map_or_else(|| rng.u32(..clients), |it| it.0);
        network.work += clients as usize;
        let Some(offer) = allocation.offer(client, site) else { return NONE };
        let left = allocation.taken[client as usize].site;
        self.descent.take(client, offer, network);
        self.descent.attract(site, network);
        left
    }

    /// Mostly that site, if there is one, and otherwise any.
    fn close(&mut self, site: u32, Walker { network, rng, .. }: &mut Walker) {
        let descent = &mut self.descent;
        let site = match rng.choice(descent.allocation.open.members()) {
            Some(&any) if site == NONE || rng.u8(..4) == 0 => any,
            Some(_) => site,
            None => return,
        };
        descent.barred = site;
        let mut holders = descent.allocation.holders[site as usize].clone();
        rng.shuffle(&mut holders);
        for client in holders {
            if let Some((_, offer)) = descent.best_choice(client, f32::INFINITY, network) {
                descent.take(client, offer, network);
                descent.wake(client);
            }
        }
    }

    fn judge(&mut self, is_of_sites: bool, Walker { network, rng, .. }: &mut Walker) {
        let Self { descent: Descent { allocation, .. }, thermostat, .. } = self;
        if network.violation == 0 {
            self.outcome = self.outcome.into_iter().chain(network.costs().first().copied()).min();
        }
        if is_of_sites && network.violation == 0 {
            thermostat.observe(allocation.change);
        }
        match allocation.change <= thermostat.tolerance(rng) {
            true => allocation.keep(),
            false => allocation.undo(network),
        }
        thermostat.tick(Score::default());
        self.has_been_feasible |= network.violation == 0;
        self.steps += 1;
        if self.steps.is_multiple_of(STEPS_PER_WEIGHING) {
            let has_been_feasible = std::mem::take(&mut self.has_been_feasible);
            self.penalties.adapt(network, has_been_feasible, thermostat.temperature(), 0.0);
        }
    }
}
