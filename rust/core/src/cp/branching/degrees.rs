//! Degrees of variables in the model's constraint graph, plain and weighted by failures
//! (Boussemart, Hemery, Lecoutre and Sais, 2004).

use crate::base::{Grouped, Stopped};
use crate::cp::compile::kernel_var;
use crate::kernel::{Context, Domains, Origin, Var};
use crate::model::{Model, Walker};

/// One of a variable's constraints, and another variable of it.
#[derive(Clone, Copy)]
struct Link {
    constraint: u32,
    other: Var,
    is_binary: bool,
}

/// Constraints on a single variable count for nothing.
pub struct Degrees {
    scopes: Grouped<Var>,
    links: Grouped<Link>,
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
                let vars = scope.iter().map(|var| kernel_var(var.index()));
                let (constraint, is_binary) = (position as u32, scope.len() == 2);
                let others = vars.clone().cycle().skip(1);
                pairs.extend(
                    vars.zip(others)
                        .map(|(var, other)| (var, Link { constraint, other, is_binary })),
                );
            }
        }
        let links =
            Grouped::new(cx.var_count(), pairs.iter().map(|&(var, link)| (var.index(), link)));
        let members = pairs.iter().map(|&(var, link)| (link.constraint as usize, var));
        Ok(Self {
            scopes: Grouped::new(model.constraints().len(), members),
            weights: vec![1; model.constraints().len()],
            totals: cx.vars().map(|var| links.get(var.index()).len() as u64).collect(),
            links,
        })
    }

    pub fn degree(&self, var: Var) -> u64 {
        self.links.get(var.index()).len() as u64
    }

    /// An upper bound on [`Degrees::weighted`], in constant time.
    #[inline]
    pub fn total_weight(&self, var: Var) -> u64 {
        self.totals[var.index()]
    }

    /// The weight of the variable's constraints that have another variable open.
    pub fn weighted(&self, var: Var, domains: &Domains) -> u64 {
        let weight = |&Link { constraint, other, is_binary }: &Link| {
            let weight = self.weights[constraint as usize];
            if is_binary {
                return std::hint::select_unpredictable(domains.is_fixed(other), 0, weight);
            }
            let is_open = |&other: &Var| other != var && !domains.is_fixed(other);
            let is_live =
                is_open(&other) || self.scopes.get(constraint as usize).iter().any(is_open);
            weight * u64::from(is_live)
        };
        self.links.get(var.index()).iter().map(weight).sum()
    }

    pub fn blame(&mut self, origin: Origin) {
        if let Some(weight) = self.weights.get_mut(origin.0 as usize) {
            *weight += 1;
            self.scopes.get(origin.0 as usize).iter().for_each(|var| self.totals[var.index()] += 1);
        }
    }
}
