//! Packs items into ever fewer bins: empties one into the rest, and mends what that overfills by
//! moving and swapping items. A bin weighs more the longer it stays broken (Morris, 1993), so that
//! an excess wanders until it meets some room.

use std::sync::Arc;

use fastrand::Rng;

use crate::base::{Budget, IndexSet, Stopped};
use crate::model::IntSet;
use crate::structure::{Bins, Structure};

/// A step looks at so many items of a broken bin, and at so many others for each.
const MOST_OWN: usize = 6;
const MOST_PARTNERS: usize = 256;
/// The steps for which an item that has moved stays, at most.
const TENURE: u64 = 4;

/// An item goes to a bin, perhaps in exchange for another.
#[derive(Clone, Copy)]
struct Move {
    item: usize,
    bin: usize,
    partner: Option<usize>,
}

pub struct Packer {
    pub bins: Bins,
    /// By item.
    domains: Vec<Arc<IntSet>>,
    places: Vec<usize>,
    stays_until: Vec<u64>,
    /// By bin.
    holders: Vec<Vec<usize>>,
    weights: Vec<f64>,
    violations: Vec<f64>,
    /// By bin and dimension: the load less the capacity. By dimension: one over a usual size.
    excesses: Vec<i64>,
    units: Vec<f64>,
    /// By item and bin, how many there conflict with it. Empty if none ever does.
    clashes: Vec<u32>,
    /// Whether any bin would do for any other.
    is_uniform: bool,
    open: Vec<usize>,
    broken: IndexSet,
    rng: Rng,
    pub steps: u64,
}

impl Packer {
    /// It must be given a solution before it empties a bin.
    pub fn new(bins: Bins, structure: &Structure, seed: u64) -> Self {
        let (items, count, width) = (bins.decisions.len(), bins.count, bins.sizes.get(0).len());
        let domain = |&it: &u32| structure.decisions[it as usize].clone();
        let domains = Vec::from_iter(bins.decisions.iter().map(domain));
        let total = |at: usize| (0..items).map(|it| bins.sizes.get(it)[at]).sum::<i64>();
        Self {
            is_uniform: domains.iter().all(|it| it.len() == count as u64)
                && (1..count).all(|it| bins.capacities.get(it) == bins.capacities.get(0)),
            domains,
            places: vec![0; items],
            stays_until: vec![0; items],
            holders: vec![Vec::new(); count],
            weights: vec![1.0; count],
            violations: vec![0.0; count],
            excesses: Vec::new(),
            units: (0..width).map(|at| items as f64 / total(at).max(1) as f64).collect(),
            clashes: vec![0; if bins.conflicts.items().is_empty() { 0 } else { items * count }],
            open: Vec::new(),
            broken: IndexSet::below(count),
            rng: Rng::with_seed(seed),
            steps: 0,
            bins,
        }
    }

    /// `decided` is by decision. Like bins are taken from the first on.
    pub fn load(&mut self, decided: &[i64]) {
        let place = |&it: &u32| (decided[it as usize] - self.bins.first) as usize;
        let places = Vec::from_iter(self.bins.decisions.iter().map(place));
        let mut used = places.clone();
        used.sort_unstable();
        used.dedup();
        self.holders.iter_mut().for_each(Vec::clear);
        self.excesses = self.bins.capacities.items().iter().map(|it| -it).collect();
        self.clashes.fill(0);
        self.violations.fill(0.0);
        self.broken.clear();
        self.open = (0..self.bins.count).collect();
        for (item, bin) in places.into_iter().enumerate() {
            self.enter(
                item,
                if self.is_uniform { used.partition_point(|&it| it < bin) } else { bin },
            );
        }
    }

    /// Writes where the items are into values by decision.
    pub fn store(&self, decided: &mut [i64]) {
        for (&decision, &bin) in self.bins.decisions.iter().zip(&self.places) {
            decided[decision as usize] = self.bins.first + bin as i64;
        }
    }

    pub fn is_packed(&self) -> bool {
        self.broken.members().is_empty()
    }

    pub fn used(&self) -> usize {
        self.holders.iter().filter(|it| !it.is_empty()).count()
    }

    /// Empties the last bin that the others could do without. False if there is none.
    pub fn empty_one(&mut self, budget: &mut Budget) -> Result<bool, Stopped> {
        self.open.retain(|&it| !self.holders[it].is_empty());
        budget.spend(16 * self.bins.count + self.places.len())?;
        let width = self.units.len();
        let excess = |at: usize| {
            self.open.iter().map(|&it| i128::from(self.excesses[it * width + at])).sum::<i128>()
        };
        let totals = Vec::from_iter((0..width).map(excess));
        let is_spare = |&bin: &usize| {
            let mut capacities = self.bins.capacities.get(bin).iter().zip(&totals);
            capacities.all(|(&own, total)| total + i128::from(own) <= 0)
        };
        let Some(at) = self.open.iter().rposition(is_spare) else { return Ok(false) };
        let emptied = self.open.remove(at);
        self.weights.fill(1.0);
        while let Some(&item) = self.holders[emptied].last() {
            budget.spend(4 * self.open.len())?;
            // Those that it must follow or precede may not have moved yet.
            let is_ordered =
                [&self.bins.earlier, &self.bins.later].iter().any(|it| !it.get(item).is_empty());
            let near = at.saturating_sub(1)..at.max(1).min(self.open.len());
            let allowed = self.open[if is_ordered { near } else { 0..self.open.len() }].iter();
            let rise =
                |&bin: &usize| (self.violation(bin, None, Some(item)) - self.violations[bin], bin);
            let best = allowed
                .filter(|&&it| self.admits(item, it))
                .map(rise)
                .min_by(|a, b| a.0.total_cmp(&b.0));
            let Some((_, bin)) = best else { return Ok(false) };
            self.leave(item);
            self.enter(item, bin);
        }
        Ok(true)
    }

    #[inline]
    fn admits(&self, item: usize, bin: usize) -> bool {
        self.is_uniform || self.domains[item].contains(self.bins.first + bin as i64)
    }

    /// The first and the last bin that its place in the order allows.
    #[inline]
    fn window(&self, item: usize) -> (usize, usize) {
        let place = |&it: &u32| self.places[it as usize];
        let first = self.bins.earlier.get(item).iter().map(place).max().unwrap_or(0);
        (first, self.bins.later.get(item).iter().map(place).min().unwrap_or(usize::MAX))
    }

    /// That of a bin, were one item to go and one to come. Conflicts count as a change.
    #[inline(always)]
    fn violation(&self, bin: usize, going: Option<usize>, coming: Option<usize>) -> f64 {
        let (width, sizes, mut total) =
            (self.units.len(), self.bins.sizes.items(), self.violations[bin]);
        for (at, (&excess, unit)) in
            self.excesses[bin * width..].iter().zip(&self.units).enumerate()
        {
            let size = |item: Option<usize>| item.map_or(0, |it| sizes[it * width + at]);
            total += unit * ((excess + size(coming) - size(going)).max(0) - excess.max(0)) as f64;
        }
        if !self.clashes.is_empty() {
            let clashes =
                |item: Option<usize>| item.map_or(0, |it| self.clashes[it * self.bins.count + bin]);
            let are_rivals = |(a, b): (usize, usize)| {
                self.bins.conflicts.get(a).binary_search(&(b as u32)).is_ok()
            };
            let parted = clashes(coming) > 0 && going.zip(coming).is_some_and(are_rivals);
            total += f64::from(clashes(coming) - u32::from(parted)) - f64::from(clashes(going));
        }
        total
    }

    fn leave(&mut self, item: usize) {
        let holders = &mut self.holders[self.places[item]];
        holders.swap_remove(holders.iter().rposition(|&it| it == item).expect("it is in its bin"));
        self.count(item, -1);
    }

    fn enter(&mut self, item: usize, bin: usize) {
        self.places[item] = bin;
        self.holders[bin].push(item);
        self.count(item, 1);
    }

    fn count(&mut self, item: usize, sign: i32) {
        let (bin, width, count) = (self.places[item], self.units.len(), self.bins.count);
        let mut total = 0.0;
        for (at, &size) in self.bins.sizes.get(item).iter().enumerate() {
            self.excesses[bin * width + at] += i64::from(sign) * size;
            total += self.units[at] * self.excesses[bin * width + at].max(0) as f64;
        }
        if !self.clashes.is_empty() {
            for &rival in self.bins.conflicts.get(item) {
                let clashes = &mut self.clashes[rival as usize * count + bin];
                *clashes = clashes.wrapping_add_signed(sign);
            }
            let clashes =
                self.holders[bin].iter().map(|it| f64::from(self.clashes[it * count + bin]));
            total += clashes.sum::<f64>() / 2.0;
        }
        self.violations[bin] = total;
        match (total > 0.0, self.broken.contains(bin as u32)) {
            (true, _) => self.broken.insert(bin as u32),
            (false, true) => self.broken.remove(bin as u32),
            (false, false) => {}
        }
    }

    /// Whether two items can change places without leaving the order.
    #[inline]
    fn can_swap(&self, item: usize, (first, last): (usize, usize), partner: usize) -> bool {
        let (own, bin) = (self.places[item], self.places[partner]);
        let is_linked = || {
            [&self.bins.earlier, &self.bins.later]
                .iter()
                .any(|it| it.get(item).contains(&(partner as u32)))
        };
        let is_within = |(first, last): (usize, usize)| (first..=last).contains(&own);
        (bin != own && first <= bin && bin <= last)
            && (self.admits(item, bin) && self.admits(partner, own))
            && (self.bins.later.items().is_empty()
                || (is_within(self.window(partner)) && !is_linked()))
    }

    /// Makes the best move out of a broken bin, unless that would cost. Gives the work.
    fn step(&mut self) -> usize {
        self.steps += 1;
        let own = self.broken.members()[self.rng.usize(..self.broken.members().len())] as usize;
        let (mut best, mut looks, items) = ((1e-9, None), 0, self.places.len());
        let [skipped, start, first_bin] =
            [self.holders[own].len(), items, self.open.len()].map(|it| self.rng.usize(..it));
        let is_free = |&item: &usize| self.stays_until[item] < self.steps;
        let (before, after) = self.holders[own].split_at(skipped);
        for item in after.iter().chain(before).copied().filter(is_free).take(MOST_OWN) {
            let window @ (first, last) = self.window(item);
            let mut offer = |bin: usize, partner: Option<usize>| {
                let change = |bin: usize, going, coming| {
                    self.weights[bin] * (self.violation(bin, going, coming) - self.violations[bin])
                };
                let relief = change(own, Some(item), partner);
                if relief < 0.0 && relief + change(bin, partner, Some(item)) < best.0 {
                    best = (
                        relief + change(bin, partner, Some(item)),
                        Some(Move { item, bin, partner }),
                    );
                }
            };
            let (early, late) = self.open.split_at(first_bin);
            for &bin in late.iter().chain(early).take(MOST_PARTNERS) {
                if bin != own && (first..=last).contains(&bin) && self.admits(item, bin) {
                    offer(bin, None);
                }
            }
            for partner in (start..items).chain(0..start).take(MOST_PARTNERS).filter(is_free) {
                if self.can_swap(item, window, partner) {
                    offer(self.places[partner], Some(partner));
                }
            }
            looks += self.open.len().min(MOST_PARTNERS) + items.min(MOST_PARTNERS);
        }
        if best.0 > -1e-9 {
            self.weights[own] += 1.0;
        }
        let Some(Move { item, bin, partner }) = best.1 else { return 16 + looks };
        for (item, bin) in [(item, bin)].into_iter().chain(partner.map(|it| (it, own))) {
            self.leave(item);
            self.enter(item, bin);
            self.stays_until[item] = self.steps + self.rng.u64(..TENURE);
            looks += 2 * self.bins.conflicts.get(item).len();
        }
        32 + looks
    }

    /// Stops early once all is packed.
    pub fn mend(&mut self, until: u64, budget: &mut Budget) -> Result<(), Stopped> {
        while !self.is_packed() && budget.work() < until {
            budget.spend(self.step() * self.units.len().div_ceil(2))?;
        }
        Ok(())
    }
}
