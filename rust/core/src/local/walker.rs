//! What local searches are made of: a greedy start, and the best move of one variable or of all.

use std::cmp::{Ordering, Reverse};

use fastrand::Rng;

use super::invariants::blame::Suspects;
use super::invariants::network::{Change, Network};
use super::invariants::reading::Source;
use super::invariants::rule::Rule;
use super::invariants::sampling::any_value;
use crate::base::{Budget, Stopped};

/// Every value of a domain up to this size is tried; of a larger one, this many samples.
const MOST_LISTED: u64 = 256;
const SAMPLES: usize = 64;
/// With costs, the start tries every value if all domains together have up to this many.
const MOST_LISTED_AT_START: u64 = 1 << 24;
/// A start cannot pause. After this much work, and so much for each input, it tries only the least
/// few values of a decision, and after half as much again none.
const START_WORK: (u64, u64) = (1 << 25, 384);
const TRIED_IN_A_HURRY: usize = 16;
/// The best move is sought among all variables, or all in conflict, if that takes at most this
/// much work. Otherwise this many of them stand for the rest.
const MOST_SCANNED: usize = 1 << 17;
const SAMPLED_VARIABLES: usize = 32;
/// A variable with more values than two and up to this many begins with any, since they are likely
/// labels. The others begin near zero.
const MOST_LABELS: u64 = 64;

#[derive(Clone, Copy)]
pub struct Move {
    pub variable: Source,
    pub value: i64,
    pub change: Change,
}

/// The best so far, with ties broken at random.
#[derive(Default)]
struct Choice {
    best: Option<Move>,
    ties: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Among {
    All,
    InConflict,
}

pub struct Walker {
    pub network: Network,
    pub rng: Rng,
    pub budget: Budget,
    /// How much of a violation a unit of cost is worth. At zero, cost only breaks ties.
    pub price: f64,
    /// The variables that the last search for a best move looked at, and whether those were all
    /// that it was asked to.
    pub suspects: Suspects,
    pub has_seen_all: bool,
    /// By source, the number of values.
    sizes: Vec<u64>,
    /// By value, what the last decision that was priced whole would break.
    clashes: Vec<f64>,
    can_scan_all: bool,
    calls_out: bool,
}

impl Walker {
    pub fn new(network: Network, seed: u64, budget: Budget) -> Self {
        let searched = &network.domains[..network.variables.end as usize];
        let mut walker = Self {
            rng: Rng::with_seed(seed),
            budget,
            price: 0.0,
            suspects: Suspects::new(&network),
            has_seen_all: false,
            sizes: searched.iter().map(|domain| domain.len()).collect(),
            clashes: Vec::new(),
            can_scan_all: false,
            calls_out: !network.evaluated.is_empty() && network.model.calls_out(),
            network,
        };
        walker.can_scan_all = walker.is_affordable(walker.network.variables.clone());
        walker
    }

    fn is_affordable(&self, variables: impl Iterator<Item = Source>) -> bool {
        let mut work = 0;
        variables.map(|variable| variable as usize).all(|variable| {
            let size = self.sizes[variable];
            let values = if size > MOST_LISTED { SAMPLES } else { size as usize - 1 };
            let edges = self.network.edges.iter().flat_map(|edges| edges.of(variable as Source));
            work += values * edges.map(|it| it.len()).sum::<usize>().max(1);
            work <= MOST_SCANNED
        })
    }

    pub fn pay(&mut self) -> Result<(), Stopped> {
        let work = std::mem::take(&mut self.network.work);
        if self.calls_out { self.budget.spend_on_call(work) } else { self.budget.spend(work) }
    }

    /// Lower is better.
    #[inline]
    pub fn rank(&self, Change { hard, soft }: Change) -> Change {
        Change { hard: hard + self.price * soft, soft }
    }

    /// Gives each decision in turn its best value, or else its hint. Until its turn it has a
    /// provisional one, which counts for as little as it can. Those that take most room go first.
    pub fn start(&mut self, hint: &[Option<i64>], is_first: bool) -> Result<(), Stopped> {
        let hinted = |variable: Source| hint.get(variable as usize - 1).copied().flatten();
        for variable in self.network.variables.clone() {
            let domain = &self.network.domains[variable as usize];
            let is_random = !is_first || (3..=MOST_LABELS).contains(&self.sizes[variable as usize]);
            let provisional =
                if is_random { any_value(domain, &mut self.rng) } else { domain.nearest(0) };
            self.network.values[variable as usize] = hinted(variable).unwrap_or(provisional);
        }
        self.network.reset(false, &mut self.budget)?;
        let mut order: Vec<Source> = self.network.variables.clone().collect();
        order.sort_by_cached_key(|&it| (hinted(it).is_none(), Reverse(self.network.bulk(it))));
        let mut waiting = self.network.suspend(&order);
        let lists_all = !self.network.levels.is_empty()
            && self.sizes.iter().fold(0u64, |all, &it| all.saturating_add(it))
                <= MOST_LISTED_AT_START;
        let size = self.network.inputs.items().len() as u64;
        let allowance = START_WORK.0 + START_WORK.1 * size;
        let hurry_at = self.budget.work() + allowance;
        for (turn, variable) in order.into_iter().enumerate() {
            self.network.place(variable);
            while let Some((_, source, weight)) = waiting.pop_if(|it| it.0 <= turn) {
                self.network.cells[source as usize].weight = weight;
            }
            if hinted(variable).is_none() && self.budget.work() < hurry_at + allowance / 2 {
                let value = match self.budget.work() < hurry_at {
                    true if lists_all && is_first => self.least_best_value(variable, usize::MAX)?,
                    true => self.best_value(variable)?,
                    false => self.least_best_value(variable, TRIED_IN_A_HURRY)?,
                };
                self.network.assign(variable, value);
            }
            self.pay()?;
        }
        self.network.complete();
        Ok(())
    }

    /// Among so many of the least and its own. Taking the first among equals packs tighter than a
    /// random choice does.
    fn least_best_value(&mut self, variable: Source, most: usize) -> Result<i64, Stopped> {
        let mut best: Option<(Change, i64)> = None;
        let own = self.network.values[variable as usize];
        for value in
            self.network.domains[variable as usize].clone().values().take(most).chain([own])
        {
            let change = self.network.probe(variable, value);
            self.pay()?;
            best = best.filter(|best| best.0 <= change).or(Some((change, value)));
        }
        Ok(best.expect("a domain has a value").1)
    }

    /// It may be the value that the variable has.
    pub fn best_value(&mut self, variable: Source) -> Result<i64, Stopped> {
        let value = self.network.values[variable as usize];
        let floor = self.network.best_possible(variable);
        if floor == Some(Change::default()) && self.network.violation == 0 {
            return Ok(value);
        }
        let stay = Move { variable, value, change: Change::default() };
        let mut choice = Choice { best: Some(stay), ties: 1 };
        self.offer_values(variable, floor, &mut choice, &|_| true)?;
        Ok(choice.best.unwrap_or(stay).value)
    }

    /// A random move of this variable. In a large domain it is more often one that may help.
    pub fn random_move(&mut self, variable: Source) -> Move {
        let old = self.network.values[variable as usize];
        let value = if self.sizes[variable as usize] > MOST_LISTED {
            self.sample(variable, 1)
        } else {
            let domain = &self.network.domains[variable as usize];
            let others = self.sizes[variable as usize] as u32 - 1;
            let mut values = domain.values().filter(|&value| value != old);
            self.network.work += others as usize / 8;
            values.nth(self.rng.u32(..others) as usize).unwrap_or(old)
        };
        Move { variable, value, change: self.network.probe(variable, value) }
    }

    /// The best of the allowed changes to one variable.
    pub fn best_move(
        &mut self,
        among: Among,
        is_allowed: impl Fn(&Move) -> bool,
    ) -> Result<Option<Move>, Stopped> {
        let may_list =
            self.can_scan_all || self.network.broken.members().len() <= SAMPLED_VARIABLES;
        self.has_seen_all = may_list
            && self.network.list_suspects(&mut self.suspects, MOST_SCANNED / 8)
            && self.is_affordable(self.suspects.variables.members().iter().copied());
        if !self.has_seen_all {
            self.suspects.variables.clear();
            for _ in 0..SAMPLED_VARIABLES {
                self.suspects.variables.insert(self.network.draw_suspect(&mut self.rng));
            }
        }
        let mut choice = Choice::default();
        for at in 0..self.suspects.variables.members().len() {
            self.offer_values(
                self.suspects.variables.members()[at],
                None,
                &mut choice,
                &is_allowed,
            )?;
        }
        // Only a variable in conflict can narrow a violation, so the rest need a look only failing that.
        let narrows = choice.best.is_some_and(|best| best.change.hard < 0.0);
        if among == Among::All && !narrows {
            self.has_seen_all &= self.can_scan_all;
            let variables = self.network.variables.clone();
            let count = if self.can_scan_all { variables.len() } else { SAMPLED_VARIABLES };
            for next in variables.clone().take(count) {
                let variable =
                    if self.can_scan_all { next } else { self.rng.u32(variables.clone()) };
                if !self.suspects.variables.contains(variable) {
                    self.offer_values(variable, None, &mut choice, &is_allowed)?;
                }
            }
        }
        Ok(choice.best)
    }

    /// Values come in a random order, so the first to reach the floor is a fair choice among ties.
    fn offer_values(
        &mut self,
        variable: Source,
        floor: Option<Change>,
        choice: &mut Choice,
        is_allowed: &impl Fn(&Move) -> bool,
    ) -> Result<(), Stopped> {
        let (old, size) = (self.network.values[variable as usize], self.sizes[variable as usize]);
        let (lo, hi) = self.network.spans[variable as usize];
        let is_listed = size <= MOST_LISTED;
        let has_holes = size <= hi.abs_diff(lo);
        let mut value = match floor {
            Some(_) if is_listed => {
                any_value(&self.network.domains[variable as usize], &mut self.rng)
            }
            _ => hi,
        };
        let is_priced = is_listed && self.network.probe_all(variable, &mut self.clashes);
        for count in 0..if is_listed { size as usize } else { SAMPLES } {
            value = match () {
                _ if !is_listed => self.sample(variable, count),
                _ if value == hi => lo,
                _ if !has_holes => value + 1,
                _ => self.network.domains[variable as usize].at_or_after(value + 1).unwrap_or(hi),
            };
            if value == old {
                continue;
            }
            let change = if is_priced {
                let [new, own] = [value, old].map(|it| self.clashes[(it - lo) as usize]);
                self.network.work += 1;
                Change { hard: new - own, soft: 0.0 }
            } else {
                self.network.probe(variable, value)
            };
            let candidate = Move { variable, value, change };
            self.pay()?;
            let rank = self.rank(candidate.change);
            let order = choice
                .best
                .map_or(Some(Ordering::Less), |best| rank.partial_cmp(&self.rank(best.change)));
            if order == Some(Ordering::Greater) || !is_allowed(&candidate) {
                continue;
            }
            choice.ties = if order == Some(Ordering::Less) { 1 } else { choice.ties + 1 };
            if choice.ties == 1 || self.rng.u32(..choice.ties) == 0 {
                choice.best = Some(candidate);
            }
            if floor == Some(candidate.change) {
                break;
            }
        }
        Ok(())
    }

    /// The first few samples, and then every other one, come from the variable's constraints.
    pub fn sample(&mut self, variable: Source, count: usize) -> i64 {
        self.network.work += 4;
        let is_advised = (count < 8 || count.is_multiple_of(2)) && (count != 1 || self.rng.bool());
        let advice = is_advised.then(|| self.network.promising_value(variable, &mut self.rng));
        advice.flatten().unwrap_or_else(|| self.network.random_value(variable, &mut self.rng))
    }

    /// Makes the broken constraints weigh more, or as many of them as a best move looks at.
    pub fn raise_weights(&mut self) {
        let Network { broken, cells, distincts, work, .. } = &mut self.network;
        let broken = broken.members();
        let is_sampled = !self.has_seen_all && broken.len() > SAMPLED_VARIABLES;
        for at in 0..if is_sampled { SAMPLED_VARIABLES } else { broken.len() } {
            let at = if is_sampled { self.rng.u32(..broken.len() as u32) as usize } else { at };
            let cell = &mut cells[broken[at] as usize];
            *work += 1;
            // One weight for a whole all-different would not tell its collisions apart.
            if let Rule::Distinct(at) = cell.rule {
                let distinct = &mut distincts[at as usize];
                distinct.draw_colliding(&mut self.rng).inspect(|&it| distinct.raise_surcharge(it));
            } else {
                cell.weight += 1.0;
            }
        }
    }
}
