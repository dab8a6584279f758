//! One learning search that answers many questions, each about some of the constraints.
//!
//! Every undecided constraint is implied by a new Boolean, its guard, and a question assumes the
//! guards that it concerns (Eén and Sörensson, 2003).

use super::Role;
use super::judge::Verdict;
use crate::base::{Budget, CompileError, Stats, Technique, Techniques};
use crate::cp::compile::kernel_var;
use crate::cp::search::engine::Event;
use crate::cp::search::guidance::Goal;
use crate::kernel::{Atom, Kernel, Origin};
use crate::model::{IntSet, Model, ModelError, Node};
use crate::solve::options::Options;
use crate::solve::plan::plan;
use crate::solve::portfolio::Portfolio;
use crate::solve::problem::Problem;

pub struct Guarded {
    portfolio: Portfolio,
    /// The model's own variables. The guards come next, one for each constraint.
    var_count: usize,
    /// What the root has been told of each constraint.
    roles: Vec<Role>,
    stats_taken: Stats,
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
                let either = Node::Any([guarded.expr_of(is_waived), constraint].into());
                let either = guarded.push(either)?;
                guarded.add(either)?;
            }
            Role::Needed => guarded.add(constraint)?,
            Role::Dropped => {}
        }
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
        // Only learning gives cores, and counting hands it nogoods.
        let techniques = Techniques::NONE.with(Technique::Learning).with(Technique::Counting);
        let options = Options { techniques, ..options };
        let mut kernel = Kernel::default();
        kernel.cx.budget = budget;
        let problem = Problem::new(guarded.into(), Goal::Solve, options);
        let portfolio = plan(&problem, None, &mut kernel)?;
        Ok(Self {
            portfolio,
            var_count: model.variables().len(),
            roles: roles.to_vec(),
            stats_taken: Stats::default(),
        })
    }

    pub fn work(&self) -> u64 {
        self.portfolio.search.work()
    }

    /// Those since the last call.
    pub fn take_stats(&mut self) -> Stats {
        let stats = *self.portfolio.search.stats();
        self.stats_taken.catch_up(stats)
    }

    fn guard(&self, constraint: usize) -> Atom {
        kernel_var(self.var_count + constraint).view().at_most(0)
    }

    /// Turns to whether `kept` and the needed constraints have a solution.
    pub fn ask(&mut self, roles: &[Role], kept: &[usize], left_out: &[usize]) -> Result<(), Event> {
        self.portfolio.search.return_to_root()?;
        for (constraint, &role) in roles.iter().enumerate() {
            if std::mem::replace(&mut self.roles[constraint], role) != role {
                let guard = self.guard(constraint);
                let untrue = if role == Role::Needed { !guard } else { guard };
                self.portfolio.search.kernel.add_nogood([untrue], Origin::NONE);
            }
        }
        self.portfolio.search.kernel.cx.budget.spend(roles.len())?;
        let waived = left_out.iter().map(|&at| !self.guard(at));
        let assumptions = waived.chain(kept.iter().map(|&at| self.guard(at))).collect();
        self.portfolio.assume(assumptions)
    }

    /// `None` if that much more work does not settle the question.
    pub fn answer(&mut self, work: u64, nodes_left: Option<u64>) -> Option<Verdict> {
        self.portfolio.search.settings.node_limit =
            nodes_left.unwrap_or(u64::MAX).saturating_add(self.stats_taken.nodes);
        Some(match self.portfolio.next_within(work) {
            Event::Paused => return None,
            Event::Solution => {
                let value = |index| self.portfolio.search.kernel.cx.bounds(kernel_var(index)).0;
                Verdict::Feasible((0..self.var_count).map(value).collect())
            }
            Event::Refuted => self.portfolio.search.core().map_or(Verdict::Stopped, |core| {
                let position =
                    |atom: &Atom| atom.var().index() - kernel_var(self.var_count).index();
                let guards = core.iter().filter(|atom| atom.holds_for(0));
                Verdict::Infeasible(Some(guards.map(position).collect()))
            }),
            ending => ending.into(),
        })
    }
}

impl From<Event> for Verdict {
    /// A failure at the root rests on the needed constraints alone.
    fn from(ending: Event) -> Self {
        if ending == Event::Exhausted { Self::Infeasible(Some(Vec::new())) } else { Self::Stopped }
    }
}
