//! What has been proved of the solutions that are still sought: of their cost, and of each variable.

use std::sync::Mutex;

use crate::base::lock;
use crate::cp::search::objective::LowerBound;
use crate::kernel::{Kernel, Origin, Var};

/// Which worker raised the bound to `noted`, and which may have raised it since.
#[derive(Default)]
struct Credit {
    noted: Option<i64>,
    source: &'static str,
    running: &'static str,
}

#[derive(Default)]
pub struct Bounds {
    pub cost: LowerBound,
    credit: Mutex<Credit>,
    /// By the variables that all engines have.
    roots: Mutex<Vec<(i64, i64)>>,
}

impl Bounds {
    /// Later rises are put down to this worker.
    pub fn credit(&self, worker: &'static str) {
        self.source();
        lock(&self.credit).running = worker;
    }

    pub fn running(&self) -> &'static str {
        lock(&self.credit).running
    }

    pub fn source(&self) -> &'static str {
        let (mut credit, bound) = (lock(&self.credit), self.cost.get());
        if std::mem::replace(&mut credit.noted, bound) != bound {
            credit.source = credit.running;
        }
        credit.source
    }

    /// Narrows the stored bounds by a kernel's, and the reverse. Only at the root.
    pub fn exchange_roots(&self, var_count: usize, kernel: &mut Kernel) {
        let mut roots = lock(&self.roots);
        roots.resize(var_count, (i64::MIN, i64::MAX));
        kernel.cx.budget.charge(var_count);
        for (var, (lo, hi)) in (0..).map(Var::from_index).zip(roots.iter_mut()) {
            let own = kernel.cx.bounds(var);
            (*lo, *hi) = (own.0.max(*lo), own.1.min(*hi));
            if (*lo, *hi) != own {
                kernel.add_nogood([!var.view().at_least(*lo)], Origin::NONE);
                kernel.add_nogood([!var.view().at_most(*hi)], Origin::NONE);
            }
        }
    }
}
