//! What a new value does to the variables that have none yet.
//!
//! Each function gives the variable that it wipes out, if any. Forward checking and partial
//! look-ahead are those of Haralick and Elliott (1980).

use std::collections::VecDeque;

use super::state::{OPEN, State};
use crate::base::{Budget, Grouped, Stopped};
use crate::classic::Network;
use crate::kernel::bits;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LookAhead {
    /// Tests nothing until every variable has a value.
    Blind,
    /// Tests against the past alone.
    Backward,
    Marking,
    Forward,
    Partial,
    /// Generalised arc consistency.
    Full,
    /// Directional arc consistency, once the rest has no cycle.
    Forest,
}

pub type WipeOut = Result<Option<usize>, Stopped>;

/// A constraint, as one of its variables sees it.
#[derive(Clone, Copy)]
struct Link {
    constraint: u32,
    /// The last of its other variables.
    other: u32,
    /// If it has a matrix, the place of this one's rows.
    rows: Option<u32>,
}

/// By variable, its constraints in the order of their other variables.
#[derive(Default)]
pub struct Links(Grouped<Link>);

impl Links {
    pub fn new(network: &Network, budget: &mut Budget) -> Result<Self, Stopped> {
        let links_of = |constraint: usize| {
            let scope = network.scope(constraint);
            scope.iter().filter_map(move |&var| {
                let other = *scope.iter().rfind(|&&other| other != var)? as u32;
                let rows = network.rows_of(constraint, var).map(|rows| rows as u32);
                Some((var, Link { constraint: constraint as u32, other, rows }))
            })
        };
        let all = (0..network.constraint_count()).flat_map(links_of);
        let mut links = Grouped::new(network.var_count(), all);
        for var in 0..network.var_count() {
            budget.spend(16 * (1 + links.get(var).len()))?;
            links.get_mut(var).sort_by_key(|link| link.other);
        }
        Ok(Self(links))
    }

    pub fn neighbours(&self, var: usize) -> impl Iterator<Item = usize> {
        self.0.get(var).iter().map(|link| link.other as usize)
    }
}

/// The constraints that are waiting to be revised.
#[derive(Default)]
pub struct Agenda {
    waiting: VecDeque<usize>,
    is_waiting: Vec<bool>,
}

impl Agenda {
    fn extend(&mut self, constraints: impl Iterator<Item = usize>) {
        let is_new =
            |&constraint: &usize| !std::mem::replace(&mut self.is_waiting[constraint], true);
        self.waiting.extend(constraints.filter(is_new));
    }

    fn pop(&mut self) -> Option<usize> {
        self.waiting.pop_front().inspect(|&constraint| self.is_waiting[constraint] = false)
    }
}

impl State {
    /// Removes the values of an open variable that have no support. Says whether there were any.
    pub fn revise(&mut self, constraint: usize, var: usize) -> Result<bool, Stopped> {
        self.budget.stats.propagations += 1;
        let mut has_changed = false;
        for index in 0..self.live.words(var).len() {
            let (word, mut lost) = (self.live.words(var)[index], 0);
            for bit in bits::ones(word) {
                lost |= u64::from(!self.has_support(constraint, var, 64 * index + bit)?) << bit;
            }
            has_changed |= lost != 0;
            self.remove(constraint, var, index, lost);
        }
        Ok(has_changed)
    }

    #[inline]
    fn has_support(&mut self, constraint: usize, var: usize, slot: usize) -> Result<bool, Stopped> {
        let Self { network, live, slots, levels, supports, budget, .. } = self;
        if let (Some(rows), &[x, y]) = (network.rows_of(constraint, var), network.scope(constraint))
            && levels[x + y - var] == OPEN
        {
            // The checks are counted as if the values were tried one by one.
            let others = live.words(x + y - var);
            budget.spend(2 + others.len())?;
            for (&left, &allowed) in
                others.iter().zip(&network.words()[rows + slot * others.len()..])
            {
                let (both, checks) = (left & allowed, &mut budget.stats.checks);
                *checks += u64::from((left & (both ^ both.wrapping_sub(1))).count_ones());
                if both != 0 {
                    return Ok(true);
                }
            }
            return Ok(false);
        }
        slots[var] = slot;
        let is_given = |other: usize| other == var || levels[other] != OPEN;
        supports.find(constraint, is_given, slots, (network, live), budget)
    }

    /// Takes some values out of one word of a variable's.
    #[inline]
    fn remove(&mut self, constraint: usize, var: usize, index: usize, lost: u64) {
        if lost != 0 && self.reasons.is_some() {
            self.explain_removals(constraint, var, bits::ones(lost).map(|bit| 64 * index + bit));
        }
        self.live.set_word(var, index, self.live.words(var)[index] & !lost);
    }

    fn revise_or_wipe_out(&mut self, constraint: usize, var: usize) -> WipeOut {
        let is_wiped = self.revise(constraint, var)? && self.live.is_empty(var);
        if is_wiped {
            self.chooser.blame(constraint);
        }
        Ok(is_wiped.then_some(var))
    }

    /// The constraint's open variables, if there are exactly `N`.
    pub fn open_variables<const N: usize>(&mut self, constraint: usize) -> Option<[usize; N]> {
        let scope = self.network.scope(constraint);
        self.budget.charge(scope.len());
        let (mut open, mut found) = (scope.iter().filter(|&&var| self.levels[var] == OPEN), [0; N]);
        found.iter_mut().try_for_each(|place| open.next().map(|&var| *place = var))?;
        open.next().is_none().then_some(found)
    }

    /// Revises the constraints on a variable that have just one other left open.
    #[inline]
    pub fn check_forward(&mut self, var: usize, links: &Links) -> WipeOut {
        let (slot, links) = (self.slots[var], links.0.get(var));
        self.budget.charge(2 * links.len());
        for link in links {
            let (constraint, other) = (link.constraint as usize, link.other as usize);
            let Some(rows) = link.rows else {
                if let Some([other]) = self.open_variables(constraint)
                    && self.revise_or_wipe_out(constraint, other)?.is_some()
                {
                    return Ok(Some(other));
                }
                continue;
            };
            if !self.is_open(other) {
                continue;
            }
            let (count, mut left) = (self.live.words(other).len(), 0);
            self.budget.stats.propagations += 1;
            for index in 0..count {
                let word = self.live.words(other)[index];
                let allowed = self.network.words()[rows as usize + slot * count + index];
                self.budget.stats.checks += u64::from(word.count_ones());
                left |= word & allowed;
                self.remove(constraint, other, index, word & !allowed);
            }
            if left == 0 {
                self.chooser.blame(constraint);
                return Ok(Some(other));
            }
        }
        Ok(None)
    }

    /// One pass, in which each open variable's values need support among the later ones.
    pub fn look_partly_ahead(&mut self, links: &Links) -> WipeOut {
        self.budget.charge(self.slots.len());
        for var in 0..self.slots.len() {
            for link in if self.is_open(var) { links.0.get(var) } else { &[] } {
                let constraint = link.constraint as usize;
                if self.open_variables(constraint).is_some_and(|[first, _]| first == var)
                    && self.revise_or_wipe_out(constraint, var)?.is_some()
                {
                    return Ok(Some(var));
                }
            }
        }
        Ok(None)
    }

    /// Restores arc consistency after a variable has got its value, or establishes it.
    pub fn maintain_consistency(&mut self, var: Option<usize>, agenda: &mut Agenda) -> WipeOut {
        agenda.is_waiting.resize(self.network.constraint_count(), false);
        while agenda.pop().is_some() {}
        match var {
            Some(var) => agenda.extend(self.network.constraints_on(var).iter().copied()),
            None => agenda.extend(0..self.network.constraint_count()),
        }
        while let Some(constraint) = agenda.pop() {
            for place in 0..self.network.scope(constraint).len() {
                let var = self.network.scope(constraint)[place];
                if !self.is_open(var) || !self.revise(constraint, var)? {
                    continue;
                } else if self.live.is_empty(var) {
                    self.chooser.blame(constraint);
                    return Ok(Some(var));
                }
                let others = self.network.constraints_on(var).iter().copied();
                agenda.extend(
                    others.filter(|&it| it != constraint && self.network.scope(it).len() > 1),
                );
            }
        }
        Ok(None)
    }

    /// Revises each constraint for its variable, in turn.
    pub fn revise_each(&mut self, arcs: impl Iterator<Item = (usize, usize)>) -> WipeOut {
        for (constraint, var) in arcs {
            if self.revise_or_wipe_out(constraint, var)?.is_some() {
                return Ok(Some(var));
            }
        }
        Ok(None)
    }
}
