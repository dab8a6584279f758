//! Takes whole jobs out of an order that all machines share, and puts each back where it does best:
//! NEH (Nawaz, Enscore and Ham, 1983) and then iterated greedy (Ruiz and Stützle, 2007).
//!
//! Heads and tails price all of a job's places in the time of one schedule (Taillard, 1990). It is
//! for shops whose jobs all pass the machines in one direction, where such orders are good.

use super::jobs::{Jobs, flows_one_way};
use super::planner::Planner;
use super::shop::is_shop;
use super::timetable::Timetable;
use crate::base::{Budget, Grouped, Stopped};
use crate::local::specialist::{Keeper, Specialist};
use crate::structure::schedule::{NO_LAG, NONE, Project, Resource};

const REMOVED: usize = 4;
/// In mean lengths of an operation.
const TEMPERATURE: f64 = 0.04;

#[derive(Clone, Copy)]
struct Operation {
    machine: u32,
    kind: u32,
    work: i64,
    /// Looking each way in time: its own floor, and the gap to the job's operation on that side.
    floors: [i64; 2],
    lags: [i64; 2],
}

/// How far a machine is taken, and by what kind of operation.
type Edge = (i64, u32);

pub struct JobInsertion {
    planner: Planner,
    jobs: Jobs,
    operations: Grouped<Operation>,
    has_setups: bool,
    /// For each direction, a row of machines for each number of jobs, and the longest path so far.
    edges: [Vec<Edge>; 2],
    longest: [Vec<i64>; 2],
    /// The order that is being changed, the jobs that are out of it, and the one to go back to.
    order: Vec<u32>,
    pending: Vec<u32>,
    current: (Vec<u32>, i64),
    makespan: i64,
    shortest: i64,
    /// Jobs that are still to be moved in this descent.
    unsettled: Vec<u32>,
    temperature: f64,
    insertions: u64,
}

/// Each job as a chain of operations.
fn chains(project: &Project, jobs: &Jobs, modes: &[u32]) -> Option<Grouped<Operation>> {
    let (mut all, sink) = (Grouped::default(), project.makespan()?);
    for members in (0..jobs.count()).map(|job| jobs.members.get(job)) {
        let mut chain: Vec<Operation> = Vec::new();
        for (step, &activity) in members.iter().enumerate() {
            let mode = &project.modes[modes[activity as usize] as usize];
            let (mut floors, mut lags) = ([mode.release, NO_LAG], [NO_LAG; 2]);
            for link in project.after.get(activity as usize) {
                let is_next = members.get(step + 1) == Some(&link.to);
                (is_next || link.to == sink).then_some(())?;
                *if is_next { &mut lags[1] } else { &mut floors[1] } =
                    project.length(link, modes) - mode.work;
            }
            lags[0] = chain.last().map_or(NO_LAG, |last| last.lags[1]);
            chain.push(Operation {
                machine: Some(mode.machine).filter(|&it| it != NONE)?,
                kind: mode.kind,
                work: mode.work,
                floors,
                lags,
            });
        }
        all.push(chain);
    }
    Some(all)
}

impl JobInsertion {
    pub fn new(planner: Planner) -> Option<Self> {
        let project = &planner.schedule.project;
        let (jobs, machines) =
            (is_shop(project).then(|| Jobs::new(project))?, project.resources.len());
        let operations = chains(project, &jobs, &planner.best.modes)?;
        let steps = (0..operations.keys()).flat_map(|job| operations.get(job).windows(2));
        let passages = steps.map(|pair| (pair[0].machine as usize, pair[1].machine as usize));
        flows_one_way(machines, passages).then_some(())?;
        let (count, all) = (jobs.count(), operations.items());
        // The rows of machines must not outgrow the project.
        (project.modes.len() == project.activities.len()
            && count > 1
            && all.len() > count
            && count * machines <= 8 * all.len())
        .then_some(())?;
        let mut pending = Vec::from_iter(0..count as u32);
        pending
            .sort_by_key(|&job| operations.get(job as usize).iter().map(|it| it.work).sum::<i64>());
        let temperature =
            TEMPERATURE * all.iter().map(|it| it.work as f64).sum::<f64>() / all.len() as f64;
        Some(Self {
            has_setups: project
                .resources
                .iter()
                .any(|it| matches!(it, Resource::Machine { setups: Some(_), .. })),
            edges: [(); 2].map(|()| vec![(NO_LAG, NONE); (count + 1) * machines]),
            longest: [(); 2].map(|()| vec![NO_LAG; count + 1]),
            order: Vec::new(),
            pending,
            current: (Vec::new(), i64::MAX),
            makespan: i64::MAX,
            shortest: i64::MAX,
            unsettled: Vec::new(),
            temperature,
            insertions: 0,
            planner,
            jobs,
            operations,
        })
    }

    #[inline(always)]
    fn after_edge<const WAY: usize>(&self, (time, kind): Edge, operation: &Operation) -> i64 {
        if !self.has_setups || kind == NONE {
            return time;
        }
        let (from, to) = if WAY == 0 { (kind, operation.kind) } else { (operation.kind, kind) };
        time + self.planner.schedule.project.setup(operation.machine, from, to)
    }

    fn sweep<const WAY: usize>(&mut self) {
        let (machines, count) = (self.planner.schedule.project.resources.len(), self.order.len());
        for done in 0..count {
            self.edges[WAY]
                .copy_within(done * machines..(done + 1) * machines, (done + 1) * machines);
            let chain = self
                .operations
                .get(self.order[if WAY == 0 { done } else { count - 1 - done }] as usize);
            let (mut time, mut longest) = (NO_LAG, self.longest[WAY][done]);
            for operation in (0..chain.len())
                .map(|step| &chain[if WAY == 0 { step } else { chain.len() - 1 - step }])
            {
                let cell = (done + 1) * machines + operation.machine as usize;
                let free = self.after_edge::<WAY>(self.edges[WAY][cell], operation);
                time = (time + operation.lags[WAY]).max(operation.floors[WAY]).max(free)
                    + operation.work;
                (self.edges[WAY][cell], longest) =
                    ((time, operation.kind), longest.max(time + operation.floors[1 - WAY]));
            }
            self.longest[WAY][done + 1] = longest;
        }
    }

    /// Among equally good places, one at which the job's own paths are shortest in all.
    fn insert(&mut self, job: u32) {
        self.sweep::<0>();
        self.sweep::<1>();
        let (machines, count, chain) = (
            self.planner.schedule.project.resources.len(),
            self.order.len(),
            self.operations.get(job as usize),
        );
        let price = |place: usize| {
            let [heads, tails] = [(0, place), (1, count - place)]
                .map(|(way, done)| &self.edges[way][done * machines..][..machines]);
            let (mut time, mut longest, mut total) =
                (NO_LAG, self.longest[0][place].max(self.longest[1][count - place]), 0i64);
            for operation in chain {
                let (head, tail) =
                    (heads[operation.machine as usize], tails[operation.machine as usize]);
                time = (time + operation.lags[0])
                    .max(operation.floors[0])
                    .max(self.after_edge::<0>(head, operation))
                    + operation.work;
                let path = time + operation.floors[1].max(self.after_edge::<1>(tail, operation));
                (longest, total) = (
                    longest.max(path),
                    total.saturating_add(path.max(0) - (head.0.max(0) + tail.0.max(0))),
                );
            }
            if chain.len() < machines {
                longest = heads
                    .iter()
                    .zip(tails)
                    .fold(longest, |most, (head, tail)| most.max(head.0 + tail.0));
            }
            (longest, total, place)
        };
        let (makespan, _, place) = (0..=count).map(price).min().expect("there is a place");
        self.planner.work += 8 + (count + 1) * (chain.len() + machines) / 4;
        self.order.insert(place, job);
        (self.makespan, self.insertions) = (makespan, self.insertions + 1);
    }

    fn step(&mut self) {
        if let Some(job) = self.pending.pop() {
            self.insert(job);
            if self.pending.is_empty() {
                self.unsettle();
            }
        } else if let Some(job) = self.unsettled.pop() {
            let before = self.makespan;
            self.order.retain(|&it| it != job);
            self.insert(job);
            if self.makespan < before {
                self.unsettle();
            }
        } else {
            let rng = &mut self.planner.rng;
            if self.makespan.saturating_sub(self.current.1) as f64
                <= -self.temperature * libm::log(1.0 - rng.f64())
            {
                self.current = (self.order.clone(), self.makespan);
            }
            self.order.clone_from(&self.current.0);
            for _ in 0..REMOVED.min(self.order.len()) {
                self.pending.push(self.order.remove(rng.usize(..self.order.len())));
            }
        }
    }

    /// For a whole order.
    fn unsettle(&mut self) {
        self.unsettled.clone_from(&self.order);
        self.planner.rng.shuffle(&mut self.unsettled);
        if self.makespan < self.shortest {
            self.shortest = self.makespan;
            let schedule = self.planner.schedule.clone();
            let (mut timetable, mut keys) =
                (Timetable::new(&schedule.project), vec![-1; self.jobs.of.len()]);
            for (&job, place) in self.order.iter().zip(0..) {
                self.jobs
                    .members
                    .get(job as usize)
                    .iter()
                    .for_each(|&it| keys[it as usize] = place);
            }
            self.planner.work += timetable.sort_by(&schedule.project, &mut keys);
            self.planner.consider(&mut timetable);
        }
    }
}

impl Specialist for JobInsertion {
    fn advance(&mut self, until: u64, budget: &mut Budget) -> Result<(), Stopped> {
        while budget.work() < until {
            self.step();
            self.planner.pay(budget)?;
        }
        Ok(())
    }

    fn keeper(&mut self) -> &mut dyn Keeper {
        &mut self.planner
    }

    fn adopt(&mut self, _: &[i64], _: &mut Budget) -> Result<(), Stopped> {
        Ok(())
    }

    fn summary(&self) -> String {
        format!("{} insertions", self.insertions)
    }
}
