//! Gives an engine the Booleans for orders that its conflicts have asked for.

use crate::base::{CompileError, Stopped, Technique};
use crate::cp::branching::brancher::Brancher;
use crate::cp::compile::{Compiler, Settings};
use crate::cp::constraints::linear::{Difference, Differences};
use crate::cp::constraints::scheduling::on_demand::OnDemand;
use crate::kernel::{Fact, Kernel, Origin, PropagatorId, Signed, Var};
use crate::model::Model;

/// The work of a batch, for each variable and difference that there is; and how many times that
/// passes before the next.
const WORK_PER_ITEM: usize = 32;
const PATIENCE: usize = 8;

pub struct LazyOrders {
    on_demand: OnDemand,
    /// All that have been made are one graph, so that it finds their cycles.
    differences: Vec<Difference>,
    graph: Option<PropagatorId>,
    due_at: u64,
}

impl LazyOrders {
    pub fn new(on_demand: OnDemand) -> Self {
        Self { on_demand, differences: Vec::new(), graph: None, due_at: 0 }
    }

    /// Only at the root.
    pub fn make(&mut self, kernel: &mut Kernel, brancher: &mut Brancher) -> Result<(), Stopped> {
        if kernel.cx.budget.work() < self.due_at {
            return Ok(());
        }
        let (model, known) = (Model::default(), kernel.cx.var_count());
        let mut compiler = Compiler::new(&model, Settings::default(), kernel);
        // The kernel remembers a refutation.
        if let Err(CompileError::Stopped) = compiler.order_wanted(&self.on_demand) {
            return Err(Stopped);
        }
        let made = compiler.differences;
        brancher.grow(kernel.cx.var_count());
        if made.is_empty() {
            return Ok(());
        }
        kernel.cx.budget.fire(Technique::OrdersOnDemand);
        let experience = &mut brancher.experience;
        for &Difference { condition, from, gap, to, .. } in &made {
            let target = |time: Signed| Some(time.orient(experience.targets[time.var().index()]?));
            let holds = target(from).zip(target(to)).map(|(from, to)| from + gap <= to);
            if let (Fact::AtLeast(guard, least), Some(holds)) = (condition.fact(), holds)
                && guard.var().index() >= known
            {
                experience.targets[guard.var().index()] =
                    Some(guard.orient(least - i64::from(!holds)));
            }
        }
        (known..kernel.cx.var_count())
            .for_each(|at| experience.activity.admit(Var::from_index(at)));
        self.differences.extend(made);
        self.graph.iter().for_each(|&graph| kernel.remove_propagator(graph));
        kernel.add_propagator(
            Differences::new(&self.differences, kernel.cx.var_count()),
            Origin::NONE,
        );
        self.graph = Some(kernel.last_propagator());
        let work = WORK_PER_ITEM * (kernel.cx.var_count() + self.differences.len());
        self.due_at = kernel.cx.budget.work() + (PATIENCE * work) as u64;
        kernel.cx.budget.spend(work)
    }
}
