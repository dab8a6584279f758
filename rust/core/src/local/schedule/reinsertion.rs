//! Takes a few jobs off the machines, and puts each back by a short branch and bound over the
//! places of its operations (after Gröflin and Klinkert, 2009). Annealing accepts the result.
//!
//! It is for blocking, no-wait and time lags on machines, where moving one operation closes a circle.

use super::jobs::Jobs;
use super::network::Network;
use super::planner::Planner;
use super::timetable::Timetable;
use crate::base::{Budget, Grouped, Stopped};
use crate::local::side_rules::Score;
use crate::local::specialist::{Keeper, Specialist};
use crate::local::thermostat::{Cycles, Thermostat};
use crate::structure::schedule::{NONE, Project};

/// The depth of the recursion.
const MOST_OPERATIONS: usize = 256;
/// A job's search has so many nodes for each operation.
const NODES: usize = 60;
/// Jobs that go together lie within so many places of each other on a machine.
const NEAR: usize = 4;
/// The first has so many steps for each job, and a typical rise is the length of an operation.
const CYCLES: Cycles = Cycles { first: 30.0, growth: 2.0, heat: 0.2, chill: 0.05 };

pub struct Reinsertion {
    planner: Planner,
    network: Network,
    modes: Vec<u32>,
    /// By job, its operations in order; and by operation, its job.
    jobs: Grouped<u32>,
    job_of: Vec<u32>,
    thermostat: Thermostat,
    /// The machines' orders with their cost: the one that it goes on from, and the best.
    current: (Vec<Vec<u32>>, i64),
    best: (Vec<Vec<u32>>, i64),
    /// The jobs that are off the machines.
    pending: Vec<u32>,
    limit: i64,
    insertions: u64,
}

/// The search for one job's places.
struct Search<'a> {
    project: &'a Project,
    network: &'a mut Network,
    operations: &'a [u32],
    /// The weight of the makespan, if that is the cost.
    weight: Option<i64>,
    limit: i64,
    nodes_left: usize,
    places: Vec<usize>,
    best: Option<Vec<usize>>,
    candidates: Vec<(i64, i64, usize)>,
}

impl Reinsertion {
    pub fn suits(project: &Project) -> bool {
        let has_circles = !project.holders.items().is_empty()
            || !project.backward.items().is_empty()
            || project.uses.items().iter().any(|used| used.from.offset != 0);
        has_circles
            && Network::new(project, &Timetable::new(project).modes).is_some()
            && Jobs::new(project).count() > 1
    }

    pub fn new(planner: Planner) -> Option<Self> {
        let project = &planner.schedule.project;
        let (modes, all) = (planner.best.modes.clone(), Jobs::new(project));
        let (mut network, mut ranks) = (Network::new(project, &modes)?, vec![0; modes.len()]);
        project.order.iter().enumerate().for_each(|(rank, &it)| ranks[it as usize] = rank);
        let job_of =
            Vec::from_iter(network.operations.iter().map(|it| all.of[it.ends[0].0 as usize]));
        let mut order = Vec::from_iter(0..job_of.len() as u32);
        order.sort_by_key(|&it| {
            network.operations[it as usize]
                .ends
                .map(|(activity, offset)| (ranks[activity as usize], offset))[0]
        });
        (!job_of.is_empty() && !job_of.contains(&NONE)).then_some(())?;
        let jobs =
            Grouped::new(all.count(), order.iter().map(|&it| (job_of[it as usize] as usize, it)));
        let is_short = (0..jobs.keys()).all(|job| jobs.get(job).len() <= MOST_OPERATIONS);
        (is_short && jobs.keys() > 1 && network.settle::<0>(project)).then_some(())?;

        let cycles = Cycles { first: CYCLES.first * jobs.keys() as f64, ..CYCLES };
        let (mut thermostat, lengths) =
            (Thermostat::new(cycles), network.operations.iter().map(|it| it.length as f64));
        let weight = project.activities.iter().map(|it| it.weight).max().unwrap_or(1);
        thermostat.observe(weight as f64 * lengths.sum::<f64>() / job_of.len() as f64);
        let (pending, current) =
            ((0..jobs.keys() as u32).rev().collect(), (network.lines.clone(), i64::MAX));
        Some(Self {
            planner,
            network,
            modes,
            jobs,
            job_of,
            thermostat,
            best: current.clone(),
            current,
            pending,
            limit: i64::MAX,
            insertions: 0,
        })
    }

    fn insert(&mut self, project: &Project, job: u32) -> bool {
        let (operations, weight) = (
            self.jobs.get(job as usize),
            project.makespan().map(|it| project.activities[it as usize].weight),
        );
        self.insertions += 1;
        if weight.is_some() && !self.network.settle::<1>(project) {
            return false;
        }
        let (nodes_left, (places, best, candidates)) =
            (NODES * operations.len(), Default::default());
        let mut search = Search {
            project,
            network: &mut self.network,
            operations,
            weight,
            limit: self.limit,
            nodes_left,
            places,
            best,
            candidates,
        };
        search.descend();
        // After all the others there is always room, unless there are deadlines.
        let last = (self.limit == i64::MAX).then(|| vec![usize::MAX; operations.len()]);
        let Some(places) = search.best.or(last) else { return false };
        operations.iter().zip(places).all(|(&it, index)| {
            let line = &self.network.lines[self.network.operations[it as usize].machine as usize];
            self.network.insert(project, it, index.min(line.len()), (i64::MAX, i64::MAX))
        })
    }

    fn restore(&mut self, project: &Project) {
        for machine in 0..self.network.lines.len() as u32 {
            while let Some(last) = self.network.lines[machine as usize].len().checked_sub(1) {
                self.network.remove(project, machine, last);
            }
            let line = self.current.0[machine as usize]
                .iter()
                .filter(|&&it| !self.pending.contains(&self.job_of[it as usize]));
            self.network.lines[machine as usize].extend(line);
            (1..self.network.lines[machine as usize].len())
                .for_each(|index| self.network.join(project, machine, index));
        }
        self.network.work += 2 * self.job_of.len();
    }

    /// Draws the jobs to take off: any, and others that meet it on a machine.
    fn ruin(&mut self, project: &Project) {
        if self.thermostat.is_frozen() {
            self.current.clone_from(&self.best);
            self.thermostat.begin_cycle();
        }
        self.thermostat.tick(Score::default());
        let rng = &mut self.planner.rng;
        let line = &self.current.0
            [self.network.operations[rng.usize(..self.job_of.len())].machine as usize];
        let (middle, reach) = (rng.usize(..line.len().max(1)), NEAR);
        let near = &line[middle.saturating_sub(reach)..(middle + reach + 1).min(line.len())];
        self.pending.clear();
        for _ in 0..rng.usize(2..=3) {
            let job = near.get(rng.usize(..near.len().max(1))).map(|&it| self.job_of[it as usize]);
            self.pending.extend(job.filter(|job| !self.pending.contains(job)));
        }
        self.limit = self.current.1.saturating_add(self.thermostat.tolerance(rng) as i64);
        if self.current.1 == i64::MAX {
            self.pending = (0..self.jobs.keys() as u32).collect();
            rng.shuffle(&mut self.pending);
        }
        self.restore(project);
        if !self.network.settle::<0>(project) {
            self.pending.clear();
        }
    }

    fn accept(&mut self, project: &Project) {
        let (mut timetable, cost) = (None, self.network.cost);
        if cost < self.best.1 || self.planner.side.is_some() {
            let timetable = timetable.insert(self.planner.best.clone());
            timetable.starts.clone_from(&self.network.heads);
            timetable.modes.clone_from(&self.modes);
            self.planner.work += timetable.sort_by_start(project);
            self.planner.consider_starts(timetable);
        }
        if timetable.is_none_or(|it| it.score.violation <= self.planner.best.score.violation) {
            self.current.0.clone_from(&self.network.lines);
            self.current.1 = cost;
            if cost < self.best.1 {
                self.best.clone_from(&self.current);
            }
        }
    }
}

impl Search<'_> {
    fn limits(&self) -> (i64, i64) {
        (self.limit, self.weight.map_or(i64::MAX, |weight| self.limit.div_euclid(weight)))
    }

    fn descend(&mut self) {
        let Some(&number) = self.operations.get(self.places.len()) else {
            (self.best, self.limit) = (Some(self.places.clone()), self.network.cost - 1);
            return;
        };
        let first = self.candidates.len();
        self.list_places(number);
        self.candidates[first..].sort_unstable();
        for at in first..self.candidates.len() {
            let ((estimate, _, index), mark) = (self.candidates[at], self.network.mark());
            if estimate > self.limits().1 || self.network.cost > self.limit || self.nodes_left == 0
            {
                break;
            }
            self.nodes_left -= 1;
            if self.network.insert(self.project, number, index, self.limits()) {
                self.places.push(index);
                self.descend();
                self.places.pop();
            }
            self.network.remove(
                self.project,
                self.network.operations[number as usize].machine,
                index,
            );
            self.network.undo_to(mark);
        }
        self.candidates.truncate(first);
    }

    /// Each with the longest path through it, and how far it delays itself and the next.
    fn list_places(&mut self, number: u32) {
        let (longest, Network { operations, lines, heads, tails, work, .. }) =
            (self.limits().1, &mut *self.network);
        let own = &operations[number as usize];
        let ([(first, early), (last, late)], line) = (own.ends, &lines[own.machine as usize]);
        for index in 0..=line.len() {
            let [before, after] = [index.wrapping_sub(1), index]
                .map(|it| line.get(it).map(|&it| &operations[it as usize]));
            let ready =
                before.map(|it| heads[it.ends[1].0 as usize] + Network::lag(self.project, it, own));
            let start = heads[first as usize].max(ready.unwrap_or(i64::MIN));
            let end = heads[last as usize].max(start + early + own.length - late);
            let next =
                after.map(|it| (end + Network::lag(self.project, own, it), it.ends[0].0 as usize));
            let estimate = (start + tails[first as usize])
                .max(next.map_or(i64::MIN, |(head, at)| head + tails[at]));
            let delay = start - heads[first as usize]
                + next.map_or(0, |(head, at)| (head - heads[at]).max(0));
            if start + tails[first as usize] > longest {
                break;
            } else if estimate <= longest {
                self.candidates.push((
                    if self.weight.is_some() { estimate } else { 0 },
                    delay,
                    index,
                ));
            }
        }
        *work += 4 + line.len() / 2;
    }
}

impl Specialist for Reinsertion {
    fn advance(&mut self, until: u64, budget: &mut Budget) -> Result<(), Stopped> {
        let schedule = self.planner.schedule.clone();
        while budget.work() < until {
            match self.pending.pop() {
                None => self.ruin(&schedule.project),
                Some(job) if !self.insert(&schedule.project, job) => self.pending.clear(),
                Some(_) if self.pending.is_empty() => self.accept(&schedule.project),
                Some(_) => {}
            }
            self.planner.work += std::mem::take(&mut self.network.work);
            self.planner.pay(budget)?;
        }
        Ok(())
    }

    fn keeper(&mut self) -> &mut dyn Keeper {
        &mut self.planner
    }

    fn adopt(&mut self, solution: &[i64], budget: &mut Budget) -> Result<(), Stopped> {
        let (timetable, schedule) =
            (self.planner.adopt(solution, budget)?, self.planner.schedule.clone());
        let project = &schedule.project;
        let Some(network) = Network::new(project, &timetable.modes)
            .filter(|it| it.operations.len() == self.job_of.len())
        else {
            return Ok(());
        };
        let mut lines = network.lines.clone();
        network
            .operations
            .iter()
            .zip(0..)
            .for_each(|(it, number)| lines[it.machine as usize].push(number));
        let times = |&it: &u32| {
            network.operations[it as usize]
                .ends
                .map(|(activity, offset)| timetable.starts[activity as usize] + offset)
        };
        lines.iter_mut().for_each(|line| line.sort_by_key(times));
        let costs = project
            .activities
            .iter()
            .zip(&timetable.starts)
            .map(|(activity, &start)| activity.cost(start));
        self.best = (lines, costs.fold(0, i64::saturating_add));
        self.current.clone_from(&self.best);
        (self.network, self.modes) = (network, timetable.modes);
        self.pending.clear();
        Ok(())
    }

    fn summary(&self) -> String {
        format!("{} insertions in {} cycles", self.insertions, self.thermostat.cycles())
    }
}
