//! Which site each client is at. It moves clients for good, and can take all that back.

use crate::base::{Budget, Grouped, IndexSet, Stopped};
use crate::local::invariants::network::Network;
use crate::local::invariants::reading::Source;
use crate::structure::Site;

/// The pairs of a client and a site.
const MOST_PAIRS: usize = 1 << 23;
/// The site of a value that needs none, and the position of an offer that there is not.
pub const NONE: u32 = u32::MAX;

/// A value of a client's, with what that costs by itself.
#[derive(Clone, Copy)]
pub struct Offer {
    pub value: i64,
    pub site: u32,
    pub cost: f32,
}

pub struct Allocation {
    /// By client: its decision, its offers from the cheapest on, and the one that it has taken.
    pub decisions: Vec<Source>,
    pub offers: Grouped<Offer>,
    pub taken: Vec<Offer>,
    /// By source.
    pub clients: Vec<u32>,
    /// By site and then by client, the position of the offer.
    positions: Vec<u32>,
    /// By site.
    flags: Vec<Option<Source>>,
    pub holders: Vec<Vec<u32>>,
    pub open: IndexSet,
    /// The offers that were left since it was last kept, and what all that has added to the cost
    /// and the weighted violations.
    journal: Vec<(u32, Offer)>,
    pub change: f64,
}

impl Allocation {
    /// `None` if it would be too large.
    pub fn new(
        sites: &[Site],
        network: &mut Network,
        budget: &mut Budget,
    ) -> Result<Option<Self>, Stopped> {
        let uses = sites.iter().zip(0..).flat_map(|(site, number)| {
            site.uses.iter().map(move |&(decision, value)| (decision as usize + 1, (value, number)))
        });
        let mut uses = Grouped::new(network.variables.end as usize, uses);
        let size = |source: Source| network.domains[source as usize].len();
        let is_client = |&it: &Source| {
            let count = uses.get(it as usize).len() as u64;
            count > 0 && (2..=2 * count + 2).contains(&size(it))
        };
        let decisions = Vec::from_iter(network.variables.clone().filter(is_client));
        let pairs = decisions.len() * sites.len();
        if decisions.is_empty() || pairs > MOST_PAIRS {
            return Ok(None);
        }
        budget.reserve(4 * pairs + 2 * size_of::<Offer>() * uses.items().len())?;
        let (mut offers, mut positions) = (Grouped::default(), vec![NONE; pairs]);
        let (mut clients, mut taken) = (vec![NONE; network.variables.end as usize], Vec::new());
        for (client, &decision) in decisions.iter().enumerate() {
            let own = uses.get_mut(decision as usize);
            // Where two sites claim a value, one with a flag to keep up has it.
            own.sort_unstable_by_key(|&(value, site)| (value, sites[site as usize].flag.is_none()));
            let offer = |value: i64| {
                let claim = own.get(own.partition_point(|it| it.0 < value));
                let site = claim.filter(|it| it.0 == value).map_or(NONE, |it| it.1);
                Offer { value, site, cost: network.own_cost(decision, value) as f32 }
            };
            let mut list = Vec::from_iter(network.domains[decision as usize].values().map(offer));
            list.sort_by(|a, b| a.cost.total_cmp(&b.cost));
            for (offer, position) in list.iter().zip(0..).filter(|it| it.0.site != NONE) {
                positions[offer.site as usize * decisions.len() + client] = position;
            }
            budget.spend(24 * list.len())?;
            taken.push(offer(network.values[decision as usize]));
            offers.push(list);
            clients[decision as usize] = client as u32;
        }
        let mut allocation = Self {
            flags: sites.iter().map(|site| site.flag.map(|flag| flag + 1)).collect(),
            holders: vec![Vec::new(); sites.len()],
            open: IndexSet::below(sites.len()),
            journal: Vec::new(),
            change: 0.0,
            decisions,
            offers,
            taken,
            clients,
            positions,
        };
        for client in 0..allocation.taken.len() as u32 {
            allocation.enter(client, network);
        }
        for site in 0..sites.len() as u32 {
            allocation.follow(site, network);
        }
        Ok(Some(allocation))
    }

    #[inline]
    pub fn offer(&self, client: u32, site: u32) -> Option<Offer> {
        let position = *self.positions.get(site as usize * self.taken.len() + client as usize)?;
        self.offers.get(client as usize).get(position as usize).copied()
    }

    #[inline]
    pub fn is_available(&self, offer: &Offer) -> bool {
        self.holders.get(offer.site as usize).is_none_or(|holders| !holders.is_empty())
    }

    /// The clients whose own cost would be less at this site, each with by how much.
    pub fn suitors(&self, site: u32) -> impl Iterator<Item = (u32, f32)> {
        let saving = move |(client, own): (u32, &Offer)| {
            let saving = own.cost - self.offer(client, site)?.cost;
            (saving > 0.0).then_some((client, saving))
        };
        (0..).zip(&self.taken).filter_map(saving)
    }

    pub fn take(&mut self, client: u32, offer: Offer, network: &mut Network) {
        self.journal.push((client, self.taken[client as usize]));
        self.shift(client, offer, network);
    }

    pub fn keep(&mut self) {
        self.journal.clear();
        self.change = 0.0;
    }

    pub fn undo(&mut self, network: &mut Network) {
        while let Some((client, offer)) = self.journal.pop() {
            self.shift(client, offer, network);
        }
        self.change = 0.0;
    }

    fn shift(&mut self, client: u32, offer: Offer, network: &mut Network) {
        let left = std::mem::replace(&mut self.taken[client as usize], offer).site;
        self.assign(self.decisions[client as usize], offer.value, network);
        if let Some(holders) = self.holders.get_mut(left as usize) {
            network.work += 4 + holders.len() / 8;
            let at = holders.iter().position(|&it| it == client).expect("it was listed there");
            holders.swap_remove(at);
            self.follow(left, network);
        }
        self.enter(client, network);
    }

    fn enter(&mut self, client: u32, network: &mut Network) {
        let site = self.taken[client as usize].site;
        if let Some(holders) = self.holders.get_mut(site as usize) {
            holders.push(client);
            self.follow(site, network);
        }
    }

    /// A site is open exactly while it has a client.
    fn follow(&mut self, site: u32, network: &mut Network) {
        let is_open = !self.holders[site as usize].is_empty();
        if is_open {
            self.open.insert(site)
        } else {
            self.open.remove(site)
        };
        if let Some(flag) = self.flags[site as usize] {
            self.assign(flag, is_open.into(), network);
        }
    }

    fn assign(&mut self, decision: Source, value: i64, network: &mut Network) {
        if network.values[decision as usize] != value {
            let change = network.assign(decision, value);
            self.change += change.hard + change.soft;
        }
    }
}
