//! Seeded shops, projects and packings of any size, each of the least makespan.

use std::sync::Arc;

use fastrand::Rng;

use super::generate_globals::global;
use super::plans::Sketch;
use crate::model::{ExprId, Global, Matrix, Model, Node, Relation, Transitions};

impl Sketch {
    pub fn constant(&mut self, value: i64) -> ExprId {
        self.push(Node::Constant(value))
    }

    /// A task from this start, as the operands of a resource.
    fn task_from(&mut self, start: ExprId, length: i64, present: ExprId) -> [ExprId; 4] {
        [start, self.constant(length), self.sum([(1, start)], length), present]
    }

    /// One that is present, and ends by the horizon.
    pub fn fixed_task(&mut self, length: i64, horizon: i64) -> [ExprId; 4] {
        let start = self.variables(1, (horizon - length + 1) as usize)[0];
        let present = self.constant(1);
        self.task_from(start, length, present)
    }

    pub fn least_of(self, objective: ExprId) -> Arc<Model> {
        self.minimise([(1, objective)], 0).model
    }

    fn least_makespan(mut self, ends: Vec<ExprId>) -> Arc<Model> {
        let makespan = self.push(Node::Max(ends.into()));
        self.least_of(makespan)
    }
}

#[derive(Clone, Copy)]
pub struct Shop {
    pub jobs: usize,
    pub machines: usize,
    /// The machines that each step may choose among.
    pub modes: usize,
    /// The longest duration and the longest set-up.
    pub longest: (i64, i64),
}

impl Shop {
    pub fn model(self, rng: &mut Rng) -> Arc<Model> {
        let Self { jobs, machines, modes, longest: (duration, setup) } = self;
        let horizon = (duration + setup) * (jobs + machines) as i64;
        let (mut sketch, mut ends) = (Sketch::default(), Vec::new());
        let (mut users, always) = (vec![Vec::new(); machines], sketch.constant(1));
        for _ in 0..jobs {
            let (mut route, mut last) = (Vec::from_iter(0..machines), None);
            rng.shuffle(&mut route);
            for first in route {
                let start = sketch.variables(1, horizon as usize)[0];
                last.into_iter()
                    .for_each(|end| sketch.require(Node::Compare(Relation::Le, [end, start])));
                let lengths = Vec::from_iter((0..modes).map(|_| rng.i64(1..=duration)));
                let mode = (modes > 1).then(|| sketch.variables(1, modes)[0]);
                for (at, &length) in lengths.iter().enumerate() {
                    let present =
                        mode.map_or(always, |it| sketch.compare(it, Relation::Eq, at as i64));
                    let task = sketch.task_from(start, length, present);
                    users[(first + at) % machines].extend(task);
                    last = Some(task[2]);
                }
                if let Some(mode) = mode {
                    let length = sketch.look_up(lengths, &[mode], modes);
                    last = Some(sketch.sum([(1, start), (1, length)], 0));
                }
            }
            ends.extend(last);
        }
        for tasks in users {
            let rule = if setup == 0 {
                Global::NoOverlap { strict: false }
            } else {
                let table = Matrix::new(5, (0..25).map(|_| rng.i64(0..=setup))).unwrap().into();
                let kinds = (0..tasks.len() / 4).map(|_| rng.i64(0..5)).collect();
                Global::Setups(Transitions { table, kinds })
            };
            sketch.require(global(rule, tasks));
        }
        sketch.least_makespan(ends)
    }
}

/// Each task follows up to two earlier ones, and uses about half of the resources.
pub fn project(rng: &mut Rng, count: usize, resources: usize, capacity: i64) -> Arc<Model> {
    let mut sketch = Sketch::default();
    let tasks =
        Vec::from_iter((0..count).map(|_| sketch.fixed_task(rng.i64(1..=10), 10 * count as i64)));
    for (at, task) in tasks.iter().enumerate().skip(3) {
        for _ in 0..rng.usize(1..=2) {
            sketch.require(Node::Compare(Relation::Le, [tasks[rng.usize(..at)][2], task[0]]));
        }
    }
    for _ in 0..resources {
        let users = Vec::from_iter(tasks.iter().filter(|_| resources == 1 || rng.bool()).copied());
        let demands = Vec::from_iter(users.iter().map(|_| sketch.constant(rng.i64(1..=10))));
        let operands = [users.concat(), demands, vec![sketch.constant(capacity)]].concat();
        sketch.require(global(Global::Cumulative, operands));
    }
    sketch.least_makespan(tasks.iter().map(|task| task[2]).collect())
}

/// Rectangles in a strip of this width.
pub fn strip(rng: &mut Rng, count: usize, width: i64) -> Arc<Model> {
    let mut sketch = Sketch::default();
    let [across, along] = [width, 9 * count as i64]
        .map(|limit| Vec::from_iter((0..count).map(|_| sketch.fixed_task(rng.i64(1..=9), limit))));
    sketch.require(global(Global::NoOverlap2d, [across.concat(), along.concat()].concat()));
    sketch.least_makespan(along.iter().map(|task| task[2]).collect())
}
