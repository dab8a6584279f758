//! Lets clients settle among the open sites: each moves to a better one, or trades places.

use std::collections::VecDeque;

use super::allocation::{Allocation, NONE, Offer};
use crate::base::{IndexSet, Stopped};
use crate::local::invariants::network::{Change, Network};
use crate::local::walker::Walker;

/// A client tries this many of the open sites, its cheapest first, and trades at fewer.
const NEAREST: usize = 8;
const TRADED_AT: usize = 3;
/// The clients of one site that it tries to trade with.
const MOST_PARTNERS: usize = 24;
/// Mending gives up after this many clients of broken constraints in a row who cannot help.
const PATIENCE: u32 = 12;
/// The visits to clients in one descent, for each client that there is.
const MOST_VISITS: usize = 8;
const NOTHING: f64 = 1e-6;

pub struct Descent {
    pub allocation: Allocation,
    queue: VecDeque<u32>,
    is_queued: Vec<bool>,
    /// The sites that have lost a client, and so may have room for another.
    relieved: IndexSet,
    /// A site that nobody may enter, and a client who may not move.
    pub barred: u32,
    pub pinned: u32,
}

fn total(Change { hard, soft }: Change) -> f64 {
    hard + soft
}

impl Descent {
    pub fn new(allocation: Allocation) -> Self {
        Self {
            queue: VecDeque::new(),
            is_queued: vec![false; allocation.taken.len()],
            relieved: IndexSet::below(allocation.holders.len()),
            barred: NONE,
            pinned: NONE,
            allocation,
        }
    }

    pub fn wake(&mut self, client: u32) {
        if !std::mem::replace(&mut self.is_queued[client as usize], true) {
            self.queue.push_back(client);
        }
    }

    pub fn take(&mut self, client: u32, offer: Offer, network: &mut Network) {
        let left = self.allocation.taken[client as usize].site;
        self.allocation.take(client, offer, network);
        if left != NONE {
            self.relieved.insert(left);
        }
    }

    /// The offers that a client could take instead of its own, the cheapest first.
    pub fn choices(&self, client: u32) -> impl Iterator<Item = Offer> {
        let own = self.allocation.taken[client as usize].value;
        let is_choice = move |offer: &Offer| {
            self.allocation.is_available(offer)
                && offer.value != own
                && (offer.site != self.barred || offer.site == NONE)
        };
        self.allocation.offers.get(client as usize).iter().copied().filter(is_choice).take(NEAREST)
    }

    /// The best of those that cost less than this by themselves, with its change.
    pub fn best_choice(
        &self,
        client: u32,
        ceiling: f32,
        network: &mut Network,
    ) -> Option<(f64, Offer)> {
        let decision = self.allocation.decisions[client as usize];
        network.work += 8 + self.allocation.offers.get(client as usize).len() / 16;
        let priced = |offer: Offer| (total(network.probe(decision, offer.value)), offer);
        let choices = self.choices(client).take_while(|offer| offer.cost <= ceiling);
        choices.map(priced).min_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// Where a constraint is to be mended, it also tries what costs more.
    fn improve(&mut self, client: u32, mends: bool, walker: &mut Walker) -> bool {
        if client == self.pinned {
            return false;
        }
        let own = self.allocation.taken[client as usize];
        let ceiling = if mends { f32::INFINITY } else { own.cost };
        let Some((change, best)) = self.best_choice(client, ceiling, &mut walker.network) else {
            return false;
        };
        if change < -NOTHING {
            self.take(client, best, &mut walker.network);
            return true;
        }
        let mut choices = self.choices(client).take_while(|it| it.cost < ceiling).take(TRADED_AT);
        let trade = choices.find_map(|it| Some((it, self.partner(client, it, mends, walker)?)));
        drop(choices);
        let Some((offer, (partner, back))) = trade else { return false };
        self.allocation.take(client, offer, &mut walker.network);
        self.allocation.take(partner, back, &mut walker.network);
        self.wake(partner);
        true
    }

    /// A client of the offer's site with whom a trade would gain, and what that one would take.
    fn partner(
        &self,
        client: u32,
        offer: Offer,
        mends: bool,
        Walker { network, rng, .. }: &mut Walker,
    ) -> Option<(u32, Offer)> {
        let Allocation { decisions, taken, holders, .. } = &self.allocation;
        let (own, holders) = (taken[client as usize], holders.get(offer.site as usize)?);
        let (before, after) = holders.split_at(rng.usize(..=holders.len()));
        let most = if mends { MOST_PARTNERS } else { usize::MAX };
        network.work += 2 * holders.len().min(most);
        after.iter().chain(before).take(most).find_map(|&other| {
            let back = self.allocation.offer(other, own.site).filter(|_| other != self.pinned)?;
            (mends || offer.cost + back.cost < own.cost + taken[other as usize].cost)
                .then_some(())?;
            network.set(decisions[client as usize], offer.value);
            network.set(decisions[other as usize], back.value);
            let change = total(network.change());
            network.undo();
            (change < -NOTHING).then_some((other, back))
        })
    }

    pub fn run(&mut self, walker: &mut Walker) -> Result<(), Stopped> {
        let mut failures = 0;
        for _ in 0..MOST_VISITS * self.is_queued.len() {
            if let Some(client) = self.queue.pop_front() {
                self.is_queued[client as usize] = false;
                self.improve(client, false, walker);
            } else if walker.network.violation > 0 && failures < PATIENCE {
                let suspect = walker.network.draw_suspect(&mut walker.rng);
                let client = self.allocation.clients[suspect as usize];
                let has_helped = client != NONE && self.improve(client, true, walker);
                failures = if has_helped { 0 } else { failures + 1 };
            } else if let Some(&site) = self.relieved.members().last() {
                self.relieved.remove(site);
                if self.allocation.open.contains(site) {
                    self.attract(site, &mut walker.network);
                }
            } else {
                break;
            }
            walker.pay()?;
        }
        (self.barred, self.pinned) = (NONE, NONE);
        Ok(())
    }

    /// Wakes those who would rather be at this site, the keenest first.
    pub fn attract(&mut self, site: u32, network: &mut Network) {
        let mut suitors = Vec::from_iter(self.allocation.suitors(site));
        suitors.sort_unstable_by(|a, b| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0)));
        network.work += self.is_queued.len() + 4 * suitors.len();
        suitors.into_iter().for_each(|(client, _)| self.wake(client));
    }
}
