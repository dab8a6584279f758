//! Seeded scheduling models, with any mix of features and in the words of several front ends.

use std::sync::Arc;

use fastrand::Rng;

use super::plans::Sketch;
use crate::model::Relation::{Eq, Ge, Gt, Le};
use crate::model::{
    Calendar, Element, ExprId, Function, Global, IntSet, Keys, Matrix, Model, Node, Relation, Task,
    Transitions,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Feature {
    /// All jobs pass the machines in one order.
    Flow,
    Modes,
    /// A job's steps all have the same mode.
    Together,
    /// The same as optional tasks with starts of their own.
    Alternatives,
    Rejections,
    Setups,
    Changeovers,
    Calendars,
    Downtime,
    /// Crews, with machines and without.
    Crews,
    NoMachines,
    Stock,
    /// Each job holds a bay from its first start to its last end.
    Bays,
    Blocking,
    NoWait,
    GreatestLags,
    Tardiness,
    LateJobs,
    /// Machines as clauses, as clauses over named conditions, and as big-M rows.
    Pairwise,
    Flattened,
    BigM,
    /// These two have no fast path.
    OddRule,
    Earliness,
}

use Feature::*;

const MACHINES: usize = 3;

struct Shop<'a> {
    sketch: Sketch,
    rng: &'a mut Rng,
    features: &'a [Feature],
    horizon: i64,
    calendars: Vec<Calendar>,
    queues: [Vec<Task<ExprId>>; MACHINES],
    costs: Vec<(i64, ExprId)>,
    /// That of the job's step before.
    last_mode: Option<ExprId>,
}

pub fn project(rng: &mut Rng, jobs: usize, features: &[Feature]) -> Arc<Model> {
    let horizon = 40 * jobs as i64;
    let calendar = |_| {
        let periods =
            (0..horizon / 9).map(|at| 9 * at + rng.i64(0..6)).map(|first| (first, first + 1));
        Calendar { closed: IntSet::from_intervals(periods).into() }
    };
    let (calendars, (sketch, queues, costs)) =
        ((0..MACHINES).map(calendar).collect(), Default::default());
    let mut shop =
        Shop { sketch, rng, features, horizon, calendars, queues, costs, last_mode: None };
    let jobs = Vec::from_iter((0..jobs).map(|_| shop.job()));
    (0..MACHINES)
        .filter(|_| !features.contains(&NoMachines))
        .for_each(|machine| shop.machine(machine));
    shop.pools(&jobs);
    shop.objective(&jobs);
    shop.sketch.minimise(shop.costs, 0).model
}

impl Sketch {
    pub fn between(&mut self, lo: i64, hi: i64) -> ExprId {
        let var = self.model.new_variable(IntSet::interval(lo, hi)).unwrap();
        self.model.expr_of(var)
    }

    pub fn select(&mut self, index: ExprId, entries: Vec<ExprId>) -> ExprId {
        let (keys, entries) = (Keys::Grid([entries.len()].into()), entries.into());
        self.push(Node::Element(
            Element { indices: [index].into(), keys, entries, default: None }.into(),
        ))
    }

    pub fn global(&mut self, global: Global, operands: Vec<ExprId>) {
        self.require(Node::Global(global.into(), operands.into()));
    }

    /// `a + gap relation b`.
    pub fn relate(&mut self, a: ExprId, gap: i64, relation: Relation, b: ExprId) -> ExprId {
        let shifted = self.sum([(1, a)], gap);
        self.push(Node::Compare(relation, [shifted, b]))
    }

    /// Requires the conclusion wherever all the conditions hold.
    pub fn imply(&mut self, conditions: &[ExprId], conclusion: ExprId) {
        let open = Vec::from_iter(
            conditions.iter().copied().filter(|&it| self.model.constant(it).is_none()),
        );
        let mut ways = Vec::from_iter(open.into_iter().map(|it| self.push(Node::Not(it))));
        ways.push(conclusion);
        if ways.len() == 1 {
            self.model.add(conclusion).unwrap()
        } else {
            self.require(Node::Any(ways.into()))
        }
    }

    /// A variable that equals the expression, as flattening makes them.
    pub fn name(&mut self, expr: ExprId) -> ExprId {
        let range = self.model.range(expr);
        let name = self.between(range.lo as i64, range.hi as i64);
        self.require(Node::Compare(Eq, [name, expr]));
        name
    }
}

impl Shop<'_> {
    fn has(&self, feature: Feature) -> bool {
        self.features.contains(&feature)
    }

    fn task(
        &mut self,
        start: ExprId,
        present: ExprId,
        machine: usize,
        is_held: bool,
    ) -> Task<ExprId> {
        let work = self.rng.i64(1..7);
        let mut duration = self.sketch.constant(work);
        let mut end = self.sketch.sum([(1, start)], work);
        if self.has(Calendars) {
            let (calendar, pauses, operands) =
                (self.calendars[machine].clone(), machine > 0, [start, duration]);
            let is_open = self.sketch.push(Node::Global(
                Global::Open { calendar: calendar.clone(), pauses }.into(),
                operands.into(),
            ));
            self.sketch.imply(&[present], is_open);
            end = self
                .sketch
                .push(Node::Function(Function::Finish(calendar).into(), operands.into()));
            duration = self.sketch.sum([(1, end), (-1, start)], 0);
        } else if is_held {
            (duration, end) =
                (self.sketch.between(work, self.horizon), self.sketch.between(0, self.horizon));
            let total = self.sketch.sum([(1, start), (1, duration)], 0);
            self.sketch.require(Node::Compare(Eq, [total, end]));
        } else if self.has(Flattened) {
            end = self.sketch.name(end);
        }
        self.queues[machine].push(Task { start, duration, end, present });
        Task { start, duration, end, present }
    }

    fn step(&mut self, present: ExprId, machine: usize, is_held: bool) -> Task<ExprId> {
        let (start, machines) =
            (self.sketch.between(0, self.horizon), [machine, (machine + 1) % MACHINES]);
        let end = if self.has(Modes) {
            let least = i64::from(self.has(Together));
            let mode = self.sketch.between(least, least + 1);
            if let Some(last) = self.last_mode.replace(mode).filter(|_| self.has(Together)) {
                self.sketch.require(Node::Compare(Eq, [last, mode]));
            }
            let ends = [0, 1].map(|at| {
                let chosen = self.sketch.compare(mode, Eq, least + at as i64);
                let runs = self.sketch.push(Node::All([present, chosen].into()));
                self.task(start, runs, machines[at], false).end
            });
            let index = if least == 0 { mode } else { self.sketch.sum([(1, mode)], -least) };
            self.sketch.select(index, ends.into())
        } else if self.has(Alternatives) {
            let (end, flags) = (self.sketch.between(0, self.horizon), self.sketch.variables(2, 2));
            let count = self.sketch.sum(flags.iter().map(|&flag| (1, flag)), 0);
            self.sketch.limit(count, Eq, 1);
            for (flag, machine) in flags.into_iter().zip(machines) {
                let own = self.sketch.between(0, self.horizon);
                let task = self.task(own, flag, machine, false);
                for sides in [[task.start, start], [task.end, end]] {
                    let is_same = self.sketch.push(Node::Compare(Eq, sides));
                    self.sketch.imply(&[flag], is_same);
                }
            }
            end
        } else {
            return self.task(start, present, machine, is_held);
        };
        Task { start, duration: self.sketch.sum([(1, end), (-1, start)], 0), end, present }
    }

    fn job(&mut self) -> Vec<Task<ExprId>> {
        let present =
            if self.has(Rejections) { self.sketch.between(0, 1) } else { self.sketch.constant(1) };
        let (mut machines, absent) = ([0, 1, 2], self.sketch.push(Node::Not(present)));
        self.costs.push((self.rng.i64(2..12), absent));
        self.last_mode = None;
        if !self.has(Flow) {
            self.rng.shuffle(&mut machines);
        }
        let steps =
            Vec::from_iter((0..MACHINES).map(|at| {
                self.step(present, machines[at], at + 1 < MACHINES && self.has(Blocking))
            }));
        for pair in steps.windows(2) {
            let relation = if self.has(Blocking) || self.has(NoWait) { Eq } else { Le };
            let mut links = vec![self.sketch.relate(pair[0].end, 0, relation, pair[1].start)];
            if self.has(GreatestLags) {
                links.push(self.sketch.relate(
                    pair[1].start,
                    -self.rng.i64(6..10),
                    Le,
                    pair[0].start,
                ));
            }
            links.into_iter().for_each(|link| self.sketch.imply(&[present], link));
        }
        steps
    }

    /// It obeys the triangle inequality.
    fn transitions(&mut self, count: usize) -> Transitions {
        let cells =
            Vec::from_iter((0..9).map(|cell| if cell % 4 == 0 { 0 } else { self.rng.i64(2..5) }));
        Transitions {
            table: Matrix::new(3, cells).unwrap().into(),
            kinds: (0..count).map(|_| self.rng.i64(0..3)).collect(),
        }
    }

    fn machine(&mut self, machine: usize) {
        let mut tasks = std::mem::take(&mut self.queues[machine]);
        if self.has(Downtime) {
            let from = self.rng.i64(2..10);
            let [start, duration, end, present] =
                [from, 3, from + 3, 1].map(|it| self.sketch.constant(it));
            tasks.push(Task { start, duration, end, present });
        }
        let (setups, operands) = (
            self.transitions(tasks.len()),
            Vec::from_iter(tasks.iter().flat_map(Task::fields).copied()),
        );
        if self.has(Changeovers) {
            let function = Function::Changeovers(self.transitions(tasks.len()));
            self.costs.push((
                2,
                self.sketch.push(Node::Function(function.into(), operands.clone().into())),
            ));
        }
        if !(self.has(Pairwise) || self.has(Flattened) || self.has(BigM)) {
            let global = if self.has(Setups) {
                Global::Setups(setups)
            } else {
                Global::NoOverlap { strict: false }
            };
            return self.sketch.global(global, operands);
        }
        for pair in (0..tasks.len()).flat_map(|a| (0..a).map(move |b| [a, b])) {
            let order = self.has(BigM).then(|| self.sketch.between(0, 1));
            let mut ways = [0, 1].map(|first| {
                let (a, b) = (pair[first], pair[1 - first]);
                let (gap, big) =
                    (if self.has(Setups) { setups.get(a, b) } else { 0 }, 2 * self.horizon);
                let excuse = order.map(|order| (big * (2 * first as i64 - 1), order));
                let end = self.sketch.sum(
                    [(1, tasks[a].end)].into_iter().chain(excuse),
                    excuse.map_or(0, |_| -big * first as i64),
                );
                self.sketch.relate(end, gap, Le, tasks[b].start)
            });
            if self.has(Flattened) {
                ways = ways.map(|way| self.sketch.name(way));
            }
            let rule = self.sketch.push(if order.is_some() {
                Node::All(ways.into())
            } else {
                Node::Any(ways.into())
            });
            self.sketch.imply(&pair.map(|it| tasks[it].present), rule);
        }
    }

    fn pools(&mut self, jobs: &[Vec<Task<ExprId>>]) {
        let tasks = jobs.concat();
        for _ in 0..if self.has(Crews) { 2 } else { 0 } {
            let mut operands = Vec::from_iter(tasks.iter().flat_map(Task::fields).copied());
            let amounts = Vec::from_iter(tasks.iter().map(|_| self.rng.i64(0..4)).chain([4]));
            operands.extend(amounts.into_iter().map(|it| self.sketch.constant(it)));
            self.sketch.global(Global::Cumulative, operands);
        }
        if self.has(Bays) {
            let (mut operands, [one, two]) =
                (Vec::new(), [1, 2].map(|it| self.sketch.constant(it)));
            for job in jobs {
                let start = self.sketch.push(Node::Min(job.iter().map(|it| it.start).collect()));
                let end = self.sketch.push(Node::Max(job.iter().map(|it| it.end).collect()));
                let duration = self.sketch.sum([(1, end), (-1, start)], 0);
                operands.extend(Task { start, duration, end, present: one }.fields());
            }
            operands.extend(jobs.iter().map(|_| one).chain([two]));
            self.sketch.global(Global::Cumulative, operands);
        }
        if self.has(Stock) {
            let [one, delivery] = [1, 7].map(|it| self.sketch.constant(it));
            let events = jobs.iter().flat_map(|job| {
                [(job[0].start, -2, job[0].present), (job[1].end, 1, job[1].present)]
            });
            let events = Vec::from_iter(events.chain([(delivery, jobs.len() as i64, one)]));
            let changes = Vec::from_iter(events.iter().map(|it| self.sketch.constant(it.1)));
            let operands =
                events.iter().map(|it| it.0).chain(changes).chain(events.iter().map(|it| it.2));
            let operands = operands.chain([self.sketch.constant(3)]).collect();
            self.sketch.global(Global::Stock, operands);
        }
    }

    fn objective(&mut self, jobs: &[Vec<Task<ExprId>>]) {
        let zero = self.sketch.constant(0);
        let end = |job: &Vec<Task<ExprId>>| {
            self.sketch.push(Node::IfThenElse([job[2].present, job[2].end, zero]))
        };
        let ends = Vec::from_iter(jobs.iter().map(end));
        if self.has(OddRule) {
            let total = self
                .sketch
                .sum([(1, jobs[0][0].start), (2, jobs[1][1].start), (1, jobs[2][0].start)], 0);
            self.sketch.limit(total, Ge, 24);
        }
        if !(self.has(Tardiness) || self.has(LateJobs) || self.has(Earliness)) {
            let mut makespan = self.sketch.push(Node::Max(ends.clone().into()));
            if self.has(Flattened) || self.has(BigM) {
                makespan = self.sketch.between(0, self.horizon);
                ends.iter()
                    .for_each(|&end| self.sketch.require(Node::Compare(Le, [end, makespan])));
            }
            return self.costs.push((1, makespan));
        }
        for end in ends {
            let lateness = self.sketch.sum([(1, end)], -self.rng.i64(8..6 * jobs.len() as i64));
            let cost = match () {
                _ if self.has(LateJobs) => self.sketch.compare(lateness, Gt, 0),
                _ if self.has(Earliness) => self.sketch.push(Node::Abs(lateness)),
                _ => self.sketch.push(Node::Max([zero, lateness].into())),
            };
            self.costs.push((self.rng.i64(1..4), cost));
        }
    }
}

/// Rectangles on a strip that they fill exactly up to that height, which is minimised.
pub fn strip(rng: &mut Rng, height: i64) -> Arc<Model> {
    let (mut sketch, mut boxes, width) = (Sketch::default(), Vec::new(), 12);
    let mut left = height;
    while left > 0 {
        let (along, across) = (rng.i64(1..=left.min(4)), rng.i64(1..width));
        boxes.extend([[across, along], [width - across, along]]);
        left -= along;
    }
    rng.shuffle(&mut boxes);
    let axes = [0, 1].map(|axis| {
        let task = |sides: &[i64; 2]| {
            let start = sketch.between(0, [width, 4 * height][axis] - sides[axis]);
            [
                start,
                sketch.constant(sides[axis]),
                sketch.sum([(1, start)], sides[axis]),
                sketch.constant(1),
            ]
        };
        Vec::from_iter(boxes.iter().map(task))
    });
    sketch.global(Global::NoOverlap2d, axes.concat().concat());
    let top = sketch.push(Node::Max(axes[1].iter().map(|task| task[2]).collect()));
    sketch.minimise([(1, top)], height).model
}
