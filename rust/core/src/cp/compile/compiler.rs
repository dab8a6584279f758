//! What a lowering has made so far, and the primitives that every family builds on.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::linear_rows::LinearRows;
use super::settings::Settings;
use super::usage::{Readers, Usage};
use crate::base::CompileError;
use crate::cp::constraints::all_different::unspecified::Unspecified;
use crate::cp::constraints::binary::Relation;
use crate::cp::constraints::calendar::hours::Hours;
use crate::cp::constraints::element::look_up::LookUp;
use crate::cp::constraints::linear::{Difference, Disequality};
use crate::cp::constraints::routes::Fleets;
use crate::cp::constraints::scheduling::on_demand::OnDemand;
use crate::cp::constraints::scheduling::schedule::Schedule;
use crate::kernel::{Atom, Halt, Kernel, Origin, Var, View};
use crate::model::{ExprId, IntSet, Model, Operator, Walker};

/// `condition → expr == truth`, still to be posted.
#[derive(Clone, Copy, Debug)]
pub struct Requirement {
    pub(super) condition: Atom,
    pub(super) expr: ExprId,
    pub(super) truth: bool,
}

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

/// The kernel variable of the model's variable at this position.
pub fn kernel_var(index: usize) -> Var {
    Var::from_index(index + 1)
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
    pub schedule: Schedule,
    pub on_demand: OnDemand,
    /// By the closed moments of a calendar.
    pub hours: FxHashMap<*const IntSet, Arc<Hours>>,
    pub fleets: Fleets,
    pub requirements: Vec<Requirement>,
    pub differences: Vec<Difference>,
    pub disequalities: Vec<Disequality>,
    pub relations: Vec<Relation>,
    pub look_ups: Vec<LookUp>,
    pub unspecified: Vec<Unspecified>,
    /// By expression; and the variables that one table defines and the rest read by bounds.
    pub readers: Vec<Readers>,
    pub prices: FxHashSet<Var>,
    /// What tabulating has cost so far.
    pub evaluations: u64,
    pub walker: Walker,
    pub linear_rows: Option<LinearRows>,
}

impl<'a> Compiler<'a> {
    pub fn new(model: &'a Model, settings: Settings, kernel: &'a mut Kernel) -> Self {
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
            schedule: Schedule::default(),
            on_demand: OnDemand::default(),
            hours: FxHashMap::default(),
            fleets: Fleets::default(),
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
