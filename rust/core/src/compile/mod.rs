//! Lowers a model to kernel variables, nogoods and propagators.
//!
//! `usage` first finds how each expression is used. `values` then gives a view to each one whose
//! value is needed, operands first. Last, `logic` works down from the constraints, with a list of
//! requirements `condition → expression` in place of recursion.

mod all_different;
mod cliques;
mod cost_network;
mod counting;
mod element;
mod global;
mod linear;
mod logic;
mod order;
mod outline;
mod permutation;
pub mod presolve;
mod prices;
mod regular;
mod scheduling;
mod sum;
mod table;
mod tabulate;
mod usage;
mod values;

use crate::kernel::{Atom, Engine, Halt, Origin, Stopped, Var, View};
use crate::model::{ExprId, Model, Objective, Operator, Sense, Strength, Walker};
use crate::propagators::binary::{Ac3, Ac2001, Binary, Bitwise, Relation, Revise};
use crate::propagators::linear::{Difference, Differences, Disequalities, Disequality};
use crate::propagators::scheduling::Job;
use crate::{Technique, Techniques};
use logic::Requirement;
pub use outline::{Costs, Outline, post_at_most};
use rustc_hash::{FxHashMap, FxHashSet};
pub use sum::{Comparison, Test, bounds_of};
use usage::Usage;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ArcConsistency {
    Ac3,
    Ac2001,
    Bitwise,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Settings {
    /// If given, every constraint on two variables is tabulated and revised this way.
    pub arc_consistency: Option<ArcConsistency>,
    /// If given, replaces the strength that each all-different asks for.
    pub strength: Option<Strength>,
    /// Whether to leave constraints as they are stated, when a table would remove more.
    pub never_tabulate: bool,
    /// Whether different constraints share an operation on the same operands. That removes more
    /// than they would on their own.
    pub shares_operations: bool,
    /// The parts of `auto` that are in use, if it is.
    pub techniques: Option<Techniques>,
    /// What the search will optimise.
    pub objective: Option<Objective>,
    /// Whether to note down the linear side.
    pub is_outlined: bool,
    /// For tests: whether to treat a few tasks as if they were too many for a Boolean per pair.
    pub never_order_pairs: bool,
    /// For tests: whether to treat a short sum as a long one.
    pub always_track: bool,
    /// Whether a redundant propagator runs every time, however little it removes.
    pub never_skip: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum CompileError {
    Stopped,
    /// Posting alone has shown that there is no solution.
    Refuted,
    /// An algorithm that was asked for would have to list too many values.
    TooLarge(String),
}

impl From<Stopped> for CompileError {
    fn from(_: Stopped) -> Self {
        Self::Stopped
    }
}

impl From<Halt> for CompileError {
    fn from(halt: Halt) -> Self {
        if halt == Halt::Conflict { Self::Refuted } else { Self::Stopped }
    }
}

type Lowered<T = ()> = Result<T, CompileError>;

/// An expression in the kernel. Both parts are functions of the model's variables, so where it
/// is undefined the view has some harmless value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Value {
    view: View,
    defined: Atom,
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
    pub outline: Option<Outline>,
    /// The rest is known only with an outline and an objective.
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

/// Posts the model on a new engine.
pub fn compile(
    model: &Model,
    wanted: &[ExprId],
    settings: Settings,
    engine: &mut Engine,
) -> Lowered<Compiled> {
    let mut compiler = Compiler {
        model,
        settings,
        engine,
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
        outline: settings.is_outlined.then(|| Outline::new(settings.objective.is_some())),
    };
    let objective = settings.objective.map(|objective| objective.expr);
    let needed: Vec<ExprId> = wanted.iter().copied().chain(objective).collect();
    compiler.declare_variables()?;
    let stated = compiler.tabulate_small_constraints()?;
    compiler.usage = usage::analyse(model, &stated, &needed, &mut compiler.engine.cx.budget)?;
    let uses = |technique| settings.techniques.is_some_and(|techniques| techniques.has(technique));
    if uses(Technique::Prices) {
        compiler.find_readers(wanted)?;
    }
    compiler.lower_values()?;
    for (origin, constraint) in stated {
        compiler.origin = origin;
        compiler.require(Atom::TRUE, constraint, true);
        compiler.meet_requirements()?;
    }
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

/// Intervals under a view's shift and change of sign.
fn mapped(intervals: &[(i64, i64)], map: impl Fn(i64) -> i64) -> impl Iterator<Item = (i64, i64)> {
    intervals.iter().map(move |&(lo, hi)| (map(lo).min(map(hi)), map(lo).max(map(hi))))
}

struct Compiler<'a> {
    model: &'a Model,
    settings: Settings,
    engine: &'a mut Engine,
    /// The constraint being lowered.
    origin: Origin,
    usage: Vec<Usage>,
    values: Vec<Option<Value>>,
    /// Atoms that imply that a shared expression has the given truth.
    literals: FxHashMap<(ExprId, bool), Atom>,
    /// The 0/1 views that have been made for atoms.
    indicators: FxHashMap<Atom, View>,
    /// Views for whether two views are equal, and for operations on them, by [`Compiler::sharer`].
    equalities: FxHashMap<(u32, [View; 2]), View>,
    operations: FxHashMap<(u32, Operator, [View; 2]), View>,
    starts: Vec<View>,
    /// What one constraint on tasks has posted and the next need not.
    sound_jobs: FxHashSet<Job>,
    ordered_pairs: FxHashSet<[Job; 2]>,
    requirements: Vec<Requirement>,
    differences: Vec<Difference>,
    disequalities: Vec<Disequality>,
    relations: Vec<Relation>,
    look_ups: Vec<element::LookUp>,
    unspecified: Vec<all_different::Unspecified>,
    /// By expression; and the variables that one table defines and the rest read by bounds.
    readers: Vec<prices::Readers>,
    prices: FxHashSet<Var>,
    /// What tabulating has cost so far.
    evaluations: u64,
    walker: Walker,
    outline: Option<Outline>,
}

impl Compiler<'_> {
    fn declare_variables(&mut self) -> Lowered {
        let model = self.model;
        self.engine.cx.reserve(model.variables().len());
        for (var, domain) in model.variables().map(|var| (var, model.domain(var))) {
            self.engine.cx.budget.spend(8 + domain.intervals().len())?;
            let view = self.engine.cx.new_var_in(domain).view();
            self.values[model.expr_of(var).index()] = Some(Value { view, defined: Atom::TRUE });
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

    fn finish(mut self, wanted: Vec<Exposed>, objective: Option<Exposed>) -> Compiled {
        let (mut costs, mut orders, mut defined) = (None, Vec::new(), Vec::new());
        if let Some(Exposed { view, .. }) = objective.filter(|_| self.outline.is_some()) {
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
        if let Some(outline) = &mut self.outline {
            outline.indicators = self.indicators;
        }
        Compiled {
            wanted,
            starts: self.starts,
            objective,
            costs,
            outline: self.outline,
            orders,
            defined,
        }
    }

    fn post_networks(&mut self) -> Lowered {
        let var_count = self.engine.cx.var_count();
        if !self.disequalities.is_empty() {
            self.engine
                .add_propagator(Disequalities::new(&self.disequalities, var_count), Origin::NONE);
            self.spend(16 * self.disequalities.len())?;
        }
        if !self.differences.is_empty() {
            let graph = Differences::new(&self.differences, var_count);
            self.spend(16 * self.differences.len())?;
            self.engine.add_propagator(graph, Origin::NONE);
            self.spend(16 * self.differences.len())?;
        }
        if let Some(outline) = &mut self.outline {
            self.relations.iter().for_each(|it| outline.note_relation(it, &self.engine.cx));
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

    fn post_binary<R: Revise + 'static>(&mut self) {
        let network = Binary::<R>::new(&self.relations, &mut self.engine.cx);
        self.engine.add_propagator(network, Origin::NONE);
    }

    fn spend(&mut self, work: usize) -> Lowered {
        self.engine.cx.budget.spend(work)?;
        if self.engine.is_refuted() { Err(CompileError::Refuted) } else { Ok(()) }
    }

    /// The same for all constraints that may share what the current one makes.
    fn sharer(&self) -> u32 {
        if self.settings.shares_operations { 0 } else { self.origin.0 }
    }

    fn value(&self, expr: ExprId) -> Value {
        self.values[expr.index()].expect("operands are lowered first")
    }

    fn bounds(&self, view: View) -> (i64, i64) {
        (self.engine.cx.min(view), self.engine.cx.max(view))
    }

    fn new_view(&mut self, lo: i64, hi: i64) -> View {
        if lo == hi { View::constant(lo) } else { self.engine.cx.new_var(lo, hi).view() }
    }

    fn new_atom(&mut self) -> Atom {
        self.new_view(0, 1).at_least(1)
    }

    /// Requires at least one of the atoms.
    fn clause(&mut self, atoms: impl IntoIterator<Item = Atom>) {
        self.engine.cx.budget.charge(32);
        let Some(outline) = self.outline.as_mut().filter(|outline| outline.is_whole()) else {
            return self.unnoted_clause(atoms);
        };
        let atoms: Vec<Atom> = atoms.into_iter().collect();
        self.engine.add_nogood(atoms.iter().map(|&atom| !atom), self.origin);
        if !atoms.iter().any(|&atom| self.engine.cx.is_true(atom)) && outline.admit(atoms.len()) {
            outline.clauses.push(atoms);
        }
    }

    /// The same, for one that would add nothing to the outline.
    fn unnoted_clause(&mut self, atoms: impl IntoIterator<Item = Atom>) {
        self.engine.add_nogood(atoms.into_iter().map(|atom| !atom), self.origin);
    }

    fn imply(&mut self, condition: Atom, consequence: Atom) {
        self.clause([!condition, consequence]);
    }
}
