//! Lowers a model to kernel variables, nogoods and propagators.
//!
//! `usage` first finds how each expression is used. `values` then gives a view to each one whose
//! value is needed, operands first. Last, `logic` works down from the constraints, with a list of
//! requirements `condition → expression` in place of recursion.

pub mod global;
pub mod linear_rows;
pub mod logic;
pub mod prices;
pub mod settings;
pub mod sum;
pub mod usage;
pub mod values;

use super::constraints::binary::{Ac3, Ac2001, Binary, Bitwise, Relation, Revise};
use super::constraints::linear::{Difference, Differences, Disequalities, Disequality};
use super::constraints::scheduling::Job;
use crate::base::{CompileError, Technique};
use crate::kernel::{Atom, Halt, Kernel, Origin, Var, View};
use crate::model::{ExprId, Model, Operator, Sense, Walker};
pub use linear_rows::{Costs, LinearRows, post_at_most};
use logic::Requirement;
use rustc_hash::{FxHashMap, FxHashSet};
pub use settings::{ArcConsistency, Settings};
pub use sum::{Comparison, Test, bounds_of};
use usage::Usage;

impl From<Halt> for CompileError {
    fn from(halt: Halt) -> Self {
        if halt == Halt::Conflict { Self::Refuted } else { Self::Stopped }
    }
}

pub type Lowered<T = ()> = Result<T, CompileError>;

/// An expression in the kernel. Both parts are functions of the model's variables, so where it
/// is undefined the view has some harmless value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Value {
    pub view: View,
    pub defined: Atom,
}

/// An expression for the search to branch on, project on or optimise.
#[derive(Clone, Copy, Debug)]
pub struct Exposed {
    /// Has one and the same value wherever the expression is undefined.
    pub view: View,
    /// 1 where it is defined, and otherwise 0.
    pub defined: View,
}

/// What the search needs to know of a compiled model.
#[derive(Debug)]
pub struct Compiled {
    /// The values of the expressions that were asked for.
    pub wanted: Vec<Exposed>,
    /// The start of each task that uses a resource.
    pub starts: Vec<View>,
    pub objective: Option<Exposed>,
    pub linear_rows: Option<LinearRows>,
    /// The rest is known only with the linear rows and an objective.
    pub costs: Option<Costs>,
    pub orders: Vec<Order>,
    /// The model's variables that are functions of others.
    pub defined: Vec<Var>,
}

/// A condition that puts one quantity before another.
#[derive(Clone, Copy, Debug)]
pub struct Order {
    pub condition: Atom,
    pub times: [Var; 2],
}

/// The kernel variable of the model's variable at this position.
pub fn kernel_var(index: usize) -> Var {
    Var::from_index(index + 1)
}

/// Posts the model on a new kernel.
pub fn compile(
    model: &Model,
    wanted: &[ExprId],
    settings: Settings,
    kernel: &mut Kernel,
) -> Lowered<Compiled> {
    let mut compiler = Compiler::new(model, settings, kernel);
    let objective = settings.objective.map(|objective| objective.expr);
    let needed: Vec<ExprId> = wanted.iter().copied().chain(objective).collect();
    compiler.declare_variables()?;
    let stated = compiler.tabulate_small_constraints(0)?;
    compiler.usage = usage::analyse(model, &stated, &needed, &mut compiler.kernel.cx.budget)?;
    let uses = |technique| settings.techniques.is_some_and(|techniques| techniques.has(technique));
    if uses(Technique::Prices) {
        compiler.find_readers(wanted)?;
    }
    compiler.lower(stated)?;
    let wanted = wanted.iter().map(|&expr| compiler.expose(expr)).collect();
    let objective = objective.map(|expr| compiler.expose(expr));
    compiler.post_look_ups()?;
    if let Some((stated, exposed)) = settings.objective.zip(objective)
        && uses(Technique::CostNetwork)
    {
        compiler.post_cost_network(stated, exposed.view)?;
    }
    compiler.post_networks()?;
    if uses(Technique::Cliques) {
        compiler.post_cliques()?;
    }
    compiler.strengthen_all_different()?;
    Ok(compiler.finish(wanted, objective))
}

/// Posts the constraints from this position on, on a kernel that has the rest. Only at the root.
pub fn extend(model: &Model, first: usize, kernel: &mut Kernel) -> Lowered {
    let mut compiler = Compiler::new(model, Settings::default(), kernel);
    for var in model.variables() {
        let view = kernel_var(var.index()).view();
        compiler.values[model.expr_of(var).index()] = Some(Value { view, defined: Atom::TRUE });
    }
    let stated = compiler.tabulate_small_constraints(first)?;
    compiler.usage = usage::analyse(model, &stated, &[], &mut compiler.kernel.cx.budget)?;
    compiler.lower(stated)?;
    compiler.post_look_ups()?;
    compiler.post_networks()?;
    compiler.strengthen_all_different()
}

pub struct Compiler<'a> {
    pub model: &'a Model,
    pub settings: Settings,
    pub kernel: &'a mut Kernel,
    /// The constraint being lowered.
    pub origin: Origin,
    pub usage: Vec<Usage>,
    pub values: Vec<Option<Value>>,
    /// Atoms that imply that a shared expression has the given truth.
    pub literals: FxHashMap<(ExprId, bool), Atom>,
    /// The 0/1 views that have been made for atoms.
    pub indicators: FxHashMap<Atom, View>,
    /// Views for whether two views are equal, and for operations on them, by [`Compiler::sharer`].
    pub equalities: FxHashMap<(u32, [View; 2]), View>,
    pub operations: FxHashMap<(u32, Operator, [View; 2]), View>,
    pub starts: Vec<View>,
    /// What one constraint on tasks has posted and the next need not.
    pub sound_jobs: FxHashSet<Job>,
    pub ordered_pairs: FxHashSet<[Job; 2]>,
    pub requirements: Vec<Requirement>,
    pub differences: Vec<Difference>,
    pub disequalities: Vec<Disequality>,
    pub relations: Vec<Relation>,
    pub look_ups: Vec<crate::cp::constraints::element::lower::LookUp>,
    pub unspecified: Vec<crate::cp::constraints::all_different::lower::Unspecified>,
    /// By expression; and the variables that one table defines and the rest read by bounds.
    pub readers: Vec<prices::Readers>,
    pub prices: FxHashSet<Var>,
    /// What tabulating has cost so far.
    pub evaluations: u64,
    pub walker: Walker,
    pub linear_rows: Option<LinearRows>,
}

impl<'a> Compiler<'a> {
    fn new(model: &'a Model, settings: Settings, kernel: &'a mut Kernel) -> Self {
        Self {
            model,
            settings,
            kernel,
            origin: Origin::NONE,
            usage: Vec::new(),
            values: vec![None; model.exprs().len()],
            literals: FxHashMap::default(),
            indicators: FxHashMap::default(),
            equalities: FxHashMap::default(),
            operations: FxHashMap::default(),
            starts: Vec::new(),
            sound_jobs: FxHashSet::default(),
            ordered_pairs: FxHashSet::default(),
            requirements: Vec::new(),
            differences: Vec::new(),
            disequalities: Vec::new(),
            relations: Vec::new(),
            look_ups: Vec::new(),
            unspecified: Vec::new(),
            readers: Vec::new(),
            prices: FxHashSet::default(),
            evaluations: 0,
            walker: Walker::default(),
            linear_rows: settings.notes_rows.then(|| LinearRows::new(settings.objective.is_some())),
        }
    }

    pub fn declare_variables(&mut self) -> Lowered {
        let model = self.model;
        self.kernel.cx.reserve(model.variables().len());
        for (var, domain) in model.variables().map(|var| (var, model.domain(var))) {
            self.kernel.cx.budget.spend(8 + domain.intervals().len())?;
            let view = self.kernel.cx.new_var_in(domain).view();
            self.values[model.expr_of(var).index()] = Some(Value { view, defined: Atom::TRUE });
        }
        Ok(())
    }

    fn lower(&mut self, constraints: Vec<(Origin, ExprId)>) -> Lowered {
        self.lower_values()?;
        for (origin, constraint) in constraints {
            self.origin = origin;
            self.require(Atom::TRUE, constraint, true);
            self.meet_requirements()?;
        }
        Ok(())
    }

    fn expose(&mut self, expr: ExprId) -> Exposed {
        let Value { view, defined } = self.value(expr);
        let bounds = self.bounds(view);
        Exposed {
            view: self.stand_in(view, defined, bounds, bounds.0),
            defined: self.indicator(defined),
        }
    }

    pub fn finish(mut self, wanted: Vec<Exposed>, objective: Option<Exposed>) -> Compiled {
        let (mut costs, mut orders, mut defined) = (None, Vec::new(), Vec::new());
        if let Some(Exposed { view, .. }) = objective.filter(|_| self.linear_rows.is_some()) {
            let is_maximised =
                self.settings.objective.is_some_and(|it| it.sense == Sense::Maximize);
            costs = self.expand_objective(if is_maximised { -view } else { view }, &mut defined);
            defined.push(view.var());
            defined.extend(
                self.usage
                    .iter()
                    .filter(|it| it.needs_value)
                    .filter_map(|it| Some(kernel_var(it.alias?.index()))),
            );
            let conditional = self.differences.iter().filter(|it| it.condition != Atom::TRUE);
            orders.extend(
                conditional.map(|it| Order {
                    condition: it.condition,
                    times: [it.from.var(), it.to.var()],
                }),
            );
        }
        if let Some(linear_rows) = &mut self.linear_rows {
            linear_rows.indicators = self.indicators;
        }
        Compiled {
            wanted,
            starts: self.starts,
            objective,
            costs,
            linear_rows: self.linear_rows,
            orders,
            defined,
        }
    }

    pub fn post_networks(&mut self) -> Lowered {
        let var_count = self.kernel.cx.var_count();
        if !self.disequalities.is_empty() {
            self.kernel
                .add_propagator(Disequalities::new(&self.disequalities, var_count), Origin::NONE);
            self.spend(16 * self.disequalities.len())?;
        }
        if !self.differences.is_empty() {
            let graph = Differences::new(&self.differences, var_count);
            self.spend(16 * self.differences.len())?;
            self.kernel.add_propagator(graph, Origin::NONE);
            self.spend(16 * self.differences.len())?;
        }
        if let Some(linear_rows) = &mut self.linear_rows {
            self.relations.iter().for_each(|it| linear_rows.note_relation(it, &self.kernel.cx));
        }
        if !self.relations.is_empty() {
            match self.settings.arc_consistency.unwrap_or(ArcConsistency::Bitwise) {
                ArcConsistency::Ac3 => self.post_binary::<Ac3>(),
                ArcConsistency::Ac2001 => self.post_binary::<Ac2001>(),
                ArcConsistency::Bitwise => self.post_binary::<Bitwise>(),
            }
        }
        self.spend(64 * self.relations.len())
    }

    pub fn post_binary<R: Revise + 'static>(&mut self) {
        let network = Binary::<R>::new(&self.relations, &mut self.kernel.cx);
        self.kernel.add_propagator(network, Origin::NONE);
    }

    pub fn spend(&mut self, work: usize) -> Lowered {
        self.kernel.cx.budget.spend(work)?;
        if self.kernel.is_refuted() { Err(CompileError::Refuted) } else { Ok(()) }
    }

    /// The same for all constraints that may share what the current one makes.
    pub fn sharer(&self) -> u32 {
        if self.settings.shares_operations { 0 } else { self.origin.0 }
    }

    pub fn value(&self, expr: ExprId) -> Value {
        self.values[expr.index()].expect("operands are lowered first")
    }

    pub fn bounds(&self, view: View) -> (i64, i64) {
        (self.kernel.cx.min(view), self.kernel.cx.max(view))
    }

    pub fn new_view(&mut self, lo: i64, hi: i64) -> View {
        if lo == hi { View::constant(lo) } else { self.kernel.cx.new_var(lo, hi).view() }
    }

    pub fn new_atom(&mut self) -> Atom {
        self.new_view(0, 1).at_least(1)
    }

    /// Requires at least one of the atoms.
    pub fn clause(&mut self, atoms: impl IntoIterator<Item = Atom>) {
        self.kernel.cx.budget.charge(32);
        let Some(linear_rows) =
            self.linear_rows.as_mut().filter(|linear_rows| linear_rows.is_whole())
        else {
            return self.unnoted_clause(atoms);
        };
        let atoms: Vec<Atom> = atoms.into_iter().collect();
        self.kernel.add_nogood(atoms.iter().map(|&atom| !atom), self.origin);
        if !atoms.iter().any(|&atom| self.kernel.cx.is_true(atom)) && linear_rows.admit(atoms.len())
        {
            linear_rows.clauses.push(atoms);
        }
    }

    /// The same, for one that would add nothing to the linear rows.
    pub fn unnoted_clause(&mut self, atoms: impl IntoIterator<Item = Atom>) {
        self.kernel.add_nogood(atoms.into_iter().map(|atom| !atom), self.origin);
    }

    pub fn imply(&mut self, condition: Atom, consequence: Atom) {
        self.clause([!condition, consequence]);
    }
}
