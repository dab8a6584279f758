//! Finds a minimal set of constraints that cannot hold together.
//!
//! It drops constraints for as long as the rest have no solution. The `judge` decides each such
//! question, and often names a smaller core on the way. From each solution, `rotation` finds further
//! constraints that are needed (Belov, Lynce and Marques-Silva, 2012). The number dropped at a time
//! doubles while that succeeds (Marques-Silva, Janota and Belov, 2013). Where the `candidates` are
//! groups, a `tally` of each comes before any search.

mod candidates;
mod guarded;
mod judge;
mod rotation;
mod tally;
mod verdict;

use std::sync::Arc;

pub use candidates::Candidates;
use judge::Judge;
use rotation::Rotation;
use verdict::{Role, Verdict};

use super::options::Options;
use super::outcome::{SolveError, Step};
use super::progress::{Monitor, Progress};
use crate::base::Grouped;
use crate::model::Model;

/// A part of a conflict, by its position in the model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Member {
    Constraint(usize),
    /// That this objective be defined. It is named only if the constraints have a solution.
    Objective(usize),
}

pub struct Explainer {
    /// The constraints in hand, what each stands for unless it is background, and its role.
    model: Arc<Model>,
    members: Vec<Option<Member>>,
    roles: Vec<Role>,
    /// With these, a member's position is that of a group.
    groups: Option<Grouped<usize>>,
    /// The undecided ones. The last are tried first.
    undecided: Vec<usize>,
    stride: usize,
    /// Whether the last constraint is being tried alone, before half of them at a time.
    is_probing: bool,
    is_tally_due: bool,
    is_infeasible: bool,
    judge: Judge,
    rotation: Option<Rotation>,
}

impl Explainer {
    /// Starts the clock.
    pub fn new(model: Arc<Model>, options: Options, monitor: Option<Monitor>) -> Self {
        let all = 0..model.constraints().len();
        let is_candidate = |&at: &usize| !model.is_background(model.constraints()[at]);
        let role = |at| if is_candidate(&at) { Role::Undecided } else { Role::Needed };
        Self {
            members: all
                .clone()
                .map(|at| is_candidate(&at).then_some(Member::Constraint(at)))
                .collect(),
            groups: None,
            roles: all.clone().map(role).collect(),
            undecided: all.filter(is_candidate).collect(),
            model,
            stride: 1,
            is_probing: false,
            is_tally_due: false,
            is_infeasible: false,
            judge: Judge::new(options, monitor),
            rotation: None,
        }
    }

    /// The same for a conflict that is minimal in these candidates.
    pub fn among(
        candidates: &Candidates,
        mut model: Arc<Model>,
        options: Options,
        monitor: Option<Monitor>,
    ) -> Self {
        let (count, groups) = candidates.gather(Arc::make_mut(&mut model));
        let mut explainer = Self { groups: Some(groups), ..Self::new(model, options, monitor) };
        explainer.is_tally_due = count < candidates.0.iter().flatten().count();
        explainer.members[count..].fill(None);
        explainer.roles[count..].fill(Role::Needed);
        explainer.undecided.truncate(count);
        explainer
    }

    /// The smallest conflict so far, in the model's order.
    pub fn conflict(&self) -> Option<Vec<Member>> {
        let left = self.members.iter().zip(&self.roles).filter(|it| *it.1 != Role::Dropped);
        let mut members = Vec::new();
        for member in left.filter_map(|it| *it.0) {
            match (member, &self.groups) {
                (Member::Constraint(group), Some(groups)) => {
                    members.extend(groups.get(group).iter().copied().map(Member::Constraint));
                }
                _ => members.push(member),
            }
        }
        members.sort_unstable();
        self.is_infeasible.then_some(members)
    }

    pub fn progress(&self) -> Progress {
        Progress { stats: self.judge.stats(), ..Progress::default() }
    }

    /// [`Step::Solution`] stands for a smaller conflict. Once it is exhausted the conflict is
    /// minimal, and if there is none the model has a solution.
    pub fn step(&mut self) -> Result<Step, SolveError> {
        if std::mem::take(&mut self.is_tally_due) {
            let budget = &mut self.judge.spare_budget();
            // At a limit, the first question stops too.
            if let Ok(Some(core)) = tally::tally(&self.model, self.undecided.len(), budget) {
                self.shrink_to(core);
                self.judge.expect_solutions();
                return Ok(Step::Solution);
            }
        }
        while !self.is_infeasible || !self.undecided.is_empty() {
            let tried = if self.is_infeasible { self.stride.min(self.undecided.len()) } else { 0 };
            let (kept, left_out) = self.undecided.split_at(self.undecided.len() - tried);
            let was_probing = std::mem::take(&mut self.is_probing);
            match self.judge.decide(&self.model, &self.roles, kept, left_out)? {
                Verdict::Stopped if !self.is_infeasible && self.judge.has_met_system_limit() => {
                    return Err(SolveError::OutOfMemory);
                }
                Verdict::Stopped => return Ok(Step::Stopped),
                Verdict::Infeasible(core) => {
                    // What was added last is the likeliest to be needed, and to lead on to the rest.
                    self.is_probing = core.is_none() && !self.is_infeasible;
                    self.stride = match &core {
                        None if was_probing => kept.len().div_ceil(2),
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
                    } else if was_probing {
                        self.stride = self.undecided.len().div_ceil(2);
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
            self.members.push(Some(Member::Objective(position)));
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
