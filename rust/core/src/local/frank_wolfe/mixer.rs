//! The block-coordinate Frank-Wolfe method (Lacoste-Julien et al., 2013) on an augmented
//! Lagrangian, with a concave term that grows until the mixtures are pure.
//!
//! A sweep takes each block's cheapest row at the links' prices, and mixes a little of it in. A
//! cycle of more sweeps takes smaller steps, and starts from the last one's multipliers.

use super::beam::Beam;
use super::blocks::Blocks;
use super::link::Link;
use super::mixture::Mixture;
use super::pace::Pace;
use crate::base::{Budget, Stopped};
use crate::local::landscape::Landscape;

/// The share of the way to its price that a multiplier goes after each sweep.
const FOLLOWING: f64 = 0.3;
/// The rows are tried as a plan once less than this share of the mixtures is off them.
const LITTLE_DOUBT: f64 = 0.01;

pub struct Mixer {
    mixtures: Vec<Mixture>,
    links: Vec<Link>,
    /// By source, whether the blocks and links account for an invariant.
    is_seen: Vec<bool>,
    has_unseen_rules: bool,
    /// By decision, its block and its position there.
    places: Vec<(u32, u32)>,
    beam: Beam,
    costs: Vec<f32>,
    /// What a usual move changes the cost by.
    scale: f64,
    /// The sweeps that this cycle is meant to take, those that it has, and those of all cycles.
    length: f64,
    sweep: f64,
    pub sweeps: u64,
    pace: Pace,
    /// The next block of this sweep, and the shares that have been off the new rows.
    next: usize,
    doubt: f64,
    pub is_frozen: bool,
    /// The least first cost of this cycle's solutions.
    pub outcome: Option<i64>,
}

impl Mixer {
    /// `None` unless the model is of blocks with links. It is frozen until a cycle begins.
    pub fn new(landscape: &mut Landscape, budget: &mut Budget) -> Result<Option<Self>, Stopped> {
        landscape.on(budget, |Landscape { mover, .. }| {
            let blocks = Blocks::new(mover)?.filter(|it| !it.links.is_empty());
            let Some(Blocks { blocks, mut links, is_seen }) = blocks else { return Ok(None) };
            let network = &mover.walker.network;
            let mut places = vec![(0, 0); network.variables.end as usize];
            for (block, number) in blocks.iter().zip(0..) {
                let members = block.diagram.members.iter().zip(0..);
                members.for_each(|(&member, at)| places[member as usize] = (number, at));
            }
            let mut mixtures: Vec<_> =
                blocks.into_iter().map(|it| Mixture::new(it, &links)).collect();
            let usual = mixtures.iter().map(|it| it.curvature).sum::<f64>() / mixtures.len() as f64;
            mixtures.iter_mut().for_each(|it| it.curvature /= usual);
            links.iter_mut().for_each(|it| it.stiffness /= usual);
            Ok(Some(Self {
                has_unseen_rules: network.hard.iter().any(|&it| !is_seen[it as usize]),
                mixtures,
                links,
                is_seen,
                places,
                beam: Beam::default(),
                costs: Vec::new(),
                scale: mover.usual_change()?,
                length: 0.0,
                sweep: 0.0,
                sweeps: 0,
                pace: Pace::default(),
                next: 0,
                doubt: 0.0,
                is_frozen: true,
                outcome: None,
            }))
        })
    }

    pub fn begin_cycle(&mut self, sweeps: f64) {
        (self.length, self.sweep, self.is_frozen, self.outcome) = (sweeps, 0.0, false, None);
        self.pace = Pace::new(0.0, sweeps, self.sweeps, self.scale);
    }

    /// Stops early once it is frozen.
    pub fn run(
        &mut self,
        landscape: &mut Landscape,
        until: u64,
        budget: &mut Budget,
    ) -> Result<(), Stopped> {
        while budget.work() < until && !self.is_frozen {
            let Self { mixtures, links, beam, costs, pace, .. } = self;
            let mixture = &mut mixtures[self.next];
            mixture
                .block
                .links
                .iter()
                .for_each(|&link| links[link as usize].reprice(pace.stiffness));
            mixture.choose_row(links, *pace, landscape.mover.walker.rng.u32(..), costs, beam);
            self.doubt += mixture.mix_in(links, pace.step, &mut beam.work);
            budget.spend(mixture.block.links.len() / 2 + std::mem::take(&mut beam.work))?;
            self.next = (self.next + 1) % mixtures.len();
            if self.next == 0 {
                landscape.on(budget, |landscape| self.end_sweep(landscape))?;
            }
        }
        Ok(())
    }

    fn end_sweep(&mut self, landscape: &mut Landscape) -> Result<(), Stopped> {
        for link in &mut self.links {
            link.reprice(self.pace.stiffness);
            link.multiplier += FOLLOWING * (link.price - link.multiplier);
        }
        let doubt = std::mem::take(&mut self.doubt);
        let is_nearly_pure = doubt < LITTLE_DOUBT * self.places.len() as f64;
        if self.pace.is_last
            || (self.pace.reward > 0.0 && (is_nearly_pure || self.has_unseen_rules))
        {
            let is_solution = self.try_rows(landscape);
            self.is_frozen = self.pace.is_last || (is_solution && doubt < 0.5);
        }
        (self.sweep, self.sweeps) = (self.sweep + 1.0, self.sweeps + 1);
        self.pace = Pace::new(self.sweep, self.length, self.sweeps, self.scale);
        landscape.mover.walker.network.work += self.links.len();
        landscape.mover.walker.pay()
    }

    /// Moves the landscape to the latest rows, and says whether they are a solution.
    fn try_rows(&mut self, Landscape { mover, record, .. }: &mut Landscape) -> bool {
        let (network, rng) = (&mut mover.walker.network, &mut mover.walker.rng);
        self.mixtures.iter().for_each(|it| it.block.diagram.set(0, &it.block.path, network));
        network.change();
        network.commit();
        network.work += self.places.len() / 2;
        record.update(network);
        let cost = network.costs().first().copied().filter(|_| network.violation == 0);
        self.outcome = self.outcome.into_iter().chain(cost).min();
        for at in 0..network.broken.members().len() {
            let broken = network.broken.members()[at];
            if !self.is_seen[broken as usize]
                && let Some(culprit) = network.draw_culprit(broken, rng)
            {
                let (block, position) = self.places[culprit as usize];
                self.mixtures[block as usize].blame(position as usize, self.pace);
            }
        }
        network.violation == 0
    }
}
