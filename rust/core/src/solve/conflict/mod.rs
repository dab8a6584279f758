//! Finds a minimal set of constraints that cannot hold together.
//!
//! It drops constraints for as long as the rest have no solution. The `judge` decides each such
//! question, and often names a smaller core on the way. From each solution, `rotation` finds further
//! constraints that are needed (Belov, Lynce and Marques-Silva, 2012). The number dropped at a time
//! doubles while that succeeds (Marques-Silva, Janota and Belov, 2013).

mod guarded;
mod judge;
mod rotation;
mod verdict;

use std::sync::Arc;

use judge::Judge;
use rotation::Rotation;
use verdict::{Role, Verdict};

use super::options::Options;
use super::outcome::{SolveError, Step};
use super::progress::{Monitor, Progress};
use crate::model::Model;

/// A part of a conflict, by its position in the model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Member {
    Constraint(usize),
    /// That this objective be defined. It is named only if the constraints have a solution.
    Objective(usize),
}

pub struct Explainer {
    /// The constraints in hand, what each stands for, and its role.
    model: Arc<Model>,
    members: Vec<Member>,
    roles: Vec<Role>,
    /// The undecided ones. The last are tried first.
    undecided: Vec<usize>,
    stride: usize,
    is_infeasible: bool,
    judge: Judge,
    rotation: Option<Rotation>,
}

impl Explainer {
    /// Starts the clock.
    pub fn new(model: Arc<Model>, options: Options, monitor: Option<Monitor>) -> Self {
        let count = model.constraints().len();
        Self {
            model,
            members: (0..count).map(Member::Constraint).collect(),
            roles: vec![Role::Undecided; count],
            undecided: (0..count).collect(),
            stride: 1,
            is_infeasible: false,
            judge: Judge::new(options, monitor),
            rotation: None,
        }
    }

    /// The smallest conflict so far, in the model's order.
    pub fn conflict(&self) -> Option<Vec<Member>> {
        let left = self.members.iter().zip(&self.roles).filter(|it| *it.1 != Role::Dropped);
        self.is_infeasible.then(|| left.map(|it| *it.0).collect())
    }

    pub fn progress(&self) -> Progress {
        Progress { stats: self.judge.stats(), ..Progress::default() }
    }

    /// [`Step::Solution`] stands for a smaller conflict. Once it is exhausted the conflict is
    /// minimal, and if there is none the model has a solution.
    pub fn step(&mut self) -> Result<Step, SolveError> {
        while !self.is_infeasible || !self.undecided.is_empty() {
            let tried = if self.is_infeasible { self.stride.min(self.undecided.len()) } else { 0 };
            let (kept, left_out) = self.undecided.split_at(self.undecided.len() - tried);
            match self.judge.decide(&self.model, &self.roles, kept, left_out)? {
                Verdict::Stopped if !self.is_infeasible && self.judge.has_met_system_limit() => {
                    return Err(SolveError::OutOfMemory);
                }
                Verdict::Stopped => return Ok(Step::Stopped),
                Verdict::Infeasible(core) => {
                    self.stride = match &core {
                        None if !self.is_infeasible => kept.len().div_ceil(2),
                        Some(core) if core.len() < kept.len() => 1,
                        _ => 2 * tried,
                    }
                    .max(1);
                    self.shrink_to(core.unwrap_or_else(|| kept.to_vec()));
                    return Ok(Step::Solution);
                }
                Verdict::Feasible(_) if !self.is_infeasible => {
                    if !self.add_objectives()? {
                        break;
                    }
                }
                Verdict::Feasible(assignment) => {
                    if !self.learn_from(assignment, tried)? {
                        return Ok(Step::Stopped);
                    }
                }
            }
        }
        Ok(Step::Exhausted)
    }

    /// Says whether any objective may be undefined, which rules a solution out.
    fn add_objectives(&mut self) -> Result<bool, SolveError> {
        if !self.model.objectives().iter().any(|it| self.model.range(it.expr).partial) {
            return Ok(false);
        }
        let model = Arc::make_mut(&mut self.model);
        let objectives = model.take_aims().1;
        for (position, objective) in objectives.iter().enumerate() {
            model.require_defined(objective.expr)?;
            self.undecided.push(self.members.len());
            self.members.push(Member::Objective(position));
            self.roles.push(Role::Undecided);
        }
        self.judge.add_objectives(&objectives);
        Ok(true)
    }

    /// Drops the undecided constraints that are not in the core.
    fn shrink_to(&mut self, core: Vec<usize>) {
        self.undecided.iter().for_each(|&at| self.roles[at] = Role::Dropped);
        core.into_iter().for_each(|at| self.roles[at] = Role::Undecided);
        self.undecided.retain(|&at| self.roles[at] == Role::Undecided);
        self.is_infeasible = true;

        // Each question costs in proportion to the model, so it sheds what was dropped.
        let left: Vec<usize> =
            (0..self.roles.len()).filter(|&at| self.roles[at] != Role::Dropped).collect();
        if 2 * left.len() <= self.roles.len() && !self.undecided.is_empty() {
            self.model = Arc::new(self.model.extract(left.iter().copied()).0);
            self.members = left.iter().map(|&at| self.members[at]).collect();
            self.roles = left.iter().map(|&at| self.roles[at]).collect();
            self.undecided.iter_mut().for_each(|at| *at = left.partition_point(|it| it < at));
            self.rotation = None;
            self.judge.forget_model();
        }
    }

    /// Takes a solution of all but the last `tried` undecided. Returns false at a limit.
    fn learn_from(&mut self, assignment: Vec<i64>, tried: usize) -> Result<bool, SolveError> {
        let rotation = self.rotation.get_or_insert_with(|| Rotation::new(self.model.clone()));
        let broken = rotation.broken_by(&assignment, &self.roles);
        self.stride = tried.div_ceil(2);
        let mut is_running = true;
        match broken[..] {
            [] => return Err(SolveError::Internal("a conflict has a solution".into())),
            [only] => {
                let budget = &mut self.judge.spare_budget();
                is_running =
                    rotation.mark_needed(only, assignment, &mut self.roles, budget).is_ok();
                // Rotation may follow a chain one way only, so the next try is half way along.
                self.undecided.retain(|&at| self.roles[at] == Role::Undecided);
                self.undecided.sort_unstable();
                let half = self.undecided.len() / 2;
                self.undecided.rotate_left(half);
            }
            // One of those is needed, so the others are likelier to go.
            _ => self.undecided.sort_by_key(|at| broken.binary_search(at).is_err()),
        }
        Ok(is_running || self.undecided.is_empty())
    }
}
