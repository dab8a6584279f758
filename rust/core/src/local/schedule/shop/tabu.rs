//! Tabu search on a disjunctive graph. It takes the move with the best estimate that does not bring
//! back a recent order of two nodes, or a recent mode.

use std::ops::Range;

use fastrand::Rng;

use super::graph::{Graph, is_shop};
use super::moves::{Move, critical_path, for_each_move};
use crate::base::{Budget, Stopped};
use crate::local::schedule::evolution::{Breeding, Improver};
use crate::local::schedule::planner::Planner;
use crate::local::schedule::timetable::Timetable;
use crate::structure::schedule::Project;

/// What is tabu is found by a hash of this many bits, and a collision only bans one move too many.
const HASH_BITS: u32 = 16;
/// The least tenure grows with the critical path between these. A mode's may be so much longer.
const TENURE: (u32, u32) = (3, 15);
const MODE_TENURE: u32 = 20;
/// The steps without a gain after which a search of usual effort ends.
const PATIENCE: f64 = 2500.0;

#[derive(Default)]
pub struct Tabu {
    graph: Graph,
    stretch: Range<usize>,
    /// The step until which each is banned.
    bans: Vec<u32>,
    steps: u32,
    /// It ends at this step, which each gain puts off by its patience.
    last_step: u32,
    patience: u32,
    /// The shortest makespan, with its order of activities and their modes.
    shortest: i64,
    best: Vec<(u32, u32)>,
    is_best_unsaved: bool,
    path: Vec<u32>,
    all_steps: u64,
}

#[inline]
fn slot(first: u32, second: u32) -> usize {
    ((u64::from(first) << 32 | u64::from(second)).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        >> (64 - HASH_BITS)) as usize
}

/// The orders that a move within a machine brings about, or else the mode.
#[inline]
fn effects(graph: &Graph, chosen: Move, undone: bool) -> impl Iterator<Item = usize> {
    let own = graph.nodes[chosen.node as usize];
    let (from, to) = (own.index as usize, chosen.index as usize);
    let passed = match own.mode == chosen.mode {
        true => {
            &graph.lines[own.machine as usize][if from < to { from + 1..to + 1 } else { to..from }]
        }
        false => &[],
    };
    let orders = passed.iter().map(move |&other| {
        if (from < to) == undone { slot(chosen.node, other) } else { slot(other, chosen.node) }
    });
    orders.chain(
        (own.mode != chosen.mode)
            .then(|| slot(!chosen.node, if undone { own.mode } else { chosen.mode })),
    )
}

impl Tabu {
    pub fn suits(project: &Project) -> bool {
        is_shop(project)
    }

    /// For a stretch of the list of a timetable whose times have been generated.
    pub(super) fn begin_within(
        &mut self,
        project: &Project,
        timetable: &Timetable,
        stretch: Range<usize>,
        patience: u32,
    ) {
        (self.graph, self.stretch) = (Graph::new(project, timetable, stretch.clone()), stretch);
        self.bans.clear();
        self.bans.resize(1 << HASH_BITS, 0);
        (self.steps, self.last_step, self.patience) = (0, patience, patience);
        (self.shortest, self.is_best_unsaved) = (self.graph.makespan, true);
    }

    fn save(&mut self) {
        let nodes = self
            .graph
            .order
            .iter()
            .map(|&it| self.graph.nodes[it as usize])
            .filter(|node| !node.is_fixed);
        self.best.clear();
        self.best.extend(nodes.map(|node| (node.activity, node.mode)));
        (self.graph.work, self.is_best_unsaved) = (self.graph.work + self.best.len() / 4, false);
    }

    fn choose(&mut self, project: &Project, rng: &mut Rng) -> Option<Move> {
        let Self { graph, bans, steps, shortest, path, .. } = self;
        critical_path(graph, rng, path);
        // The best that is allowed with its number of ties, and any with the number of all.
        let (mut best, mut any) = ((None::<Move>, i64::MAX, 0u32), (None, 0u32));

        let work = for_each_move(graph, project, path, &mut |offered| {
            let merit = offered.estimate + offered.extra;
            if merit > best.1 {
                return;
            }
            if offered.estimate < *shortest && offered.extra == 0
                || effects(graph, offered, false).all(|it| bans[it] <= *steps)
            {
                let ties = if merit < best.1 { 1 } else { best.2 + 1 };
                best = (
                    if ties == 1 || rng.u32(..ties) == 0 { Some(offered) } else { best.0 },
                    merit,
                    ties,
                );
            } else if best.0.is_none() {
                any = (if rng.u32(..=any.1) == 0 { Some(offered) } else { any.0 }, any.1 + 1);
            }
        });
        graph.work += 24 + work;
        best.0.or(any.0)
    }

    fn step(&mut self, project: &Project, rng: &mut Rng) {
        let Some(chosen) = self.choose(project, rng) else { return self.last_step = self.steps };
        if self.is_best_unsaved {
            self.save();
        }
        (self.steps, self.all_steps) = (self.steps + 1, self.all_steps + 1);
        let least = (TENURE.0 + self.path.len() as u32 / 10).min(TENURE.1);
        let until = self.steps + rng.u32(least..=2 * least);
        let until = until
            + if chosen.mode == self.graph.nodes[chosen.node as usize].mode {
                0
            } else {
                rng.u32(..=MODE_TENURE)
            };
        effects(&self.graph, chosen, true).for_each(|it| self.bans[it] = until);
        if !self.graph.insert(project, chosen.node, chosen.mode, chosen.index as usize) {
            effects(&self.graph, chosen, false).for_each(|it| self.bans[it] = until);
        } else if self.graph.makespan <= self.shortest {
            self.last_step = if self.graph.makespan < self.shortest {
                self.steps.saturating_add(self.patience)
            } else {
                self.last_step
            };
            (self.shortest, self.is_best_unsaved) = (self.graph.makespan, true);
        }
    }
}

impl Improver for Tabu {
    const BREEDING: Breeding = Breeding { size: 4, scatter: 0.3, between: 1.0, patience: 8 };

    fn begin(&mut self, project: &Project, timetable: &Timetable, effort: f64) {
        self.begin_within(project, timetable, 0..timetable.list.len(), (PATIENCE * effort) as u32);
    }

    fn advance(
        &mut self,
        planner: &mut Planner,
        until: u64,
        budget: &mut Budget,
    ) -> Result<bool, Stopped> {
        while self.steps < self.last_step && budget.work() < until {
            self.step(&planner.schedule.project, &mut planner.rng);
            budget.spend(std::mem::take(&mut self.graph.work))?;
        }
        Ok(self.steps >= self.last_step)
    }

    fn write(&mut self, planner: &mut Planner, timetable: &mut Timetable) {
        if self.is_best_unsaved {
            self.save();
        }
        // The makespan itself may be no node, and then it goes last.
        let (project, span) =
            (&planner.schedule.project, &mut timetable.list[self.stretch.clone()]);
        let last = (self.best.len() < span.len()).then(|| project.makespan()).flatten();
        span.iter_mut()
            .zip(self.best.iter().map(|it| it.0).chain(last))
            .for_each(|(place, activity)| *place = activity);
        self.best.iter().for_each(|&(activity, mode)| timetable.modes[activity as usize] = mode);
        planner.consider(timetable);
    }

    fn summary(&self) -> String {
        format!("{} moves", self.all_steps)
    }
}
