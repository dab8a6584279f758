//! Degrees of variables in the model's constraint graph, plain and weighted by failures
//! (Boussemart, Hemery, Lecoutre and Sais, 2004).

use crate::compile::kernel_var;
use crate::kernel::{Context, Domains, Grouped, Origin, Stopped, Var};
use crate::model::{Model, Walker};

/// Constraints on a single variable count for nothing.
pub struct Degrees {
    scopes: Grouped<Var>,
    constraints: Grouped<u32>,
    weights: Vec<u64>,
    /// The weight of all of each variable's constraints.
    totals: Vec<u64>,
}

impl Degrees {
    pub fn new(model: &Model, cx: &mut Context) -> Result<Self, Stopped> {
        let (mut walker, mut pairs) = (Walker::default(), Vec::new());
        for (position, &constraint) in model.constraints().iter().enumerate() {
            let scope = walker.scope(model, constraint);
            cx.budget.spend(16 * scope.len())?;
            if scope.len() > 1 {
                pairs.extend(scope.iter().map(|var| (position, kernel_var(var.index()))));
            }
        }
        let by_var = pairs.iter().map(|&(position, var)| (var.index(), position as u32));
        let constraints = Grouped::new(cx.var_count(), by_var);
        Ok(Self {
            scopes: Grouped::new(model.constraints().len(), pairs.iter().copied()),
            weights: vec![1; model.constraints().len()],
            totals: cx.vars().map(|var| constraints.get(var.index()).len() as u64).collect(),
            constraints,
        })
    }

    pub fn degree(&self, var: Var) -> u64 {
        self.constraints.get(var.index()).len() as u64
    }

    /// An upper bound on [`Degrees::weighted`], in constant time.
    #[inline]
    pub fn total_weight(&self, var: Var) -> u64 {
        self.totals[var.index()]
    }

    /// The weight of the variable's constraints that have another variable open.
    pub fn weighted(&self, var: Var, domains: &Domains) -> u64 {
        let is_live = |constraint: &&u32| {
            self.scopes
                .get(**constraint as usize)
                .iter()
                .any(|&other| other != var && !domains.is_fixed(other))
        };
        let live = self.constraints.get(var.index()).iter().filter(is_live);
        live.map(|&constraint| self.weights[constraint as usize]).sum()
    }

    pub fn blame(&mut self, origin: Origin) {
        if let Some(weight) = self.weights.get_mut(origin.0 as usize) {
            *weight += 1;
            self.scopes.get(origin.0 as usize).iter().for_each(|var| self.totals[var.index()] += 1);
        }
    }
}
