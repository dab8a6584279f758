//! Simulated annealing on the order of whole jobs, where they pass the machines in one direction:
//! flow shops, also blocking, without waits, hybrid or in several plants, and single or parallel
//! machines. It takes any cost of the project's.
//!
//! `reading` makes a `flow` of the project. Each `line` has an order, which the `moves` change.

mod flow;
mod line;
mod moves;
mod reading;

use super::planner::Planner;
use crate::base::{Budget, Stopped};
use crate::local::cooling::Cooling;
use crate::local::specialist::{Keeper, Specialist};
use crate::structure::schedule::{NO_LAG, Project};
use flow::{Flow, Outlay, Row};
use line::{Edit, Line, Move, Piece, Pricer};

/// The pace of the first cycle, in work for each visit; and its growth.
const FIRST_PACE: f64 = 600.0;
const GROWTH: f64 = 1.6;
/// A cycle starts at this share of a usual change, and soon finds its own range.
const HEAT: f64 = 0.5;
/// The moves between two changes of the temperature.
const EPOCH: usize = 64;
/// With several lines, what a milestone's time costs one that is not the last to reach it.
const SLACK_SHARE: f64 = 0.2;
/// What the price of lateness is multiplied by after a cycle that ends late.
const DEARER: f64 = 4.0;

/// Lower is better. The cost includes the price of lateness.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Standing {
    is_late: bool,
    cost: f64,
}

const WORST: Standing = Standing { is_late: true, cost: f64::INFINITY };

pub struct Sequencing {
    planner: Planner,
    pricer: Pricer,
    cooling: Cooling,
    pace: f64,
    cycles: u32,
    lines: Vec<Line>,
    spares: [Line; 2],
    /// By job, its line and its position there.
    places: Vec<(usize, usize)>,
    /// The best orders, by line.
    best: Vec<Vec<u32>>,
    record: Standing,
    /// Whether the planner has yet to hear of them.
    has_news: bool,
    moves: u64,
}

/// The jobs by their deadlines, each on the line that it fills least.
fn first_orders(flow: &Flow) -> Vec<Vec<u32>> {
    let visits =
        |route: u32| flow.routes[route as usize].visits.clone().map(|it| &flow.visits[it as usize]);
    let mut jobs = flow.routes_of.clone();
    jobs.sort_by_cached_key(|routes| {
        let exits = visits(routes.start).flat_map(|it| it.exits.clone());
        let due = exits.map(|it| flow.exits[it as usize]).map(|it| it.floor - it.lag).max();
        let own = visits(routes.start).map(|it| (it.latest, it.release)).next_back();
        own.map(|(latest, release)| (latest / 2, due.unwrap_or(NO_LAG).max(release)))
    });
    let (mut orders, mut loads) = (vec![Vec::new(); flow.widths.len()], vec![0; flow.widths.len()]);
    for routes in jobs {
        let load = |route: u32| {
            let line = flow.routes[route as usize].line as usize;
            (loads[line] + visits(route).map(|it| it.length).sum::<i64>(), line, route)
        };
        let (load, line, route) = routes.map(load).min().expect("each job has a route");
        loads[line] = load;
        orders[line].push(route);
    }
    orders
}

impl Sequencing {
    pub fn suits(project: &Project) -> bool {
        Flow::new(project).is_some()
    }

    pub fn new(mut planner: Planner) -> Option<Self> {
        let flow = Flow::new(&planner.schedule.project)?;
        planner.work += 16 * flow.visits.len();
        let (jobs, orders) = (flow.routes_of.len(), first_orders(&flow));
        Some(Self {
            planner,
            cooling: Cooling::FROZEN,
            pace: FIRST_PACE * flow.visits.len() as f64,
            cycles: 0,
            lines: Vec::new(),
            spares: Default::default(),
            places: vec![(0, 0); jobs],
            best: orders,
            record: WORST,
            has_news: false,
            moves: 0,
            pricer: Pricer {
                is_convex: flow
                    .exits
                    .iter()
                    .chain(&flow.milestones)
                    .all(|it| it.ceiling == i64::MAX),
                targets: vec![NO_LAG; flow.milestones.len()],
                slack_share: if flow.widths.len() > 1 { SLACK_SHARE } else { 1.0 },
                row: Row::default(),
                work: 0,
                flow,
            },
        })
    }

    fn begin_cycle(&mut self, project: &Project) {
        if !self.lines.is_empty() && self.standing().is_late {
            self.pricer.flow.price = (DEARER * self.pricer.flow.price).min(1e30);
            self.record = if self.record.is_late { WORST } else { self.record };
        }
        self.lines.resize_with(self.best.len(), Line::default);
        for line in 0..self.lines.len() {
            let pieces = Vec::from_iter(self.best[line].iter().map(|&it| Piece::New(it)));
            let empty = Line::new(self.pricer.flow.widths[line]);
            self.lines[line].assemble(project, &empty, (0, &pieces), &mut self.pricer);
            self.note_places(line, 0);
        }
        self.note_standing();
        let rises = Vec::from_iter((0..EPOCH).filter_map(|_| {
            let edits = self.propose()?;
            Some(self.estimate(project, &edits, f64::INFINITY).abs()).filter(|&it| it > 0.0)
        }));
        let usual = rises.iter().sum::<f64>() / rises.len().max(1) as f64;
        self.cooling = Cooling::new(HEAT * usual.max(1.0), self.pace);
        (self.pace, self.cycles) = (GROWTH * self.pace, self.cycles + 1);
    }

    fn note_places(&mut self, line: usize, first: usize) {
        for (at, &route) in self.lines[line].order.iter().enumerate().skip(first) {
            self.places[self.pricer.flow.routes[route as usize].job as usize] = (line, at);
        }
    }

    fn reached(&self, milestone: usize) -> i64 {
        self.lines.iter().map(|line| line.last_times()[milestone]).max().unwrap_or(NO_LAG)
    }

    fn standing(&self) -> Standing {
        let (flow, mut total) = (&self.pricer.flow, Outlay::default());
        for (cost, is_late) in self.lines.iter().map(Line::cost) {
            (total.cost, total.is_late) = (total.cost + cost, total.is_late || is_late);
        }
        for (at, milestone) in flow.milestones.iter().enumerate() {
            milestone.charge(self.reached(at), flow.price, &mut total);
        }
        Standing { is_late: total.is_late, cost: total.cost }
    }

    fn note_standing(&mut self) {
        let standing = self.standing();
        self.pricer.work += self.lines.len();
        if standing < self.record {
            self.best.iter_mut().zip(&self.lines).for_each(|(own, it)| own.clone_from(&it.order));
            (self.record, self.has_news) = (standing, true);
            for at in (0..self.pricer.targets.len()).filter(|_| self.lines.len() > 1) {
                self.pricer.targets[at] = self.reached(at) - 1;
            }
        }
    }

    /// About what these edits would add to the energy. Past the tolerance it may give infinity.
    fn estimate(&mut self, project: &Project, (other, main): &Move, tolerance: f64) -> f64 {
        let Self { lines, pricer, .. } = self;
        let mut rise = |edit: &Edit, tolerance: f64| {
            let (line, pieces) = (&lines[edit.line], (edit.first, &edit.pieces[..]));
            let before = line.energy(pricer);
            line.estimate(project, pieces, before + tolerance, pricer) - before
        };
        let first = other.as_ref().map_or(0.0, |edit| rise(edit, f64::INFINITY));
        first + rise(main, tolerance - first)
    }

    /// Tries a move, and gives the rise if it is taken.
    fn step(&mut self, project: &Project) -> Option<f64> {
        self.pricer.work += 8;
        let proposal = self.propose()?;
        let tolerance = -self.cooling.temperature * libm::log(1.0 - self.planner.rng.f64());
        self.moves += 1;
        (self.estimate(project, &proposal, tolerance) <= tolerance).then_some(())?;
        let (edits, mut rise) = (|| proposal.0.iter().chain([&proposal.1]), 0.0);
        for (edit, spare) in edits().zip(&mut self.spares) {
            let line = &self.lines[edit.line];
            spare.assemble(project, line, (edit.first, &edit.pieces), &mut self.pricer);
            rise += spare.energy(&self.pricer) - line.energy(&self.pricer);
        }
        (rise <= tolerance).then_some(())?;
        for (at, edit) in edits().enumerate() {
            std::mem::swap(&mut self.lines[edit.line], &mut self.spares[at]);
            self.note_places(edit.line, edit.first);
        }
        self.note_standing();
        Some(rise)
    }

    fn epoch(&mut self, project: &Project, budget: &mut Budget) -> Result<(), Stopped> {
        if self.cooling.is_frozen() {
            self.begin_cycle(project);
        }
        let (started, mut climb) = (budget.work(), 0.0);
        for _ in 0..EPOCH {
            climb += self.step(project).unwrap_or(0.0).max(0.0);
            budget.spend(std::mem::take(&mut self.pricer.work))?;
        }
        self.cooling.advance((budget.work() - started) as f64, climb / EPOCH as f64);
        Ok(())
    }

    fn report(&mut self, project: &Project) {
        let (mut modes, mut starts) =
            (self.planner.best.modes.clone(), vec![None; project.activities.len()]);
        for (order, &width) in self.best.iter().zip(&self.pricer.flow.widths.clone()) {
            Line::new(width).load(0, 0, &mut self.pricer);
            let Pricer { flow, row, .. } = &mut self.pricer;
            for &route in order {
                flow.place(project, route, row);
                for &(at, time) in &row.steps {
                    let visit = &flow.visits[at as usize];
                    modes[visit.activity as usize] = visit.mode;
                    starts[visit.activity as usize] = Some(time - visit.offset);
                }
            }
        }
        self.planner.consider_times(modes, &starts);
    }
}

impl Specialist for Sequencing {
    fn advance(&mut self, until: u64, budget: &mut Budget) -> Result<(), Stopped> {
        let schedule = self.planner.schedule.clone();
        let mut outcome = Ok(());
        while budget.work() < until && outcome.is_ok() {
            outcome = self.epoch(&schedule.project, budget);
        }
        if std::mem::take(&mut self.has_news) {
            self.report(&schedule.project);
        }
        outcome.and(self.planner.pay(budget))
    }

    fn keeper(&mut self) -> &mut dyn Keeper {
        &mut self.planner
    }

    fn adopt(&mut self, _: &[i64], _: &mut Budget) -> Result<(), Stopped> {
        Ok(())
    }

    fn summary(&self) -> String {
        format!("{} moves in {} cycles", self.moves, self.cycles)
    }
}
