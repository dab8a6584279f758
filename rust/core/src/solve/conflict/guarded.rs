//! One learning search that answers many questions, each about some of the constraints.
//!
//! Every undecided constraint is implied by a new Boolean, its guard, and a question assumes the
//! guards that it concerns (Eén and Sörensson, 2003).

use std::sync::Arc;

use super::verdict::{Role, Verdict};
use crate::base::{Budget, CompileError, Stats, Technique};
use crate::cp::compile::kernel_var;
use crate::cp::search::engine::Event;
use crate::cp::search::guidance::Goal;
use crate::kernel::{Atom, Origin};
use crate::model::{ExprId, IntSet, Model, ModelError, Node, Objective};
use crate::solve::context::Context;
use crate::solve::options::Options;
use crate::solve::outcome::SolveError;
use crate::solve::problem::Problem;
use crate::solve::scheduler::Scheduler;
use crate::solve::shared::Shared;
use crate::solve::workers::provers;

pub struct Guarded {
    scheduler: Scheduler,
    /// The model's own variables. The guards come next, one for each constraint and objective.
    var_count: usize,
    /// What the root has been told of each constraint.
    roles: Vec<Role>,
    stats_taken: Stats,
}

fn add_guarded(model: &mut Model, is_waived: ExprId, constraint: ExprId) -> Result<(), ModelError> {
    let either = model.push(Node::Any([is_waived, constraint].into()))?;
    model.add(either)
}

fn guard_constraints(model: &Model, roles: &[Role]) -> Result<Model, ModelError> {
    let mut guarded = model.clone();
    guarded.take_aims();
    for (constraint, role) in guarded.take_constraints().into_iter().zip(roles) {
        // The guard is 0 where it is in force, so that a free one starts with the least value.
        let values = if *role == Role::Undecided { (0, 1) } else { (0, 0) };
        let is_waived = guarded.new_variable(IntSet::interval(values.0, values.1))?;
        match role {
            Role::Undecided => {
                let is_waived = guarded.expr_of(is_waived);
                add_guarded(&mut guarded, is_waived, constraint)?;
            }
            Role::Needed => guarded.add(constraint)?,
            Role::Dropped => {}
        }
    }
    // An engine can take on constraints later, but no variables.
    for _ in model.objectives() {
        guarded.new_variable(IntSet::interval(0, 1))?;
    }
    Ok(guarded)
}

impl Guarded {
    pub fn new(
        model: &Model,
        roles: &[Role],
        options: Options,
        budget: Budget,
    ) -> Result<Self, CompileError> {
        let guarded = guard_constraints(model, roles).expect("the constraints are Boolean");
        // Only learning gives cores, and the relaxation hands it nogoods.
        let techniques = [Technique::Learning, Technique::LpFeasibility].into_iter().collect();
        let problem = Problem::new(guarded.into(), Goal::Solve, Options { techniques, ..options });
        let shared = Arc::new(Shared::new(&problem));
        let mut context = Context::new(problem, shared, None, budget);
        context.compile()?;
        let recruits = provers(&mut context);
        Ok(Self {
            scheduler: Scheduler::new(context, recruits),
            var_count: model.variables().len(),
            roles: roles.to_vec(),
            stats_taken: Stats::default(),
        })
    }

    /// Takes on one more undecided constraint for each of the model's objectives: that it be
    /// defined. What has been learnt is kept.
    pub fn add_objectives(&mut self, objectives: &[Objective]) -> Result<(), CompileError> {
        let engine = self.scheduler.context.engine();
        let mut model = Model::clone(&engine.plan.model);
        let guards = Vec::from_iter(model.variables().skip(self.var_count + self.roles.len()));
        for (objective, is_waived) in objectives.iter().zip(guards) {
            let is_waived = model.expr_of(is_waived);
            (model.definedness(objective.expr))
                .and_then(|is_defined| add_guarded(&mut model, is_waived, is_defined))
                .expect("an objective is a narrow number");
            self.roles.push(Role::Undecided);
        }
        engine.extend(model.into())
    }

    /// How many constraints have become needed since the last question.
    pub fn newly_needed(&self, roles: &[Role]) -> usize {
        let pairs = roles.iter().zip(&self.roles);
        pairs.filter(|&(&new, &old)| new == Role::Needed && old != Role::Needed).count()
    }

    pub fn work(&self) -> u64 {
        self.scheduler.context.work()
    }

    /// Those since the last call.
    pub fn take_stats(&mut self) -> Stats {
        let stats = self.scheduler.context.budget().stats;
        self.stats_taken.catch_up(stats)
    }

    fn guard(&self, constraint: usize) -> Atom {
        kernel_var(self.var_count + constraint).view().at_most(0)
    }

    /// Turns to whether `kept` and the needed constraints have a solution.
    pub fn ask(&mut self, roles: &[Role], kept: &[usize], left_out: &[usize]) -> Result<(), Event> {
        self.scheduler.context.engine().return_to_root()?;
        for (constraint, &role) in roles.iter().enumerate() {
            if std::mem::replace(&mut self.roles[constraint], role) != role {
                let guard = self.guard(constraint);
                let untrue = if role == Role::Needed { !guard } else { guard };
                self.scheduler.context.engine().kernel.add_nogood([untrue], Origin::NONE);
            }
        }
        self.scheduler.context.engine().kernel.cx.budget.spend(roles.len())?;
        let waived = left_out.iter().map(|&at| !self.guard(at));
        let assumptions = waived.chain(kept.iter().map(|&at| self.guard(at))).collect();
        self.scheduler.context.engine().assume(assumptions);
        self.scheduler.begin_again();
        Ok(())
    }

    /// `None` if that much more work does not settle the question.
    pub fn answer(
        &mut self,
        work: u64,
        nodes_left: Option<u64>,
    ) -> Result<Option<Verdict>, SolveError> {
        self.scheduler.context.budget_mut().most_nodes =
            nodes_left.unwrap_or(u64::MAX).saturating_add(self.stats_taken.nodes);
        let event = self.scheduler.run(work);
        self.scheduler.context.step_of(event)?;
        Ok(Some(match event {
            Event::Paused => return Ok(None),
            Event::Solution => {
                Verdict::Feasible(self.scheduler.context.checker.values[..self.var_count].to_vec())
            }
            Event::Refuted => {
                self.scheduler.context.engine().core().map_or(Verdict::Stopped, |core| {
                    let position =
                        |atom: &Atom| atom.var().index() - kernel_var(self.var_count).index();
                    let guards = core.iter().filter(|atom| atom.holds_for(0));
                    Verdict::Infeasible(Some(guards.map(position).collect()))
                })
            }
            ending => ending.into(),
        }))
    }
}

impl From<Event> for Verdict {
    /// A failure at the root rests on the needed constraints alone.
    fn from(ending: Event) -> Self {
        if ending == Event::Exhausted { Self::Infeasible(Some(Vec::new())) } else { Self::Stopped }
    }
}
