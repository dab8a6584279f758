//! Plans a project with greatest lags as rigid blocks, one for each cycle structure.
//!
//! It has a plan exactly if each structure has one on its own (Bartusch, Möhring and Radermacher,
//! 1988), so the engine is asked for those. Serial generation places the blocks, and annealing
//! changes their order for a while. A plan from elsewhere gives them their shapes at once.

use super::cycles::Cycles;
use super::planner::Planner;
use super::profile::Profile;
use super::sub_model::{SubModel, Time};
use super::timetable::Timetable;
use crate::base::{Budget, Grouped, Stopped};
use crate::local::side_rules::Score;
use crate::local::specialist::{Keeper, Question, Specialist};
use crate::local::thermostat::{self, Thermostat};
use crate::structure::schedule::{Anchor, NONE, Project, Resource, Use};

/// The work allowed for a structure's first plan, for each activity. It doubles after a failure.
const FIRST_WORK: u64 = 1 << 14;
/// The first has so many steps for each block.
const CYCLES: thermostat::Cycles =
    thermostat::Cycles { first: 20.0, growth: 2.0, heat: 0.1, chill: 0.01 };

/// A stretch of a block's load on one resource, in time since the block's own start.
#[derive(Clone, Copy)]
struct Piece {
    resource: u32,
    from: i64,
    until: i64,
    load: i64,
}

pub struct Blocks {
    planner: Planner,
    cycles: Cycles,
    /// The modes, and each activity's start within its block.
    shapes: Timetable,
    /// The structures that have no shape yet; the starts in the question about the last; its work.
    shapeless: Vec<usize>,
    asked: Vec<Time>,
    allowance: u64,
    question: Option<Question>,
    is_hopeless: bool,
    pieces: Grouped<Piece>,
    profiles: Vec<Profile>,
    /// The order that it goes on from, with its score; empty until the pieces are cut.
    order: Vec<u32>,
    score: Score,
    trial: Timetable,
    thermostat: Thermostat,
    steps: u64,
}

pub(super) fn demand(project: &Project, used: &Use) -> i64 {
    let is_pool = matches!(project.resources[used.resource as usize], Resource::Pool { .. });
    if is_pool { used.demand } else { 1 }
}

pub(super) fn capacity(resource: &Resource) -> Option<i64> {
    match *resource {
        Resource::Pool { capacity } => Some(capacity),
        Resource::Machine { setups: None, costs: None } => Some(1),
        _ => None,
    }
}

impl Blocks {
    pub fn suits(project: &Project) -> bool {
        let is_passing = |used: &Use| matches!(used.until.anchor, Anchor::Start | Anchor::End);
        !project.backward.items().is_empty()
            && project.resources.iter().all(|it| capacity(it).is_some())
            && project.uses.items().iter().all(|used| is_passing(used) && used.demand >= 0)
            && project.modes.iter().all(|mode| mode.calendar == NONE && !mode.has_bans)
    }

    pub fn new(planner: Planner) -> Option<Self> {
        let project = &planner.schedule.project;
        let (cycles, mut shapes) = (Cycles::new(project), Timetable::new(project));
        let count = Some(cycles.members.keys()).filter(|&count| count > 1)?;
        for (end, &mode) in shapes.ends.iter_mut().zip(&shapes.modes) {
            *end = project.modes[mode as usize].work;
        }
        Some(Self {
            shapeless: (0..count).filter(|&it| cycles.members.get(it).len() > 1).collect(),
            asked: Vec::new(),
            allowance: FIRST_WORK,
            question: None,
            is_hopeless: false,
            pieces: Grouped::default(),
            profiles: vec![Profile::default(); project.resources.len()],
            order: Vec::new(),
            score: Score::WORST,
            trial: shapes.clone(),
            thermostat: Thermostat::new(thermostat::Cycles {
                first: CYCLES.first * count as f64,
                ..CYCLES
            }),
            steps: 0,
            planner,
            cycles,
            shapes,
        })
    }

    fn ask(&mut self, project: &Project, block: usize) {
        let members = self.cycles.members.get(block);
        self.planner.work += 16 * project.activities.len();
        match SubModel::alone(project, &self.shapes, members) {
            Ok(SubModel { model, starts, .. }) => {
                let work = self.allowance.saturating_mul(members.len() as u64);
                (self.question, self.asked) =
                    (Some(Question { model, hint: Vec::new(), work, has_pools: false }), starts);
            }
            Err(_) => self.is_hopeless = true,
        }
    }

    /// Adds up each block's uses, and orders the blocks by their first starts in the shapes.
    fn cut_pieces(&mut self, project: &Project) {
        let (shapes, Cycles { of, members }) = (&self.shapes, &self.cycles);
        let (mut keys, mut changes) = (Vec::new(), Vec::new());
        self.pieces = Grouped::default();
        for block in (0..members.keys()).map(|it| members.get(it)) {
            changes.clear();
            for at in block.iter().map(|&it| it as usize) {
                for used in project.uses.get(shapes.modes[at] as usize) {
                    let demand = demand(project, used);
                    for (moment, change) in [(used.from, demand), (used.until, -demand)] {
                        let times = if moment.anchor == Anchor::End {
                            &shapes.ends
                        } else {
                            &shapes.starts
                        };
                        changes.push((used.resource, times[at] + moment.offset, change));
                    }
                }
            }
            changes.sort_unstable();
            let mut load = 0;
            self.pieces.push(changes.windows(2).filter_map(|pair| {
                let [(resource, from, change), (_, until, _)] = [pair[0], pair[1]];
                load += change;
                (load > 0 && from < until).then_some(Piece { resource, from, until, load })
            }));
            let sources = block.iter().flat_map(|&it| project.links_into(it));
            let earlier =
                sources.filter_map(|link| keys.get(of[link.from as usize] as usize).copied());
            let first = block.iter().map(|&it| shapes.starts[it as usize]).min();
            keys.extend(earlier.max().max(first));
        }
        self.order = (0..keys.len() as u32).collect();
        self.order.sort_by_key(|&block| keys[block as usize]);
        self.planner.work += 16 * (project.activities.len() + project.uses.items().len());
        self.trial.modes.clone_from(&self.shapes.modes);
        self.score = self.generate(project, &self.order.clone());
    }

    fn generate(&mut self, project: &Project, order: &[u32]) -> Score {
        let Self { cycles, shapes, trial, profiles, pieces, planner, .. } = self;
        let mut score = Score { violation: 0, cost: project.fixed_cost };
        profiles.iter_mut().for_each(Profile::clear);
        for &block in order {
            let (members, pieces) =
                (cycles.members.get(block as usize), pieces.get(block as usize));
            let mode = |activity: u32| &project.modes[shapes.modes[activity as usize] as usize];
            let mut shift = i64::MIN;
            for &activity in members {
                let outer =
                    project.links_into(activity).filter(|it| cycles.of[it.from as usize] != block);
                let ready = outer
                    .map(|link| trial.start_after(project, link))
                    .fold(mode(activity).release, i64::max);
                shift = shift.max(ready - shapes.starts[activity as usize]);
                planner.work += 2 + project.before.get(activity as usize).len() / 2;
            }
            let (mut next, mut agreed) = (0, 0);
            while agreed < pieces.len() {
                let Piece { resource, from, until, load } = pieces[next];
                let room = capacity(&project.resources[resource as usize]).unwrap_or(0) - load;
                let Ok((time, _)) =
                    profiles[resource as usize].first_room(from + shift, Some(until - from), room)
                else {
                    return Score::WORST;
                };
                agreed = if time == from + shift { agreed + 1 } else { 1 };
                (shift, next) = (time - from, (next + 1) % pieces.len());
            }
            for &Piece { resource, from, until, load } in pieces {
                profiles[resource as usize].add(from + shift, Some(until + shift), load, NONE);
            }
            for (&activity, at) in members.iter().map(|it| (it, *it as usize)) {
                (trial.starts[at], trial.ends[at]) =
                    (shapes.starts[at] + shift, shapes.ends[at] + shift);
                let cost = mode(activity)
                    .cost
                    .saturating_add(project.activities[at].cost(trial.starts[at]));
                score = score.plus(Score {
                    violation: (trial.starts[at] - mode(activity).latest).max(0),
                    cost,
                });
            }
        }
        planner.work += profiles.iter_mut().map(|it| std::mem::take(&mut it.work)).sum::<usize>();
        if score < planner.best.score {
            planner.work += trial.sort_by_start(project);
            planner.consider_starts(trial);
        }
        score
    }

    /// Moves a block to any place between those that it is linked to.
    fn step(&mut self, project: &Project) {
        if self.thermostat.is_frozen() {
            self.thermostat.begin_cycle();
        }
        self.thermostat.tick(self.score);
        let (Cycles { of, members }, rng) = (&self.cycles, &mut self.planner.rng);
        let (mut order, from) = (self.order.clone(), rng.usize(..self.order.len()));
        let block = order.remove(from);
        let mut is_linked = vec![false; members.keys()];
        for &activity in members.get(block as usize) {
            for link in project.links_into(activity).chain(project.links_from(activity)) {
                [link.from, link.to]
                    .iter()
                    .for_each(|&it| is_linked[of[it as usize] as usize] = true);
            }
        }
        let first =
            order[..from].iter().rposition(|&it| is_linked[it as usize]).map_or(0, |it| it + 1);
        let last = order[from..]
            .iter()
            .position(|&it| is_linked[it as usize])
            .map_or(order.len(), |it| from + it);
        let (to, tolerance) = (rng.usize(first..=last), self.thermostat.tolerance(rng));
        self.planner.work += 16 + order.len() / 2;
        order.insert(to, block);
        let score = if to == from { self.score } else { self.generate(project, &order) };
        if score != Score::WORST && score.violation == self.score.violation {
            self.thermostat.observe(score.above(self.score, 0.0));
        }
        if score.above(self.score, self.thermostat.penalty()) <= tolerance {
            (self.order, self.score) = (order, score);
        }
        self.steps += 1;
    }
}

impl Specialist for Blocks {
    fn advance(&mut self, until: u64, budget: &mut Budget) -> Result<(), Stopped> {
        let schedule = self.planner.schedule.clone();
        if let Some(&block) = self.shapeless.last() {
            self.ask(&schedule.project, block);
            return self.planner.pay(budget);
        } else if self.order.is_empty() {
            self.cut_pieces(&schedule.project);
        }
        while budget.work() < until && !self.is_spent() {
            self.step(&schedule.project);
            self.planner.pay(budget)?;
        }
        Ok(())
    }

    fn question(&mut self) -> Option<Question> {
        self.question.take()
    }

    fn answer(&mut self, solution: Option<&[i64]>, is_complete: bool) {
        let Some((values, block)) = solution.zip(self.shapeless.pop_if(|_| solution.is_some()))
        else {
            // With other modes it may have a plan, which is for the others to find.
            (self.is_hopeless, self.allowance) = (is_complete, self.allowance.saturating_mul(2));
            return;
        };
        for at in self.cycles.members.get(block).iter().map(|&it| it as usize) {
            let start = self.asked[at].0.map_or(0, |var| values[var.index()]);
            self.shapes.ends[at] += start - std::mem::replace(&mut self.shapes.starts[at], start);
        }
        self.allowance = FIRST_WORK;
    }

    fn keeper(&mut self) -> &mut dyn Keeper {
        &mut self.planner
    }

    fn adopt(&mut self, solution: &[i64], budget: &mut Budget) -> Result<(), Stopped> {
        self.shapes = self.planner.adopt(solution, budget)?;
        self.shapeless.clear();
        self.order.clear();
        Ok(())
    }

    fn is_spent(&self) -> bool {
        self.is_hopeless || self.thermostat.cycles() > 1
    }

    fn summary(&self) -> String {
        format!("{} moves of {} blocks", self.steps, self.cycles.members.keys())
    }
}
