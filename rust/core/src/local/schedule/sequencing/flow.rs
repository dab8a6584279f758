//! Jobs as chains of visits to machines, which one after another go on top of what is there.

use std::hint::select_unpredictable;
use std::ops::Range;

use crate::structure::schedule::{NO_LAG, NONE, Project, Resource};

/// A use of a machine by an activity in one mode, or an activity that uses none.
#[derive(Clone)]
pub struct Visit {
    /// Where a row keeps its machine, if it has one.
    pub column: u32,
    /// How many visits from this one on do the same step, of which the first to finish is taken.
    pub alternatives: u32,
    pub release: i64,
    pub latest: i64,
    /// The machine is free this long after the visit begins, or if it is held after the next does.
    pub length: i64,
    pub is_held: bool,
    /// The least lag to the next step, and from there back to this one.
    pub onward: i64,
    pub back: i64,
    pub exits: Range<u32>,
    pub cost: f64,
    pub resource: u32,
    pub kinds: [u32; 2],
    pub activity: u32,
    pub mode: u32,
    /// From the activity's start.
    pub offset: i64,
}

/// A time that follows a visit by a lag, and costs its weight within its floor and ceiling.
#[derive(Clone, Copy)]
pub struct Exit {
    pub lag: i64,
    pub floor: i64,
    pub ceiling: i64,
    pub latest: i64,
    pub weight: f64,
    /// Where a row keeps it, if it is a milestone of many jobs.
    pub column: u32,
}

/// One way for a job to go.
pub struct Route {
    pub job: u32,
    pub line: u32,
    pub visits: Range<u32>,
    /// Whether a step depends on the next, by a greatest lag or by holding its machine.
    pub looks_ahead: bool,
}

#[derive(Default)]
pub struct Flow {
    pub visits: Vec<Visit>,
    pub exits: Vec<Exit>,
    pub routes: Vec<Route>,
    /// By job.
    pub routes_of: Vec<Range<u32>>,
    /// By line: its number of columns. Lines share no machine.
    pub widths: Vec<usize>,
    /// The first columns of each line.
    pub milestones: Vec<Exit>,
    pub has_changeovers: bool,
    /// The cost of a moment past a deadline.
    pub price: f64,
}

/// When each machine of a line is free, and after what kinds.
#[derive(Clone, Default)]
pub struct Row {
    pub times: Vec<i64>,
    pub kinds: Vec<[u32; 2]>,
    /// For each step of the last job: the visit taken, and when it begins.
    pub steps: Vec<(u32, i64)>,
}

/// What one job adds.
#[derive(Clone, Copy, Default)]
pub struct Outlay {
    pub cost: f64,
    /// By how much its cost would grow, were it a moment later.
    pub slope: f64,
    pub is_late: bool,
    /// Whether it has waited for its release, so that it does not move with those before it.
    pub is_anchored: bool,
}

impl Exit {
    #[inline]
    pub fn charge(&self, time: i64, price: f64, outlay: &mut Outlay) {
        outlay.cost += self.weight * time.max(self.floor).min(self.ceiling) as f64;
        outlay.slope += self.weight * f64::from(self.floor < time && time <= self.ceiling);
        outlay.add_lateness(time - self.latest, price);
    }
}

impl Outlay {
    #[inline]
    fn add_lateness(&mut self, excess: i64, price: f64) {
        if excess > 0 {
            (self.cost, self.slope) = (self.cost + price * excess as f64, self.slope + price);
            self.is_late = true;
        }
    }
}

impl Flow {
    /// When a visit's machine can take it, and what the changeover costs.
    #[inline(always)]
    fn vacancy(&self, project: &Project, visit: &Visit, row: &Row) -> (i64, f64) {
        let Some(&free) = row.times.get(visit.column as usize) else { return (NO_LAG, 0.0) };
        if !self.has_changeovers {
            return (free, 0.0);
        }
        match (&project.resources[visit.resource as usize], row.kinds[visit.column as usize]) {
            (Resource::Machine { setups, costs }, [setup, cost]) if setup != NONE => (
                free + setups.as_ref().map_or(0, |it| it.get(setup as _, visit.kinds[0] as _)),
                costs.as_ref().map_or(0.0, |(weight, it)| {
                    *weight as f64 * it.get(cost as _, visit.kinds[1] as _) as f64
                }),
            ),
            _ => (free, 0.0),
        }
    }

    /// Of those that finish first, the one whose machine has stood idle least.
    #[inline]
    fn choose(&self, project: &Project, first: u32, ready: i64, row: &Row) -> u32 {
        let mut best = (i64::MAX, NO_LAG, first);
        for at in first..first + self.visits[first as usize].alternatives {
            let visit = &self.visits[at as usize];
            let free = self.vacancy(project, visit, row).0;
            let finish = free.max(ready).max(visit.release) + visit.length;
            let is_better = (finish < best.0) | ((finish == best.0) & (free > best.1));
            best = select_unpredictable(is_better, (finish, free, at), best);
        }
        best.2
    }

    /// Starts a job as early as the row allows, and moves the row on.
    #[inline]
    pub fn place(&self, project: &Project, route: u32, row: &mut Row) -> Outlay {
        let Route { ref visits, looks_ahead, .. } = self.routes[route as usize];
        let (mut outlay, mut next, mut ready) = (Outlay::default(), visits.start, NO_LAG);
        row.steps.clear();
        while next < visits.end {
            let count = self.visits[next as usize].alternatives;
            let at = if count == 1 { next } else { self.choose(project, next, ready, row) };
            let visit = &self.visits[at as usize];
            let (free, changeover) = self.vacancy(project, visit, row);
            let time = ready.max(free).max(visit.release);
            outlay.cost += visit.cost + changeover;
            outlay.is_anchored |= time > ready.max(free);
            row.steps.push((at, time));
            if !looks_ahead {
                self.leave(visit, time, time, row, &mut outlay);
            }
            (next, ready) = (next + count, time + visit.onward);
        }
        if looks_ahead {
            let mut later = NO_LAG;
            for step in (0..row.steps.len()).rev() {
                let (at, earliest) = row.steps[step];
                let visit = &self.visits[at as usize];
                let time = earliest.max(later + visit.back);
                self.leave(visit, time, if visit.is_held { later } else { time }, row, &mut outlay);
                (row.steps[step].1, later) = (time, time);
            }
        }
        outlay
    }

    #[inline(always)]
    fn leave(&self, visit: &Visit, time: i64, until: i64, row: &mut Row, outlay: &mut Outlay) {
        if let Some(free) = row.times.get_mut(visit.column as usize) {
            *free = until + visit.length;
            if self.has_changeovers {
                row.kinds[visit.column as usize] = visit.kinds;
            }
        }
        outlay.add_lateness(time - visit.latest, self.price);
        for exit in visit.exits.clone().map(|it| &self.exits[it as usize]) {
            match row.times.get_mut(exit.column as usize) {
                Some(reached) => *reached = (time + exit.lag).max(*reached),
                None => exit.charge(time + exit.lag, self.price, outlay),
            }
        }
    }
}
